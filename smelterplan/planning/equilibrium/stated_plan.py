"""Turn a solution of the model into a plan's tables and values, at the prices that its own acid fetches."""

from dataclasses import dataclass

import numpy as np

from smelterplan.inputs.case.case import Case
from smelterplan.market.clearing import market_of
from smelterplan.market.national_value import national_value
from smelterplan.model.data import Data
from smelterplan.model.results import Results, table
from smelterplan.records import Options, Tables
from smelterplan.solve.gap import sound_bound_usd
from smelterplan.solve.linear import Floats
from smelterplan.solve.problem import Problem


@dataclass(frozen=True)
class StatedPlan:
    """A plan as it is reported: its tables, and the values that follow from them."""

    tables: Tables
    value_added_usd: float
    baseline_usd: float
    national_value_usd: float | None


def stated_plan(
    case: Case, options: Options, data: Data, problem: Problem, x: Floats, prices_in: Floats | None = None
) -> StatedPlan:
    """Clear the market for the solution `x` and tabulate both. `prices_in` are the prices it was planned at, if any."""
    results = Results(data, lambda name: {index: x[c] for index, c in problem.family(name).items()})
    acid_t = np.array(results.acid_t)
    keys = data.smelter_years
    if options.acid_price is None:
        clearing = market_of(case).clear(acid_t)
        prices, flows, regional = clearing.prices, clearing.flows, clearing.region_prices
    else:
        prices = np.full(acid_t.shape, options.acid_price)
        flows = table("acid_flows", [])
        regional = table("acid_prices", [])
    planned_at = prices if prices_in is None else prices_in
    rows = [
        (*key, price_in, price_out)
        for key, price_in, price_out in zip(keys, planned_at.ravel(), prices.ravel(), strict=True)
    ]
    market = {"acid_flows": flows, "acid_prices": regional, "prices": table("prices", rows)}
    tables = results.tables(dict(zip(keys, prices.ravel(), strict=True))) | market
    value = float(tables["money"].discounted_usd.sum()) - results.baseline_usd
    return StatedPlan(tables, value, results.baseline_usd, national_value(case, tables, value))


def stated_bound(bound: float, value_usd: float) -> float | None:
    """Convert a bound from million US$ to US$. Returns None if it is infinite, or a plan's value disproves it."""
    stated = sound_bound_usd(value_usd, 1e6 * bound)
    return stated if np.isfinite(stated) else None
