"""Shipments, and the one blend that each smelter makes of them in a year."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import product

from smelterplan.audit.books import Books, Key, above, floor_of, its, shown
from smelterplan.language.text import Text

_ELEMENTS = ("cu", "s", "as")


@dataclass
class Blend:
    shipped_t: float = 0.0
    contents_t: dict[str, float] = field(default_factory=lambda: dict.fromkeys(_ELEMENTS, 0.0))
    feed_t: float = 0.0
    copper_t: float = 0.0
    """The copper that the furnaces recover."""

    def grade(self, element: str) -> float:
        """The element's share of the blend, as a fraction."""
        return self.contents_t[element] / self.shipped_t if self.shipped_t > 0 else 0.0


def check_shipments(books: Books) -> None:
    lanes = books.inputs("concentrate_freight", "concentrator", "smelter")
    concentrators = books.inputs("concentrators", "concentrator")
    smelted: dict[Key, float] = defaultdict(float)
    for key, row in books.stated["shipments"].items():
        smelted[row.concentrator, row.year] += row.dry_t
        if (row.concentrator, row.smelter) not in lanes:
            books.report(
                "shipments",
                key,
                "dry_t",
                Text("{tonnes} takes a lane that is not listed")(tonnes=shown(row.dry_t)),
            )
        elif books.options.independent and row.smelter != concentrators[row.concentrator].home_smelter:
            problem = Text("{tonnes} goes to a smelter other than its home_smelter, under independent planning")(
                tonnes=shown(row.dry_t)
            )
            books.report("shipments", key, "dry_t", problem)
    for name, year in product(concentrators, books.years):
        total = smelted[name, year]
        made = books.forecast("concentrate_forecast", year, concentrator=name)
        key = (name, "", year)
        books.at_most("shipments", key, "dry_t", total, made.production_t, its("production_t"))
        books.at_least("shipments", key, "dry_t", total, made.min_smelted_t, its("min_smelted_t"))


def check_blends(books: Books) -> dict[Key, Blend]:
    """Check each smelter's feed, grades and blend limits. Returns the blends, by smelter and year."""
    grades = books.inputs("grades", "concentrator")
    blends: dict[Key, Blend] = {key: Blend() for key in product(books.smelters, books.years)}
    for row in books.stated["shipments"].values():
        blend = blends[row.smelter, row.year]
        blend.shipped_t += row.dry_t
        for element in _ELEMENTS:
            blend.contents_t[element] += row.dry_t * getattr(grades[row.concentrator], f"{element}_pct") / 100
    for row in books.stated["furnace_years"].values():
        furnace = books.furnaces[row.furnace]
        blend = blends[furnace.smelter, row.year]
        blend.feed_t += row.feed_t
        blend.copper_t += furnace.copper_recovery * blend.grade("cu") * row.feed_t

    rounding = floor_of("dry_t")
    for key, blend in blends.items():
        shipped = Text("the concentrate shipped to it")
        books.at_most("smelter_years", key, "feed_t", blend.feed_t, blend.shipped_t, shipped)
        books.at_least("smelter_years", key, "feed_t", blend.feed_t, blend.shipped_t, shipped)
        books.at_most(
            "smelter_years", key, "feed_t", blend.feed_t, books.smelters[key[0]].max_feed_t, its("max_feed_t")
        )
        books.expect("smelter_years", key, feed_t=blend.feed_t, copper_t=blend.copper_t)
        for element in _ELEMENTS:
            stated = getattr(books.stated["smelter_years"][key], f"{element}_pct")
            empty = blend.shipped_t <= 0 or (blend.shipped_t <= rounding and math.isnan(stated))
            books.expect("smelter_years", key, **{f"{element}_pct": math.nan if empty else 100 * blend.grade(element)})

    for (smelter, element), limit in books.inputs("blend_limits", "smelter", "element").items():
        for year in books.years:
            key = (smelter, year)
            blend = blends[key]
            if blend.shipped_t > rounding:
                grade = 100 * blend.grade(element)
                column = f"{element}_pct"
                slack = 100 * rounding / blend.shipped_t
                if above(grade, limit.max_pct, slack):
                    books.at_most("smelter_years", key, column, grade, limit.max_pct, Text("the blend's max_pct"))
                if above(limit.min_pct, grade, slack):
                    books.at_least("smelter_years", key, column, grade, limit.min_pct, Text("the blend's min_pct"))
    return blends
