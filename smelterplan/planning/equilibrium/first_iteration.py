"""The first iteration: from starting prices to a first plan."""

import numpy as np
import pandas as pd

from smelterplan.market.clearing import ENTRY_ACID_PER_T
from smelterplan.planning.equilibrium.priced_model import PricedModel, PricedSolution
from smelterplan.planning.equilibrium.settling import settle
from smelterplan.planning.equilibrium.solver_state import SolverState
from smelterplan.records import Tables
from smelterplan.solve.branch_and_price import explore_root, tighten_root
from smelterplan.solve.clock import Clock
from smelterplan.solve.decomposition import Decomposition
from smelterplan.solve.infeasibility import any_plan
from smelterplan.solve.interior import solve_interior
from smelterplan.solve.linear import Floats
from smelterplan.solve.local_search import LocalSearch, precision_for
from smelterplan.solve.patterns import combination_in, simple_combinations
from smelterplan.solve.problem import Problem
from smelterplan.solve.relaxation import relaxed
from smelterplan.solve.stored_plan import by_smelter_year
from smelterplan.solve.tree import Tree


def starting_prices(model: PricedModel, previous: Tables | None) -> Floats:
    """Those asked for; or the last plan's; or the market's if the listed furnaces ran full."""
    options = model.options
    if options.acid_price is None and options.start_price is not None:
        return np.full(model.acid.shape, float(options.start_price))
    prices = model.prices_for(_full_output(model))
    if previous and model.market:
        last = pd.DataFrame(by_smelter_year(model.data, previous["smelter_years"], "acid_price_usd_t"))
        return last.ffill(axis=1).fillna(pd.DataFrame(prices)).to_numpy()
    return prices


def first_plan(
    model: PricedModel, prices: Floats, previous: Tables | None, clock: Clock, reserve: float
) -> tuple[PricedSolution, SolverState, float]:
    """A settled plan, and a bound that holds if the price is fixed. `reserve` seconds are left for the proof."""
    duals, relaxation, problem = _relaxed_equilibrium(model, prices, clock)
    prices = relaxation.prices if relaxation else prices
    tree = Tree(Decomposition(model.at_prices(prices), model.milp, clock), duals)
    tolerance = model.target.tolerance(relaxation.value if relaxation else 0)
    search = LocalSearch(problem, clock, precision_for(tolerance), None)
    if relaxation:
        with clock.reserving(1.3 * reserve):
            search.try_combinations([combination_in(model.problem, previous)] if previous else [])
            if model.market:
                explore_root(tree, search, tolerance)
            else:
                tighten_root(tree, search, tolerance)
    if clock.ran_out:
        # Some plan must be delivered, so these few LPs run even if the time is up.
        search.clock = clock.spare()
        search.try_combinations(simple_combinations(model.problem, model.data, relaxation.x if relaxation else None))
    x = search.best.x if search.best else any_plan(model.data, problem, model.milp, clock)
    with clock.reserving(reserve):
        solution = settle(model, x, clock)
    tree.hold_against(solution)
    return solution, model.state_with(solution, tree, prices), tree.bound


def _relaxed_equilibrium(
    model: PricedModel, prices: Floats, clock: Clock
) -> tuple[Floats, PricedSolution | None, Problem]:
    """The equilibrium with no decision lumpy, roughly: its concentrate prices, its solution, and the problem around it.

    Every start leads near the same one, which keeps the starting prices from picking the plan.
    """
    duals, solution, acid_t = np.zeros(len(model.problem.shared_rows)), None, _full_output(model)
    problem = model.with_price_response(prices, acid_t, model.slopes(acid_t, clock))
    for _ in range(2 if model.market else 1):
        with clock.stage("relaxation"):
            interior = solve_interior(relaxed(problem), clock, model.problem.shared_rows)
        if interior.x is None:
            break
        solution, duals = model.price(interior.x, clock), interior.duals
        problem = model.with_price_response(solution.prices, solution.acid_t, model.slopes(solution.acid_t, clock))
    return duals, solution, problem


def _full_output(model: PricedModel) -> Floats:
    data = model.data
    listed = [sum(data.start.capacity[k.furnace] for k in data.furnaces[j]) for j in data.smelters]
    return ENTRY_ACID_PER_T * np.outer(listed, np.ones(len(data.years)))
