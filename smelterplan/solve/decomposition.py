"""Dantzig-Wolfe decomposition of the relaxation, by smelter.

Only the concentrators' supply and the budgets join smelters. Drop those rows and charge any price for them: no plan
can lose by that, so the smelters' separate MILPs and the supply's rent add up to a bound (`lagrangian_bound`).
`master` looks for the prices, or duals, that make this bound least. It only steers: a proof rests on the MILPs alone.
In the national problem the acid network is one more part, which buys each smelter's acid at a price found likewise.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from smelterplan.solve.clock import Clock
from smelterplan.solve.highs import Solution, solve_interior, solve_lp, solve_milp
from smelterplan.solve.linear import Floats, LinearProgram
from smelterplan.solve.patterns import Pattern, pattern_of, values_of
from smelterplan.solve.presolve import live_rows, without_forced
from smelterplan.solve.problem import Problem
from smelterplan.solve.relaxation import relaxed

MilpSolver = Callable[[LinearProgram, Clock, float, Floats | None, float], Solution]
SmelterPattern = tuple[int, Pattern]
"""A smelter, and one of its patterns."""
Fixings = Mapping[tuple[int, int], int]
"""Values forced on (smelter, position in its pattern)."""

LEAST_PRICE = 0.01
"""Million US$ a kt: the scale of concentrate prices when none is scarce."""
_TRADED_KT = 1e-2


@dataclass(frozen=True)
class LagrangianBound:
    bound: float
    patterns: list[Pattern | None]


@dataclass(frozen=True)
class MasterSolution:
    value: float
    """About the least bound that duals near these could give. It steers the work, and proves nothing."""
    weights: dict[SmelterPattern, float]
    duals: Floats
    at_trust_boundary: bool
    """Whether its duals are at the edge of their range. A wider one may then give a far lower value."""


class Decomposition:
    def __init__(self, problem: Problem, milp: MilpSolver, clock: Clock) -> None:
        self.problem, self.milp, self.clock = problem, milp, clock
        self.smelters = range(problem.column_smelter.max() + 1)
        self.supply = problem.linear.only_rows(problem.shared_rows)
        self.parts = [relaxed(problem.part(j)) for j in self.smelters]
        self._uses = [self.supply.matrix[:, problem.column_smelter == j] for j in self.smelters]
        self._is_cap = np.isfinite(self.supply.row_upper)
        self._seconds = dict.fromkeys(self.smelters, 0.0)
        self._starts: dict[int, Floats] = {}
        self._solved: dict[tuple, Solution] = {}
        self._blocks: dict[SmelterPattern, tuple[LinearProgram, sparse.csr_array]] = {}

    def _signed(self, duals: Floats) -> Floats:
        """A cap's price is not negative, and a floor's not positive. An equation is both, and its price is free."""
        is_floor = np.isfinite(self.supply.row_lower)
        return np.clip(duals, np.where(is_floor, -np.inf, 0), np.where(self._is_cap, np.inf, 0))

    def _priced(self, j: int, duals: Floats) -> LinearProgram:
        return replace(self.parts[j], cost=self.parts[j].cost - duals @ self._uses[j])

    def lagrangian_bound(self, duals: Floats, fixings: Fixings, precision: float) -> LagrangianBound:
        """A proven bound under these fixings, within `precision` of the best that these duals give."""
        duals, in_time = self._signed(duals), not self.clock.is_up()
        # The slowest go first, so that the threads end together. The order changes no result.
        waiting = sorted(self.smelters, key=lambda j: (-self._seconds[j], -self.parts[j].matrix.nnz))

        def solve(j: int) -> Solution:
            own = {i: value for (smelter, i), value in fixings.items() if smelter == j}
            key = j, duals.tobytes(), tuple(sorted(own.items())), precision
            turns = -(-(len(waiting) - waiting.index(j)) // self.clock.threads)
            if key not in self._solved:
                linear, start = self._priced(j, duals), self._starts.get(j)
                columns, values = np.flatnonzero(linear.integer)[list(own)], np.array(list(own.values()), float)
                start = start if start is not None and np.allclose(start[columns], values, atol=1e-5) else None
                share, began = self.clock.left / turns**0.5, self.clock.elapsed
                milp = self.milp if self.parts[j].integer.any() else solve_milp
                found = milp(linear.fixed(columns, values), self.clock, precision / len(waiting), start, share)
                if found.bound == np.inf and in_time and not fixings:
                    # Its share of the time was too short. One LP more keeps the other smelters' bounds from waste.
                    found = replace(found, bound=solve_lp(linear, Clock()).bound)
                self._solved[key], self._seconds[j] = found, self.clock.elapsed - began
            return self._solved[key]

        with self.clock.stage("smelter_milps"):
            solutions = dict(sorted(zip(waiting, self.clock.map(solve, waiting), strict=True)))
        self._starts |= {j: s.x for j, s in solutions.items() if s.x is not None}
        patterns = [None if s.x is None else pattern_of(s.x[self.parts[j].integer]) for j, s in solutions.items()]
        if any(s.infeasible for s in solutions.values()):
            return LagrangianBound(-np.inf, patterns)
        rent = duals @ np.where(self._is_cap, self.supply.row_upper, self.supply.row_lower)
        return LagrangianBound(float(rent + sum(s.bound for s in solutions.values())), patterns)

    def pattern_value(self, column: SmelterPattern, duals: Floats) -> float:
        """What one pattern earns at most, with concentrate at these prices."""
        j, pattern = column
        linear = self._priced(j, self._signed(duals))
        return solve_lp(linear.fixed(linear.integer, values_of(pattern)), self.clock).bound

    def master(self, columns: Sequence[SmelterPattern], centre: Floats, radius: float) -> MasterSolution | None:
        """The best mixture of these patterns, each with operations of its own.

        With few patterns its duals would swing wildly, so they are held in a trust region, a share `radius` around
        `centre`: it may buy concentrate at the top of that range, and sell at the bottom.
        """
        blocks, uses = zip(*map(self._block, columns), strict=True)
        weights = np.cumsum([len(block.cost) for block in blocks]) - 1
        count = len(self._is_cap)
        choice = sparse.csr_array(
            (np.ones(len(columns)), ([j for j, _ in columns], weights)), shape=(len(self.smelters), weights[-1] + 1)
        )
        one = np.ones(len(self.smelters))
        linear = LinearProgram(
            cost=np.concatenate([block.cost for block in blocks]),
            lower=np.zeros(weights[-1] + 1),
            upper=np.concatenate([block.upper for block in blocks]),
            integer=np.zeros(weights[-1] + 1, dtype=bool),
            matrix=sparse.vstack([sparse.hstack(uses), choice, sparse.block_diag([b.matrix for b in blocks])], "csr"),
            row_lower=np.concatenate([self.supply.row_lower, one, *(block.row_lower for block in blocks)]),
            row_upper=np.concatenate([self.supply.row_upper, one, *(block.row_upper for block in blocks)]),
        )
        centre = self._signed(centre)
        width = radius * (np.abs(centre) + max(np.abs(centre).sum() / max(count, 1), LEAST_PRICE)) / 2
        sold = sparse.eye_array(linear.matrix.shape[0], count)
        trade = np.r_[centre - width, -centre - width]
        solution = solve_interior(linear.with_columns(trade, np.inf, matrix=sparse.hstack([sold, -sold])), self.clock)
        if solution.x is None:
            return None
        # The same mixture is charged as if the range were three times as wide, so a narrow range does not end the work.
        traded = solution.x[len(linear.cost) :]
        value = solution.value - 2 * float(np.tile(width, 2) @ traded)
        mixture = dict(zip(columns, solution.x[weights], strict=True))
        return MasterSolution(value, mixture, solution.duals[:count], bool((traded > _TRADED_KT).any()))

    def _block(self, column: SmelterPattern) -> tuple[LinearProgram, sparse.csr_array]:
        """A pattern's program with every constant scaled by its weight, which is its last column; and its supply."""
        if column not in self._blocks:
            j, pattern = column
            linear = without_forced(self.parts[j].fixed(self.parts[j].integer, values_of(pattern)))
            linear = linear.only_rows(live_rows(linear))
            free = linear.lower < linear.upper
            constants = np.where(free, 0, linear.lower)
            side = np.where(np.isfinite(linear.row_upper), linear.row_upper, linear.row_lower)
            scaled = sparse.csr_array((linear.matrix @ constants - side)[:, None])
            homogeneous = replace(
                linear.only_columns(free), row_lower=linear.row_lower - side, row_upper=linear.row_upper - side
            )
            use = sparse.hstack([self._uses[j][:, free], sparse.csr_array((self._uses[j] @ constants)[:, None])])
            self._blocks[column] = homogeneous.with_columns(np.array([linear.cost @ constants]), 1, matrix=scaled), use
        return self._blocks[column]
