"""The primal heuristic: a local search for a good plan among the patterns that are known.

It tries the combinations that it is given, and then climbs from the incumbent by swapping one smelter's pattern at a
time. Each combination is turned into an exactly feasible plan (see `operations`) before it counts. That takes several
LPs over all smelters, so a swap is first screened by one smelter's LP. The search proves nothing.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from smelterplan.solve.clock import Clock
from smelterplan.solve.decomposition import Decomposition, SmelterPattern
from smelterplan.solve.highs import Solution
from smelterplan.solve.linear import Floats
from smelterplan.solve.operations import best_operations, improved_by_ipopt, operations_from, operations_in_short_steps
from smelterplan.solve.patterns import Combination, combination_of, swapped, with_decisions_fixed
from smelterplan.solve.problem import Problem


@dataclass(frozen=True)
class Incumbent:
    """A solution, its decisions, and its value in the search's objective. Those that a search finds are exact plans."""

    combination: Combination
    x: Floats
    value: float


def precision_for(tolerance: float) -> float:
    """Return the least gain that a search should count, when the bound is computed to this tolerance."""
    return tolerance / 25


class LocalSearch:
    """Keeps the incumbent, `best`, for one objective.

    A combination is tried only once, and must gain more than `precision` to replace the incumbent. The `barred`
    combinations are not tried at all.
    """

    def __init__(
        self,
        problem: Problem,
        clock: Clock,
        precision: float,
        best: Incumbent | None,
        barred: Iterable[Combination] = (),
    ) -> None:
        self.problem = problem
        self.clock = clock
        self.precision = precision
        self.best = best
        self.improvements: list[Incumbent] = []
        """Every plan that this search found to be better than its incumbent at the time."""
        self._barred = set(barred)
        self._tried = set(self._barred)
        if best:
            self._tried.add(best.combination)
        self._screened: dict[Combination, set[SmelterPattern]] = {}
        """The swaps that have been considered from each combination."""
        self._value_reached: dict[Combination, float] = {}
        self._estimate_needed: dict[SmelterPattern, float] = {}
        """A swap that lost is tried on another plan only if its estimated gain is greater, by half of what it lost."""

    @property
    def value(self) -> float:
        """The incumbent's value, or −inf if there is none."""
        return self.best.value if self.best else -np.inf

    def offer(self, x: Floats | None) -> None:
        """Make an exact plan that was found elsewhere the incumbent, if it gains anything at all."""
        if x is None:
            return
        value = float(self.problem.linear.cost @ x)
        if value > self.value:
            self.best = Incumbent(combination_of(self.problem, x), x, value)
            self._tried.add(self.best.combination)

    def try_combinations(self, combinations: Iterable[Combination | None]) -> bool:
        """Plan the operations of each combination not yet tried. Returns whether the incumbent improved."""
        untried = [c for c in dict.fromkeys(combinations) if c is not None and c not in self._tried]
        self._tried.update(untried)
        to_beat = self.value + self.precision

        def plan_of(combination: Combination) -> Solution:
            return best_operations(with_decisions_fixed(self.problem, combination), self.clock, self.precision, to_beat)

        with self.clock.stage("search"):
            plans = dict(zip(untried, self.clock.map(plan_of, untried), strict=True))
        self._value_reached |= {c: plan.value for c, plan in plans.items() if np.isfinite(plan.value)}
        return self._keep_best(plans.items(), to_beat)

    def try_blends(self, combination: Combination, x: Floats, value: float) -> Floats | None:
        """Seek a plan, starting from the blends of a relaxed solution `x` that is worth `value`.

        Returns the plan, if one is found, whether or not it becomes the incumbent.
        """
        problem = with_decisions_fixed(self.problem, combination)
        with self.clock.stage("search"):
            plan = operations_from(problem, x, value, self.clock, self.precision)
        if plan.x is None:
            plan = improved_by_ipopt(problem, x[: len(problem.columns)], self.clock)
        is_incumbents = self.best is not None and combination == self.best.combination
        if combination not in self._barred or is_incumbents:
            self._tried.add(combination)
            self._keep_best([(combination, plan)], self.value + self.precision)
        return plan.x

    def try_blends_in_short_steps(self, combination: Combination, x: Floats, value: float) -> bool:
        """Like `try_blends`, but by a slower method that is a last resort. Returns whether the incumbent improved."""
        if combination in self._barred or value <= self.value + self.precision:
            return False
        with self.clock.stage("search"):
            problem = with_decisions_fixed(self.problem, combination)
            plan = operations_in_short_steps(problem, x, value - 1e-9, self.clock)
        return self._keep_best([(combination, plan)], self.value + self.precision)

    def _keep_best(self, plans: Iterable[tuple[Combination, Solution]], to_beat: float) -> bool:
        better = [Incumbent(c, plan.x, plan.value) for c, plan in plans if plan.x is not None and plan.value > to_beat]
        self.improvements += better
        if better:
            self.best = max(better, key=lambda plan: plan.value)
        return bool(better)

    def hill_climb(self, decomposition: Decomposition, pool: Iterable[SmelterPattern]) -> None:
        """Swap one smelter's pattern at a time for another from the pool, for as long as that improves the plan."""
        while self.best and not self.clock.is_up():
            start = self.best
            screened = self._screened.setdefault(start.combination, set())
            columns = [c for c in pool if c not in screened and swapped(start.combination, *c) not in self._tried]
            screened.update(columns)
            estimates = self._estimated_gains(decomposition, start, columns) if columns else {}
            swaps = {
                column: swapped(start.combination, *column)
                for column in columns
                if estimates[column] > self._estimate_needed.get(column, self.precision)
            }
            improved = self.try_combinations(swaps.values())
            for column, combination in swaps.items():
                reached = self._value_reached.get(combination, np.inf)
                if reached < start.value and np.isfinite(estimates[column]):
                    self._estimate_needed[column] = estimates[column] + (start.value - reached) / 2
            if not improved:
                return

    def _estimated_gains(
        self, decomposition: Decomposition, plan: Incumbent, columns: list[SmelterPattern]
    ) -> dict[SmelterPattern, float]:
        """Return what each pattern earns beyond its smelter's pattern in `plan`, at that plan's concentrate prices.

        This is a reduced cost. It takes one smelter's LP, at a fraction of the cost of planning all smelters.
        """
        with self.clock.stage("search"):
            _, relaxation = decomposition.relaxation_of(plan.combination)
            if relaxation.x is None:
                return dict.fromkeys(columns, np.inf)
            current = {(j, plan.combination[j]) for j, _ in columns}
            values = {column: decomposition.pattern_value(column, relaxation.duals) for column in (*current, *columns)}
        return {(j, pattern): values[j, pattern] - values[j, plan.combination[j]] for j, pattern in columns}
