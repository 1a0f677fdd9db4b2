"""Where the concentrate goes, and the blend that each smelter gets."""

import numpy as np
import pandas as pd

from smelterplan.inputs.case.long_run import by_period
from smelterplan.language import terms
from smelterplan.language.text import Text, Words
from smelterplan.report import facts, periods
from smelterplan.report.chapters import yearly
from smelterplan.report.rendering import canvas, charts
from smelterplan.report.rendering.blocks import Column, Lines, Series, Table
from smelterplan.report.rendering.canvas import BLUE, GREY, ORANGE, Key, Picture
from smelterplan.report.rendering.layout import ByYear, Chapter, Panels, Part
from smelterplan.runs.folder import Run

_TITLE = Text("Concentrate and blends")
_ELEMENTS = {
    "cu_pct": Text("Copper"),
    "s_pct": Text("Sulfur"),
    "as_pct": Text("Arsenic"),
}


def chapter(run: Run, lang: str) -> Chapter:
    smelters = facts.working_smelters(run)
    years = periods.periods(run.case)
    owners = run.case["concentrators"][["concentrator", "owner"]]
    shipments = run.plan["shipments"].merge(owners)
    forecast = by_period(run.case, "concentrate_forecast").merge(owners)
    uses = _uses(shipments, forecast, years, lang)
    if not smelters:
        return Chapter(_TITLE, [Panels([uses], halves=True)])
    feed = _by_smelter(run, "feed_t", Text("Smelted at each smelter"), terms.KT_A_YEAR, 1e3)
    unit = Text("% of dry weight")
    blends = [
        charts.picture_of(_by_smelter(run, c, name, unit), lang, [canvas.NARROW], name_one=True)
        for c, name in _ELEMENTS.items()
    ]
    blocks: list[Part] = [
        Panels([uses, charts.picture_of(feed, lang, [canvas.HALF, canvas.NARROW], name_one=True)], halves=True),
        Panels.sharing_keys(blends, Text("Grade of each smelter's blend")),
        ByYear(_flows(shipments, forecast, smelters, years)),
    ]
    return Chapter(_TITLE, blocks)


def _uses(shipments: pd.DataFrame, forecast: pd.DataFrame, years: list[int], lang: str) -> Picture:
    state = facts.by_year(shipments[shipments.owner == "state"], "dry_t", years)
    private = facts.by_year(shipments[shipments.owner == "private"], "dry_t", years)
    exported = (facts.by_year(forecast[forecast.owner == "state"], "production_t", years) - state).clip(lower=0)
    layers = [
        (Key(Text("State, smelted"), BLUE), state / 1e3),
        (Key(Text("Private, smelted"), ORANGE), private / 1e3),
        (Key(Text("State, exported"), GREY), exported / 1e3),
    ]
    heights = {width: int(width * 0.6) for width in (canvas.HALF, canvas.NARROW)}
    return yearly.stacked(Text("Concentrate smelted and exported"), terms.KT_A_YEAR, years, layers, heights, lang)


def _by_smelter(run: Run, column: str, title: Words, unit: Words, divisor: float = 1) -> Lines:
    """A chart of one column of `smelter_years`, with a curve for each smelter that operates."""
    table = run.plan["smelter_years"].pivot(index="year", columns="smelter", values=column)
    years = periods.periods(run.case)
    series = [Series(name, list(table[name] / divisor), years) for name in facts.working_smelters(run)]
    return Lines(title, "", unit, series, years=True, from_zero=column == "feed_t")


def _flows(
    shipments: pd.DataFrame, forecast: pd.DataFrame, smelters: list[str], years: list[int]
) -> dict[int, list[Part]]:
    """For each year, a table of what each concentrator sends to each smelter, and of what the state exports."""
    sent = shipments.set_index(["year", "concentrator", "smelter"]).dry_t.to_dict()
    senders = {(year, name) for year, name, _ in sent}
    in_order = list(forecast.sort_values(["owner", "production_t"], ascending=False).itertuples())
    titles: list[Words] = [*smelters, Text("Exported by the state")]
    columns = [Column(terms.CONCENTRATOR), *(Column(name, "k") for name in titles)]
    title = Text("Concentrate sent in {year}, thousand dry tonnes")
    private = Text("{name} (private)")
    tables: dict[int, list[Part]] = {}
    for year in years:
        rows: list[list[object]] = []
        totals = np.zeros(len(titles))
        for made in (row for row in in_order if row.year == year):
            is_state = made.owner == "state"
            # Private concentrate that no state smelter takes is no part of the plan.
            if (is_state and made.production_t > 0) or (year, made.concentrator) in senders:
                tonnes = [sent.get((year, made.concentrator, smelter), 0.0) for smelter in smelters]
                tonnes.append(max(0.0, made.production_t - sum(tonnes)) if is_state else 0.0)
                name = made.concentrator if is_state else private(name=made.concentrator)
                rows.append([name, *(t if t >= 1 else "" for t in tonnes)])
                totals += tonnes
        tables[year] = [Table(columns, [*rows, [terms.TOTAL, *totals]], title(year=year), strong=[len(rows)])]
    return tables
