"""Emissions and their limits."""

import math

from smelterplan.model.concentrate import TOTAL, content
from smelterplan.model.data import POLLUTANTS, SO2_PER_S, Data
from smelterplan.model.gas import splits
from smelterplan.model.rules import Expression, Model, Rows, add_families, variable
from smelterplan.model.smelters import operating

TONNES_PER_UNIT = {"so2": 1e3, "arsenic": 1.0, "dust": 1.0}
"""Emissions are in kt of SO2, but in t of the others, which keeps small limits clear of the solvers' tolerances."""


def add(model: Model, data: Data) -> None:
    model.emission = variable(
        {
            (j, p, t): None
            for j, t in data.smelter_years
            for p in POLLUTANTS
            if data.limit(j, p, t) or data.emission_cost(j, p, t)
        }
    )
    add_families(model, data, emission_balance, emission_cap, min_capture)


def emission_balance(model: Model, data: Data) -> Rows:
    """emission = Σ over stages and routes of what the gas carries × the route's share to air."""
    for (j, pollutant, t), emission in model.emission.items():
        total: Expression = 0
        for stage, route, stream in splits(data, j, t):
            if pollutant == "so2":
                carried = SO2_PER_S * stage.sulfur_share * content(model, j, "s", stream, t)
            elif pollutant == "arsenic":
                carried = 1e3 * stage.arsenic_share * content(model, j, "as", stream, t)
            else:
                carried = stage.dust_kg_t * model.streams[j, "s", *stream, t]
            total += data.to_air(j, pollutant, route) * carried
        yield (j, pollutant, t), emission == total


def emission_cap(model: Model, data: Data) -> Rows:
    """emission ≤ max_t. Scaling the cap by `operating` changes no plan, and tightens the relaxation."""
    for (j, pollutant, t), emission in model.emission.items():
        limit = data.limit(j, pollutant, t)
        if limit and not math.isnan(limit.max_t):
            cap = model.big_m.emission_cap(j, limit, t) / TONNES_PER_UNIT[pollutant]
            yield (j, pollutant, t), emission <= cap * operating(model, j, t)


def min_capture(model: Model, data: Data) -> Rows:
    """emission ≤ (1 − min_capture) × the amount fed, for SO2 and arsenic."""
    for (j, pollutant, t), emission in model.emission.items():
        limit = data.limit(j, pollutant, t)
        if limit and pollutant != "dust" and not math.isnan(limit.min_capture):
            element, factor = ("s", SO2_PER_S) if pollutant == "so2" else ("as", 1e3)
            fed = factor * content(model, j, element, TOTAL, t)
            yield (j, pollutant, t), emission <= (1 - limit.min_capture) * fed
