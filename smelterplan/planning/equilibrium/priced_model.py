"""A case made ready to solve: the compiled smelter model, joined to the acid market or to one fixed price."""

from dataclasses import dataclass

import numpy as np

from smelterplan.inputs.case.case import Case
from smelterplan.market.clearing import market_of
from smelterplan.planning.compiled_model import CompiledModel, cached_model, compile_case
from smelterplan.planning.equilibrium.price_response import market_slopes, with_response
from smelterplan.planning.equilibrium.solver_state import SolverState
from smelterplan.records import Options
from smelterplan.solve.clock import Clock
from smelterplan.solve.gap import Target
from smelterplan.solve.linear import Floats
from smelterplan.solve.local_search import Incumbent
from smelterplan.solve.other_solvers import milp_solver
from smelterplan.solve.patterns import combination_of
from smelterplan.solve.problem import Problem, with_acid_prices
from smelterplan.solve.tree import Tree


@dataclass(frozen=True)
class PricedSolution(Incumbent):
    """A solution with the prices that its own acid fetches. Its `value` is its value added at those prices."""

    acid_t: Floats
    prices: Floats


class PricedModel:
    """The market view's model. It is compiled anew unless `compiled` is given, as `priced_model_of` does.

    Prices (US$/t) and acid (t) are arrays by smelter and year. Values and bounds are in million US$.
    """

    def __init__(self, case: Case, options: Options, compiled: CompiledModel | None = None) -> None:
        self.case = case
        self.options = options
        self.target = Target(options.gap)
        self.milp = milp_solver(options.solver)
        self.market = market_of(case) if options.acid_price is None else None
        """None if the acid price is fixed."""
        self.data, self.problem = compiled or compile_case(case, options)
        self.acid = self.problem.numbers("acid").reshape(len(self.data.smelters), len(case.periods))
        """The columns of acid output, by smelter and year."""
        self.weights = np.array([case.weight(t) for t in case.periods])

    def at_prices(self, prices: Floats) -> Problem:
        """Return the problem of price-takers, who sell any amount of acid at these prices."""
        return with_acid_prices(self.problem, self.data, prices)

    def prices_for(self, acid_t: Floats) -> Floats:
        return self.market.prices(acid_t) if self.market else np.full(acid_t.shape, self.options.acid_price)

    def price(self, x: Floats, clock: Clock) -> PricedSolution:
        """Clear the market for this solution's acid, and value the solution at the resulting prices."""
        x = x[: len(self.problem.columns)]
        acid_t = np.maximum(1e3 * x[self.acid], 0)
        with clock.stage("market"):
            prices = self.prices_for(acid_t)
        value = float(self.at_prices(prices).linear.cost @ x)
        return PricedSolution(combination_of(self.problem, x), x, value, acid_t, prices)

    def slopes(self, acid_t: Floats, clock: Clock) -> Floats:
        """Measure the market's slopes around this output. A fixed price has none."""
        if self.market is None:
            return np.zeros((0, 0, 0))
        with clock.stage("market"):
            return market_slopes(self.market, self.data.years, acid_t)

    def with_price_response(self, prices: Floats, acid_t: Floats, slopes: Floats) -> Problem:
        """Return the problem at these prices, which give way as output moves away from `acid_t`."""
        return with_response(self.at_prices(prices), self.acid, self.weights, acid_t, slopes)

    def state_with(self, solution: PricedSolution, tree: Tree, tree_prices: Floats) -> SolverState:
        """Return what the next iteration starts from: this solution, and the tree's patterns, cuts and duals.

        The duals were found with acid at `tree_prices`. So each scarce concentrate's price is moved by what the
        solution's own acid prices add to the value of a tonne of feed in that year.
        """
        tree.add_combination(tree.root, solution.combination)
        feed_kt = solution.x[self.problem.numbers("total_feed")].reshape(self.acid.shape).sum(axis=0)
        extra_sales_usd = ((solution.prices - tree_prices) * solution.acid_t).sum(axis=0)
        gain_by_year = self.weights * extra_sales_usd / 1e6 / np.maximum(feed_kt, 1)
        first_year = self.data.years[0]
        shared = (self.problem.rows[row] for row in self.problem.shared_rows)
        moves = [gain_by_year[index[-1] - first_year] if family == "supply" else 0.0 for family, index in shared]
        is_scarce = np.abs(tree.root.best_duals) > 1e-4
        duals = tree.root.best_duals + np.where(is_scarce, moves, 0)
        return SolverState(solution.x, duals, list(tree.pool), list(tree.root.patterns), tree.decomposition.cuts)


def priced_model_of(case: Case, options: Options) -> PricedModel:
    """Return a run's model, without compiling it again for each iteration."""
    return PricedModel(case, options, cached_model(case, options))
