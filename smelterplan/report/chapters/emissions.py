"""Emissions against their limits, and what the binding limits cost."""

import pandas as pd

from smelterplan.inputs.case.pollutants import POLLUTANTS
from smelterplan.language import terms
from smelterplan.language.text import Text
from smelterplan.report import facts, periods
from smelterplan.report.chapters import yearly
from smelterplan.report.rendering import canvas
from smelterplan.report.rendering.blocks import Column, Table
from smelterplan.report.rendering.canvas import INK, NAVY, SKY, Key, Picture
from smelterplan.report.rendering.layout import Chapter, Panels, Part
from smelterplan.runs.folder import Run

_TITLE = Text("Emissions and limits")
_BELOW = Key(Text("Emission"), SKY)
_AT_LIMIT = Key(Text("Emission at its limit"), NAVY)
_LIMIT = Key(Text("Limit"), INK, "dash")


def chapter(run: Run, lang: str) -> Chapter:
    smelters = facts.working_smelters(run)
    limits = facts.limits(run)
    if not smelters:
        return Chapter(_TITLE, [Text("No smelter runs, so nothing is emitted.")])
    intro = Text(
        "The limit drawn is the tighter of the yearly cap and the capture rule, which moves with what is smelted. "
        "Each chart has its own scale."
    )
    panels = [
        Panels.sharing_keys([_picture(run, limits, smelter, p.name, lang) for p in run.case.pollutants], smelter)
        for smelter in smelters
    ]
    return Chapter(_TITLE, [intro, *panels, *_binding(run, limits)])


def _picture(run: Run, limits: pd.DataFrame, smelter: str, pollutant: str, lang: str) -> Picture:
    def select(table: pd.DataFrame) -> pd.DataFrame:
        return table[(table.smelter == smelter) & (table.pollutant == pollutant)].set_index("year")

    years = periods.periods(run.case)
    emitted = select(run.plan["emissions"]).emission_t.reindex(years)
    limit = select(limits)
    binds = limit.binds.reindex(years, fill_value=False)
    layers = [(_BELOW, emitted.where(~binds, 0)), (_AT_LIMIT, emitted.where(binds, 0))]
    level = (_LIMIT, limit.limit_t.reindex(years))
    unit = terms.T_A_YEAR if len(limit) else Text("{unit}; no limit")(unit=terms.T_A_YEAR)
    return yearly.stacked(POLLUTANTS[pollutant].title, unit, years, layers, {canvas.NARROW: 140}, lang, level)


def _binding(run: Run, limits: pd.DataFrame) -> list[Part]:
    """A table of the limits that bind, with their years and the range of their shadow prices."""
    binding = limits[limits.binds]
    if binding.empty:
        return [Text("No limit binds in any year.")]
    rows = []
    for (smelter, pollutant), years in binding.groupby(["smelter", "pollutant"]):
        value = years.value_usd.round(2)
        dearest = periods.named(run.case, years.year[value.idxmax()]) if value.max() > 0 else None
        spans = terms.year_spans(periods.named(run.case, year) for year in years.year)
        rows.append([smelter, POLLUTANTS[pollutant].title, spans, value.min(), value.max(), dearest])
    columns = [
        Column(terms.SMELTER),
        Column(terms.POLLUTANT),
        Column(Text("Years at the limit")),
        Column(Text("Lowest cost (US$/t)"), "0"),
        Column(Text("Highest cost (US$/t)"), "0"),
        Column(Text("Dearest year"), "year"),
    ]
    note = Text(
        "The cost is the shadow price: what one more tonne of allowance would earn in that year, undiscounted, with "
        "the same projects and acid prices. It holds for small changes only. A new standard can change what is built "
        "or closed, and needs a study of its own."
    )
    return [Table(columns, rows, Text("Limits that bind, and their cost")), note]
