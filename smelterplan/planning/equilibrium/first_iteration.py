"""The first iteration: from starting prices to a first plan."""

import numpy as np
import pandas as pd

from smelterplan.market.clearing import ENTRY_ACID_PER_T
from smelterplan.planning.equilibrium.priced_model import PricedModel, PricedSolution
from smelterplan.planning.equilibrium.settling import Damping, settle
from smelterplan.planning.equilibrium.solver_state import SolverState
from smelterplan.records import Tables
from smelterplan.solve.branch_and_price import explore_root, last_resort, tighten_root
from smelterplan.solve.clock import Clock
from smelterplan.solve.decomposition import Decomposition
from smelterplan.solve.infeasibility import any_plan
from smelterplan.solve.interior import SIMPLEX_ROWS, solve_interior
from smelterplan.solve.linear import Floats
from smelterplan.solve.local_search import LocalSearch, precision_for
from smelterplan.solve.patterns import combination_in, simple_combinations
from smelterplan.solve.problem import Problem
from smelterplan.solve.relaxation import relaxed
from smelterplan.solve.stored_plan import by_smelter_year
from smelterplan.solve.tree import Tree

_SETTLED_USD_T = 0.05
_MOST_LPS = 20
"""A small case's relaxation is solved until no price moves by more than the above, or this many times."""
_LPS_TO_SPARE = 10
"""The relaxation is solved again only if there is time for this many, since a plan and its proof take far longer."""


def starting_prices(model: PricedModel, previous: Tables | None) -> Floats:
    """Return the acid prices that the loop starts from.

    They are the user's if given, or else those of the `previous` run's plan, or else the market's prices with the
    existing furnaces at full output. Years that the previous plan lacks repeat its last price.
    """
    options = model.options
    if options.acid_price is None and options.start_price is not None:
        return np.full(model.acid.shape, float(options.start_price))
    prices = model.prices_for(_full_output(model))
    if previous and model.market:
        previous_prices = pd.DataFrame(by_smelter_year(model.data, previous["smelter_years"], "acid_price_usd_t"))
        return previous_prices.ffill(axis=1).fillna(pd.DataFrame(prices)).to_numpy()
    return prices


def first_plan(
    model: PricedModel, prices: Floats, previous: Tables | None, clock: Clock, reserve: float
) -> tuple[PricedSolution, SolverState, float]:
    """Find a first plan and settle it with the market, leaving `reserve` seconds for the proof.

    Returns the plan, the state for the next iteration, and a bound. The bound is of use only at a fixed acid price.
    """
    duals, relaxation, problem = _relaxed_equilibrium(model, prices, clock)
    prices = relaxation.prices if relaxation else prices
    tree = Tree(Decomposition(model.at_prices(prices), model.milp, clock), duals)
    tolerance = model.target.tolerance(relaxation.value if relaxation else 0)
    simple = simple_combinations(model.problem, model.data, relaxation.x if relaxation else None)
    search = LocalSearch(problem, clock, precision_for(tolerance), None, fallbacks=simple)
    if relaxation:
        with clock.reserving(1.3 * reserve):
            search.try_combinations([combination_in(model.problem, previous)] if previous else [])
            if model.market:
                explore_root(tree, search, tolerance)
            else:
                tighten_root(tree, search, tolerance)
    last_resort(tree, search, simple)
    x = search.best.x if search.best else any_plan(model.data, problem, model.milp, clock)
    with clock.reserving(reserve):
        solution = settle(model, x, clock)
    tree.discard_false_bounds(solution)
    return solution, model.state_with(solution, tree, prices), tree.bound


def _relaxed_equilibrium(
    model: PricedModel, prices: Floats, clock: Clock
) -> tuple[Floats, PricedSolution | None, Problem]:
    """Approximate the equilibrium of the LP relaxation, in which decisions may be fractional.

    Returns its concentrate prices, its solution, and the problem with the price response around that solution. All
    starting prices lead near the same point, which keeps them from deciding the plan.
    """
    duals = np.zeros(len(model.problem.shared_rows))
    solution = None
    acid_t = _full_output(model)
    problem = model.with_price_response(prices, acid_t, model.slopes(acid_t, clock))
    for _ in range(2 if model.market else 1):
        began = clock.elapsed
        with clock.stage("relaxation"):
            interior = solve_interior(relaxed(problem), clock, model.problem.shared_rows)
        if interior.x is None:
            break
        solution = model.price(interior.x, clock)
        duals = interior.duals
        problem = model.with_price_response(solution.prices, solution.acid_t, model.slopes(solution.acid_t, clock))
        if model.market and clock.left < _LPS_TO_SPARE * (clock.elapsed - began):
            clock.ran_out = True
            break
    if model.market and solution and problem.linear.matrix.shape[0] <= SIMPLEX_ROWS:
        return _converged(model, duals, solution, clock)
    return duals, solution, problem


def _converged(
    model: PricedModel, duals: Floats, solution: PricedSolution, clock: Clock
) -> tuple[Floats, PricedSolution, Problem]:
    """Go on to the relaxation's equilibrium. In a small case that costs little, and two LPs can end far from it."""
    damping = Damping(model.slopes(solution.acid_t, clock))
    for _ in range(_MOST_LPS):
        problem = model.with_price_response(solution.prices, solution.acid_t, damping.slopes)
        with clock.stage("relaxation"):
            interior = solve_interior(relaxed(problem), clock, model.problem.shared_rows)
        if interior.x is None:
            break
        before = solution
        solution = model.price(interior.x, clock)
        duals = interior.duals
        if np.abs(solution.prices - before.prices).max() <= _SETTLED_USD_T:
            break
        damping.learn(before, solution)
    slopes = model.slopes(solution.acid_t, clock)
    return duals, solution, model.with_price_response(solution.prices, solution.acid_t, slopes)


def _full_output(model: PricedModel) -> Floats:
    """Estimate the tonnes of acid, by smelter and year, if every furnace ran at the capacity that it starts with."""
    data = model.data
    capacities = [sum(data.start.capacity[k.furnace] for k in data.furnaces[j]) for j in data.smelters]
    return ENTRY_ACID_PER_T * np.outer(capacities, np.ones(len(data.years)))
