"""The tables and the chart of `study hedge`."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.case.sources import weakest_kind
from smelterplan.language import terms
from smelterplan.language.terms import MILLION_USD, with_unit
from smelterplan.language.text import Text
from smelterplan.planning.robustness.job import JobResult
from smelterplan.report.decisions import side_by_side
from smelterplan.report.rendering.blocks import Bars, Block, Column, Section, Series, Table
from smelterplan.studies import blocks
from smelterplan.studies.folder import POINTS
from smelterplan.studies.hedge import words
from smelterplan.studies.hedge.plans import Hedging
from smelterplan.studies.points import Result

_FUTURE = Column(Text("Future"))
_WEIGHT = Column(Text("Weight"), "pct")
_HEDGED = Text("The hedged plan")
_FORESIGHT = Text("Had it been known")


def _declared_name(declared: Any) -> dict[str, str]:
    """A table's or a column's name, by language. Its Spanish is part of the file format, and no translation."""
    return {"en": declared.name, "es": declared.spanish}


class Outcome(NamedTuple):
    """A row of study.json's `futures`. `unhedged_usd` is −inf if the unhedged start has no plan in this future."""

    future: str
    weight: float
    hedged_usd: float
    unhedged_usd: float
    own_best_usd: float


def outcomes(hedging: Hedging, results: Sequence[Result], unhedged: Sequence[JobResult]) -> list[Outcome]:
    """What the hedged plan, the unhedged plan and the future's own best plan are worth in each future.

    The first two are feasible for the future by itself, so either may be the best plan that is known for it.
    """
    found = []
    for n, future in enumerate(hedging.futures):
        held = max(map(hedging.settings[n].value_of, unhedged[n].plans), default=-math.inf)
        best = max(hedging.own[n].value, results[n].value, held)
        found.append(Outcome(future.name, future.weight, results[n].value, held, best))
    return found


def sections(hedging: Hedging, results: Sequence[Result], found: Sequence[Outcome], from_case: bool) -> list[Section]:
    return [
        Section(Text("Sign now"), _now(results[0], hedging.learn_in)),
        Section(Text("Wait on"), list(_later(hedging, results))),
        Section(Text("The outcome in each future"), _outcomes(hedging, results, found, from_case)),
    ]


def _now(result: Result, year: int) -> list[Block]:
    line = Text("Before {year}, in every future, the plan {early}.")(year=year, early=words.done_early(result, year))
    paid = result.run.plan["investments"].query("paid_year < @year and capex_usd > 0").sort_values("paid_year")
    columns = [
        Column(Text("Project")),
        Column(Text("Paid in"), "year"),
        Column(Text("In service"), "year"),
        Column(Text("Size"), "0"),
        Column(with_unit(Text("Cost"), MILLION_USD), "m"),
    ]
    rows = [
        [with_unit(row.project, terms.SIZE_UNITS[row.kind]), row.paid_year, row.year, row.size, row.capex_usd]
        for row in paid.itertuples()
    ]
    return [line, Table(columns, rows)] if rows else [line]


def _later(hedging: Hedging, results: Sequence[Result]) -> Iterator[Block]:
    """What the plan does in each future once that is known, and how to tell the futures apart."""
    year = hedging.learn_in
    names = [future.name for future in hedging.futures]
    if year > results[0].point.case.periods[-1]:
        return
    columns = [Column(Text("If in {year} it proves to be")(year=year)), _WEIGHT]
    rows = [[f.name, f.weight, words.done_later(r, year)] for f, r in zip(hedging.futures, results, strict=True)]
    yield Table([*columns, Column(Text("Then the plan"))], rows)
    under = [Column(name) for name in names]
    if differing := list(_differing_inputs(hedging)):
        title = Text("How to tell them apart: the mean of each input that differs, from {year}")
        yield Table([Column(Text("Input")), *under], differing, title(year=year))
    if decided := side_by_side([result.decisions for result in results]):
        columns = [Column(Text("Decision")), *(Column(name, "year") for name in names)]
        yield Table(columns, decided, Text("Year, and a project's size"))


def _differing_inputs(hedging: Hedging) -> Iterator[list[Any]]:
    """A row for each input whose mean differs between the futures, over the years from when they are known."""
    cases = [future.point.case for future in hedging.futures]
    last = cases[0].years[-1]
    for name, table in TABLES.items():
        frames = [case[name] for case in cases]
        if "year" in table.keys and name not in ("acid_history", "acid_price_history"):
            frames = [frame[frame.year.between(min(hedging.learn_in, last), last)] for frame in frames]
        for column in (column for column in table.columns if column.kind == "number"):
            means = [float(frame[column.name].mean()) for frame in frames]
            if len({f"{mean:.6g}" for mean in means}) > 1:
                label = Text("{table}: {column}")(table=_declared_name(table), column=_declared_name(column))
                yield [label, *means]


def _outcomes(hedging: Hedging, results: Sequence[Result], found: Sequence[Outcome], from_case: bool) -> list[Block]:
    alone = Text("With the start made for {future}")
    titles = [_HEDGED, alone(future=found[hedging.likeliest].future), _FORESIGHT]
    hedged = [outcome.hedged_usd for outcome in found]
    unhedged = [outcome.unhedged_usd for outcome in found]
    own_best = [outcome.own_best_usd for outcome in found]
    figures = [hedged, unhedged, own_best]
    series = [Series(title, blocks.millions(values)) for title, values in zip(titles, figures, strict=True)]
    chart = Bars(Text("Value in each future"), blocks.DISCOUNTED, [o.future for o in found], series)
    rows: list[list[Any]] = [[*outcome, outcome.own_best_usd - outcome.hedged_usd] for outcome in found]
    means = [hedging.mean(values) for values in figures]
    rows.append([Text("Weighted mean"), 1.0, *means, means[2] - means[0]])
    regret = Column(Text("Regret of the hedged plan"), "m")
    columns = [_FUTURE, _WEIGHT, *(Column(title, "m") for title in titles), regret]
    table = Table(columns, rows, with_unit(Text("Value in each future"), MILLION_USD), [len(found)])
    kind = weakest_kind(hedging.sweep.case["futures"].source) if from_case else "assumed"
    note = Text("Source of the weights: {kind}. The answer rests on them: try others with --futures.")(
        kind=terms.SOURCE_OF_ONE[kind]
    )
    runs = [[outcome.future, f"{POINTS}/{result.run.name}"] for outcome, result in zip(found, results, strict=True)]
    title = Text("The hedged plan's audited runs")
    return [chart, table, note, Table([_FUTURE, Column(Text("Folder"))], runs, title, folded=True)]
