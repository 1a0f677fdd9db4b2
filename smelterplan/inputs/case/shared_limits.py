"""The limits that several smelters share: Σ over smelters of weight × emission ≤ maximum, in each year."""

from typing import NamedTuple

from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.in_force import in_force


class SharedLimit(NamedTuple):
    """One limit in one year."""

    name: str
    year: int
    pollutant: str
    maximum: float
    weights: dict[str, float]
    """By smelter. One that does not count is left out."""

    @property
    def is_in_tonnes(self) -> bool:
        """Whether it caps plain tonnes, so that its shadow price is that of a permit for one tonne."""
        return all(weight == 1 for weight in self.weights.values())


def shared_limits_of(case: Case) -> list[SharedLimit]:
    """Each limit in each period in which it has a maximum, by name and then by year."""
    given = {
        name: dict(zip(rows.smelter, rows.weight, strict=True)) for name, rows in case["limit_weights"].groupby("limit")
    }
    everyone = dict.fromkeys(case["smelters"].smelter, 1.0)
    limits = []
    for row in in_force(case, "shared_limits").dropna(subset="maximum").reset_index().itertuples():
        weights = {smelter: weight for smelter, weight in given.get(row.limit, everyone).items() if weight > 0}
        limits.append(SharedLimit(row.limit, row.year, row.pollutant, row.maximum, weights))
    return limits
