"""Shadow prices of a plan: the duals of its first-order model, with the integers and the acid prices fixed."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from smelterplan.errors import SolveError
from smelterplan.language.text import Text
from smelterplan.model.data import Data
from smelterplan.model.rules import ShadowPrice
from smelterplan.records import SHADOW_COLUMNS, Tables
from smelterplan.solve.clock import Clock
from smelterplan.solve.highs import solve_lp
from smelterplan.solve.linear import Floats
from smelterplan.solve.linearisation import first_order
from smelterplan.solve.patterns import combination_in, with_decisions_fixed
from smelterplan.solve.problem import Name, Problem
from smelterplan.solve.stored_plan import problem_at, streams_in

Rows = Iterator[tuple[str, str, str, int, float, str]]


def shadow_prices(data: Data, plan: Tables, seconds: float = np.inf) -> pd.DataFrame:
    """Undiscounted US$ for a unit more of each limit and capacity in use, and for each concentrate at each smelter.

    In the long run, that is what the unit earns in each of its years.
    """
    problem = problem_at(data, plan["smelter_years"], "acid_price_usd_t", within_limits=False)
    problem = with_decisions_fixed(problem, combination_in(problem, plan))
    linear = first_order(problem, streams_in(data, problem, plan, within_limits=False))
    # Bounds that only repeat what rows say would take a share of those rows' duals.
    lower = linear.lower.copy()
    upper = np.where(linear.lower < linear.upper, np.inf, linear.upper)
    lower[problem.products.excess] = -np.inf
    solution = solve_lp(replace(linear, lower=lower, upper=upper), Clock(seconds))
    if solution.x is None:
        raise SolveError(Text("The LP that gives them could not be solved."))
    stated = np.flatnonzero(~problem.implied)
    dual = dict(zip((problem.rows[r] for r in stated), np.abs(solution.duals), strict=False))
    # A smelter's gain on a tonne of concentrate is its reduced cost, before the concentrate's scarcity is charged.
    is_supply_row = np.array([problem.rows[row][0] == "supply" for row in stated])
    duals_without_supply = solution.duals.copy()
    duals_without_supply[np.flatnonzero(is_supply_row)] = 0
    gain = problem.linear.cost - duals_without_supply @ linear.matrix
    rows = [*_limits(problem, dual), *_capacities(data, plan, dual), *_concentrates(data, problem, gain)]
    table = pd.DataFrame(rows, columns=list(SHADOW_COLUMNS)).astype(SHADOW_COLUMNS)
    operating = plan["smelter_years"].query("open and not idle")[["smelter", "year"]]
    of_all_smelters = table[table.smelter == ""]
    table = pd.concat([table.merge(operating), of_all_smelters]).sort_values(
        list(SHADOW_COLUMNS)[:4], ignore_index=True
    )
    return table.assign(value_usd=(table.value_usd / table.year.map(data.weight).astype(float)).round(6) + 0.0)


def _limits(problem: Problem, dual: dict[Name, float]) -> Rows:
    values: dict[ShadowPrice, float] = defaultdict(float)
    for row, limit in problem.limits.items():
        if limit.price:
            values[limit.price] += 1e6 * dual[row] / limit.per_unit
    for price, value in values.items():
        yield price.kind, price.smelter, price.name, price.year, value, price.per


def _capacities(data: Data, plan: Tables, dual: dict[Name, float]) -> Rows:
    """A furnace's figure is net of the higher minimum feed and fixed cost of more capacity, and so can be negative."""
    running = {(r.furnace, r.year) for r in plan["furnace_years"].itertuples() if r.running}
    built = {(r.acid_plant, r.year) for r in plan["acid_plant_years"].itertuples() if r.capacity_nm3_h > 0}
    for j, t in data.smelter_years:
        for k in data.furnaces[j]:
            if (k.furnace, t) in running:
                index = j, k.furnace, t
                value = dual["furnace_capacity", index] - k.min_utilisation * dual["min_utilisation", index]
                fixed = data.weight(t) * k.fixed_cost_usd_per_t
                yield "furnace", j, k.furnace, t, 1e3 * data.availability(j, t) * value - fixed, "t"
        units = [("acid_plant", a.acid_plant) for a in data.acid_plants[j] if (a.acid_plant, t) in built]
        for kind, unit in [("precipitator", data.precipitator[j].precipitator), *units]:
            value = dual.get((f"{kind}_capacity", (j, unit, t)), 0.0)
            yield kind, j, unit, t, data.availability(j, t) * data.smelters[j].hours_per_year * value, "Nm3/h"


def _concentrates(data: Data, problem: Problem, gain: Floats) -> Rows:
    """The most that a smelter could pay for one more tonne, delivered: its gain on it, before its price and freight."""
    for j, t in data.smelter_years:
        for lane in data.sources(j, t):
            m = lane.concentrator
            paid = data.weight(t) * (lane.cost_usd_t + data.value_forgone(m, t))
            yield "concentrate", j, m, t, 1e3 * gain[problem.family("shipment")[j, m, t]] + paid, "t"
