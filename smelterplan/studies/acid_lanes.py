"""The acid that each lane and port must carry over the years, for planning roads and terminals."""

from typing import Any

import numpy as np
import pandas as pd

from smelterplan.errors import UsageError
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.long_run import years_in
from smelterplan.language import terms
from smelterplan.language.phrases import joined
from smelterplan.language.terms import KT_A_YEAR, with_unit
from smelterplan.language.text import Text, Words
from smelterplan.report import periods
from smelterplan.report.facts import by_year
from smelterplan.report.rendering.blocks import Block, Column, Lines, Section, Series, Table
from smelterplan.studies.answer import Answer, Focus
from smelterplan.studies.sentences import without_plan
from smelterplan.studies.sweep import Sweep

_LANES_IN_ANSWER = 3
_LANES_LISTED = 12
_LINES_DRAWN = 6
_LEAST_T = 1.0
_LANE = Text("{origin} → {destination}")
_IMPORTS = Text("Imports into {region}")
_EXPORTS = Text("Exports from {region}")

Traffic = list[tuple[Words, pd.Series]]
"""Each lane's or port's name and its tonnes in each year, with the highest peak first."""


def acid_lanes(sweep: Sweep) -> Answer:
    if sweep.options.acid_price is not None:
        raise UsageError(
            Text("With a fixed acid price there is no acid market, and so no flows. Leave out --acid-price.")
        )
    title = Text("Acid by lane and port")
    (result,) = sweep.plan([sweep.point()])
    if not result.has_plan:
        return Answer(title, [without_plan(result)], None, [], [], [result])
    case = sweep.case
    flows = result.run.plan["acid_flows"]
    region = case["acid_nodes"].set_index("node").region
    # An import starts, and an export ends, at a place that has no region.
    start, end = flows.origin.map(region), flows.destination.map(region)
    inland = flows[start.notna() & end.notna() & (flows.origin != flows.destination)]
    lanes = [(_LANE(origin=a, destination=b), rows) for (a, b), rows in inland.groupby(["origin", "destination"])]
    ports = [(_IMPORTS(region=name), rows) for name, rows in flows[start.isna()].groupby(end)]
    ports += [(_EXPORTS(region=name), rows) for name, rows in flows[end.isna()].groupby(start)]
    by_port, by_lane = _traffic(ports, case.periods), _traffic(lanes, case.periods)
    note = Text(
        "The case names no ports: each region's trade stands for its own. Where several patterns of flow cost the "
        "same, the most even one is shown, so a single lane is less certain than a region's balance."
    )
    conclusion = [
        joined(
            [
                _busiest(case, by_port, Text("At the ports")),
                _busiest(case, by_lane, Text("Within the country")),
            ]
        ),
        note,
    ]
    sections = [
        Section(Text("Ports"), _blocks(by_port, Text("Trade"), case)),
        Section(Text("Lanes"), _blocks(by_lane, Text("Lane"), case)),
    ]
    whose = Text("Peak, in the country's plan") if sweep.national else Text("Peak, in the market")
    table = Table(
        [Column(""), Column(whose, "k"), Column(Text("In"), "year")],
        [
            [name, tonnes.max(), periods.named(case, tonnes.idxmax())]
            for name, tonnes in [*by_port, *by_lane[:_LANES_IN_ANSWER]]
        ],
        with_unit(Text("The ports and the largest lanes"), KT_A_YEAR),
    )
    records = {"flows": flows.to_dict("records")}
    return Answer(title, conclusion, table, [], sections, [result], records, focus=Focus(None, ("market",), [note]))


def _traffic(groups: list[tuple[Text, pd.DataFrame]], years: range) -> Traffic:
    yearly: Traffic = [(name, by_year(rows, "acid_t", years).round()) for name, rows in groups]
    return sorted((item for item in yearly if item[1].max() >= _LEAST_T), key=lambda item: -item[1].max())


def _busiest(case: Case, traffic: Traffic, where: Words) -> Words:
    if not traffic:
        return Text("{where}, no acid moves.")(where=where)
    name, tonnes = traffic[0]
    return Text("{where}, the largest flow is “{name}”: it peaks at {peak:t} a year, in {year}.")(
        where=where, name=name, peak=tonnes.max(), year=periods.named(case, tonnes.idxmax())
    )


def _blocks(traffic: Traffic, kind: Words, case: Case) -> list[Block]:
    if not traffic:
        return []
    years = periods.periods(case)
    lengths = years_in(case, pd.Series(case.periods))
    series = [Series(name, list(tonnes / 1e3), x=list(years)) for name, tonnes in traffic[:_LINES_DRAWN]]
    largest = Text("The largest flows")
    columns = [
        Column(kind),
        Column(Text("Peak"), "k"),
        Column(Text("In"), "year"),
        Column(Text("Mean"), "k"),
        Column(periods.heading(years[0]), "k"),
        Column(periods.heading(years[-1]), "k"),
    ]
    rows: list[list[Any]] = [
        [name, t.max(), periods.named(case, t.idxmax()), np.average(t, weights=lengths), t.iloc[0], t.iloc[-1]]
        for name, t in traffic
    ]
    every = Table(
        [Column(kind), *(Column(periods.heading(year), "k") for year in years)],
        [[name, *tonnes] for name, tonnes in traffic],
        with_unit(Text("Every flow, by year"), KT_A_YEAR),
        folded=True,
    )
    chart = Lines(largest, terms.YEAR, KT_A_YEAR, series, years=True)
    return [chart, Table(columns, rows[:_LANES_LISTED], with_unit(largest, KT_A_YEAR)), every]
