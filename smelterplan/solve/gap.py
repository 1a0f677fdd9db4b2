"""The gap asked for, and how near their best it requires bounds and plans to be. Values are in million US$."""

from dataclasses import dataclass

from smelterplan.records import GAP_FLOOR_USD


def _scale(value: float) -> float:
    return max(abs(value), GAP_FLOOR_USD / 1e6)


def gap_of(value: float, bound: float) -> float:
    return (bound - value) / _scale(value)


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
