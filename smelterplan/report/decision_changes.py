"""The investments, closures and idle years in which two runs differ, even if their horizons do.

A re-plan turns the last plan's past into commitments. That is the same decision in another form, and is no change.
"""

import math
from typing import NamedTuple

from smelterplan.language.terms import SIZE_UNITS, year_spans
from smelterplan.language.text import Text, YearSpan
from smelterplan.report import periods
from smelterplan.report.facts import event_years, idle_years
from smelterplan.runs.folder import Run

SIZE_TOLERANCE = 1e-3
"""Two sizes of a project count as the same if their relative difference is within this."""


class DecisionChange(NamedTuple):
    name: str
    """The project or the smelter."""
    before: Text
    after: Text


class _Build(NamedTuple):
    year: int
    size: float
    kind: str


def decision_changes(a: Run, b: Run) -> list[DecisionChange]:
    """What the two plans decide differently: projects, then closures, then idle years."""
    return [*_projects(a, b), *_closures(a, b), *_idling(a, b)]


def _is_same_time(old: int, new: int) -> bool:
    """Whether two years are the same, or each is its own plan's long run."""
    return old == new or (isinstance(old, YearSpan) and isinstance(new, YearSpan))


def _builds(run: Run) -> dict[str, _Build]:
    """Each project's year, size and kind.

    Projects that the case records as already built count too, so that they do not appear to have been dropped.
    """
    commitments = run.case["commitments"]
    sunk = commitments[commitments.action == "built"]
    furnaces = set(run.case["furnaces"].furnace)
    unit = run.case["projects"].set_index("project").unit
    builds = {
        r.name: _Build(int(r.year), r.size, "furnace" if unit[r.name] in furnaces else "acid_plant")
        for r in sunk.itertuples()
    }
    planned = run.plan["investments"].itertuples()
    return builds | {r.project: _Build(periods.named(run.case, r.year), r.size, r.kind) for r in planned}


def _projects(a: Run, b: Run) -> list[DecisionChange]:
    """The projects that only one run builds, or that the two build in different years or sizes."""

    def describe(build: _Build | None) -> Text:
        if build is None:
            return Text("not built")
        built = Text("{size:0} {unit} from {year}")
        return built(size=build.size, unit=SIZE_UNITS[build.kind], year=int(build.year))

    def is_same(old: _Build | None, new: _Build | None) -> bool:
        # What was in service before both horizons is decided by neither, whether or not each case still lists it.
        if all(build.year < min(a.case.years[0], b.case.years[0]) for build in (old, new) if build):
            return True
        if old is None or new is None:
            return False
        return _is_same_time(old.year, new.year) and math.isclose(old.size, new.size, rel_tol=SIZE_TOLERANCE)

    before, after = _builds(a), _builds(b)
    return [
        DecisionChange(name, describe(before.get(name)), describe(after.get(name)))
        for name in sorted({*before, *after})
        if not is_same(before.get(name), after.get(name))
    ]


def _closures(a: Run, b: Run) -> list[DecisionChange]:
    """The smelters that only one run closes, or that the two close in different years.

    A smelter that neither has open from the later first year on has not changed, however each case words that: it may
    be a candidate that is never built, or a closure that has been carried out.
    """

    def describe(year: int | None, was_closed: bool) -> Text:
        if was_closed:
            return Text("already closed")
        if year is None:
            return Text("does not close")
        return Text("closed from {year}")(year=year)

    first = max(run.case.years[0] for run in (a, b))
    tables = (run.plan["smelter_years"] for run in (a, b))
    open_in_either = {name for table in tables for name in table.smelter[table.open & (table.year >= first)]}
    years_a, years_b = (event_years(run.case, run.plan, "closes") for run in (a, b))
    closed_a, closed_b = (set(run.case["commitments"].query("action == 'closed'")["name"]) for run in (a, b))
    changes = []
    for name in sorted(open_in_either):
        old = years_a.get(name), name in closed_a
        new = years_b.get(name), name in closed_b
        close_together = name in years_a and name in years_b and _is_same_time(years_a[name], years_b[name])
        if old != new and not close_together:
            changes.append(DecisionChange(name, describe(*old), describe(*new)))
    return changes


def _idling(a: Run, b: Run) -> list[DecisionChange]:
    """The smelters whose idle years differ, of the years that both runs plan."""
    shared = set(a.case.years) & set(b.case.years)
    if a.case.long_run and a.case.long_run == b.case.long_run:
        shared.add(a.case.long_run)

    def describe(years: list[int]) -> Text:
        if not years:
            return Text("never idle")
        return Text("idle in {years}")(years=year_spans(years))

    idle_a, idle_b = (idle_years(run.case, run.plan) for run in (a, b))
    changes = []
    for name in sorted({*idle_a, *idle_b}):
        old, new = ([year for year in idle.get(name, []) if year in shared] for idle in (idle_a, idle_b))
        if old != new:
            changes.append(DecisionChange(name, describe(old), describe(new)))
    return changes
