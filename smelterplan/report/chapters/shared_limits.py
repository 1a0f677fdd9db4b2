"""The limits that smelters share: each one's use by smelter, and the price of a permit."""

import pandas as pd

from smelterplan.inputs.case.pollutants import POLLUTANTS
from smelterplan.language import terms
from smelterplan.language.text import Text
from smelterplan.report import periods, shared_limits
from smelterplan.report.chapters import yearly
from smelterplan.report.rendering import canvas
from smelterplan.report.rendering.blocks import Column, Table
from smelterplan.report.rendering.canvas import COLOURS, INK, Key, Picture
from smelterplan.report.rendering.layout import Chapter, Part
from smelterplan.runs.folder import Run


def chapter(run: Run, lang: str) -> Chapter | None:
    """None if the case has no shared limit."""
    summary = shared_limits.summary_table(run)
    if summary is None:
        return None
    parts = shared_limits.parts(run)
    totals = shared_limits.totals(run)
    in_tonnes = shared_limits.in_tonnes(run)
    blocks: list[Part] = [summary]
    for name, own_parts in parts.groupby("limit"):
        use = own_parts.pivot(index="year", columns="smelter", values="use")
        use = use.loc[:, use.sum() > 0]
        own_totals = totals[totals.limit == name].set_index("year")
        blocks.append(_picture(run, name, use, own_totals, name in in_tonnes, lang))
        blocks.append(_table(run, name, use, own_totals, name in in_tonnes))
    note = Text(
        "The smelters are planned together, so the plan is what trading under these limits would bring about. A cap's "
        "shadow price is the price of a permit: what one more tonne would earn in that year, undiscounted, with the "
        "same "
        "projects, closures and acid prices. It holds for small changes only. A limit that has room left, and so has "
        "no "
        "price, may still have forced a closure or a project."
    )
    return Chapter(shared_limits.TITLE, [*blocks, note])


def _picture(run: Run, name: str, use: pd.DataFrame, totals: pd.DataFrame, in_tonnes: bool, lang: str) -> Picture:
    # Earlier years are left out, since empty bars would read as no emissions.
    years = [year for year in periods.periods(run.case) if year >= min(totals.index.min(), run.case.years[-1])]
    # A smelter has the same colour in every limit's chart.
    colours = {smelter: COLOURS[n % len(COLOURS)] for n, smelter in enumerate(run.case["smelters"].smelter)}
    layers = [(Key(smelter, colours[smelter]), use[smelter].reindex(years, fill_value=0.0)) for smelter in use]
    level = (Key(Text("Limit"), INK, "dash"), totals.maximum.reindex(years))
    unit = terms.T_A_YEAR if in_tonnes else Text("in the limit's own unit")
    unit = Text("{unit}, in the years in which it applies")(unit=unit)
    title = Text("{name}: {pollutant}")(name=name, pollutant=POLLUTANTS[totals.pollutant.iloc[0]].in_sentence)
    return yearly.stacked(title, unit, years, layers, {canvas.WIDE: 220, canvas.NARROW: 220}, lang, level)


def _table(run: Run, name: str, use: pd.DataFrame, totals: pd.DataFrame, in_tonnes: bool) -> Table:
    if in_tonnes:
        price = Column(Text("Price of a permit (US$/t)"), "0")
        prices = totals.value_usd
    else:
        price = Column(Text("Worth of 1% more (US$)"), "0")
        prices = totals.value_usd * totals.maximum / 100
    rows = [
        [periods.named(run.case, year), *use.loc[year], totals.use[year], totals.maximum[year], prices[year]]
        for year in totals.index
    ]
    columns = [
        Column(terms.YEAR, "year"),
        *map(Column, use),
        Column(terms.TOTAL),
        Column(Text("Limit")),
        price,
    ]
    return Table(columns, rows, Text("{name}, year by year")(name=name), folded=True)
