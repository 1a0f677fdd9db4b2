"""A diagram of a year's acid flows: the regions in a column, the sea to their west, and arrows between."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Polygon, Rectangle

from smelterplan.language import terms
from smelterplan.language.text import Text, show
from smelterplan.report.rendering import canvas
from smelterplan.report.rendering.blocks import Column, Table
from smelterplan.report.rendering.canvas import BLUE, GREEN, INK, MUTED, ORANGE
from smelterplan.report.rendering.display import Display

# In pixels.
WIDTH = 350
_SEA = 96  # The width of the strip at the left, where imports and exports are drawn.
_BOX = 42  # The height of a region's box.
_BETWEEN = 28  # The space between two boxes.
_BALANCE = Text("makes {supply:k} · uses {demand:k}")
LEAST_T = 500
"""A smaller flow would be labelled 0, and is not drawn."""
_COLUMNS = {
    "supply_t": Text("Supply"),
    "demand_t": Text("Demand"),
    "imports_t": Text("Imports"),
    "exports_t": Text("Exports"),
    "south_t": Text("To the next region down"),
    "north_t": Text("From the next region down"),
}


def regional_balances(
    nodes: pd.DataFrame, flows: pd.DataFrame, years: Sequence[int], regions: Sequence[str]
) -> pd.DataFrame:
    """By year and region: supply, demand, imports, exports, and what crosses its southern border each way.

    `nodes` has region, supply_t and demand_t by node and year; the international node is not among them.
    """
    rank = nodes.groupby("node").region.first().map({region: i for i, region in enumerate(regions)})
    # Each flow's two regions, counted from the north. The international node has NaN.
    start = flows.origin.map(rank).to_numpy(float)[:, None]
    end = flows.destination.map(rank).to_numpy(float)[:, None]
    place = np.arange(len(regions))
    # Each has a row for each flow and a column for each region, and says whether the flow counts there.
    counted = {
        "imports_t": np.isnan(start) & (end == place),
        "exports_t": np.isnan(end) & (start == place),
        "south_t": (start <= place) & (end > place),
        "north_t": (end <= place) & (start > place),
    }
    tonnes_by_year = np.array([flows.acid_t.to_numpy() * (flows.year.to_numpy() == year) for year in years])
    index = pd.MultiIndex.from_product([list(map(int, years)), regions])
    table = nodes.groupby(["year", "region"])[["supply_t", "demand_t"]].sum().reindex(index, fill_value=0.0)
    return table.assign(**{name: (tonnes_by_year @ counts).ravel() for name, counts in counted.items()})


def table_of(balances: pd.DataFrame, years: Sequence[int]) -> Table:
    """The figures of every year's diagram."""
    named = {int(year): year for year in years}
    rows = [[named[year], region, *tonnes] for (year, region), *tonnes in balances[list(_COLUMNS)].itertuples()]
    columns = [Column(terms.YEAR), Column(terms.REGION), *(Column(name, "k") for name in _COLUMNS.values())]
    return Table(columns, rows, Text("Acid along Chile, in every year"))


def draw(balance: pd.DataFrame, largest_t: float, lang: str, width: int) -> Axes:
    """Draw a year of `regional_balances`. `largest_t` is the largest flow of any year, so that all have one scale."""
    height = len(balance) * (_BOX + _BETWEEN) - _BETWEEN + 2
    axes = canvas.new_axes(width, height, 0, 0, 0, 0)
    axes.set(xlim=(0, width), ylim=(height, 0))
    axes.add_artist(Rectangle((0, 0), _SEA - 10, height, color="#eaf3f9", linewidth=0))

    def arrow(tail: tuple[float, float], tip: tuple[float, float], tonnes: float, colour: str) -> None:
        """Draw an arrow whose width grows with the tonnes. Points are complex, so that `* 1j` is a quarter turn."""
        start, end = complex(*tail), complex(*tip)
        along = (end - start) / abs(end - start)
        side = along * 1j * (0.75 + 6 * tonnes / largest_t)
        neck = end - 9 * along
        wing = side + along * 4j
        corners = [start + side, neck + side, neck + wing, end, neck - wing, neck - side, start - side]
        axes.add_artist(Polygon([(c.real, c.imag) for c in corners], color=colour, linewidth=0))

    for index, region in enumerate(balance.itertuples()):
        top = 1 + index * (_BOX + _BETWEEN)
        axes.add_artist(Rectangle((_SEA, top), width - _SEA - 1, _BOX, facecolor="#f7f5f1", edgecolor=canvas.GREY))
        name = canvas.fit(Display(lang).show(region.Index), (width - _SEA - 16) / canvas.BOLD_WIDTH, 1)
        axes.text(_SEA + 8, top + 17, name, weight="bold")
        axes.text(
            _SEA + 8, top + 34, _BALANCE(supply=region.supply_t, demand=region.demand_t).render(lang), color=MUTED
        )
        trades = [(region.imports_t, 52, _SEA - 1, ORANGE), (region.exports_t, _SEA - 1, 52, GREEN)]
        trades = [trade for trade in trades if trade[0] >= LEAST_T]
        for place, (tonnes, tail, tip, colour) in enumerate(trades):
            y = top + _BOX * (place + 0.5) / len(trades)
            arrow((tail, y), (tip, y), tonnes, colour)
            axes.text(48, y, show(tonnes, lang, "k"), ha="right", va="center", color=INK)
        upper, lower = top + _BOX + 1, top + _BOX + _BETWEEN - 1
        for tonnes, x, ends in ((region.south_t, 130, (upper, lower)), (region.north_t, 240, (lower, upper))):
            if tonnes >= LEAST_T:
                arrow((x, ends[0]), (x, ends[1]), tonnes, BLUE)
                axes.text(x + 15, (upper + lower) / 2, show(tonnes, lang, "k"), va="center")
    return axes
