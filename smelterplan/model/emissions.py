"""Emissions and their limits."""

import math

from smelterplan.model.concentrate import TOTAL, content, usual_content
from smelterplan.model.data import POLLUTANTS, SO2_PER_S, Data
from smelterplan.model.gas import splits
from smelterplan.model.rules import Expression, Limit, Model, Rows, ShadowPrice, add_families, variable
from smelterplan.model.smelters import operating

TONNES_PER_UNIT = {"so2": 1e3, "arsenic": 1.0, "dust": 1.0}
"""Emissions are in kt of SO2, but in t of the others, which keeps small limits clear of the solvers' tolerances."""
_FED_AS = {"so2": ("s", SO2_PER_S), "arsenic": ("as", 1e3)}
"""The element that a pollutant comes from, and the emission that one kt of it gives."""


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
        row, tonnes = data.limit(j, pollutant, t), TONNES_PER_UNIT[pollutant]
        if row and not math.isnan(row.max_t):
            words = f"the {pollutant} limit max_t in emission_limits"
            limit = Limit(j, words, row.max_t, per_unit=tonnes, price=_allowance(j, pollutant, t))
            cap = model.big_m.emission_cap(j, row, t) / tonnes
            yield (j, pollutant, t), emission <= cap * operating(model, j, t), limit


def min_capture(model: Model, data: Data) -> Rows:
    """emission ≤ (1 − min_capture) × the amount fed, for SO2 and arsenic."""
    for (j, pollutant, t), emission in model.emission.items():
        row, tonnes = data.limit(j, pollutant, t), TONNES_PER_UNIT[pollutant]
        if row and pollutant in _FED_AS and not math.isnan(row.min_capture):
            element, factor = _FED_AS[pollutant]
            fed = factor * content(model, j, element, TOTAL, t)
            limit = Limit(
                j,
                f"the {pollutant} limit min_capture in emission_limits",
                row.min_capture,
                is_maximum=False,
                per_unit=tonnes,
                share_of=tonnes * fed,
                size=max(1 - row.min_capture, 0.01) * factor * usual_content(model, data, j, element, t),
                price=_allowance(j, pollutant, t),
            )
            yield (j, pollutant, t), emission <= (1 - row.min_capture) * fed, limit


def _allowance(j: str, pollutant: str, t: int) -> ShadowPrice:
    """One more tonne, under the cap and the capture rule together."""
    return ShadowPrice(pollutant, j, pollutant, t, "t")
