"""Planning a study's points: each once, kept in its own run folder, and proven further where that decides something."""

import shutil
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from smelterplan.case.case import Case
from smelterplan.errors import SmelterplanError
from smelterplan.language.terms import STATUSES
from smelterplan.language.text import Text, Words, show
from smelterplan.pipeline import stages
from smelterplan.pipeline.inputs import Inputs
from smelterplan.records import Options
from smelterplan.runs.folder import SUMMARY, Run, open_run
from smelterplan.runs.resume import damaged_files
from smelterplan.scenarios.apply import apply_scenarios, apply_steps
from smelterplan.scenarios.steps import Step
from smelterplan.studies.folder import POINTS
from smelterplan.studies.points import Point, Result, difference
from smelterplan.studies.workers import Workers, packed, unpack

AS_IT_STANDS = Text("The case as it stands", "El caso tal como está")


@dataclass
class Sweep:
    case: Case
    """With `scenarios` applied."""
    options: Options
    folder: Path
    workers: Workers
    scenarios: tuple[str, ...] = ()
    finer_gap: float | None = None
    """The gap to prove when a difference is undecided."""
    neighbours: Path | None = None
    """A folder of other studies, whose finished points are copied rather than solved again."""
    say: Callable[[Words], None] = lambda _: None
    results: dict[str, Result] = field(default_factory=dict, init=False)
    """Every run used, by its point's key, in the order first asked for."""

    def point(self, label: Words = AS_IT_STANDS, steps: Sequence[Step] = (), *, independent: bool = False) -> Point:
        name = show(label, "en")
        case = apply_steps(self.case, steps, name) if steps else self.case
        options = replace(self.options, independent=independent or self.options.independent)
        return Point(label, case, options, (*self.scenarios, name) if steps else self.scenarios)

    def scenario(self, names: Sequence[str]) -> Point:
        """The point with these of the case's scenarios too."""
        return Point(" + ".join(names), apply_scenarios(self.case, names), self.options, (*self.scenarios, *names))

    def plan(self, points: Sequence[Point]) -> list[Result]:
        """A result for each point. One that is infeasible or fails says so, and the rest go on."""
        new = {point.key: point for point in reversed(points) if point.key not in self.results}
        paths = {key: self._folder_of(new[key]) for key in dict.fromkeys(p.key for p in points) if key in new}
        due = {path: new[key] for key, path in paths.items() if not open_run(path).finished}
        if paths:
            line = Text(
                "Plans to solve: {due}; already solved: {kept}", "Planes por resolver: {due}; ya resueltos: {kept}"
            )
            self.say(line(due=len(due), kept=len(paths) - len(due)))
        if due:
            self.workers(list(due), lambda path, error: self._ended(due[path], open_run(path), error))
        self.results |= {key: Result(new[key], _opened(path, new[key].case)) for key, path in paths.items()}
        return [Result(point, self.results[point.key].run) for point in points]

    def plan_unless_met(self, free: Result, sides: Iterable[tuple[Point, bool]]) -> list[Result]:
        """Points that only restrict `free`, each with whether its plan meets them, and so is theirs with its bound."""
        sides = list(sides)
        solved = iter(self.plan([point for point, met in sides if not met]))
        return [Result(point, free.run) if met else next(solved) for point, met in sides]

    def tighten(self, reference: Result, others: Sequence[Result]) -> list[Result]:
        """The reference and the others, proven to the finer gap wherever that could decide their difference."""
        results, finer = [reference, *others], self.finer_gap
        if finer is None or finer >= self.options.gap:
            return results
        close = [other for other in others if _could_be_decided(reference, other, finer)]
        again = [result for result in [reference, *close] if close and result.run.summary["gap"] > finer]
        if again:
            line = Text(
                "A difference is undecided: tightening the gap to {gap:pct2}",
                "Una diferencia no está decidida: se reduce la brecha a {gap:pct2}",
            )
            self.say(line(gap=finer))
        tightened = self.plan([replace(r.point, options=replace(r.point.options, gap=finer)) for r in again])
        better = {
            old: new
            for old, new in zip(again, tightened, strict=True)
            if new.has_plan and new.bound - new.value < old.bound - old.value
        }
        return [better.get(result, result) for result in results]

    def _folder_of(self, point: Point) -> Path:
        """The point's run: as an earlier command left it, or copied from another study, or newly started."""
        path = next((self.folder / POINTS).glob(f"[!.]*-{point.key}"), self.folder / POINTS / point.folder_name)
        if path.exists() and not _is_sound(path):
            line = Text("{path} is damaged, and is solved again", "{path} está dañada, y se resuelve de nuevo")
            self.say(line(path=str(path)))
            shutil.rmtree(path)
        if not path.exists():
            elsewhere = sorted(self.neighbours.glob(f"*/{POINTS}/[!.]*-{point.key}")) if self.neighbours else []
            if found := next((other for other in elsewhere if _is_sound(other) and open_run(other).finished), None):
                unpack(packed(found), path)
            else:
                inputs = Inputs(point.case, point.options, point.scenarios, point.case.warnings)
                stages.start_run(path, inputs, stages.estimate_regressions(inputs))
        return path

    def _ended(self, point: Point, run: Run, error: BaseException | None) -> None:
        if not run.finished and (error or not (run.path / SUMMARY).exists()):
            if isinstance(error, OSError) and error.filename:
                raise error
            cause = error if isinstance(error, SmelterplanError) else f"Its worker stopped with {error!r}."
            stages.record_failure(run.path, SmelterplanError(str(cause)))
            run = open_run(run.path)
        line = Text("{label}: {status}", "{label}: {status}")
        if run.has_plan:
            line = Text(
                "{label}: {status}, value added {value_added_usd:musd}, gap {gap:pct2}",
                "{label}: {status}, valor agregado {value_added_usd:musd}, brecha {gap:pct2}",
            )
        self.say(line(**run.summary)(label=point.label, status=STATUSES[run.summary["status"]]))


def _opened(path: Path, case: Case) -> Run:
    """Its key says that its inputs are this case, so they need not be read back."""
    run = open_run(path)
    vars(run)["case"] = case
    return run


def _could_be_decided(a: Result, b: Result, gap: float) -> bool:
    """Not if a plan missed even the first gap, or if the finer one would still hide a difference this small."""
    found = difference(a, b)
    if found is None or found.decided or not (a.run.summary["proven"] and b.run.summary["proven"]):
        return False
    return abs(found.change) > gap * max(a.scale, b.scale) / 2


def _is_sound(path: Path) -> bool:
    try:
        return not damaged_files(open_run(path))
    except SmelterplanError:
        return False
