"""The study's tables, and its abatement curve."""

from collections.abc import Sequence
from typing import Any

from smelterplan.inputs.case.pollutants import POLLUTANTS
from smelterplan.language import terms
from smelterplan.language.terms import with_unit
from smelterplan.language.text import Text, Words
from smelterplan.report.rendering.blocks import Block, Column, Lines, Section, Series, Table
from smelterplan.studies import blocks
from smelterplan.studies.answer import Finding
from smelterplan.studies.instruments.outcomes import NAMES, Comparison, Outcome
from smelterplan.studies.standard.levels import SAME_EMISSIONS

_EMISSIONS = with_unit(Text("Emissions"), terms.SIZE_UNITS["furnace"])


def answer_table(findings: Sequence[Finding], has_damage: bool) -> Table:
    table = blocks.answer_table(Text("The cost of each way"), findings, national=True, style="m")
    columns = {"emissions_t": Column(_EMISSIONS)}
    if has_damage:
        columns["benefit_usd"] = Column(Text("Benefit: damage avoided"), "m")
        columns["net_gain_usd"] = Column(Text("The country's net gain"), "+m")
    for key, column in columns.items():
        table = blocks.with_column(table, column, [finding.more[key] for finding in findings])
    return table


def least_costs(reference: Outcome, others: Sequence[Outcome]) -> list[Outcome]:
    """The plans on the abatement curve, from the reference down: each is cheaper than any other that emits less."""
    curve = [reference]
    for outcome in sorted(others, key=lambda other: -other.value):
        # Each further plan costs more, so it belongs only if it emits less, by more than rounding.
        if outcome.tonnes < curve[-1].tonnes * (1 - SAME_EMISSIONS):
            curve.append(outcome)
    return curve


def abatement_curve(curve: Sequence[Outcome], comparisons: Sequence[Comparison], has_damage: bool) -> Section:
    """The chart, and its figures. The first plan of `curve` is the reference."""
    reference = curve[0]
    costs = [reference.gain_on(outcome) if outcome is not reference else blocks.NO_DIFFERENCE for outcome in curve]
    avoided = [reference.damage_usd - outcome.damage_usd for outcome in curve]
    tonnes = [outcome.tonnes for outcome in curve]
    series = [blocks.ranged_series(Text("Least cost found"), costs, x=tonnes)]
    for way, name in NAMES.items():
        if having := [comparison for comparison in comparisons if way in comparison.ways]:
            series.append(
                blocks.ranged_series(
                    name,
                    [comparison.cost(way) for comparison in having],
                    x=[comparison.ways[way].tonnes for comparison in having],
                    marks=[comparison.label for comparison in having] if way == "standard" else (),
                    joined=False,
                )
            )
    columns = [blocks.PLAN, Column(_EMISSIONS), Column(Text("Cost"), "m"), *blocks.RANGE]
    rows: list[list[Any]] = [
        [outcome.result.label, outcome.tonnes, cost.change, cost.low, cost.high]
        for outcome, cost in zip(curve, costs, strict=True)
    ]
    if has_damage:
        name = Text("Damage avoided")
        series.append(Series(name, blocks.millions(avoided), x=tonnes))
        columns.append(Column(name, "m"))
        rows = [[*row, usd] for row, usd in zip(rows, avoided, strict=True)]
    title = Text("The least cost of each amount of emissions")
    x_title = with_unit(POLLUTANTS[reference.pollutant].title, terms.T_A_YEAR)
    method = Text(
        "Emissions are those of all smelters from {year}, as a yearly mean in which the years are discounted as money "
        "is. A cost is the national value lost against the limits in force, before any damage. The curve joins the "
        "cheapest plans found, under national caps and under the taxes tried. Between two of them it is only a guide, "
        "since closures and projects come in lumps. A cap holds in each year, and a tax only over the years together, "
        "so a tax can cost less. Concentrate that is exported instead is smelted abroad, and its emissions are not "
        "counted."
    )(year=reference.first_year)
    parts: list[Block] = [
        Lines(title, x_title, blocks.DISCOUNTED, series),
        Table(columns, rows, with_unit(title, terms.MILLION_USD), folded=True),
        method,
    ]
    return Section(Text("The abatement curve"), parts)


def by_smelter(labelled: Sequence[tuple[Words, Outcome]]) -> Section:
    outcomes = [outcome for _, outcome in labelled]
    names = [name for name in outcomes[0].by_smelter_t.index if any(o.by_smelter_t[name] > 0 for o in outcomes)]
    rows: list[list[Any]] = [[name, *(outcome.by_smelter_t[name] for outcome in outcomes)] for name in names]
    rows.append([terms.TOTAL, *(outcome.tonnes for outcome in outcomes)])
    columns = [Column(terms.SMELTER), *(Column(label) for label, _ in labelled)]
    title = with_unit(POLLUTANTS[outcomes[0].pollutant].title, terms.T_A_YEAR)
    table = Table(columns, rows, title, strong=[len(names)])
    return Section(Text("Emissions by smelter"), [table])
