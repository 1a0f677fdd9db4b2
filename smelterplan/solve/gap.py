"""Bounds, the gap asked for, and how near their best it requires bounds and plans to be. Values are in million US$."""

import logging
import math
from dataclasses import dataclass

from smelterplan.records import GAP_FLOOR_USD

ROUNDING = 1e-6
"""Figures that differ by less than this share are the same, but for the solvers' rounding."""


def _scale(value: float) -> float:
    return max(abs(value), GAP_FLOOR_USD / 1e6)


def gap_of(value: float, bound: float) -> float:
    return (bound - value) / _scale(value)


def sound_bound(value: float, *bounds: float, unit_usd: float = 1e6) -> float:
    """The least of these bounds that a plan of this value does not disprove; with none, infinity.

    A bound below a known plan is false, and raising it to the plan would call that plan proven best. It is discarded.
    """
    lowest = value - ROUNDING * max(abs(value), GAP_FLOOR_USD / unit_usd)
    for bound in bounds:
        if bound < lowest:
            told = "A bound of US$%.0f lies below a plan worth US$%.0f, so it is discarded."
            logging.getLogger(__name__).warning(told, bound * unit_usd, value * unit_usd)
    least = min((bound for bound in bounds if bound >= lowest), default=math.inf)
    return max(least, value)  # It is below the value only by rounding, if at all.


def sound_bound_usd(value_usd: float, *bounds_usd: float) -> float:
    return sound_bound(value_usd, *bounds_usd, unit_usd=1)


@dataclass(frozen=True)
class Target:
    gap: float

    def allowed_excess(self, value: float) -> float:
        """How far above this value a bound may lie and still prove it."""
        return self.gap * _scale(value)

    def proving(self, value: float) -> float:
        """The highest bound that proves this value."""
        return value + self.allowed_excess(value)

    def tolerance(self, value: float) -> float:
        """How near its best a bound or a plan is taken. A loose gap still gets a good plan, and a zero one ends."""
        return min(max(self.gap / 4, 1e-5), 0.01) * _scale(value)
