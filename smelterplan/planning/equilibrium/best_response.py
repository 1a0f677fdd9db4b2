"""The best-response check: at a plan's own acid prices, could price-taking smelters do better?

A plan is an equilibrium if, at the prices that its own acid fetches, no plan is worth more than the gap above it.
Branch and price at those fixed prices gives the bound that proves this. If it meets a plan that gains more than the
gap instead, that is a best response, and shows that no such proof exists.

One tree serves two searches. `better_plan` looks for the loop's next plan, with prices that give way as output changes
(see `price_response`). `prove` looks for best responses at fixed prices. The tree's bound is always at fixed prices.
"""

from collections.abc import Sequence

import numpy as np

from smelterplan.planning.equilibrium.priced_model import PricedModel, PricedSolution
from smelterplan.planning.equilibrium.settling import settle
from smelterplan.planning.equilibrium.solver_state import SolverState
from smelterplan.solve.branch_and_price import bound_as_last_resort, branch_to_target, tighten_root
from smelterplan.solve.clock import Clock
from smelterplan.solve.decomposition import Decomposition
from smelterplan.solve.gap import gap_of
from smelterplan.solve.linear import Floats
from smelterplan.solve.local_search import LocalSearch, precision_for
from smelterplan.solve.patterns import combination_of
from smelterplan.solve.tree import Tree

ROUNDS_AFTER_FAILURE = 4
"""The rounds that a failed proof still gets, to tighten the gap that will be stated."""


class BestResponseCheck:
    """Checks the plan in `state`.

    `earlier` are the plans of the iterations so far. `bound` is one that is known already, or infinity.
    """

    def __init__(
        self, model: PricedModel, state: SolverState, earlier: Sequence[Floats], bound: float, clock: Clock
    ) -> None:
        self.model = model
        self.earlier = earlier
        self.visited = [combination_of(model.problem, x) for x in earlier]
        self.clock = clock
        self.plan = model.price(state.x, clock)
        self.tolerance = model.target.tolerance(self.plan.value)
        self.price_taker = self.search_at(self.plan.prices, self.plan)
        """The search for a best response. Its first incumbent is the plan itself."""
        self.tree = Tree(Decomposition(self.price_taker.problem, model.milp, clock, state.cuts), state.duals, bound)
        self.tree.pool = dict.fromkeys(state.pool)
        self.tree.add_patterns(self.tree.root, state.active)
        self.tree.add_combination(self.tree.root, self.plan.combination)
        if not self.proven:
            # The known patterns show how concentrate prices follow the new acid prices, before any MILP is solved.
            self.tree.solve_master(self.tree.root)

    def search_at(self, prices: Floats, incumbent: PricedSolution | None) -> LocalSearch:
        """Return a new local search for a price-taker at these acid prices."""
        return LocalSearch(self.model.at_prices(prices), self.clock, precision_for(self.tolerance), incumbent)

    @property
    def target(self) -> float:
        """The bound that would prove the plan. At a fixed acid price, the plan to prove is the best found so far."""
        return self.model.target.proving_bound(self.plan.value if self.model.market else self.price_taker.value)

    @property
    def proven(self) -> bool:
        return self.tree.bound <= self.target

    @property
    def refuted(self) -> bool:
        """Whether a best response gains more than the gap, so that no proof exists."""
        return self.price_taker.value > self.target

    def is_outdone(self, other_gap: float) -> bool:
        """Return whether a best response shows that this plan's gap is wider than another's."""
        return gap_of(self.plan.value, self.price_taker.value) > other_gap

    @property
    def _root_nearly_converged(self) -> bool:
        """Whether the master expects more rounds to change so little that they would hardly find a better plan."""
        root = self.tree.root
        return root.master is not None and root.bound <= root.master.value + 2 * self.tolerance

    def state_with(self, plan: PricedSolution) -> SolverState:
        return self.model.state_with(plan, self.tree, self.plan.prices)

    def better_plan(self, reserve: float) -> PricedSolution | None:
        """Seek a plan with decisions not yet visited that gains even after acid prices give way, and settle it.

        Returns None if there is none, or if fewer than `reserve` seconds would be left to prove it.
        """
        model, plan, clock = self.model, self.plan, self.clock
        problem = model.with_price_response(plan.prices, plan.acid_t, model.slopes(plan.acid_t, clock))
        search = LocalSearch(problem, clock, self.tolerance / 8, plan, barred=self.visited)

        def enough() -> bool:
            if not search.improvements:
                return self.proven and self._root_nearly_converged
            # A better plan will move the prices, so the last rounds are better spent in the next iteration.
            if self.tree.bound <= model.target.proving_bound(search.value) or self._root_nearly_converged:
                return True
            nearly_at_reserve = reserve < clock.left < 1.5 * reserve
            clock.ran_out |= nearly_at_reserve
            return nearly_at_reserve

        tighten_root(self.tree, search, self.tolerance, enough)
        if not (search.improvements and search.best):
            return None
        if self.proven and search.value <= plan.value + self.tolerance / 4:
            # So slight a gain is not worth a new proof. A large case nearly always has one somewhere.
            return None
        if clock.left < reserve:
            clock.ran_out = True
            return None
        with clock.reserving(0.7 * reserve):
            return settle(model, search.best.x, clock)

    def prove(self, patient: bool, least_gap: float = np.inf) -> None:
        """Lower the bound to the target, unless a best response shows that it cannot get there.

        A response that gains nearly the gap makes the proof very long. Unless `patient`, such a response ends it too.
        So does one that gains more than `least_gap`, the gap of an earlier plan, for this plan will not be delivered.
        """
        tree, search, tolerance = self.tree, self.price_taker, self.tolerance

        def is_decided() -> bool:
            return bool(self.model.market) and (self.proven or self.is_outdone(least_gap))

        lowest_expected = max(search.value, tree.root.master.value if tree.root.master else -np.inf)
        if not tree.root.rounds and tree.bound > lowest_expected + tolerance:
            tighten_root(tree, search, tolerance, is_decided)
        if least_gap == np.inf:
            bound_as_last_resort(tree)
        if self.proven:
            return
        search.try_combinations(self.visited)
        search.hill_climb(tree.decomposition, tree.pool)
        excess = self.model.target.allowed_excess(self.plan.value)
        # Cuts bring the bound ever nearer to the best response, at ever greater cost, and never quite to it.
        least_room = excess / 16 if self.model.market and tree.decomposition.cuts else 0.0
        room_needed = least_room if patient else tolerance / 2

        def target_while_in_reach() -> float:
            # A target below the incumbent stops the branching.
            return self.target if search.value + room_needed <= self.target else -np.inf

        branch_to_target(tree, search, tolerance, target_while_in_reach)
        if not (self.proven or is_decided()):
            # The gap will be stated, and compared with others, so it should not be mostly the bound's own looseness.
            branch_to_target(tree, search, tolerance, lambda: search.value + excess / 2, ROUNDS_AFTER_FAILURE)
