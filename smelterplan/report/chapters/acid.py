"""The acid balance, its flows and its prices."""

from dataclasses import replace
from functools import partial

import pandas as pd

from smelterplan.inputs.case.long_run import by_period
from smelterplan.language import terms
from smelterplan.language.text import Text, Words
from smelterplan.report import facts, periods
from smelterplan.report.chapters import corridor, yearly
from smelterplan.report.chapters.geography import north_to_south
from smelterplan.report.rendering import canvas, charts
from smelterplan.report.rendering.blocks import Column, Lines, Series, Table
from smelterplan.report.rendering.canvas import BLUE, GREEN, GREY, INK, ORANGE, Key, Picture
from smelterplan.report.rendering.layout import ByYear, Chapter, Panels, Part
from smelterplan.runs.folder import Run

_IMPORTS, _EXPORTS = Text("Imports"), Text("Exports")
_PLANNED = Text("This plan's smelters")
_OTHERS = Text("Other producers")
_DEMAND = Text("Demand")
# How the regions were put in order, by whether their names gave it.
_ORDER = {
    True: Text("The case has no coordinates: the regions are put from north to south by their names."),
    False: Text(
        "The case has no coordinates, and not all its regions have known Chilean names. They are lined up by freight "
        "costs, so north may be at either end."
    ),
}


def balance_chapter(run: Run, lang: str) -> Chapter:
    title = Text("Acid balance and flows")
    nodes = _nodes(run)
    blocks = _balance(nodes, periods.periods(run.case), lang)
    if run.options.acid_price is not None:
        note = Text(
            "The acid price was fixed, so no market was run and there are no flows. Imports and exports are only the "
            "difference between the country's demand and its supply."
        )
        return Chapter(title, [note, *blocks])
    return Chapter(title, [*blocks, *_flows(run, nodes, lang)])


def _nodes(run: Run) -> pd.DataFrame:
    """Every Chilean node's region, demand and supply by year. `planned_t` is the plan's part of the supply."""
    planned = run.plan["smelter_years"].rename(columns={"smelter": "node", "acid_t": "planned_t"})
    nodes = (
        run.case["acid_nodes"][["node", "region"]].dropna().merge(pd.DataFrame({"year": run.case.periods}), how="cross")
    )
    nodes = nodes.merge(by_period(run.case, "acid_forecast")[["node", "year", "demand_t", "supply_t"]], how="left")
    nodes = nodes.merge(planned[["node", "year", "planned_t"]], how="left").fillna(0.0)
    return nodes.assign(supply_t=nodes.supply_t + nodes.planned_t)


def _balance(nodes: pd.DataFrame, years: list[int], lang: str) -> list[Part]:
    planned, supply, demand = (facts.by_year(nodes, column, years) for column in ("planned_t", "supply_t", "demand_t"))
    imports, exports = (demand - supply).clip(lower=0), (supply - demand).clip(lower=0)
    parts = [(_PLANNED, planned, BLUE), (_OTHERS, supply - planned, GREY), (_IMPORTS, imports, ORANGE)]
    layers = [(Key(name, colour), values / 1e3) for name, values, colour in parts]
    notes = []
    if exports.any():
        notes.append(Text("Supply above demand is exported."))
    title = Text("Sulfuric acid: supply and demand")
    heights = {canvas.WIDE: 240, canvas.NARROW: 200}
    level = (Key(_DEMAND, INK, "dash"), demand / 1e3)
    picture = yearly.stacked(title, terms.KT_A_YEAR, years, layers, heights, lang, level)
    columns = [Column(terms.YEAR), *(Column(name, "k") for name in (_PLANNED, _OTHERS, _IMPORTS, _DEMAND, _EXPORTS))]
    rows = list(zip(years, planned, supply - planned, imports, demand, exports, strict=True))
    caption = terms.with_unit(Text("The balance in figures"), terms.KT_A_YEAR)
    return [replace(picture, notes=notes), Table(columns, rows, caption, folded=True)]


def _flows(run: Run, nodes: pd.DataFrame, lang: str) -> list[Part]:
    regions, by_name = north_to_south(run.case)
    flows = run.plan["acid_flows"]
    flows = flows[flows.origin != flows.destination]
    years = periods.periods(run.case)
    balances = corridor.regional_balances(nodes, flows, years, regions)
    largest = balances.drop(columns=["supply_t", "demand_t"]).to_numpy().max()
    data = corridor.table_of(balances, years)
    keys = [
        Key(_IMPORTS, ORANGE),
        Key(_EXPORTS, GREEN),
        Key(Text("Between regions"), BLUE),
    ]
    title = Text("Acid along Chile in {year}")
    unit = Text("thousand tonnes")
    views: dict[int, list[Part]] = {}
    for year in years:
        draw = partial(corridor.draw, balances.loc[int(year)], largest, lang)
        picture = Picture(title(year=year), unit, draw, [corridor.WIDTH], data, keys)
        views[year] = [Panels([picture, _lanes(flows[flows.year == year], year)], halves=True)]
    note = Text("{order} An arrow between two regions counts all the acid that passes there, wherever it is bound.")
    return [ByYear(views), note(order=_ORDER[by_name])]


def _lanes(flows: pd.DataFrame, year: int, most: int = 15) -> Table:
    """A table of the year's `most` largest flows, with the others summed in a last row."""
    flows = flows[flows.acid_t >= corridor.LEAST_T].sort_values("acid_t", ascending=False, kind="stable")
    rows: list[tuple[Words, Words, float]] = list(zip(flows.origin, flows.destination, flows.acid_t, strict=True))
    if len(rows) > most + 1:
        rest = Text("{n} smaller flows")(n=len(rows) - most)
        rows[most:] = [(rest, "", flows.acid_t.iloc[most:].sum())]
    columns = [
        Column(terms.ORIGIN),
        Column(terms.DESTINATION),
        Column(Text("Thousand tonnes"), "k"),
    ]
    return Table(columns, rows, Text("Flows by lane in {year}")(year=year))


def price_chapter(run: Run, lang: str) -> Chapter:
    title = Text("Acid prices")
    years = periods.periods(run.case)
    if run.options.acid_price is not None:
        fixed = Text("Every smelter gets {price:usd_t} in every year, however much acid it makes.")
        return Chapter(title, [fixed(price=run.options.acid_price)])
    regional = run.plan["acid_prices"].pivot(index="year", columns="region", values="price_usd_t")
    received = run.plan["smelter_years"].pivot(index="year", columns="smelter", values="acid_price_usd_t")
    # The smelters that operate come first, so that they keep the colours that they have in the other charts.
    received = received[list(dict.fromkeys([*facts.working_smelters(run), *received.columns]))]
    world = by_period(run.case, "prices").set_index("year").loc[list(years)]
    groups: dict[Text, dict[Words, pd.Series]] = {
        Text("Price in each region"): {r: regional[r] for r in north_to_south(run.case)[0] if r in regional},
        Text("Price to each smelter, net of freight"): dict(received.items()),
    }
    trade = {
        Text("Import price"): world.acid_import_usd_t,
        Text("Export price"): world.acid_export_usd_t,
    }
    pictures, tables = [], []
    for name, prices in groups.items():
        chart = Lines(
            name, "", terms.USD_T, [Series(k, list(v), years) for k, v in prices.items()], years=True, from_zero=False
        )
        pictures.append(charts.picture_of(chart, lang, [canvas.HALF, canvas.NARROW], name_one=True))
        columns = [Column(terms.YEAR), *(Column(key, "1") for key in (*prices, *trade))]
        rows = list(zip(years, *prices.values(), *trade.values(), strict=True))
        tables.append(Table(columns, rows, terms.with_unit(name, terms.USD_T), folded=True))
    note = Text(
        "A region's price stays between export and import parity. A smelter that makes no acid is shown the price it "
        "would get if it started to."
    )
    return Chapter(title, [note, Panels(pictures, halves=True), *tables])
