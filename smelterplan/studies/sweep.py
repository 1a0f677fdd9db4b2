"""Planning a study's points.

Each point is solved once, and stored in a run folder of its own. Where the gaps leave a difference undecided, the
points are solved again to a finer gap.
"""

import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from smelterplan.errors import SmelterplanError
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.scenarios.apply import apply_scenarios, apply_steps
from smelterplan.inputs.scenarios.steps import Step
from smelterplan.language.phrases import verbatim
from smelterplan.language.terms import STATUSES
from smelterplan.language.text import Text, Words, show
from smelterplan.pipeline import stages
from smelterplan.pipeline.inputs import Inputs
from smelterplan.records import Options
from smelterplan.runs.folder import SUMMARY, Run, open_run
from smelterplan.runs.resume import is_sound
from smelterplan.solve.gap import sound_bound_usd
from smelterplan.studies.folder import points_of
from smelterplan.studies.points import Point, Result, difference
from smelterplan.studies.sharing import Meets, Within, never, shared
from smelterplan.studies.workers import Workers, packed, unpack

AS_IT_STANDS = Text("The case as it stands")


class Side(NamedTuple):
    """One side of a choice that is forced on the case."""

    point: Point
    met: bool
    """Whether the case's own plan already takes this side."""
    stricter: bool
    """Whether it only restricts the case. Only then can the case's own plan and bound be used for it."""


@dataclass
class Sweep:
    """Plans the points of a study in one view, and keeps their results."""

    case: Case
    """The case, with `scenarios` applied."""
    options: Options
    folder: Path
    workers: Workers
    scenarios: tuple[str, ...] = ()
    finer_gap: float | None = None
    """The gap to prove when a difference is undecided."""
    neighbours: Path | None = None
    """A folder of other studies, whose finished points are copied rather than solved again."""
    say: Callable[[Words], None] = lambda _: None
    """Shows a line of progress."""
    starts: Mapping[tuple[str, bool], Run] = field(default_factory=dict)
    """For the national view: the market's run of each question, which the country's plan must be no worse than."""
    threads: int = 1
    """The threads for solving jobs, which is done on this machine and writes to `log`."""
    log: Path | None = None
    results: dict[str, Result] = field(default_factory=dict, init=False)
    """Every run used, by its point's key, in the order first asked for."""

    @property
    def national(self) -> bool:
        return self.options.objective == "national"

    def point(self, label: Words = AS_IT_STANDS, steps: Sequence[Step] = (), *, independent: bool = False) -> Point:
        """The point for the case with these steps applied."""
        name = show(label, "en")
        case = apply_steps(self.case, steps, name) if steps else self.case
        options = replace(self.options, independent=independent or self.options.independent)
        return Point(label, case, options, (*self.scenarios, name) if steps else self.scenarios)

    def assume(self, name: Words, steps: Sequence[Step]) -> None:
        """Change the case for every point to come, as a scenario of this name would. A second call does nothing."""
        if name not in self.scenarios:
            self.case = apply_steps(self.case, steps, name)
            self.scenarios = (*self.scenarios, name)

    def scenario(self, names: Sequence[str]) -> Point:
        """The point for the case with these scenarios applied, on top of those that the sweep has."""
        return Point(
            " + ".join(names),
            apply_scenarios(self.case, names, self.scenarios),
            self.options,
            (*self.scenarios, *names),
        )

    def plan(self, points: Sequence[Point]) -> list[Result]:
        """Solve the points, and return a result for each. An infeasible or failed one does not stop the others."""
        new: dict[str, Point] = {}
        for point in points:
            if point.key not in self.results:
                new.setdefault(point.key, point)
        paths = {key: self._folder_of(point) for key, point in new.items()}
        due = {path: new[key] for key, path in paths.items() if not open_run(path).finished}
        if paths:
            line = Text("Plans to solve: {due}; already solved: {kept}")
            if self.national:
                line = Text("National plans to solve: {due}; already solved: {kept}")
            self.say(line(due=len(due), kept=len(paths) - len(due)))
        if due:
            self.workers(list(due), lambda path, error: self._ended(due[path], open_run(path), error))
        self.results |= {key: Result(new[key], _opened(path, new[key].case)) for key, path in paths.items()}
        return [Result(point, self.results[point.key].run) for point in points]

    def sides(self, free: Result, without: Side, with_it: Side) -> list[Result]:
        """Return `free`, the case's own result, and then the results of the two sides of a choice.

        A side that `free` already takes is not solved. The second side is compared with both of the others.
        """
        sides = (without, with_it)
        stricter = {side.point.question for side in sides if side.stricter and free.has_plan}

        def is_answered(side: Side) -> bool:
            return side.met and side.point.question in stricter

        solved = iter(self.plan([side.point for side in sides if not is_answered(side)]))
        first, second = (Result(side.point, free.run) if is_answered(side) else next(solved) for side in sides)

        def within(one: Point, other: Point) -> bool:
            return one.question in stricter and other.question == free.point.question

        free, first, second = shared([free, first, second], within)
        second, first, free = self.tighten(second, [first, free])
        return shared([free, first, second], within)

    def compare(self, points: Sequence[Point], within: Within = never, meets: Meets = never) -> list[Result]:
        """Plan the points, to be compared with the first. The module `sharing` explains `within` and `meets`."""
        reference, *others = shared(self.plan(points), within, meets)
        return shared(self.tighten(reference, others), within, meets)

    def tighten(self, reference: Result, others: Sequence[Result]) -> list[Result]:
        """The reference and the others, proven to the finer gap wherever that could decide their difference."""
        results = [reference, *others]
        finer = self.finer_gap
        if finer is None or finer >= self.options.gap:
            return results
        close = [other for other in others if _could_be_decided(reference, other, self.options.gap, finer)]
        again = [result for result in [reference, *close] if close and result.gap > finer]
        if again:
            line = Text("A difference is undecided: tightening the gap to {gap:pct2}")
            self.say(line(gap=finer))
        points = [replace(r.point, options=replace(r.point.options, gap=finer), start=r.run) for r in again]
        better = {old: _better(old, new) for old, new in zip(again, self.plan(points), strict=True) if new.has_plan}
        return [better.get(result, result) for result in results]

    def _folder_of(self, point: Point) -> Path:
        """The folder of the point's run: one that an earlier command left, a copy from another study, or a new one."""
        points = points_of(self.folder)
        path = next(_runs_of(point, points), points / point.folder_name(point.key))
        if path.exists() and not is_sound(path):
            line = Text("{path} is damaged, and is solved again")
            self.say(line(path=str(path)))
            shutil.rmtree(path)
        if not path.exists():
            studies = sorted(self.neighbours.glob("*/")) if self.neighbours else []
            elsewhere = (run for study in studies for run in _runs_of(point, points_of(study)))
            if found := next((other for other in elsewhere if is_sound(other) and open_run(other).finished), None):
                unpack(packed(open_run(found).path), path)
            else:
                start = (point.start or self.starts.get(point.question)) if point.national else None
                inputs = Inputs(
                    point.case, point.options, point.scenarios, point.case.warnings, start.path if start else None
                )
                stages.start_run(path, inputs, stages.estimate_regressions(inputs))
        return path

    def _ended(self, point: Point, run: Run, error: BaseException | None) -> None:
        """Report a run whose worker has ended. If the worker left no summary, first record the run as failed."""
        if not run.finished and (error or not (run.path / SUMMARY).exists()):
            if isinstance(error, OSError) and error.filename:
                raise error
            if isinstance(error, SmelterplanError):
                cause = verbatim(error.message)
            else:
                cause = Text("Its worker stopped with {error}.")(error=repr(error))
            stages.record_failure(run.path, SmelterplanError(cause))
            run = open_run(run.path)
        line = Text("{label}: {status}")
        if run.has_plan and run.is_national:
            line = Text("{label}: national value {national_value_usd:musd}, gap {gap:pct2}")
        elif run.has_plan:
            line = Text("{label}: {status}, value added {value_added_usd:musd}, gap {gap:pct2}")
        self.say(line(**run.summary)(label=point.label, status=STATUSES[run.summary["status"]]))


def _runs_of(point: Point, folder: Path) -> Iterator[Path]:
    """The point's runs in this folder, under either of its keys and whatever their labels."""
    for key in (point.old_key, point.key):
        yield from folder.glob(f"[!.]*-{key}")


def _opened(path: Path, case: Case) -> Run:
    """Open a run with its case already set. Its key shows that its inputs are this case, so they need not be read."""
    run = open_run(path)
    vars(run)["case"] = case
    return run


def _could_be_decided(a: Result, b: Result, first_gap: float, finer: float) -> bool:
    """Whether the finer gap could decide an undecided difference.

    It could not if a plan missed even the first gap, or if the finer one would still hide a difference this small.
    """
    found = difference(a, b)
    if found is None or found.decided or max(a.gap, b.gap) > first_gap + 1e-9:
        return False
    return abs(found.change) > finer * max(a.scale, b.scale) / 2


def _better(old: Result, new: Result) -> Result:
    """The better of two results for one question.

    In the national view that is the better plan with the lower bound. In the market a bound holds only at its own
    plan's prices, so it is whichever result is nearer to its own bound.
    """
    if new.point.national:
        best = max(new, old, key=lambda result: result.value)
        return Result(new.point, best.run, sound_bound_usd(best.value, old.bound, new.bound))
    return new if new.bound - new.value < old.bound - old.value else old
