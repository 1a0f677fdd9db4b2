"""Planning the cases between two runs, and splitting the change in value between the steps."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

from smelterplan.errors import AuditError, UsageError
from smelterplan.language.terms import STATUS_CODES
from smelterplan.language.text import Text, Words
from smelterplan.report.decision_changes import DecisionChange, decision_changes
from smelterplan.runs.folder import Run
from smelterplan.runs.resume import damaged_files
from smelterplan.studies.caveats import caveats
from smelterplan.studies.explain.changes import HORIZON, Step
from smelterplan.studies.explain.horizon import between, horizon_moves
from smelterplan.studies.explain.steps import route
from smelterplan.studies.folder import folder_of, held
from smelterplan.studies.points import Difference, Point, Result, difference
from smelterplan.studies.sweep import Sweep
from smelterplan.studies.workers import default_workers, run_here

_OPTIONS_OF_THE_QUESTION = ("objective", "acid_price", "independent")
"""The options that say what is planned. The others say only how well it is solved."""


@dataclass(frozen=True, eq=False)
class Part:
    """The way from one plan to the next."""

    changes: Step
    before: Result
    after: Result
    passed: tuple[tuple[Step, Result], ...] = ()
    """Each case on the way that has no plan, with the changes of this part that it had taken in."""

    @property
    def moves_horizon(self) -> bool:
        return HORIZON in self.changes

    @cached_property
    def amount(self) -> Difference:
        """The change in value. Between different years it is only arithmetic, and is never decided."""
        a, b = self.before, self.after
        return difference(a, b) or Difference(b.value - a.value, b.value - a.bound, b.bound - a.value, decided=False)

    @cached_property
    def flips(self) -> list[DecisionChange]:
        return decision_changes(self.before.run, self.after.run)


@dataclass(frozen=True)
class Explanation:
    a: Result
    b: Result
    parts: list[Part]
    """They lead from `a` to `b`. There are none if no input that a plan depends on has changed."""
    is_shortened: bool
    """Whether changes were grouped only to bound the number of plans."""
    caveats: list[Words]
    folder: Path | None
    """Where the plans between the two runs are stored, if any were needed."""

    @property
    def has_failed_plans(self) -> bool:
        return any(result.status == "failed" for part in self.parts for _, result in part.passed)


def explain(a: Run, b: Run, workspace: Path, say: Callable[[Words], None] = lambda _: None) -> Explanation:
    """Explain the change from `a` to `b`, which are not solved again. Raises UsageError if they cannot be compared.

    The plans between them are stored among the workspace's studies, where a second call finds them.
    """
    _check_comparable(a, b)
    steps, cases, is_shortened = route(
        between(a, b.case), horizon=horizon_moves(a.case, b.case), national=b.is_national
    )
    cores = default_workers()
    options = replace(
        b.options,
        time_limit=max(a.options.time_limit, b.options.time_limit),
        threads=max(1, cores // max(1, len(cases))),
    )
    studies = workspace / "studies"
    folder = folder_of(studies, b.case, "explain", {"from": a.case.fingerprint})
    workers = partial(run_here, count=cores, log=workspace / "logs" / "solver.log")
    sweep = Sweep(b.case, options, folder, workers, neighbours=studies, say=say)
    labels = [Text("After step {number}")(number=number) for number in range(1, len(steps))]
    points = [Point(label, case, options, (str(label),)) for label, case in zip(labels, cases, strict=True)]
    middle = []
    if points:
        with held(folder):
            middle = sweep.plan(points)
    first, last = (Result(Point(name, run.case, run.options, ()), run) for name, run in (("A", a), ("B", b)))
    results = [first, *middle, last]
    warnings = list(caveats([sweep], results))
    return Explanation(first, last, _parts(steps, results), is_shortened, warnings, folder if points else None)


def _parts(steps: list[Step], results: list[Result]) -> list[Part]:
    """A part for each step. A step that ends with no plan has no value of its own, and is joined to the next."""
    parts: list[Part] = []
    before = results[0]
    changes: Step = ()
    passed: list[tuple[Step, Result]] = []
    for step, after in zip(steps, results[1:], strict=False):
        changes += step
        if after.has_plan:
            parts.append(Part(changes, before, after, tuple(passed)))
            before, changes, passed = after, (), []
        else:
            passed.append((changes, after))
    return parts


def _check_comparable(a: Run, b: Run) -> None:
    for run in (a, b):
        status = run.summary["status"]
        if not run.has_plan:
            message = Text(
                "--explain needs two plans, and the status of {path} is {status}. Its report says why, and `diff` "
                "without --explain says which inputs changed."
            )
            raise UsageError(message(path=run.path, status=STATUS_CODES[status]))
        if damaged_files(run):
            message = Text("The files of {path} have changed since it was planned. `smelterplan audit` says more.")
            raise AuditError(message(path=run.path))
    differing = [name for name in _OPTIONS_OF_THE_QUESTION if getattr(a.options, name) != getattr(b.options, name)]
    if differing:
        message = Text(
            "The two runs answer different questions, so their inputs cannot explain the change: they differ in "
            "{flags}. Plan one of them again as the other was planned, or leave out --explain."
        )
        raise UsageError(message(flags=[f"--{name.replace('_', '-')}" for name in differing]))
