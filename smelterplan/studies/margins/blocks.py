"""The tables and charts of `study margins`."""

import math
from collections.abc import Mapping, Sequence

from smelterplan.language.terms import MILLION_USD, SOURCE_OF_ONE, with_unit
from smelterplan.language.text import Text, Words
from smelterplan.report.decisions import changes
from smelterplan.report.rendering.blocks import Bars, Block, Column, Section, Series, Table
from smelterplan.studies import blocks
from smelterplan.studies.margins import words
from smelterplan.studies.margins.levers import LEVERS
from smelterplan.studies.margins.margin import Margin
from smelterplan.studies.margins.reversals import CONFIRMED, HELD, REFUTED, Reversal, nearest_of_each

_DECISION = Column(Text("Decision"))
_MARGIN = Text("Margin")
_MOST_CHARTS = 4
_FARTHEST_DRAWN = 2.0


def answer_table(found: Sequence[Margin], national: bool) -> Table:
    def verdict(margin: Margin) -> Words:
        text = Text("{verdict} ({low:m}\u00a0to\u00a0{high:m})")
        if margin.is_forced:
            text = Text("{verdict}: no other choice")
        return text(verdict=words.VERDICTS[margin.verdict], low=margin.amount.low, high=margin.amount.high)

    columns = [_DECISION, Column(blocks.whose(national), "+m"), Column(Text("Proven range"))]
    rows = [[words.label(margin), margin.amount.change, verdict(margin)] for margin in found]
    return Table(columns, rows, with_unit(Text("What taking it is worth"), MILLION_USD))


def margins(found: Sequence[Margin]) -> Section:
    drawn = [margin for margin in found if math.isfinite(margin.amount.change)]
    series = blocks.ranged_series(_MARGIN, [margin.amount for margin in drawn])
    title = Text("The best plan with it, less the best without it")
    chart = Bars(title, blocks.DISCOUNTED, [words.label(margin) for margin in drawn], [series], "+1")
    columns = [
        _DECISION,
        Column(Text("The plan takes it")),
        Column(with_unit(_MARGIN, MILLION_USD), "+m"),
        Column(Text("Otherwise, the plan")),
    ]
    rows = [[words.label(margin), margin.taken, margin.amount.change, _otherwise(margin)] for margin in found]
    table = Table(columns, rows, Text("With each decision reversed"))
    return Section(Text("The margins"), [chart, table] if drawn else [table])


def _otherwise(margin: Margin) -> Words | None:
    """What the plan does if the decision is reversed, as a phrase that follows "the plan"."""
    if margin.rivals:
        return changes(margin.ours[0].decisions, margin.rivals[0].decisions)
    if margin.is_forced:
        return Text("cannot meet the case")
    return Text("was not found in the time allowed")


def reversals(found: Mapping[Margin, Sequence[Reversal]]) -> Section:
    title = Text("What would have to be true")
    ranked = [found[nearest.margin] for nearest in nearest_of_each(found)]
    note = Text(
        "Each figure is the change in one input at which the other side draws level, with the plans found held as they "
        "are. Costs are those of the decision's own smelter, and prices move by the same amount in every year. Only "
        "the figures marked ✓ were confirmed by planning again: elsewhere, a plan not yet found may reverse the "
        "decision sooner, or defend it longer. A dash means that no plan found overtakes on that input."
    )
    return Section(title, [_nearest(ranked), *_charts(ranked), _every_input(found), note] if ranked else [])


def _nearest(ranked: Sequence[Sequence[Reversal]]) -> Table:
    """A table of each decision's nearest reversal."""
    columns = [
        _DECISION,
        Column(Text("Input")),
        Column(Text("Change")),
        Column(Text("Of its present size"), "+pct"),
        Column(Text("The input is")),
        Column(Text("Check")),
    ]
    rows = [
        [
            words.label(r.margin),
            r.lever.name,
            words.change_of(r),
            r.share,
            SOURCE_OF_ONE[r.source],
            words.CHECKS[r.check],
        ]
        for r, *_ in ranked
    ]
    return Table(columns, rows, Text("The figure to go and find first"))


def _every_input(found: Mapping[Margin, Sequence[Reversal]]) -> Table:
    def cell(reversal: Reversal) -> Words:
        mark = {CONFIRMED: " ✓", REFUTED: " ✗"}.get(reversal.check, "")
        return Text("{change}{mark}")(change=words.change_of(reversal), mark=mark)

    rows = []
    for margin, its_reversals in found.items():
        cells = {reversal.lever.key: cell(reversal) for reversal in its_reversals}
        rows.append([words.label(margin), *(cells.get(lever.key) for lever in LEVERS)])
    title = Text("The change that reverses each decision")
    return Table([_DECISION, *(Column(lever.name) for lever in LEVERS)], rows, title)


def _charts(ranked: Sequence[Sequence[Reversal]]) -> list[Block]:
    """A chart for each of the decisions that reverse most easily. Decisions that reverse together share one."""
    charts: dict[object, Block] = {}
    axis = Text("Change, % of the input's present size")
    checked_first = sorted(ranked, key=lambda its_reversals: its_reversals[0].check == HELD)
    for its_reversals in checked_first:
        nearest = its_reversals[0]
        if drawn := [r for r in its_reversals if abs(r.share) <= _FARTHEST_DRAWN and r.check != REFUTED]:
            title = Text("What would reverse “{label}”")(label=words.label(nearest.margin))
            names = [with_unit(reversal.lever.name, SOURCE_OF_ONE[reversal.source]) for reversal in drawn]
            bars = Bars(title, axis, names, [Series(axis, [100 * reversal.share for reversal in drawn])], "+1")
            charts.setdefault((nearest.lever.key, nearest.pair), bars)
    return list(charts.values())[:_MOST_CHARTS]
