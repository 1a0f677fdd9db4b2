"""The best-response check: at a plan's own acid prices, could price-taking smelters do better?

If no plan is worth more than the gap above it, it is an equilibrium. Branch and price gives the bound that proves
this. A better plan that it meets on the way shows that no such proof exists.
"""

from collections.abc import Sequence

import numpy as np

from smelterplan.planning.equilibrium.priced_model import PricedModel, PricedSolution
from smelterplan.planning.equilibrium.settling import settle
from smelterplan.planning.equilibrium.solver_state import SolverState
from smelterplan.solve.branch_and_price import branch_to_target, tighten_root
from smelterplan.solve.clock import Clock
from smelterplan.solve.decomposition import Decomposition
from smelterplan.solve.linear import Floats
from smelterplan.solve.local_search import LocalSearch, precision_for
from smelterplan.solve.patterns import Combination
from smelterplan.solve.tree import Tree

ROUNDS_AFTER_FAILURE = 4


class BestResponseCheck:
    """Of the plan in `state`. `visited` are the decisions of the iterations so far, and `bound` is any known one."""

    def __init__(
        self, model: PricedModel, state: SolverState, visited: Sequence[Combination], bound: float, clock: Clock
    ) -> None:
        self.model, self.visited, self.clock = model, visited, clock
        self.plan = model.price(state.x, clock)
        self.tolerance = model.target.tolerance(self.plan.value)
        self.price_taker = self.search_at(self.plan.prices, self.plan)
        self.tree = Tree(Decomposition(self.price_taker.problem, model.milp, clock, state.cuts), state.duals, bound)
        self.tree.pool = dict.fromkeys(state.pool)
        self.tree.add_patterns(self.tree.root, [*state.active, *enumerate(self.plan.combination)])
        if not self.proven:
            # The known patterns say how concentrate prices follow the acid's, before any MILP is spent.
            self.tree.solve_master(self.tree.root)

    def search_at(self, prices: Floats, to_beat: PricedSolution | None) -> LocalSearch:
        """A price-taker's search."""
        return LocalSearch(self.model.at_prices(prices), self.clock, precision_for(self.tolerance), to_beat)

    @property
    def target(self) -> float:
        """The bound that would prove the plan. With the price fixed, the plan is the best found so far."""
        return self.model.target.proving(self.plan.value if self.model.market else self.price_taker.value)

    @property
    def proven(self) -> bool:
        return self.tree.bound <= self.target

    @property
    def _little_to_learn(self) -> bool:
        """Whether the master expects more rounds to change so little that they would hardly find a better plan."""
        root = self.tree.root
        return root.master is not None and root.bound <= root.master.value + 2 * self.tolerance

    def state_with(self, plan: PricedSolution) -> SolverState:
        return self.model.state_with(plan, self.tree, self.plan.prices)

    def better_plan(self, reserve: float) -> PricedSolution | None:
        """A plan not yet visited that gains even after prices give way, if `reserve` seconds are left to prove it."""
        model, plan, clock = self.model, self.plan, self.clock
        problem = model.with_price_response(plan.prices, plan.acid_t, model.slopes(plan.acid_t, clock))
        search = LocalSearch(problem, clock, self.tolerance / 8, plan, barred=self.visited)

        def enough() -> bool:
            if not search.improvements:
                return self.proven and self._little_to_learn
            # Prices will move, so the next iteration is the place for the last rounds.
            if self.tree.bound <= model.target.proving(search.value):
                return True
            late = reserve < clock.left < 1.5 * reserve
            clock.ran_out |= late
            return late

        tighten_root(self.tree, search, self.tolerance, enough)
        if not (search.improvements and search.best):
            return None
        if clock.left < reserve:
            clock.ran_out = True
            return None
        with clock.reserving(0.7 * reserve):
            return settle(model, search.best.x, clock)

    @property
    def refuted(self) -> bool:
        """Whether a best response gains more than the gap, so that no proof exists."""
        return self.price_taker.value > self.target

    def prove(self, patient: bool) -> None:
        """Lower the bound to the target, unless a best response shows that it cannot get there.

        A response that gains nearly the gap makes the proof very long. Unless `patient`, that ends it too.
        """
        tree, search, tolerance = self.tree, self.price_taker, self.tolerance
        hoped = max(search.value, tree.root.master.value if tree.root.master else -np.inf)
        if not tree.root.rounds and tree.bound > hoped + tolerance:
            tighten_root(tree, search, tolerance, lambda: bool(self.model.market) and self.proven)
        if self.proven:
            return
        search.try_combinations(self.visited)
        search.hill_climb(tree.decomposition, tree.pool)
        near = 0.0 if patient else tolerance / 2
        branch_to_target(
            tree, search, tolerance, lambda: self.target if search.value + near <= self.target else -np.inf
        )
        if not self.proven:
            # The gap will be stated, and compared with others, so it should not be mostly the bound's own looseness.
            excess = self.model.target.allowed_excess(self.plan.value)
            branch_to_target(tree, search, tolerance, lambda: search.value + excess, ROUNDS_AFTER_FAILURE)
