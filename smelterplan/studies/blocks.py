"""The tables and charts that several studies share."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from smelterplan.inputs.case.long_run import years_in
from smelterplan.language import terms
from smelterplan.language.phrases import joined
from smelterplan.language.terms import MILLION_USD, with_unit
from smelterplan.language.text import Text, Words
from smelterplan.report.decisions import side_by_side
from smelterplan.report.rendering.blocks import Bars, Block, Column, Section, Series, Table
from smelterplan.studies import attribution
from smelterplan.studies.answer import Answer, Finding, Focus
from smelterplan.studies.points import Difference, Result, difference
from smelterplan.studies.sentences import value_name

PLAN = Column(Text("Plan"))
DIFFERENCE = Text("Difference")
RANGE = [Column(Text("At least"), "+m"), Column(Text("At most"), "+m")]
DECIDED = Column(Text("Decided"))
NO_DIFFERENCE = Difference(0.0, 0.0, 0.0, decided=False)
DISCOUNTED = Text("US$ million, discounted")
_ONLY_THE_TOTAL = Text(
    "Only the total has a proven range. The parts are those of the two plans found: other plans of nearly the same "
    "value could divide it otherwise."
)


def whose(national: bool) -> Text:
    """The heading of a view's column of amounts."""
    if national:
        return Text("To the country")
    return Text("To the smelters, in the market")


def answer_table(title: Words, findings: Sequence[Finding], national: bool, style: str = "+m") -> Table:
    """A table of each finding's amount and range. Where a plan is lacking, its status stands in for the amount."""
    rows: list[list[Any]] = []
    for finding in findings:
        sides = [result for result in (finding.after, finding.before) if result]
        lacking = next((terms.STATUSES[result.status] for result in sides if not result.has_plan), None)
        if finding.amount is None or not math.isfinite(finding.amount.change):
            rows.append([finding.label, lacking, ""])
        else:
            unsettled = any(result.run.alternatives for result in sides)
            rows.append([finding.label, finding.amount.change, _range(finding.amount, unsettled)])
    columns = [
        Column(""),
        Column(whose(national), style),
        Column(Text("Range that the gaps allow")),
    ]
    return Table(columns, rows, with_unit(title, MILLION_USD))


def _range(found: Difference, unsettled: bool) -> Words:
    span = Text("{low:m}\u00a0to\u00a0{high:m}")(low=found.low, high=found.high)
    parts = [span if math.isfinite(found.high - found.low) else Text("none")]
    if not found.decided:
        parts.append(Text("undecided"))
    if unsettled:
        parts.append(Text("no equilibrium"))
    return joined(parts, "; ")


def with_column(table: Table, column: Column, cells: Sequence[Any]) -> Table:
    rows = [[*row, cell] for row, cell in zip(table.rows, cells, strict=True)]
    return replace(table, columns=[*table.columns, column], rows=rows)


def choice(title: Words, name: str, sentences: Sequence[Words], a: Result, b: Result) -> Answer:
    """The answer of a study of two plans. Its one finding is what `b` gains on `a`."""
    label = Text("“{b}” less “{a}”")(a=a.label, b=b.label)
    findings = [Finding(name, label, difference(a, b), a, b)]
    table = answer_table(Text("The gain"), findings, a.point.national)
    sections = pair(a, b)
    by_source = next((block for section in sections for block in section.blocks if isinstance(block, Bars)), None)
    focus = Focus(by_source, ("capital", "prices", "costs"), [_ONLY_THE_TOTAL] if by_source else [])
    return Answer(title, sentences, table, findings, sections, [a, b], focus=focus)


def millions(values: Iterable[float | None]) -> list[float | None]:
    return [None if usd is None else usd / 1e6 for usd in values]


def cells(found: Difference | None) -> list[Any]:
    """A difference as four cells: the amount, the two columns of `RANGE`, and `DECIDED`."""
    return [found.change, found.low, found.high, found.decided] if found else [None] * 4


def ranged_series(name: Words, found: Sequence[Difference], **more: Any) -> Series:
    """A chart's series of differences in US$ million, each with its range."""
    low = millions(amount.low for amount in found)
    high = millions(amount.high for amount in found)
    return Series(name, millions(amount.change for amount in found), low=low, high=high, **more)


def named(result: Result) -> Words:
    """A result's label, followed by its status if it has no plan."""
    return result.label if result.has_plan else with_unit(result.label, terms.STATUSES[result.status])


def value_and_gap(result: Result, *, npv: bool = False) -> list[float | None]:
    if not result.has_plan:
        return [None, None]
    return [result.run.summary["npv_usd"] if npv else result.value, result.gap if math.isfinite(result.gap) else None]


def values(reference: Result, others: Sequence[Result], *, npv: bool = False) -> Table:
    """A table of each plan's value, and of its difference from the reference."""
    name = terms.NPV if npv else value_name(reference.point.national)
    rows = [[named(reference), *value_and_gap(reference, npv=npv), *cells(None)]]
    for other in others:
        rows.append([named(other), *value_and_gap(other, npv=npv), *cells(difference(reference, other, npv=npv))])
    columns = [PLAN, Column(name, "m"), Column(terms.GAP, "pct2"), Column(DIFFERENCE, "+m"), *RANGE, DECIDED]
    return Table(columns, rows, with_unit(name, MILLION_USD))


def decisions(results: Sequence[Result]) -> Section:
    """Investments and closures, side by side."""
    planned = [result for result in results if result.has_plan]
    rows = side_by_side([result.decisions for result in planned])
    columns = [Column(Text("Decision")), *(Column(result.label, "year") for result in planned)]
    block: Block = Table(columns, rows, Text("Year, and a project's size"))
    if not rows:
        block = Text("No plan builds or closes anything.")
    return Section(Text("Investments and closures"), [block] if planned else [])


def pair(a: Result, b: Result, *beside: Result) -> list[Section]:
    """Two plans side by side, with any others `beside` them, and where the difference of the two comes from."""
    sections = [Section(Text("The two plans"), [values(a, [b, *beside])])]
    if found := difference(a, b):
        sections.append(_by_source(a, b, found))
        if not a.point.national:
            sections.append(_by_smelter(a, b))
    return [*sections, decisions([a, b, *beside]), emissions([a, b, *beside])]


def emissions(results: Sequence[Result]) -> Section:
    planned = [result for result in results if result.has_plan]
    totals = {"copper_t": Text("Copper"), "acid_t": Text("Acid")}
    totals |= {f"{p.name}_t": p.title for result in planned for p in result.run.case.pollutants}
    rows = [[result.label, *_yearly_totals(result, list(totals))] for result in planned]
    title = Text("All smelters, mean tonnes a year")
    table = Table([PLAN, *map(Column, totals.values())], rows, title)
    return Section(Text("Output and emissions"), [table] if rows else [])


def _yearly_totals(result: Result, columns: list[str]) -> pd.Series:
    """Each column's sum over the smelters, as a mean of every year that the plan covers."""
    case = result.run.case
    table = result.smelter_years.reindex(columns=["year", *columns], fill_value=0.0)
    return table[columns].mul(years_in(case, table.year), axis=0).sum() / (case.end_year - case.years[0])


def _by_source(a: Result, b: Result, total: Difference) -> Section:
    change = attribution.change_by_source(a, b)
    names = [attribution.SOURCES[source] for source in change.index]
    title = Text("“{b}” less “{a}”")(a=a.label, b=b.label)
    blank = [None] * len(names)
    series = Series(
        DIFFERENCE,
        millions([*change, total.change]),
        low=millions([*blank, total.low]),
        high=millions([*blank, total.high]),
    )
    rows = [*zip(names, change, strict=True), (terms.TOTAL, total.change)]
    columns = [Column(Text("Source")), Column(with_unit(DIFFERENCE, MILLION_USD), "+m")]
    heading = Text("The difference by source")
    chart = Bars(title, DISCOUNTED, [*names, terms.TOTAL], [series], "+1")
    return Section(heading, [chart, Table(columns, rows, strong=[len(names)]), _ONLY_THE_TOTAL])


def _by_smelter(a: Result, b: Result) -> Section:
    before, after = attribution.by_smelter(a), attribution.by_smelter(b)
    names = [name for name in before.index if before[name] or after[name]]
    rows: list[list[Any]] = [[name, before[name], after[name], after[name] - before[name]] for name in names]
    rows.append([terms.TOTAL, a.value, b.value, b.value - a.value])
    columns = [Column(terms.SMELTER), Column(a.label, "m"), Column(b.label, "m"), Column(DIFFERENCE, "+m")]
    series = [Series(a.label, millions(before[names])), Series(b.label, millions(after[names]))]
    table = Table(columns, rows, with_unit(terms.VALUE_ADDED, MILLION_USD), strong=[len(names)])
    return Section(Text("By smelter"), [Bars(terms.VALUE_ADDED, DISCOUNTED, names, series), table])
