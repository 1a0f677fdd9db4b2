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

from smelterplan.solve.branch_and_bound import Experience, branch_and_bound
from smelterplan.solve.clock import Clock
from smelterplan.solve.highs import Solution, solve_lp, solve_milp
from smelterplan.solve.interior import solve_interior
from smelterplan.solve.linear import Floats, LinearProgram
from smelterplan.solve.patterns import Combination, Pattern, pattern_of, values_of, with_decisions_fixed
from smelterplan.solve.pieces import Cuts, SplitRelaxation, merged, split_relaxation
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
OVERTIME_SECONDS = 2.0
"""How long after the deadline a round may still complete its bound."""


@dataclass(frozen=True)
class LagrangianBound:
    bound: float
    patterns: list[Pattern | None]


@dataclass(frozen=True)
class MasterSolution:
    value: float
    """About the least bound that duals near these could give. It steers the work, and proves nothing."""
    expected: float
    """The bound that its own duals would give if the MILPs found no better pattern. It is never below `value`."""
    weights: dict[SmelterPattern, float]
    purchases: dict[SmelterPattern, Floats]
    """What each pattern, at its weight, pays for its part of each shared row."""
    duals: Floats
    at_trust_boundary: bool
    """Whether its duals are at the edge of their range. A wider one may then give a far lower value."""


class Decomposition:
    def __init__(self, problem: Problem, milp: MilpSolver, clock: Clock, cuts: Cuts | None = None) -> None:
        self.problem, self.milp, self.clock = problem, milp, clock
        self.smelters = range(problem.column_smelter.max() + 1)
        self.supply = problem.linear.only_rows(problem.shared_rows)
        self._own = [problem.part(j) for j in self.smelters]
        self._is_cap = np.isfinite(self.supply.row_upper)
        self._seconds = dict.fromkeys(self.smelters, 0.0)
        self._solved: dict[tuple, Solution] = {}
        self._blocks: dict[SmelterPattern, tuple[LinearProgram, sparse.csr_array]] = {}
        self._relaxations: dict[Combination, tuple[SplitRelaxation, Solution]] = {}
        self.cuts: Cuts = cuts or {}
        self.parts = {j: self._part(j) for j in self.smelters}

    def _part(self, j: int) -> LinearProgram:
        return split_relaxation(self._own[j], self.cuts).linear

    def _use(self, j: int) -> sparse.csr_array:
        """A part's terms in the shared rows."""
        use = self.supply.matrix[:, self.problem.column_smelter == j]
        return sparse.csr_array((use.data, use.indices, use.indptr), shape=(use.shape[0], len(self.parts[j].cost)))

    def cut(self, more: Cuts) -> None:
        """Cut these grades' ranges further, and forget what was worked out for their smelters."""
        self.cuts, self._relaxations = merged(self.cuts, more), {}
        changed = {j for j in self.smelters if more.keys() & self._own[j].family("level").keys()}
        self.parts |= {j: self._part(j) for j in changed}
        self._solved = {key: found for key, found in self._solved.items() if key[0] not in changed}
        self._blocks = {key: block for key, block in self._blocks.items() if key[0] not in changed}

    def _signed(self, duals: Floats) -> Floats:
        """A cap's price is not negative, and a floor's not positive. An equation is both, and its price is free."""
        is_floor = np.isfinite(self.supply.row_lower)
        return np.clip(duals, np.where(is_floor, -np.inf, 0), np.where(self._is_cap, np.inf, 0))

    def _priced(self, j: int, duals: Floats) -> LinearProgram:
        return replace(self.parts[j], cost=self.parts[j].cost - duals @ self._use(j))

    def lagrangian_bound(
        self,
        duals: Floats,
        fixings: Fixings,
        precision: float,
        starts: Mapping[int, Pattern],
        experience: Mapping[int, Experience] | None = None,
    ) -> LagrangianBound:
        """A proven bound under these fixings, within `precision` of the best that these duals give.

        A smelter's MILP starts from its pattern in `starts`, and uses and adds to its `experience`.
        """
        duals, in_time = self._signed(duals), not self.clock.is_up()
        # The slowest go first, so that the threads end together. The order changes no result.
        waiting = sorted(self.smelters, key=lambda j: (-self._seconds[j], -self.parts[j].matrix.nnz))
        # A large MILP saves the most by a loose gap, so it gets most of the precision to spend.
        efforts = {j: part.matrix.nnz**2 if part.integer.any() else 1 for j, part in self.parts.items()}

        def solve(j: int) -> Solution:
            own = {i: value for (smelter, i), value in fixings.items() if smelter == j}
            key = j, duals.tobytes(), tuple(sorted(own.items())), precision
            turns = -(-(len(waiting) - waiting.index(j)) // self.clock.threads)
            if key not in self._solved:
                linear, began = self._priced(j, duals), self.clock.elapsed
                share, learnt = self.clock.left / turns**0.5, experience[j] if experience else Experience()
                gap = precision * efforts[j] / sum(efforts.values())
                found = self._solve_part(_holding(linear, own), gap, starts.get(j), share, learnt)
                if found.bound == np.inf and in_time and not fixings:
                    # Its share of the time was too short. One LP more keeps the other smelters' bounds from waste.
                    found = replace(found, bound=self._quick_bound(j, duals))
                self._solved[key], self._seconds[j] = found, self.clock.elapsed - began
            return self._solved[key]

        with self.clock.stage("smelter_milps"):
            solutions = dict(sorted(zip(waiting, self.clock.map(solve, waiting), strict=True)))
        patterns = [None if s.x is None else pattern_of(s.x[self.parts[j].integer]) for j, s in solutions.items()]
        if any(s.infeasible for s in solutions.values()):
            return LagrangianBound(-np.inf, patterns)
        # A positive price is paid on a row's upper side, and a negative one on its lower.
        rent = duals @ np.where(duals > 0, self.supply.row_upper, np.where(duals < 0, self.supply.row_lower, 0))
        return LagrangianBound(float(rent + sum(s.bound for s in solutions.values())), patterns)

    def _quick_bound(self, j: int, duals: Floats) -> float:
        """A part's LP without its cuts, which would make it many times slower."""
        uncut = relaxed(self._own[j])
        cost = uncut.cost - duals @ self.supply.matrix[:, self.problem.column_smelter == j]
        return solve_lp(replace(uncut, cost=cost), self.clock.with_overtime(OVERTIME_SECONDS)).bound

    def best_pattern(self, j: int, duals: Floats, held: Mapping[int, int], precision: float) -> Pattern | None:
        """One smelter's best at these prices, with values forced on these positions of its pattern."""
        linear = _holding(self._priced(j, self._signed(duals)), held)
        found = self._solve_part(linear, precision, None, self.clock.left, Experience())
        return None if found.x is None else pattern_of(found.x[linear.integer])

    def _solve_part(
        self, linear: LinearProgram, gap: float, first: Pattern | None, seconds: float, experience: Experience
    ) -> Solution:
        if self.milp is solve_milp or not linear.integer.any():
            start = solve_interior(_with_pattern(linear, first), self.clock).x if first else None
            return branch_and_bound(linear, self.clock, gap, start, seconds, experience)
        start = solve_lp(_with_pattern(linear, first), self.clock).x if first else None
        return self.milp(linear, self.clock, gap, start, seconds)

    def relaxation_of(self, combination: Combination) -> tuple[SplitRelaxation, Solution]:
        """The whole relaxation with these decisions, and its solution. No branching takes the bound below that."""
        if combination not in self._relaxations:
            split = split_relaxation(with_decisions_fixed(self.problem, combination), self.cuts)
            with self.clock.stage("relaxation"):
                self._relaxations[combination] = split, solve_interior(split.linear, self.clock, split.shared_rows)
        return self._relaxations[combination]

    def pattern_value(self, column: SmelterPattern, duals: Floats) -> float:
        """What one pattern earns at most, with concentrate at these prices."""
        j, pattern = column
        linear = _with_pattern(self._priced(j, self._signed(duals)), pattern)
        return solve_interior(linear, self.clock).value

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
        trading = linear.with_columns(trade, np.inf, matrix=sparse.hstack([sold, -sold]))
        solution = solve_interior(trading, self.clock, priced=np.arange(count))
        if solution.x is None:
            return None
        # The same mixture is charged as if the range were three times as wide, so a narrow range does not end the work.
        traded = solution.x[len(linear.cost) :]
        value = solution.value - 2 * float(np.tile(width, 2) @ traded)
        mixture = dict(zip(columns, solution.x[weights], strict=True))
        operations = np.split(solution.x[: len(linear.cost)], weights[:-1] + 1)
        paid = {c: solution.duals * (use @ x) for c, use, x in zip(columns, uses, operations, strict=True)}
        return MasterSolution(value, solution.value, mixture, paid, solution.duals, bool((traded > _TRADED_KT).any()))

    def _block(self, column: SmelterPattern) -> tuple[LinearProgram, sparse.csr_array]:
        """A pattern's program with every constant scaled by its weight, which is its last column; and its supply."""
        if column not in self._blocks:
            j, pattern = column
            linear = without_forced(_with_pattern(self.parts[j], pattern))
            linear = linear.only_rows(live_rows(linear))
            free = linear.lower < linear.upper
            constants = np.where(free, 0, linear.lower)
            side = np.where(np.isfinite(linear.row_upper), linear.row_upper, linear.row_lower)
            scaled = sparse.csr_array((linear.matrix @ constants - side)[:, None])
            homogeneous = replace(
                linear.only_columns(free), row_lower=linear.row_lower - side, row_upper=linear.row_upper - side
            )
            use = self._use(j)
            use = sparse.hstack([use[:, free], sparse.csr_array((use @ constants)[:, None])])
            self._blocks[column] = homogeneous.with_columns(np.array([linear.cost @ constants]), 1, matrix=scaled), use
        return self._blocks[column]


def _holding(part: LinearProgram, held: Mapping[int, int]) -> LinearProgram:
    """The integers at these positions are fixed, and still count as integers."""
    columns = np.flatnonzero(part.integer)[list(held)]
    return replace(part.fixed(columns, np.array(list(held.values()), float)), integer=part.integer)


def _with_pattern(part: LinearProgram, pattern: Pattern) -> LinearProgram:
    return part.fixed(part.integer, values_of(pattern))
