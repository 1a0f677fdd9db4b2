"""Every later iteration: the last plan is put to the test at its own prices, and is bettered or bounded."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from smelterplan.equilibrium.memory import Memory
from smelterplan.equilibrium.settle import settle
from smelterplan.equilibrium.system import Point, System
from smelterplan.solve.clock import Clock
from smelterplan.solve.decomposition import Decomposition
from smelterplan.solve.effort import branch, converge
from smelterplan.solve.patterns import Combination, differences, swapped
from smelterplan.solve.search import Search
from smelterplan.solve.tree import Node, Tree

RIVALS = 4


class Review:
    def __init__(self, system: System, memory: Memory, visited: Sequence[Combination], bound: float, clock: Clock):
        self.system, self.visited, self.clock = system, visited, clock
        self.point = system.point(memory.x, clock)
        self.slack = system.slack(self.point.value)
        decomposition = Decomposition(system.priced(self.point.prices), system.milp, clock)
        root = Node({}, bound, memory.duals, {})
        self.tree = Tree(decomposition, root, dict.fromkeys(memory.pool))
        self.tree.offer(root, [*memory.active, *enumerate(self.point.combination)])
        self.taker = self._price_taker(self.point)
        """The best response that has been found to the plan's own prices."""

    def _price_taker(self, point: Point) -> Search:
        return Search(self.system.priced(point.prices), self.clock, self.slack / 25, point.found)

    @property
    def target(self) -> float:
        """The bound that would prove the plan. With the price fixed, the plan is the best found so far."""
        value = self.point.value if self.system.market else self.taker.value
        return value + self.system.allowed(value)

    def memory(self, point: Point) -> Memory:
        self.tree.offer(self.tree.root, list(enumerate(point.combination)))
        duals = self.system.carried(self.tree.root.centre, self.point.prices, point)
        return Memory(point.x, duals, list(self.tree.pool), list(self.tree.root.columns))

    def better_plan(self, reserve: float) -> Point | None:
        """A plan not yet visited that gains even after prices give way, if there is time left to prove it."""
        slopes = self.system.slopes(self.point.acid_t, self.clock)
        problem = self.system.responding(self.point.prices, self.point.acid_t, slopes)
        search = Search(problem, self.clock, self.slack / 8, self.point.found, barred=self.visited)

        def hurry() -> bool:
            late = bool(search.improvements) and reserve < self.clock.left < 1.5 * reserve
            self.clock.ran_out |= late
            return late

        converge(self.tree, search, self.slack, hurry)
        if not (search.improvements and search.best):
            return None
        if self.clock.left < reserve:
            self.clock.ran_out = True
            return None
        with self.clock.keeping(0.7 * reserve):
            return settle(self.system, search.best.x, self.clock)

    def prove(self) -> None:
        """Lower the bound to the target, unless a best response shows that it cannot get there."""
        if not self.tree.root.rounds and self.tree.bound > self.taker.value + self.slack:
            converge(self.tree, self.taker, self.slack, lambda: bool(self.system.market) and self.proven)
        if not self.proven:
            self.taker.consider(self.visited)
            self.taker.climb(self.tree.decomposition, self.tree.pool)
            branch(self.tree, self.taker, self.slack, lambda: self.target)

    @property
    def proven(self) -> bool:
        return self.tree.bound <= self.target

    def after_failure(self, least_gap: float) -> Memory:
        """Name the decisions that flip, and pick the change of them that promises the least gap, if any does."""
        memory, own = self.memory(self.point), self.point.combination
        if not (self.taker.improvements and self.taker.best):
            return memory
        response = self.taker.best.combination
        changes = [swapped(own, j, pattern) for j, pattern in enumerate(response)]
        gaining = sorted(self.taker.improvements, key=lambda found: -found.value)
        rivals: list[tuple[float, Point]] = []
        for combination in dict.fromkeys([response, *changes, *(found.combination for found in gaining)]):
            if combination not in self.visited and len(rivals) < RIVALS and not self.clock.is_up():
                rivals += self._rival(combination)
        gap, rival = min(rivals, key=lambda pair: pair[0], default=(np.inf, self.point))
        flips = tuple(differences(self.system.problem, own, response))
        # A rival's bound will lie about as far above its best response as this plan's does.
        if gap + self.system.gap(self.taker.value, self.tree.bound) >= least_gap:
            return replace(memory, flips=flips)
        return replace(memory, flips=flips, rival=settle(self.system, rival.x, self.clock).x)

    def _rival(self, combination: Combination) -> list[tuple[float, Point]]:
        """These decisions settled with the market, and the gap that the known patterns leave them at least."""
        search = Search(self.taker.problem, self.clock, self.slack / 25, None)
        search.consider([combination])
        if search.best is None:
            return []
        point = settle(self.system, search.best.x, self.clock, polish=False)
        taker = self._price_taker(point)
        taker.consider(self.visited)
        taker.climb(Decomposition(taker.problem, self.system.milp, self.clock), self.tree.pool)
        return [(self.system.gap(point.value, taker.value), point)]
