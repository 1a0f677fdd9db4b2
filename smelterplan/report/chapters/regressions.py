"""The price regressions: how well they fit the past, and their estimates."""

import pandas as pd
from matplotlib.axes import Axes

from smelterplan.language import terms
from smelterplan.language.text import Text
from smelterplan.report.chapters.geography import north_to_south
from smelterplan.report.rendering import canvas
from smelterplan.report.rendering.blocks import Column, Lines, Series, Table
from smelterplan.report.rendering.canvas import BLUE, ORANGE, Key, Picture
from smelterplan.report.rendering.layout import Chapter, Panels, Part
from smelterplan.runs.folder import Run

_TITLE = Text("Price regressions")
_CONTRACTS = Text("Mean of the contracts")
_FITTED = Text("Fitted")
_SCARCITY = Text("demand/supply, less the country's")
# Each coefficient's meaning, and the factor that puts it in that unit.
_COEFFICIENTS = {
    "delta": (Text("δ: constant (US$/t)"), 1.0),
    "epsilon": (Text("ε: on the international price"), 1.0),
    "gamma": (
        Text("γ: US$/t for each million t of deficit"),
        1e6,
    ),
    "beta": (Text("β: on its scarcity (US$/t)"), 1.0),
}


def chapter(run: Run, lang: str) -> Chapter:
    if run.options.acid_price is not None:
        unused = Text("The acid price was fixed, so the plan does not use them.")
        return Chapter(_TITLE, [unused])
    estimates, points = run.regressions["estimates"], run.regressions["points"]
    blocks: list[Part] = [
        Text(
            "The national price follows the international price and the country's deficit of acid. A region's price "
            "departs from it with the region's own scarcity. Both rules are fitted to past contracts, and then price "
            "the plan's acid."
        )
    ]
    if run.summary["synthetic_contracts"]:
        blocks.append(Text("This case has synthetic contracts, so a close fit is no evidence about the real market."))
    blocks.append(_national(points[points.equation == "national"]))
    regions, _ = north_to_south(run.case)
    regional = dict(list(points[points.equation == "regional"].groupby("region")))
    if pictures := [_regional(region, regional[region], lang) for region in regions if region in regional]:
        title = Text("Each region's price, less the national one")
        blocks.append(Panels(pictures, title, [Key(_CONTRACTS, BLUE, "●"), Key(_FITTED, ORANGE, "dash")]))
    note = Text(
        "A region's line is made to pass through zero, so its R² is measured from zero and can be high where the "
        "points show little slope."
    )
    return Chapter(_TITLE, [*blocks, _table(estimates, regions), note])


def _national(points: pd.DataFrame) -> Lines:
    years = range(points.year.min(), points.year.max() + 1)
    prices = points.set_index("year").reindex(years)
    series = [Series(_CONTRACTS, list(prices.observed_usd_t), years), Series(_FITTED, list(prices.fitted_usd_t), years)]
    return Lines(Text("The national acid price"), "", terms.USD_T, series, years=True)


def _regional(region: str, points: pd.DataFrame, lang: str) -> Picture:
    """A region's scatter chart, with a point for each year and the fitted line, which passes through zero."""
    points = points.sort_values("regressor")
    prices = [0.0, *points.observed_usd_t, *points.fitted_usd_t]

    def draw(width: int) -> Axes:
        axes = canvas.value_axes(width, 180, min(prices), max(prices), lang, right=24)
        canvas.number_axis(axes, points.regressor.min(), points.regressor.max(), lang)
        axes.plot(points.regressor, points.fitted_usd_t, color=ORANGE, dashes=(3, 1.5), clip_on=False)
        axes.plot(points.regressor, points.observed_usd_t, "o", color=BLUE, markersize=5, clip_on=False)
        return axes

    columns = [Column(name) for name in (terms.YEAR, _SCARCITY, _CONTRACTS, _FITTED)]
    rows = points.sort_values("year")[["year", "regressor", "observed_usd_t", "fitted_usd_t"]]
    data = Table(columns, list(rows.itertuples(index=False)))
    return Picture(region, terms.USD_T, draw, [canvas.NARROW], data, x_title=_SCARCITY)


def _table(estimates: pd.DataFrame, regions: list[str]) -> Table:
    rows = []
    order = {region: place for place, region in enumerate(["", *regions])}
    for row in sorted(estimates.itertuples(), key=lambda row: order[row.region]):
        meaning, factor = _COEFFICIENTS[row.parameter]
        figures = [row.estimate * factor, row.standard_error * factor, row.r_squared, row.observations]
        rows.append([row.region or Text("National"), meaning, *figures])
    columns = [
        Column(Text("Price")),
        Column(Text("Coefficient")),
        Column(Text("Estimate"), "2"),
        Column(Text("Standard error"), "2"),
        Column("R²", "2"),
        Column(Text("Years"), "0"),
    ]
    return Table(columns, rows, Text("Least-squares estimates"))
