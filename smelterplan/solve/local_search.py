"""Local search for a good plan among known patterns: try a combination, then swap one smelter's pattern at a time.

Each combination is turned into an exact plan before it counts. The search proves nothing.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from smelterplan.solve.clock import Clock
from smelterplan.solve.decomposition import Decomposition, SmelterPattern
from smelterplan.solve.highs import Solution
from smelterplan.solve.linear import Floats
from smelterplan.solve.operations import best_operations, by_careful_steps, improved_by_ipopt, operations_from
from smelterplan.solve.patterns import Combination, combination_of, swapped, with_decisions_fixed
from smelterplan.solve.problem import Problem


@dataclass(frozen=True)
class Incumbent:
    """A solution, and its value for the search's objective. A search only finds exact plans."""

    combination: Combination
    x: Floats
    value: float


def precision_for(tolerance: float) -> float:
    """The least gain that a search counts, beside a bound that is taken to this tolerance."""
    return tolerance / 25


class LocalSearch:
    """Keeps the best plan for one objective. A combination is tried once, and must gain more than `precision`."""

    def __init__(
        self,
        problem: Problem,
        clock: Clock,
        precision: float,
        best: Incumbent | None,
        barred: Iterable[Combination] = (),
    ) -> None:
        self.problem, self.clock, self.precision, self.best = problem, clock, precision, best
        self.improvements: list[Incumbent] = []
        self._barred = set(barred)
        self._tried = {*self._barred, *([best.combination] if best else [])}
        self._screened: dict[Combination, set[SmelterPattern]] = {}
        self._reached: dict[Combination, float] = {}
        self._must_promise: dict[SmelterPattern, float] = {}
        """A swap that lost is tried on another plan only if it promises more there, by half of what it lost."""

    @property
    def value(self) -> float:
        return self.best.value if self.best else -np.inf

    def offer(self, x: Floats | None) -> None:
        """Take an exact plan that was found elsewhere, if it gains at all."""
        if x is not None and (value := float(self.problem.linear.cost @ x)) > self.value:
            self.best = Incumbent(combination_of(self.problem, x), x, value)
            self._tried.add(self.best.combination)

    def try_combinations(self, combinations: Iterable[Combination | None]) -> bool:
        """Try these, and say whether one is the new best."""
        fresh = [c for c in dict.fromkeys(combinations) if c is not None and c not in self._tried]
        self._tried.update(fresh)
        to_beat = self.value + self.precision
        with self.clock.stage("search"):
            plans = self.clock.map(
                lambda c: best_operations(with_decisions_fixed(self.problem, c), self.clock, self.precision, to_beat),
                fresh,
            )
        self._reached |= {c: plan.value for c, plan in zip(fresh, plans, strict=True) if np.isfinite(plan.value)}
        return self._keep(zip(fresh, plans, strict=True), to_beat)

    def try_blends(self, combination: Combination, x: Floats, value: float) -> Floats | None:
        """Seek a plan from the blends of a relaxed solution worth `value`. Gives it, whether or not it is the best."""
        problem = with_decisions_fixed(self.problem, combination)
        with self.clock.stage("search"):
            plan = operations_from(problem, x, value, self.clock, self.precision)
        if plan.x is None:
            plan = improved_by_ipopt(problem, x[: len(problem.columns)], self.clock)
        if combination not in self._barred or (self.best and combination == self.best.combination):
            self._tried.add(combination)
            self._keep([(combination, plan)], self.value + self.precision)
        return plan.x

    def try_carefully(self, combination: Combination, x: Floats, value: float) -> bool:
        """The same by slower steps, as a last resort. Gives whether that found a better plan."""
        if combination in self._barred or value <= self.value + self.precision:
            return False
        with self.clock.stage("search"):
            plan = by_careful_steps(with_decisions_fixed(self.problem, combination), x, value - 1e-9, self.clock)
        return self._keep([(combination, plan)], self.value + self.precision)

    def _keep(self, plans: Iterable[tuple[Combination, Solution]], to_beat: float) -> bool:
        better = [Incumbent(c, plan.x, plan.value) for c, plan in plans if plan.x is not None and plan.value > to_beat]
        self.improvements += better
        if better:
            self.best = max(better, key=lambda found: found.value)
        return bool(better)

    def hill_climb(self, decomposition: Decomposition, pool: Iterable[SmelterPattern]) -> None:
        """Change one smelter's pattern at a time, while that pays."""
        while self.best and not self.clock.is_up():
            base, value = self.best.combination, self.best.value
            seen = self._screened.setdefault(base, set())
            columns = [c for c in pool if c not in seen and swapped(base, *c) not in self._tried]
            seen.update(columns)
            promises = self._promises(decomposition, self.best, columns) if columns else {}
            swaps = {c: swapped(base, *c) for c in columns if promises[c] > self._must_promise.get(c, self.precision)}
            gained = self.try_combinations(swaps.values())
            for column, swap in swaps.items():
                if self._reached.get(swap, np.inf) < value and np.isfinite(promises[column]):
                    self._must_promise[column] = promises[column] + (value - self._reached[swap]) / 2
            if not gained:
                return

    def _promises(
        self, decomposition: Decomposition, best: Incumbent, columns: list[SmelterPattern]
    ) -> dict[SmelterPattern, float]:
        """What each gains at today's concentrate prices. One smelter's LP tells, at a fraction of the whole's cost."""
        with self.clock.stage("search"):
            _, base = decomposition.relaxation_of(best.combination)
            if base.x is None:
                return dict.fromkeys(columns, np.inf)
            held = {(j, best.combination[j]) for j, _ in columns}
            worth = {column: decomposition.pattern_value(column, base.duals) for column in (*held, *columns)}
        return {(j, pattern): worth[j, pattern] - worth[j, best.combination[j]] for j, pattern in columns}
