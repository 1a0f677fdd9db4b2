"""Where each furnace's gas goes."""

import pandas as pd

from smelterplan.language import terms
from smelterplan.language.text import Text
from smelterplan.report import facts, periods
from smelterplan.report.chapters import yearly
from smelterplan.report.rendering import canvas
from smelterplan.report.rendering.blocks import Column, Table
from smelterplan.report.rendering.canvas import BLUE, INK, ORANGE, Key, Picture
from smelterplan.report.rendering.layout import ByYear, Chapter, Panels, Part
from smelterplan.runs.folder import Run

_TITLE = Text("Gas routing")
_WAYS = {
    "acid_plant": Key(Text("Precipitator, then acid plant"), BLUE),
    "stack": Key(terms.ROUTES["stack"], ORANGE),
    "vent": Key(terms.ROUTES["vent"], INK),
}


def chapter(run: Run, lang: str) -> Chapter:
    routing = run.plan["gas_routing"].merge(run.case["furnaces"][["furnace", "smelter", "technology"]])
    if routing.empty:
        return Chapter(_TITLE, [Text("Nothing is smelted, so there is no gas.")])
    routing["way"] = routing.route.where(routing.route.isin(terms.ROUTES), "acid_plant")
    stages = run.case["gas_stages"][["technology", "stage", "sulfur_share", "capturable"]]
    feed = run.plan["furnace_years"][["furnace", "year", "feed_t"]]
    blends = run.plan["smelter_years"][["smelter", "year", "s_pct"]]
    routing = routing.merge(stages).merge(feed).merge(blends)
    routing["sulfur_t"] = routing.feed_t * routing.s_pct / 100 * routing.sulfur_share * routing.share
    intro = Text(
        "The charts follow the sulfur that the gas carries, so that fugitive gas counts too. A precipitator removes "
        "dust and arsenic; only an acid plant captures sulfur."
    )
    pictures = [_picture(str(name), rows, periods.periods(run.case), lang) for name, rows in routing.groupby("smelter")]
    tables = _tables(routing[routing.capturable], periods.periods(run.case))
    return Chapter(_TITLE, [intro, Panels.sharing_keys(pictures, Text("Where the sulfur goes")), ByYear(tables)])


def _picture(smelter: str, rows: pd.DataFrame, years: list[int], lang: str) -> Picture:
    layers = [(key, facts.by_year(rows[rows.way == w], "sulfur_t", years) / 1e3) for w, key in _WAYS.items()]
    unit = Text("thousand tonnes of sulfur a year")
    return yearly.stacked(smelter, unit, years, layers, {canvas.NARROW: 160}, lang)


def _tables(routing: pd.DataFrame, years: list[int]) -> dict[int, list[Part]]:
    """For each year, a table of how each furnace's gas is split."""
    keys = ["year", "smelter", "furnace", "stage"]
    shares = routing.groupby([*keys, "way"]).share.sum().unstack().reindex(columns=list(_WAYS))
    volumes = routing.groupby(keys).gas_nm3.sum()
    rows: dict[int, list[list[object]]] = {year: [] for year in years}
    for ((year, _, furnace, stage), *split), volume in zip(shares.itertuples(name=None), volumes, strict=True):
        rows[year].append([furnace, stage, *(share if share >= 5e-4 else "" for share in split), volume])
    columns = [
        Column(terms.FURNACE),
        Column(terms.STAGE),
        *(Column(key.name, "pct") for key in _WAYS.values()),
        Column(Text("Gas (million Nm³)"), "m"),
    ]
    title = Text("Where the gas that can be captured goes in {year}")
    none = Text("There is no gas to capture in {year}.")
    return {year: [Table(columns, rows[year], title(year=year)) if rows[year] else none(year=year)] for year in years}
