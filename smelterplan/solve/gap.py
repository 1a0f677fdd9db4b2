"""The optimality gap, the tolerances that follow from it, and the guard against false bounds.

Values are in million US$, unless a name says otherwise.
"""

import logging
import math
from dataclasses import dataclass

from smelterplan.records import GAP_FLOOR_USD

ROUNDING = 1e-6
"""Figures that differ by less than this share count as equal: the difference is the solvers' rounding."""


def _scale(value: float) -> float:
    """Return what a gap is a share of. It has a floor, so that a value near zero does not make every gap huge."""
    return max(abs(value), GAP_FLOOR_USD / 1e6)


def gap_of(value: float, bound: float) -> float:
    """Return the relative gap between a plan's value and a bound."""
    return (bound - value) / _scale(value)


def sound_bound(value: float, *bounds: float, unit_usd: float = 1e6) -> float:
    """Return the least of these bounds that a plan of this value does not disprove, or infinity if there is none.

    A bound below a known plan is false, and raising it to the plan would call that plan proven best. It is discarded.
    """
    lowest = value - ROUNDING * max(abs(value), GAP_FLOOR_USD / unit_usd)
    for bound in bounds:
        if bound < lowest:
            message = "A bound of US$%.0f lies below a plan worth US$%.0f, so it is discarded."
            logging.getLogger(__name__).warning(message, bound * unit_usd, value * unit_usd)
    least = min((bound for bound in bounds if bound >= lowest), default=math.inf)
    return max(least, value)  # `least` can be below the value only by rounding.


def sound_bound_usd(value_usd: float, *bounds_usd: float) -> float:
    """Like `sound_bound`, for figures in US$."""
    return sound_bound(value_usd, *bounds_usd, unit_usd=1)


@dataclass(frozen=True)
class Target:
    """The relative gap that the user asked for."""

    gap: float

    def allowed_excess(self, value: float) -> float:
        """Return how far above this value a bound may lie and still prove it."""
        return self.gap * _scale(value)

    def proving_bound(self, value: float) -> float:
        """Return the highest bound that proves a plan of this value to be within the gap."""
        return value + self.allowed_excess(value)

    def tolerance(self, value: float) -> float:
        """Return the absolute tolerance to which bounds and plans are worked out: about a quarter of the gap.

        It has a ceiling, so that a loose gap still gets a good plan, and a floor, so that a gap of zero still ends.
        """
        return min(max(self.gap / 4, 1e-5), 0.01) * _scale(value)
