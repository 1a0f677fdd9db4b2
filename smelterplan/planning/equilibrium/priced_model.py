"""A case made ready to solve: the compiled smelter model, joined to the acid market or to one fixed price."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from smelterplan.inputs.case.case import Case
from smelterplan.market.clearing import market_of
from smelterplan.model.build import build_model
from smelterplan.model.data import Data
from smelterplan.planning.equilibrium.price_response import market_slopes, with_response
from smelterplan.planning.equilibrium.solver_state import SolverState
from smelterplan.records import Options
from smelterplan.solve.clock import Clock
from smelterplan.solve.compiling import compile_model
from smelterplan.solve.gap import Target
from smelterplan.solve.linear import Floats
from smelterplan.solve.local_search import Incumbent
from smelterplan.solve.other_solvers import milp_solver
from smelterplan.solve.patterns import combination_of
from smelterplan.solve.problem import Problem, with_acid_prices
from smelterplan.solve.tree import Tree


@dataclass(frozen=True)
class PricedSolution(Incumbent):
    """A solution with the prices that its own acid fetches. Its `value` is its value added at them."""

    acid_t: Floats
    prices: Floats


class PricedModel:
    """Prices (US$/t) and acid (t) are arrays by smelter and year. Values and bounds are in million US$."""

    def __init__(self, case: Case, options: Options) -> None:
        self.case, self.options, self.target = case, options, Target(options.gap)
        self.milp = milp_solver(options.solver)
        self.market = market_of(case) if options.acid_price is None else None
        self.data = Data(case, options.independent)
        self.problem = compile_model(build_model(self.data), self.data)
        self.acid = self.problem.numbers("acid").reshape(len(self.data.smelters), len(case.periods))
        self.weights = np.array([case.weight(t) for t in case.periods])

    def at_prices(self, prices: Floats) -> Problem:
        """The price-taker's problem."""
        return with_acid_prices(self.problem, self.data, prices)

    def prices_for(self, acid_t: Floats) -> Floats:
        return self.market.prices(acid_t) if self.market else np.full(acid_t.shape, self.options.acid_price)

    def price(self, x: Floats, clock: Clock) -> PricedSolution:
        """Clear the market for this solution's acid."""
        x = x[: len(self.problem.columns)]
        acid_t = np.maximum(1e3 * x[self.acid], 0)
        with clock.stage("market"):
            prices = self.prices_for(acid_t)
        value = float(self.at_prices(prices).linear.cost @ x)
        return PricedSolution(combination_of(self.problem, x), x, value, acid_t, prices)

    def slopes(self, acid_t: Floats, clock: Clock) -> Floats:
        if self.market is None:
            return np.zeros((0, 0, 0))
        with clock.stage("market"):
            return market_slopes(self.market, self.data.years, acid_t)

    def with_price_response(self, prices: Floats, acid_t: Floats, slopes: Floats) -> Problem:
        """The problem at these prices, which give way as output leaves `acid_t`."""
        return with_response(self.at_prices(prices), self.acid, self.weights, acid_t, slopes)

    def state_with(self, solution: PricedSolution, tree: Tree, tree_prices: Floats) -> SolverState:
        """What the next iteration starts from: this solution, and the tree's patterns and concentrate prices.

        Those were found at `tree_prices` for acid, so they move by what the solution's prices add to a tonne of feed.
        """
        tree.add_patterns(tree.root, list(enumerate(solution.combination)))
        feed = solution.x[self.problem.numbers("total_feed")].reshape(self.acid.shape).sum(axis=0)
        extra_usd = ((solution.prices - tree_prices) * solution.acid_t).sum(axis=0)
        gain = self.weights * extra_usd / 1e6 / np.maximum(feed, 1)
        shared = (self.problem.rows[row] for row in self.problem.shared_rows)
        moves = [gain[index[-1] - self.data.years[0]] if family == "supply" else 0.0 for family, index in shared]
        duals = tree.root.best_duals + np.where(np.abs(tree.root.best_duals) > 1e-4, moves, 0)
        return SolverState(solution.x, duals, list(tree.pool), list(tree.root.patterns), tree.decomposition.cuts)


@lru_cache(maxsize=2)
def priced_model_of(case: Case, options: Options) -> PricedModel:
    return PricedModel(case, options)
