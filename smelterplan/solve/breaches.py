"""Broken limits in the user's terms: whose, when, and the figure that would do."""

import math
from collections import defaultdict
from collections.abc import Iterable

import pyomo.environ as pyo

from smelterplan.language.phrases import joined
from smelterplan.language.text import Text, Words, YearSpan
from smelterplan.model.data import Data
from smelterplan.model.rules import Limit, Model
from smelterplan.solve.linear import Floats
from smelterplan.solve.problem import Name


def remedy_of(data: Data, model: Model, x: Floats, breaches: dict[Name, float]) -> list[Text]:
    """One line for each limit that the solution `x` breaks: the years, and the figure that would let it pass.

    `breaches` has the amount by which each row is broken, in the row's units.
    """
    for variable, value in zip(model.component_data_objects(pyo.Var), x, strict=False):
        variable.set_value(float(value), skip_validation=True)
    rows_by_limit: dict[tuple, list[Name]] = defaultdict(list)
    for row in breaches:
        limit = model.limits[row]
        rows_by_limit[limit.owner, limit.words, limit.stated].append(row)
    lines = []
    for rows in rows_by_limit.values():
        limit = model.limits[rows[0]]
        if limit.stated is None:
            change = limit.words
        else:
            change = _change_of_figure(limit, [_needed(model.limits[row], breaches[row]) for row in rows])
        place = [limit.owner, _span(data, [index[-1] for _, index in rows])] if limit.is_yearly else [limit.owner]
        lines.append(Text("{place}: {change}.")(place=joined(place, ", "), change=change))
    return sorted(lines)


def causes_behind(model: Model, breaches: Iterable[Name]) -> list[Text]:
    """The deeper reasons that the broken limits give, such as a missing plant."""
    causes = {cause for row in breaches for cause in model.limits[row].causes()}
    return [Text("The cause: {cause}.")(cause=cause) for cause in sorted(causes)]


def _change_of_figure(limit: Limit, needed: list[float]) -> Text:
    if limit.is_maximum:
        change = Text("raise {figure} from {old:=,.10g} to {new:=,.10g}")
        new = _rounded(max(needed), upward=True)
    else:
        change = Text("lower {figure} from {old:=,.10g} to {new:=,.10g}")
        new = _rounded(min(needed), upward=False)
    return change(figure=limit.words, old=limit.stated, new=new)


def _needed(limit: Limit, breach: float) -> float:
    """The figure, in the user's unit, at which the row would just hold."""
    assert limit.stated is not None
    change = limit.per_unit * breach / pyo.value(limit.share_of)
    return limit.stated + change if limit.is_maximum else limit.stated - change


def _span(data: Data, years: list[int]) -> Words:
    """From the first of these years to the last. The long run counts with all its years."""
    first = min(years)
    last = data.case.end_year - 1 if max(years) == data.case.long_run else max(years)
    return YearSpan.of(first, last).words if last > first else str(first)


def _rounded(value: float, upward: bool) -> float:
    """To four significant digits, on the side on which the limit is still met."""
    if value <= 0:
        return 0.0
    unit = 10.0 ** (math.floor(math.log10(value)) - 3)
    return unit * (math.ceil(value / unit - 1e-6) if upward else math.floor(value / unit + 1e-6))
