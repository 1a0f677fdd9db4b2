"""Local search for a good plan among known patterns: try a combination, then swap one smelter's pattern at a time.

Each combination is turned into an exact plan before it counts. The search proves nothing.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from smelterplan.solve.clock import Clock
from smelterplan.solve.decomposition import Decomposition, SmelterPattern
from smelterplan.solve.highs import Solution, solve_lp
from smelterplan.solve.linear import Floats
from smelterplan.solve.operations import best_operations
from smelterplan.solve.patterns import Combination, combination_of, swapped, with_decisions_fixed
from smelterplan.solve.problem import Problem
from smelterplan.solve.relaxation import relaxed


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
        self._tried = {*barred, *([best.combination] if best else [])}
        self._relaxations: dict[tuple[int, Combination], Solution] = {}
        self._screened: dict[Combination, set[SmelterPattern]] = {}

    @property
    def value(self) -> float:
        return self.best.value if self.best else -np.inf

    def relaxed_value(self) -> float:
        """What the relaxation makes of the best plan's decisions. No branching takes the bound below it."""
        return self._relaxation(self.problem, self.best.combination).value if self.best else -np.inf

    def _relaxation(self, problem: Problem, combination: Combination) -> Solution:
        key = id(problem), combination
        if key not in self._relaxations:
            self._relaxations[key] = solve_lp(relaxed(with_decisions_fixed(problem, combination)), self.clock)
        return self._relaxations[key]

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
        results = zip(fresh, plans, strict=True)
        better = [
            Incumbent(c, plan.x, plan.value) for c, plan in results if plan.x is not None and plan.value > to_beat
        ]
        self.improvements += better
        if better:
            self.best = max(better, key=lambda found: found.value)
        return bool(better)

    def hill_climb(self, decomposition: Decomposition, pool: Iterable[SmelterPattern]) -> None:
        """Change one smelter's pattern at a time, while that pays."""
        while self.best and not self.clock.is_up():
            base = self.best.combination
            seen = self._screened.setdefault(base, set())
            columns = [c for c in pool if c not in seen and swapped(base, *c) not in self._tried]
            seen.update(columns)
            if not self.try_combinations(swapped(base, *c) for c in self._promising(decomposition, self.best, columns)):
                return

    def _promising(
        self, decomposition: Decomposition, best: Incumbent, columns: list[SmelterPattern]
    ) -> list[SmelterPattern]:
        """Those that gain at today's concentrate prices. One smelter's LP tells, at a fraction of the whole's cost."""
        if not columns:
            return []
        with self.clock.stage("search"):
            base = self._relaxation(decomposition.problem, best.combination)
            if base.x is None:
                return columns
            duals = base.duals[decomposition.problem.shared_rows]
            asked = [*enumerate(best.combination), *columns]
            values = self.clock.map(lambda c: decomposition.pattern_value(c, duals), asked)
        worth = dict(zip(asked, values, strict=True))
        return [(j, p) for j, p in columns if worth[j, p] > worth[j, best.combination[j]] + self.precision]
