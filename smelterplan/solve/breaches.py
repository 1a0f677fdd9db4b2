"""Broken limits in the user's terms: whose, when, and the figure that would do."""

import math
from collections import defaultdict

import pyomo.environ as pyo

from smelterplan.model.data import Data
from smelterplan.model.rules import Limit, Model
from smelterplan.solve.linear import Floats
from smelterplan.solve.problem import Name


def remedy_of(data: Data, model: Model, x: Floats, breaches: dict[Name, float]) -> list[str]:
    """One line for each limit, with the years in which the solution `x` breaks it, and the figure that would do."""
    for variable, value in zip(model.component_data_objects(pyo.Var), x, strict=False):
        variable.set_value(float(value), skip_validation=True)
    groups: dict[tuple, list[Name]] = defaultdict(list)
    for row in breaches:
        limit = model.limits[row]
        groups[limit.owner, limit.words, limit.stated].append(row)
    lines = []
    for rows in groups.values():
        limit = model.limits[rows[0]]
        change = limit.words
        if limit.stated is not None:
            figures = [_needed(model.limits[row], breaches[row]) for row in rows]
            needed = _rounded(max(figures) if limit.is_maximum else min(figures), upward=limit.is_maximum)
            change = f"{'raise' if limit.is_maximum else 'lower'} {change} from {limit.stated:,.10g} to {needed:,.10g}"
        when = f", {_span(data, [index[-1] for _, index in rows])}" if limit.is_yearly else ""
        lines.append(f"{limit.owner}{when}: {change}.")
    return sorted(lines)


def _needed(limit: Limit, breach: float) -> float:
    assert limit.stated is not None
    change = limit.per_unit * breach / pyo.value(limit.share_of)
    return limit.stated + change if limit.is_maximum else limit.stated - change


def _span(data: Data, years: list[int]) -> str:
    """The long run counts with all its years."""
    first = min(years)
    last = data.case.end_year - 1 if max(years) == data.case.long_run else max(years)
    return f"{first} to {last}" if last > first else str(first)


def _rounded(value: float, upward: bool) -> float:
    """Four figures, rounded to the side that still does."""
    if value <= 0:
        return 0.0
    unit = 10.0 ** (math.floor(math.log10(value)) - 3)
    return unit * (math.ceil(value / unit - 1e-6) if upward else math.floor(value / unit + 1e-6))
