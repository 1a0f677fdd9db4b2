"""Broken limits in the user's terms: whose, when, and the figure that would do."""

import math
from collections import defaultdict
from typing import NamedTuple

from smelterplan.model.data import SO2_PER_S, Data
from smelterplan.model.emissions import TONNES_PER_UNIT
from smelterplan.solve.linear import Floats
from smelterplan.solve.problem import Name, Problem


class _Limit(NamedTuple):
    owner: str
    words: str
    stated: float | None = None
    """None for a decision, which has no figure."""
    upward: bool = False
    yearly: bool = True


def element_of(name: str) -> str:
    """The element that a pollutant or a blend limit is measured against."""
    return {"so2": "s", "arsenic": "as", "dust": "s"}.get(name, name)


def causes_of(data: Data, problem: Problem, x: Floats, breaches: dict[Name, float]) -> list[str]:
    """One line for each limit, with the years in which it is broken and the figure that would do in all of them."""
    needs: dict[_Limit, dict[int, float]] = defaultdict(dict)
    for row, amount in breaches.items():
        limit, needed = _need(data, problem, x, row, amount)
        needs[limit][row[1][-1]] = needed
    lines = []
    for limit, years in needs.items():
        first, last = min(years), data.case.end_year - 1 if max(years) == data.case.long_run else max(years)
        when = f"{first} to {last}" if last > first else str(first)
        change = limit.words
        if limit.stated is not None:
            needed = _rounded((max if limit.upward else min)(years.values()), limit.upward)
            change = f"{'raise' if limit.upward else 'lower'} {change} from {limit.stated:,.10g} to {needed:,.10g}"
        lines.append(f"{limit.owner}, {when}: {change}." if limit.yearly else f"{limit.owner}: {change}.")
    return sorted(lines)


def _need(data: Data, problem: Problem, x: Floats, row: Name, amount: float) -> tuple[_Limit, float]:
    family, (j, *what, t) = row
    if family == "supply":
        stated = data.forecast[j, t].min_smelted_t
        return _Limit(j, "min_smelted_t in concentrate_forecast", stated), stated - 1e3 * amount
    if family == "budget":
        stated = data.budgets[j, t].max_capex_usd
        budget = _Limit(f"The budget for {j} to {t}", "max_capex_usd in budgets", stated, upward=True, yearly=False)
        return budget, stated + 1e6 * amount
    if family == "site_limit":
        stated = data.smelters[j].max_feed_t
        return _Limit(j, "max_feed_t in smelters", stated, upward=True), stated + 1e3 * amount
    if family == "stay_open" and what == ["may_close"]:
        return _Limit(j, "let it close (may_close in smelters)"), 0
    if family in ("stay_open", "stay_closed", "project_committed"):
        promise = {"stay_open": "keep it open", "stay_closed": "close it"}.get(family) or f"build {what[0]}"
        return _Limit(j, f"drop the commitment to {promise}"), 0
    name, element = what[0], element_of(what[0])
    shipped = {s.concentrator: x[problem.family("shipment")[j, s.concentrator, t]] for s in data.sources(j, t)}
    fed = sum(kt * data.grade[m, element] for m, kt in shipped.items())
    if family == "blend_limit":
        stated, words = getattr(data.blend_limits[j, element], what[1]), f"the {name} limit {what[1]} in blend_limits"
        return _Limit(j, words, stated, upward=what[1] == "max_pct"), fed / sum(shipped.values())
    limit, emitted = data.limit(j, name, t), x[problem.family("emission")[j, name, t]]
    assert limit
    if family == "emission_cap":
        words = f"the {name} limit max_t in emission_limits"
        return _Limit(j, words, limit.max_t, upward=True), emitted * TONNES_PER_UNIT[name]
    capture = 1 - emitted / (fed / 100 * (SO2_PER_S if element == "s" else 1e3))
    return _Limit(j, f"the {name} limit min_capture in emission_limits", limit.min_capture), capture


def _rounded(value: float, upward: bool) -> float:
    """Four figures, rounded to the side that still does."""
    if value <= 0:
        return 0.0
    unit = 10.0 ** (math.floor(math.log10(value)) - 3)
    return unit * (math.ceil(value / unit - 1e-6) if upward else math.floor(value / unit + 1e-6))
