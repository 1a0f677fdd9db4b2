"""The limits that several smelters share: Σ over smelters of weight × emission ≤ maximum, in each year."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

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


def use_by_smelter(limits: Iterable[SharedLimit], emissions: pd.DataFrame) -> pd.DataFrame:
    """Each smelter's part of each limit in each year, from a plan's table `emissions`. `use` is weight × emission."""
    rows = [
        (limit.name, limit.year, smelter, limit.pollutant, weight, limit.maximum)
        for limit in limits
        for smelter, weight in limit.weights.items()
    ]
    columns = {"limit": "str", "year": "int64", "smelter": "str", "pollutant": "str", "weight": float, "maximum": float}
    parts = pd.DataFrame(rows, columns=list(columns)).astype(columns)
    parts = parts.merge(emissions[["smelter", "pollutant", "year", "emission_t"]])
    return parts.assign(use=parts.weight * parts.emission_t)
