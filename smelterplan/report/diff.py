"""What changed between two runs: in the inputs, and so in investments, emissions, prices and value."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from smelterplan.inputs.case.pollutants import POLLUTANTS
from smelterplan.inputs.case.schema import TABLES
from smelterplan.language.phrases import joined, styled
from smelterplan.language.shipped import as_written
from smelterplan.language.terms import SMELTER, STATUS_CODES, with_unit
from smelterplan.language.text import Text, Words
from smelterplan.report import periods
from smelterplan.report.decision_changes import decision_changes
from smelterplan.report.memo.diff import decisions_in_words, memo_of
from smelterplan.report.rendering.blocks import Block, Chart, Column, Document, Lines, Section, Series, Table
from smelterplan.report.table_changes import compare
from smelterplan.report.value_changes import CHANGE, value_blocks, verdicts
from smelterplan.runs.folder import Run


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
        sections.append(Section(Text("Value"), value_blocks(a, b)))
        differing = Text("The investments and closures are the same.")
        if decided:
            differing = Text("Decisions that differ: {names}.")(names=decided)
        of_value, *of_country = verdicts(a, b)
        conclusion += [differing, of_value, *of_country]
        in_words = decisions_in_words(a, b)
        answer: list[Words] = [joined([of_value, *in_words]), joined([*([] if in_words else [differing]), *of_country])]
    else:
        no_plans = Text("There are no two plans to compare: the status of A is {a}, and of B {b}.")
        conclusion.append(no_plans(a=STATUS_CODES[a.summary["status"]], b=STATUS_CODES[b.summary["status"]]))
        answer = conclusion[1:]
    title = Text("What changed between two runs")
    names = (a.name, b.name) if a.name != b.name else (str(a.path), str(b.path))
    subtitle = Text("A: {a}. B: {b}.")(a=names[0], b=names[1])
    # The last chart is that of the value, if the two values can be compared.
    charts = [block for section in sections for block in section.blocks if isinstance(block, Chart)]
    memo = memo_of(a, b, title, answer, charts[-1] if charts else None)
    return Document(title, conclusion, sections, as_written(subtitle), memo=memo)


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


def _decisions(a: Run, b: Run) -> tuple[list[str], list[Block]]:
    """The names of the projects and smelters that the two plans treat differently, and the table that shows how."""
    rows = decision_changes(a, b)
    if not rows:
        return [], [Text("The same.")]
    columns = [Column(Text("Project or smelter")), Column("A"), Column("B")]
    return list(dict.fromkeys(row.name for row in rows)), [Table(columns, rows)]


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
