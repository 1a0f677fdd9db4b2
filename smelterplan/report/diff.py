"""What changed between two runs: in the inputs, and so in investments, emissions, prices and value."""

import math
from dataclasses import asdict
from typing import Any, NamedTuple

import pandas as pd

from smelterplan.inputs.case.pollutants import POLLUTANTS
from smelterplan.inputs.case.schema import TABLES
from smelterplan.language.phrases import styled
from smelterplan.language.shipped import as_written
from smelterplan.language.terms import SIZE_UNITS, SMELTER, STATUS_CODES, with_unit, year_spans
from smelterplan.language.text import Text, Words, YearSpan
from smelterplan.report import periods
from smelterplan.report.facts import event_years, idle_years
from smelterplan.report.rendering.blocks import Block, Column, Document, Lines, Section, Series, Table
from smelterplan.report.table_changes import compare
from smelterplan.report.value_changes import CHANGE, value_tables, verdicts
from smelterplan.runs.folder import Run

SIZE_TOLERANCE = 1e-3
"""Two sizes of a project count as the same if their relative difference is within this."""


class _Build(NamedTuple):
    year: int
    size: float
    kind: str


def diff_runs(a: Run, b: Run) -> Document:
    """Describe what changed from `a` to `b`. If either has no plan, only inputs and statuses are compared."""
    changed, inputs = _inputs(a, b)
    sections = [Section(Text("Inputs and settings"), inputs)]
    conclusion: list[Words] = [
        Text("What changed: {names}.")(names=changed) if changed else Text("No input or setting changed.")
    ]
    if a.has_plan and b.has_plan:
        years = [year for year in a.case.years if year in b.case.years]
        decided, decisions = _decisions(a, b)
        sections.append(Section(Text("Investments and closures"), decisions))
        if years:
            span = {"first": years[0], "last": years[-1]}
            emissions = Text("Emissions, {first} to {last}")
            prices = Text("Acid prices, {first} to {last}")
            sections.append(Section(emissions(**span), _emissions(a, b, years)))
            sections.append(Section(prices(**span), _prices(a, b, years)))
        if a.case.long_run and b.case.long_run:
            sections.append(_long_runs(a, b))
        sections.append(Section(Text("Value"), value_tables(a, b)))
        conclusion += [
            Text("Decisions that differ: {names}.")(names=decided)
            if decided
            else Text("The investments and closures are the same."),
            *verdicts(a, b),
        ]
    else:
        no_plans = Text("There are no two plans to compare: the status of A is {a}, and of B {b}.")
        conclusion.append(no_plans(a=STATUS_CODES[a.summary["status"]], b=STATUS_CODES[b.summary["status"]]))
    title = Text("What changed between two runs")
    names = (a.name, b.name) if a.name != b.name else (str(a.path), str(b.path))
    subtitle = Text("A: {a}. B: {b}.")(a=names[0], b=names[1])
    return Document(title, conclusion, sections, as_written(subtitle))


def _settings(run: Run) -> dict[str, Any]:
    """The case's settings, the run's options under their flags, and the version that made it."""
    options = {f"--{name.replace('_', '-')}": value for name, value in asdict(run.options).items() if name != "threads"}
    scenarios = ", ".join(run.manifest["scenarios"]) or None
    version = run.manifest["versions"].get("smelterplan")
    return {**asdict(run.case.settings), **options, "--scenario": scenarios, "smelterplan": version}


def _exact(value: Any) -> Any:
    """An input as it is shown: text as the file has it, and a number with all its digits, since the last may differ."""
    if pd.isna(value):
        return None
    if isinstance(value, float):
        return styled(value, "=.12g")
    return value.date().isoformat() if isinstance(value, pd.Timestamp) else as_written(value)


def _inputs(a: Run, b: Run) -> tuple[list[str], list[Block]]:
    """The names of the settings and tables that changed, and the blocks that show how."""
    before, after = _settings(a), _settings(b)
    settings = [[name, _exact(before[name]), _exact(after[name])] for name in before if before[name] != after[name]]
    tables = {name: compare(a.case[name], b.case[name], table.keys) for name, table in TABLES.items()}
    tables = {name: changes for name, changes in tables.items() if changes}
    blocks: list[Block] = []
    if settings:
        blocks.append(Table([Column(Text("Setting")), Column("A"), Column("B")], settings))
    table = Column(Text("Table"))
    if tables:
        columns = [
            table,
            Column(Text("Rows added"), "0"),
            Column(Text("Removed"), "0"),
            Column(Text("Changed"), "0"),
            Column(Text("In columns")),
        ]
        rows = [[name, c.added, c.removed, c.changed, as_written(", ".join(c.columns))] for name, c in tables.items()]
        blocks.append(Table(columns, rows))
    cells = [
        [name, as_written(cell.row), as_written(cell.column), _exact(cell.before), _exact(cell.after)]
        for name, changes in tables.items()
        for cell in changes.cells
    ]
    if cells:
        columns = [table, Column(Text("Row")), Column(Text("Column")), Column("A"), Column("B")]
        title = Text("Changed cells (up to 200 a column)")
        blocks.append(Table(columns, cells, title, folded=len(cells) > 12))
    return [row[0] for row in settings] + list(tables), blocks or [Text("The same.")]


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
    return builds | {r.project: _Build(r.year, r.size, r.kind) for r in run.plan["investments"].itertuples()}


def _decisions(a: Run, b: Run) -> tuple[list[str], list[Block]]:
    """The names of the projects and smelters that the two plans treat differently, and the table that shows how."""
    rows = [*_projects(a, b), *_closures(a, b), *_idling(a, b)]
    if not rows:
        return [], [Text("The same.")]
    columns = [Column(Text("Project or smelter")), Column("A"), Column("B")]
    return list(dict.fromkeys(row[0] for row in rows)), [Table(columns, rows)]


def _projects(a: Run, b: Run) -> list[list[Any]]:
    """A row for each project that only one run builds, or that the two build in different years or sizes."""

    def describe(build: _Build | None) -> Text:
        if build is None:
            return Text("not built")
        built = Text("{size:0} {unit} from {year}")
        return built(size=build.size, unit=SIZE_UNITS[build.kind], year=build.year)

    before, after = _builds(a), _builds(b)
    rows: list[list[Any]] = []
    for name in sorted({*before, *after}):
        old, new = before.get(name), after.get(name)
        is_same = old and new and old.year == new.year and math.isclose(old.size, new.size, rel_tol=SIZE_TOLERANCE)
        if not is_same:
            rows.append([name, describe(old), describe(new)])
    return rows


def _closures(a: Run, b: Run) -> list[list[Any]]:
    """A row for each smelter that only one run closes, or that the two close in different years."""

    def describe(year: int | None, was_closed: bool) -> Text:
        if was_closed:
            return Text("already closed")
        if year is None:
            return Text("does not close")
        return Text("closed from {year}")(year=year)

    years_a, years_b = (event_years(run.case, run.plan, "closes") for run in (a, b))
    closed_before_a, closed_before_b = (
        set(run.case["commitments"].query("action == 'closed'")["name"]) for run in (a, b)
    )
    rows: list[list[Any]] = []
    for name in sorted({*years_a, *years_b} | (closed_before_a ^ closed_before_b)):
        old = years_a.get(name), name in closed_before_a
        new = years_b.get(name), name in closed_before_b
        # A closure that A plans before B's first year is a commitment in B. It is the same closure.
        carried_over = name in closed_before_b and years_a.get(name, math.inf) < b.case.settings.first_year
        # Nor has a closure changed if each plan leaves it for its own long run.
        both_in_long_run = all(isinstance(years.get(name), YearSpan) for years in (years_a, years_b))
        if not (old == new or carried_over or both_in_long_run):
            rows.append([name, describe(*old), describe(*new)])
    return rows


def _idling(a: Run, b: Run) -> list[list[Any]]:
    """A row for each smelter whose idle years differ, of the years that both runs plan."""
    shared = set(a.case.years) & set(b.case.years)
    if a.case.long_run and a.case.long_run == b.case.long_run:
        shared.add(a.case.long_run)

    def describe(years: list[int]) -> Text:
        if not years:
            return Text("never idle")
        return Text("idle in {years}")(years=year_spans(years))

    idle_a, idle_b = (idle_years(run.case, run.plan) for run in (a, b))
    rows: list[list[Any]] = []
    for name in sorted({*idle_a, *idle_b}):
        old, new = ([year for year in idle.get(name, []) if year in shared] for idle in (idle_a, idle_b))
        if old != new:
            rows.append([name, describe(old), describe(new)])
    return rows


def _emissions(a: Run, b: Run, years: list[int]) -> list[Block]:
    tables = a.plan["emissions"], b.plan["emissions"]
    totals = [table[table.year.isin(years)].groupby(["smelter", "pollutant"]).emission_t.sum() for table in tables]
    both = pd.concat(totals, axis=1).fillna(0.0).sort_index()
    # Half a tonne counts as a change. So does a hundredth, of a pollutant that is emitted in small amounts.
    rows = [
        [smelter, POLLUTANTS[pollutant].title, old, new, new - old]
        for (smelter, pollutant), old, new in both.itertuples()
        if abs(new - old) >= min(0.5, max(0.01 * old, 1e-3))
    ]
    columns = [Column(SMELTER), Column(Text("Pollutant")), Column("A (t)"), Column("B (t)")]
    return [Table([*columns, Column("B − A (t)", "+")], rows) if rows else Text("The same.")]


def _long_runs(a: Run, b: Run) -> Section:
    """Compare one year of each run's long run, even if the two start in different years."""
    figures = {
        "feed_t": Text("Smelted (t)"),
        "acid_t": Text("Acid (t)"),
    }

    def totals(run: Run) -> pd.Series:
        made, emitted = (
            run.plan[name].query(f"year == {run.case.long_run}") for name in ("smelter_years", "emissions")
        )
        return pd.concat([made[["feed_t", "acid_t"]].sum(), emitted.groupby("pollutant").emission_t.sum()])

    old, new = totals(a), totals(b)
    figures |= {name: with_unit(p.title, "t") for name, p in POLLUTANTS.items() if name in old and name in new}
    rows = [[name, old[column], new[column], new[column] - old[column]] for column, name in figures.items()]
    spans = [periods.periods(run.case)[-1] for run in (a, b)]
    columns = [
        Column(Text("All smelters, in a year")),
        *(Column(with_unit(letter, span)) for letter, span in zip("AB", spans, strict=True)),
        Column(CHANGE, "+"),
    ]
    return Section(Text("The long run"), [Table(columns, rows)])


def _prices(a: Run, b: Run, years: list[int]) -> list[Block]:
    old, new = (run.plan["smelter_years"].set_index(["smelter", "year"]).acid_price_usd_t for run in (a, b))
    both = pd.concat({"old": old, "new": new}, axis=1, join="inner").sort_index()
    both = both[both.index.isin(years, level="year")]
    both["change"] = both.new - both.old
    if not (both.change.abs() >= 0.005).any():
        return [Text("The same.")]
    by_smelter = list(both.groupby("smelter"))
    rows = []
    for name, prices in by_smelter:
        largest = prices.change.abs().idxmax()
        _, year = largest
        rows.append([name, prices.old.mean(), prices.new.mean(), prices.change.mean(), prices.change[largest], year])
    columns = [
        Column(SMELTER),
        Column(Text("Mean A (US$/t)"), "2"),
        Column(Text("Mean B (US$/t)"), "2"),
        Column(CHANGE, "+2"),
        Column(Text("Largest change"), "+2"),
        Column(Text("In"), "year"),
    ]
    chart = Lines(
        Text("Change in each smelter's acid price"),
        Text("Year"),
        "B − A (US$/t)",
        [Series(str(name), prices.change.tolist(), x=years) for name, prices in by_smelter],
        years=True,
    )
    return [Table(columns, rows), chart]
