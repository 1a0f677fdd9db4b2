"""Every later iteration: the last plan is put to the test at its own prices, and is bettered or bounded."""

from collections.abc import Sequence
from dataclasses import replace

from smelterplan.equilibrium.memory import Memory
from smelterplan.equilibrium.rivals import Rival, Rivals
from smelterplan.equilibrium.settle import settle
from smelterplan.equilibrium.system import Point, System
from smelterplan.solve.clock import Clock
from smelterplan.solve.decomposition import Decomposition
from smelterplan.solve.effort import TREE_ROUNDS, branch, converge
from smelterplan.solve.patterns import Combination, differences
from smelterplan.solve.search import Search
from smelterplan.solve.tree import Node, Tree

TIGHTENING_WORK = 50_000
"""Rounds times variables, spent on the bound of a plan whose proof has failed."""


class Review:
    def __init__(self, system: System, memory: Memory, visited: Sequence[Combination], bound: float, clock: Clock):
        self.system, self.visited, self.clock = system, visited, clock
        self.point = system.point(memory.x, clock)
        self.slack = system.slack(self.point.value)
        decomposition = Decomposition(system.priced(self.point.prices), system.milp, clock)
        root = Node({}, bound, memory.duals, {})
        self.tree = Tree(decomposition, root, dict.fromkeys(memory.pool))
        self.tree.offer(root, [*memory.active, *enumerate(self.point.combination)])
        self.taker = Search(decomposition.problem, clock, self.slack / 25, self.point.found)
        """The best response that has been found to the plan's own prices."""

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
        if not self.proven:
            # The gap will be stated, and compared with others, so it should not be mostly the bound's own slack.
            allowed = self.system.allowed(self.point.value)
            rounds = min(TIGHTENING_WORK // len(self.point.x), TREE_ROUNDS)
            branch(self.tree, self.taker, self.slack, lambda: self.taker.relaxed_value() + allowed, rounds)

    @property
    def proven(self) -> bool:
        return self.tree.bound <= self.target

    def after_failure(self, least_gap: float, bounded: Sequence[Combination], reserve: float) -> Memory:
        """Name the decisions that flip, and pick the plan that promises the least gap, if any does."""
        system, taker, memory = self.system, self.taker, self.memory(self.point)
        if not (taker.improvements and taker.best):
            return memory
        own = Rival(self.point, system.gap(self.point.value, taker.value), taker.best.combination)
        memory = replace(memory, flips=tuple(differences(system.problem, self.point.combination, own.response)))
        gaining = [found.combination for found in sorted(taker.improvements, key=lambda found: -found.value)]
        # A rival's bound will lie about as far above its best response as this plan's does.
        loose = system.gap(taker.value, self.tree.bound)
        enough = max(system.options.gap - loose, loose / 2)
        with self.clock.keeping(reserve):
            rival = Rivals(system, own, self.tree.pool, self.visited, bounded, self.clock).best(gaining, enough)
        if rival is None or rival.gap + loose >= least_gap:
            return memory
        return replace(memory, rival=settle(system, rival.point.x, self.clock).x)
