"""The primal heuristic: a local search for a good plan among the patterns that are known.

It tries the combinations that it is given, and then climbs from the incumbent by swapping one smelter's pattern at a
time. Each combination is turned into an exactly feasible plan (see `operations`) before it counts. That takes several
LPs over all smelters, so a swap is first screened by one smelter's LP. In a large case those LPs cover only the
smelter's neighbourhood (see `neighbourhoods`). The search proves nothing.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from smelterplan.solve.clock import Clock
from smelterplan.solve.decomposition import Decomposition, SmelterPattern
from smelterplan.solve.highs import Solution
from smelterplan.solve.linear import Floats
from smelterplan.solve.neighbourhoods import Neighbourhood, Subproblem, covering, neighbourhoods_of
from smelterplan.solve.operations import (
    best_operations,
    improved_by_ipopt,
    operations_from,
    operations_in_short_steps,
    polished,
)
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


_Decisions = tuple[SmelterPattern, ...]
"""The part of a combination that lies in one neighbourhood."""


def _within(neighbourhood: Neighbourhood, combination: Combination) -> _Decisions:
    return tuple((j, combination[j]) for j in neighbourhood)


class LocalSearch:
    """Keeps the incumbent, `best`, for one objective.

    A combination is tried only once, and must gain more than `precision` to replace the incumbent. The `barred`
    combinations are not tried at all. A large case starts from the best of the `fallbacks` if its first combinations
    have no plan, since one infeasible neighbourhood would otherwise waste the choices of all the others.
    """

    def __init__(
        self,
        problem: Problem,
        clock: Clock,
        precision: float,
        best: Incumbent | None,
        barred: Iterable[Combination] = (),
        fallbacks: Sequence[Combination] = (),
    ) -> None:
        self.problem = problem
        self.clock = clock
        self.precision = precision
        self.best = best
        self.improvements: list[Incumbent] = []
        """Every plan that this search found to be better than its incumbent at the time."""
        self._barred = set(barred)
        self._fallbacks = fallbacks
        self._neighbourhoods = neighbourhoods_of(problem)
        self._whole_case = tuple(range(len(self._neighbourhoods)))
        self._tried: set[_Decisions] = set()
        if best:
            self._mark_tried(best.combination)
        self._screened: dict[_Decisions, set[SmelterPattern]] = {}
        """The swaps that have been considered from each neighbourhood's decisions."""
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
            self._mark_tried(self.best.combination)

    def try_combinations(self, combinations: Iterable[Combination | None]) -> bool:
        """Plan the operations of each combination not yet tried. Returns whether the incumbent improved.

        In a large case, the incumbent takes over their decisions one neighbourhood at a time, where that gains.
        """
        given = [combination for combination in combinations if combination is not None]
        before = self.best
        if self.best is None:
            self._try_within(self._whole_case, given)
        if given and self.best is None and self._whole_case not in self._neighbourhoods:
            self._try_within(self._whole_case, self._fallbacks)
        if self.best:
            for neighbourhood in covering(self._neighbourhoods):
                self._try_within(neighbourhood, given)
            # Changes in several neighbourhoods may pay only together.
            self._try_within(self._whole_case, given)
        return self.best is not before

    def _try_within(
        self, neighbourhood: Neighbourhood, combinations: Iterable[Combination]
    ) -> dict[Combination, float]:
        """Give the neighbourhood each combination's decisions, and plan it. Returns the values reached.

        The other smelters stay as they are in the incumbent.
        """
        held = self.best.combination if self.best else ()
        joined = (tuple(c[j] if j in neighbourhood else held[j] for j in self._whole_case) for c in combinations)
        untried = [c for c in dict.fromkeys(joined) if self._is_new(neighbourhood, c)]
        precision = self._precision_within(neighbourhood)
        to_beat = self.value + precision

        def plan_of(combination: Combination) -> Solution:
            if self.clock.is_up():
                return Solution()
            problem = with_decisions_fixed(self.problem, combination)
            if self.best is None or neighbourhood == self._whole_case:
                return best_operations(problem, self.clock, precision, to_beat)
            part = Subproblem(problem, neighbourhood, self.best.x)
            return part.in_whole(best_operations(part.problem, self.clock, precision, to_beat - part.held_value))

        with self.clock.stage("search"):
            plans = dict(zip(untried, self.clock.map(plan_of, untried), strict=True))
        # A combination that the deadline may have cut short can be tried again, by `last_resort`.
        finished = [c for c, plan in plans.items() if plan.x is not None or not self.clock.is_up()]
        self._tried.update(_within(neighbourhood, c) for c in finished)
        self._keep_best(plans.items(), to_beat)
        return {combination: plan.value for combination, plan in plans.items() if np.isfinite(plan.value)}

    def _is_new(self, neighbourhood: Neighbourhood, combination: Combination) -> bool:
        return combination not in self._barred and _within(neighbourhood, combination) not in self._tried

    def _mark_tried(self, combination: Combination) -> None:
        self._tried.update(
            _within(neighbourhood, combination) for neighbourhood in {*self._neighbourhoods, self._whole_case}
        )

    def _precision_within(self, neighbourhood: Neighbourhood) -> float:
        """Return the neighbourhood's share of the precision. The gains that all of them pass over then add up to it."""
        return self.precision * len(neighbourhood) / len(self._whole_case)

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
            self._mark_tried(combination)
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

    def polish(self) -> None:
        """Try to improve the incumbent's blends with Ipopt."""
        for neighbourhood in covering(self._neighbourhoods):
            assert self.best
            problem = with_decisions_fixed(self.problem, self.best.combination)
            precision = self._precision_within(neighbourhood) / 8
            if neighbourhood == self._whole_case:
                self.offer(polished(problem, self.best.x, self.clock, precision).x)
            elif not self.clock.is_up():
                part = Subproblem(problem, neighbourhood, self.best.x)
                self.offer(part.in_whole(polished(part.problem, part.x, self.clock, precision)).x)

    def _keep_best(self, plans: Iterable[tuple[Combination, Solution]], to_beat: float) -> bool:
        better = [Incumbent(c, plan.x, plan.value) for c, plan in plans if plan.x is not None and plan.value > to_beat]
        self.improvements += better
        if better:
            self.best = max(better, key=lambda plan: plan.value)
            self._mark_tried(self.best.combination)
        return bool(better)

    def hill_climb(self, decomposition: Decomposition, pool: Iterable[SmelterPattern]) -> None:
        """Swap one smelter's pattern at a time for another from the pool, for as long as that improves the plan."""
        while self.best and not self.clock.is_up():
            start = self.best
            columns = [column for column in pool if self._screen_once(start.combination, column)]
            estimates = self._estimated_gains(decomposition, start, columns) if columns else {}
            promising: dict[Neighbourhood, dict[SmelterPattern, float]] = {}
            for column, estimate in estimates.items():
                neighbourhood = self._neighbourhoods[column[0]]
                if estimate > self._estimate_needed.get(column, self._precision_within(neighbourhood)):
                    promising.setdefault(neighbourhood, {})[column] = estimate
            for neighbourhood, its_estimates in promising.items():
                self._try_swaps(neighbourhood, its_estimates)
            if self.best is start:
                return

    def _screen_once(self, combination: Combination, column: SmelterPattern) -> bool:
        """Return whether this swap is untried, and has not been considered from the same neighbouring decisions."""
        neighbourhood = self._neighbourhoods[column[0]]
        screened = self._screened.setdefault(_within(neighbourhood, combination), set())
        is_due = column not in screened and self._is_new(neighbourhood, swapped(combination, *column))
        screened.add(column)
        return is_due

    def _try_swaps(self, neighbourhood: Neighbourhood, estimates: dict[SmelterPattern, float]) -> None:
        """Try each of these swaps on the incumbent, and keep the best."""
        start = self.best
        assert start
        swaps = {column: swapped(start.combination, *column) for column in estimates}
        values = self._try_within(neighbourhood, swaps.values())
        for column, combination in swaps.items():
            reached = values.get(combination, np.inf)
            if reached < start.value and np.isfinite(estimates[column]):
                self._estimate_needed[column] = estimates[column] + (start.value - reached) / 2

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
