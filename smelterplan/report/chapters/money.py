"""Where value added comes from, the cash by year, and the NPV in the paper's lines."""

from dataclasses import replace

import pandas as pd

from smelterplan.language import terms
from smelterplan.language.text import Text
from smelterplan.report import facts, periods
from smelterplan.report.chapters import yearly
from smelterplan.report.rendering import canvas
from smelterplan.report.rendering.blocks import Bars, Column, Series, Table
from smelterplan.report.rendering.canvas import BLUE, GREEN, INK, ORANGE, VERMILION, Key
from smelterplan.report.rendering.layout import Chapter, Part
from smelterplan.report.trace.figures import money_table
from smelterplan.report.value_sources import SOURCES, value_sources
from smelterplan.runs.folder import Run

_NET = Text("Net cash")


def chapter(run: Run, lang: str) -> Chapter:
    summary = run.summary
    parts = value_sources(run.case, run.plan)
    intro = Text(
        "The NPV is {npv:musd}. Exporting all the state's concentrate, with no smelting and no closure costs, would "
        "give {baseline:musd}. The difference is the value added: {added:musd}."
    )(npv=summary["npv_usd"], baseline=summary["baseline_usd"], added=summary["value_added_usd"])
    unit = Text("US$ million, discounted to {year}")(year=run.case.years[0])
    totals = parts.groupby("source").discounted_usd.sum()
    shown = [source for source in SOURCES if abs(totals.get(source, 0.0)) >= 1]
    chart = Bars(
        Text("Where value added comes from"),
        unit,
        [*(SOURCES[source] for source in shown), terms.VALUE_ADDED],
        [Series(terms.VALUE_ADDED, [usd / 1e6 for usd in (*totals[shown], summary["value_added_usd"])])],
    )
    margin = Text(
        "The margin on state concentrate is its refined copper, less what the same concentrate would earn as exports."
    )
    title = Text("Net present value")
    return Chapter(title, [intro, chart, margin, *_cash(run, parts, lang), money_table(run).table])


def _cash(run: Run, parts: pd.DataFrame, lang: str) -> list[Part]:
    """The chart and the table of undiscounted cash by year. `parts` is the table of `value_sources`."""
    years = periods.periods(run.case)
    residual = parts.discounted_usd[parts.line == "residual_value"].sum()
    parts = parts[parts.line != "residual_value"]
    capital = parts.source.isin(["investment", "closures"])
    groups = [
        (
            Text("Smelting, net of its costs"),
            ~capital & (parts.source != "acid_sales"),
            BLUE,
        ),
        (SOURCES["acid_sales"], parts.source == "acid_sales", GREEN),
        (Text("Investment"), parts.source == "investment", ORANGE),
        (SOURCES["closures"], parts.source == "closures", VERMILION),
    ]
    flows = [(name, facts.by_year(parts[rows], "usd", years), colour) for name, rows, colour in groups]
    net = facts.by_year(parts, "usd", years)
    layers = [(Key(name, colour), usd / 1e6) for name, usd, colour in flows if usd.any()]
    notes = periods.long_run_note(run.case)
    if residual:
        left = Text("Value added also counts {usd:musd}, discounted, of residual value after {year}. That is not cash.")
        notes.append(left(usd=residual, year=run.case.end_year - 1))
    if owed := parts.usd[(parts.line == "closures") & (parts.year == run.case.end_year)].sum():
        deferred = Text("It charges {usd:musd} in {year} for closing the smelters that are still open.")
        notes.append(deferred(usd=-owed, year=run.case.end_year))
    title = Text("Cash by year, against exporting all state concentrate")
    unit = Text("US$ million, undiscounted")
    columns = [Column(terms.YEAR), *(Column(name, "m") for name, _, _ in flows), Column(_NET, "m")]
    rows = list(zip(years, *(usd for _, usd, _ in flows), net, strict=True))
    caption = terms.with_unit(Text("The cash in figures"), unit)
    heights = {canvas.WIDE: 260, canvas.NARROW: 220}
    picture = yearly.stacked(title, unit, years, layers, heights, lang, (Key(_NET, INK, "dash"), net / 1e6))
    return [replace(picture, notes=notes), Table(columns, rows, caption, folded=True)]
