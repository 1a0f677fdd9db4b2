"""Where the concentrate goes, and the blend that each smelter gets."""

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
        charts.draw(_by_smelter(run, c, name, unit), lang, [canvas.NARROW], name_one=True)
        for c, name in _ELEMENTS.items()
    ]
    blocks: list[Part] = [
        Panels([uses, charts.draw(feed, lang, [canvas.HALF, canvas.NARROW], name_one=True)], halves=True),
        Panels.sharing_keys(blends, Text("Grade of each smelter's blend")),
        ByYear({year: [_flows(shipments, forecast, smelters, year)] for year in years}),
    ]
    return Chapter(_TITLE, blocks)


def _uses(shipments: pd.DataFrame, forecast: pd.DataFrame, years: list[int], lang: str) -> Picture:
    state = facts.by_year(shipments[shipments.owner == "state"], "dry_t", years)
    private = facts.by_year(shipments[shipments.owner == "private"], "dry_t", years)
    exported = (facts.by_year(forecast[forecast.owner == "state"], "production_t", years) - state).clip(lower=0)
    layers = [(state / 1e3, BLUE), (private / 1e3, ORANGE), (exported / 1e3, GREY)]
    keys = [
        Key(Text("State, smelted"), BLUE),
        Key(Text("Private, smelted"), ORANGE),
        Key(Text("State, exported"), GREY),
    ]
    drawings = [yearly.stacked(years, layers, lang, width, int(width * 0.6)) for width in (canvas.HALF, canvas.NARROW)]
    return Picture(Text("Concentrate smelted and exported"), terms.KT_A_YEAR, drawings, keys)


def _by_smelter(run: Run, column: str, title: Words, unit: Words, divisor: float = 1) -> Lines:
    """A chart of one column of `smelter_years`, with a curve for each smelter that operates."""
    table = run.plan["smelter_years"].pivot(index="year", columns="smelter", values=column)
    years = periods.periods(run.case)
    series = [Series(name, list(table[name] / divisor), years) for name in facts.working_smelters(run)]
    return Lines(title, "", unit, series, years=True, from_zero=column == "feed_t")


def _flows(shipments: pd.DataFrame, forecast: pd.DataFrame, smelters: list[str], year: int) -> Table:
    """A table of what each concentrator sends to each smelter in the year, and of what the state exports."""
    sent = shipments[shipments.year == year].pivot(index="concentrator", columns="smelter", values="dry_t")
    made = forecast[forecast.year == year].set_index("concentrator")
    # Private concentrate that no state smelter takes is no part of the plan.
    is_state_output = (made.owner == "state") & (made.production_t > 0)
    made = made[is_state_output | made.index.isin(sent.index)]
    made = made.sort_values(["owner", "production_t"], ascending=False)
    sent = sent.reindex(index=made.index, columns=smelters)
    exported = (made.production_t - sent.sum(axis=1)).where(made.owner == "state")
    private = Text("{name} (private)")
    rows: list[list[object]] = [
        [
            name if owner == "state" else private(name=name),
            *(t if t >= 1 else "" for t in (*sent.loc[name], exported[name])),
        ]
        for name, owner in made.owner.items()
    ]
    rows.append([terms.TOTAL, *sent.sum(), exported.clip(lower=0).sum()])
    titles: list[Words] = [*smelters, Text("Exported by the state")]
    title = Text("Concentrate sent in {year}, thousand dry tonnes")
    columns = [Column(terms.CONCENTRATOR), *(Column(name, "k") for name in titles)]
    return Table(columns, rows, title(year=year), strong=[len(rows) - 1])
