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

_TITLE = Text("Emissions and limits", "Emisiones y límites")
_KEYS = [
    Key(Text("Emission", "Emisión"), SKY),
    Key(Text("Emission at its limit", "Emisión en el límite"), NAVY),
    Key(Text("Limit", "Límite"), INK, "dash"),
]


def chapter(run: Run, lang: str) -> Chapter:
    smelters = facts.working_smelters(run)
    limits = facts.limits(run)
    if not smelters:
        return Chapter(_TITLE, [Text("No smelter runs, so nothing is emitted.", "Sin fundiciones no hay emisiones.")])
    intro = Text(
        "The limit drawn is the tighter of the yearly cap and the capture rule, which moves with what is smelted. "
        "Each chart has its own scale.",
        "El límite dibujado es el más estricto entre el máximo anual y la exigencia de captura, que varía con lo "
        "fundido. Cada gráfico tiene su propia escala.",
    )
    panels = [
        Panels([_picture(run, limits, smelter, p.name, lang) for p in run.case.pollutants], smelter, _KEYS)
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
    layers = [(emitted.where(~binds, 0), SKY), (emitted.where(binds, 0), NAVY)]
    drawing = yearly.stacked(years, layers, lang, canvas.NARROW, 140, limit.limit_t.reindex(years))
    unit = terms.T_A_YEAR if len(limit) else Text("{unit}; no limit", "{unit}; sin límite")(unit=terms.T_A_YEAR)
    return Picture(POLLUTANTS[pollutant].title, unit, [drawing])


def _binding(run: Run, limits: pd.DataFrame) -> list[Part]:
    """A table of the limits that bind, with their years and the range of their shadow prices."""
    binding = limits[limits.binds]
    if binding.empty:
        return [Text("No limit binds in any year.", "Ningún límite es activo en ningún año.")]
    rows = []
    for (smelter, pollutant), years in binding.groupby(["smelter", "pollutant"]):
        value = years.value_usd.round(2)
        dearest = periods.named(run.case, years.year[value.idxmax()]) if value.max() > 0 else None
        spans = terms.year_spans(periods.named(run.case, year) for year in years.year)
        rows.append([smelter, POLLUTANTS[pollutant].title, spans, value.min(), value.max(), dearest])
    columns = [
        Column(terms.SMELTER),
        Column(terms.POLLUTANT),
        Column(Text("Years at the limit", "Años en el límite")),
        Column(Text("Lowest cost (US$/t)", "Costo mínimo (US$/t)"), "0"),
        Column(Text("Highest cost (US$/t)", "Costo máximo (US$/t)"), "0"),
        Column(Text("Dearest year", "Año más caro"), "year"),
    ]
    note = Text(
        "The cost is the shadow price: what one more tonne of allowance would earn in that year, undiscounted, with "
        "the same projects and acid prices. It holds for small changes only. A new standard can change what is built "
        "or closed, and needs a study of its own.",
        "El costo es el precio sombra: lo que rendiría ese año una tonelada más de emisión permitida, sin descontar, "
        "con los mismos proyectos y precios del ácido. Vale sólo para cambios pequeños. Una norma nueva puede cambiar "
        "lo que se construye o se cierra, y requiere su propio estudio.",
    )
    return [Table(columns, rows, Text("Limits that bind, and their cost", "Límites activos y su costo")), note]
