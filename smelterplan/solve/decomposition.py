"""Dantzig-Wolfe decomposition of the relaxation, by smelter: its pricing problems and its master problem.

Only the shared rows, such as the concentrators' supply and the budgets, join smelters. `lagrangian_bound` drops those
rows and charges a price for using them. A plan that meets them cannot lose by that, once it is credited with the value
of their right-hand sides. So at *any* prices of the right sign, that credit plus the bounds of the smelters' separate
MILPs (the pricing problems) is a bound on every plan. This is the Lagrangian bound.

`master` looks for the prices, or duals, that make this bound least. It differs from the textbook master problem in two
ways. A column fixes only a smelter's integers, and brings its continuous operations along as variables, so that few
columns are needed. And the duals are stabilised by a trust region (the boxstep method). The master only steers: a proof
rests on the pricing problems alone.

In the national problem the acid network is one more part, with no integers. It buys each smelter's acid at a price that
is found in the same way.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from smelterplan.solve.branch_and_bound import WarmStart, branch_and_bound
from smelterplan.solve.clock import Clock
from smelterplan.solve.highs import Solution, solve_lp, solve_milp
from smelterplan.solve.interior import solve_interior
from smelterplan.solve.linear import Floats, Ints, LinearProgram
from smelterplan.solve.patterns import Combination, Pattern, pattern_of, values_of, with_decisions_fixed
from smelterplan.solve.pieces import Cuts, SplitRelaxation, merge_cuts, split_relaxation
from smelterplan.solve.presolve import fix_forced_columns, live_rows
from smelterplan.solve.problem import Problem
from smelterplan.solve.relaxation import relaxed

MilpSolver = Callable[[LinearProgram, Clock, float, Floats | None, float], Solution]
"""Takes a MILP, a clock, an absolute gap, a solution to start from, and the seconds allowed."""
SmelterPattern = tuple[int, Pattern]
"""A smelter's number and one of its patterns: a column of the master problem."""
Fixings = Mapping[tuple[int, int], int]
"""The values that branching has forced on binaries, by (smelter, position in its pattern)."""

LEAST_PRICE = 0.01
"""In million US$ per kt: the scale of concentrate prices when no concentrate is scarce."""
_LEAST_TRADE_KT = 1e-2
OVERTIME_SECONDS = 2.0
"""How long after the deadline a round may still complete its bound."""
_ROUND_SHARE = 0.5
"""After this share of the time left, a round's remaining MILPs stop at their first solution."""


@dataclass(frozen=True)
class LagrangianBound:
    bound: float
    patterns: list[Pattern | None]
    """The best pattern that each smelter's pricing problem found, if it found one."""


@dataclass(frozen=True)
class MasterSolution:
    value: float
    """An estimate of the least bound that duals near these could give. It steers the work, and proves nothing."""
    predicted_bound: float
    """The Lagrangian bound at `duals` if the pricing problems find no better pattern. It is never below `value`."""
    weights: dict[SmelterPattern, float]
    """Each pattern's share of its smelter's mixture."""
    purchases: dict[SmelterPattern, Floats]
    """What each pattern, at its weight, pays for its use of each shared row."""
    duals: Floats
    at_trust_boundary: bool
    """Whether the duals are at the edge of the trust region. A wider region may then give a far lower value."""


class _Block(NamedTuple):
    """One pattern's variables and rows in the master. Its last variable is the pattern's weight."""

    linear: LinearProgram
    shared_terms: sparse.csr_array


class Decomposition:
    """A problem split into `parts`, one relaxed MILP for each smelter, and the `shared` rows that join them."""

    def __init__(self, problem: Problem, milp: MilpSolver, clock: Clock, cuts: Cuts | None = None) -> None:
        self.problem = problem
        self.milp = milp
        self.clock = clock
        self.cuts: Cuts = cuts or {}
        self.smelters = range(problem.column_smelter.max() + 1)
        self.shared = problem.linear.only_rows(problem.shared_rows)
        self._exact_parts = [problem.part(j) for j in self.smelters]
        self.parts = {j: self._relaxed_part(j) for j in self.smelters}
        self._last_seconds = dict.fromkeys(self.smelters, 0.0)
        # Caches. The keys of the first two start with the smelter's number.
        self._pricing_solutions: dict[tuple, Solution] = {}
        self._blocks: dict[SmelterPattern, _Block] = {}
        self._relaxations: dict[Combination, tuple[SplitRelaxation, Solution]] = {}

    def _relaxed_part(self, j: int) -> LinearProgram:
        return split_relaxation(self._exact_parts[j], self.cuts).linear

    def _shared_terms(self, j: int) -> sparse.csr_array:
        """Return a part's coefficients in the shared rows. The columns that cuts have added to it get zeros."""
        terms = self.shared.matrix[:, self.problem.column_smelter == j]
        shape = terms.shape[0], len(self.parts[j].cost)
        return sparse.csr_array((terms.data, terms.indices, terms.indptr), shape=shape)

    def add_cuts(self, new_cuts: Cuts) -> None:
        """Cut these grades' ranges further, and forget what was cached for their smelters."""
        self.cuts = merge_cuts(self.cuts, new_cuts)
        changed = {j for j in self.smelters if new_cuts.keys() & self._exact_parts[j].family("level").keys()}
        self.parts |= {j: self._relaxed_part(j) for j in changed}
        self._pricing_solutions = {key: kept for key, kept in self._pricing_solutions.items() if key[0] not in changed}
        self._blocks = {key: kept for key, kept in self._blocks.items() if key[0] not in changed}
        self._relaxations = {}

    def _with_valid_signs(self, duals: Floats) -> Floats:
        """Clip the duals so that a cap's is not negative and a floor's is not positive. An equation's is free."""
        is_floor = np.isfinite(self.shared.row_lower)
        is_cap = np.isfinite(self.shared.row_upper)
        return np.clip(duals, np.where(is_floor, -np.inf, 0), np.where(is_cap, np.inf, 0))

    def _pricing_problem(self, j: int, duals: Floats) -> LinearProgram:
        """Return a smelter's MILP, charged at these prices for its use of the shared rows."""
        return replace(self.parts[j], cost=self.parts[j].cost - duals @ self._shared_terms(j))

    def lagrangian_bound(
        self,
        duals: Floats,
        fixings: Fixings,
        total_gap: float,
        starts: Mapping[int, Pattern],
        warm_starts: Mapping[int, WarmStart] | None = None,
    ) -> LagrangianBound:
        """Solve every pricing problem, and return a proven bound on the plans that obey these fixings.

        The MILPs' absolute gaps add up to `total_gap`. A smelter's MILP starts from its pattern in `starts`, and uses
        and updates its entry in `warm_starts`.
        """
        duals = self._with_valid_signs(duals)
        began_in_time = not self.clock.is_up()
        overtime = self.clock.with_overtime(OVERTIME_SECONDS)
        round_ends = self.clock.elapsed + _ROUND_SHARE * self.clock.left
        # The slowest go first, so that the threads end together. The order changes no result.
        queue = sorted(self.smelters, key=lambda j: (-self._last_seconds[j], -self.parts[j].matrix.nnz))
        # A large MILP saves the most by a loose gap, so it gets most of the total.
        efforts = {j: part.matrix.nnz**2 if part.integer.any() else 1 for j, part in self.parts.items()}

        def solve(j: int) -> Solution:
            held = {position: value for (smelter, position), value in fixings.items() if smelter == j}
            key = j, duals.tobytes(), tuple(sorted(held.items())), total_gap
            if key not in self._pricing_solutions:
                linear = _with_integers_held(self._pricing_problem(j, duals), held)
                began = self.clock.elapsed
                batches_left = math.ceil((len(queue) - queue.index(j)) / self.clock.threads)
                seconds = max(round_ends - began, 0) / batches_left**0.5
                gap = total_gap * efforts[j] / sum(efforts.values())
                warm_start = warm_starts[j] if warm_starts else WarmStart()
                solution = self._solve_part(linear, gap, starts.get(j), seconds, warm_start)
                if solution.bound == np.inf and began_in_time and not fixings:
                    # Its share of the time was too short. Without some bound for it, the others' would be wasted.
                    solution = replace(solution, bound=self._lp_bound(j, duals, overtime))
                self._pricing_solutions[key] = solution
                self._last_seconds[j] = self.clock.elapsed - began
            return self._pricing_solutions[key]

        with self.clock.stage("smelter_milps"):
            solutions = dict(sorted(zip(queue, self.clock.map(solve, queue), strict=True)))
        patterns = [None if s.x is None else pattern_of(s.x[self.parts[j].integer]) for j, s in solutions.items()]
        if any(s.infeasible for s in solutions.values()):
            return LagrangianBound(-np.inf, patterns)
        return LagrangianBound(self._credit(duals) + sum(s.bound for s in solutions.values()), patterns)

    def plain_bound(self, duals: Floats) -> float:
        """Return a looser Lagrangian bound that takes one LP for each smelter. It runs even if the time is up."""
        duals = self._with_valid_signs(duals)
        spare = self.clock.spare()
        with self.clock.stage("relaxation"):
            return self._credit(duals) + sum(spare.map(lambda j: self._lp_bound(j, duals, spare), self.smelters))

    def _credit(self, duals: Floats) -> float:
        """Value the shared rows' sides: the upper at a positive price, and the lower at a negative one."""
        sides = np.where(duals > 0, self.shared.row_upper, np.where(duals < 0, self.shared.row_lower, 0))
        return float(duals @ sides)

    def _lp_bound(self, j: int, duals: Floats, clock: Clock) -> float:
        """Bound a pricing problem by its LP relaxation, without the cuts, which would make that many times slower."""
        uncut = relaxed(self._exact_parts[j])
        cost = uncut.cost - duals @ self.shared.matrix[:, self.problem.column_smelter == j]
        return solve_lp(replace(uncut, cost=cost), clock).bound

    def best_pattern(self, j: int, duals: Floats, held: Mapping[int, int], gap: float) -> Pattern | None:
        """Return one smelter's best pattern at these prices. `held` forces values on positions of the pattern."""
        linear = _with_integers_held(self._pricing_problem(j, self._with_valid_signs(duals)), held)
        solution = self._solve_part(linear, gap, None, self.clock.left, WarmStart())
        return None if solution.x is None else pattern_of(solution.x[linear.integer])

    def _solve_part(
        self, linear: LinearProgram, gap: float, start_pattern: Pattern | None, seconds: float, warm_start: WarmStart
    ) -> Solution:
        """Solve a pricing problem by our own branch and bound, or by the solver that the user chose instead."""
        if self.milp is solve_milp or not linear.integer.any():
            start = solve_interior(_with_pattern(linear, start_pattern), self.clock).x if start_pattern else None
            return branch_and_bound(linear, self.clock, gap, start, seconds, warm_start)
        start = solve_lp(_with_pattern(linear, start_pattern), self.clock).x if start_pattern else None
        return self.milp(linear, self.clock, gap, start, seconds)

    def relaxation_of(self, combination: Combination) -> tuple[SplitRelaxation, Solution]:
        """Return the relaxation over all smelters with these decisions fixed, and its solution.

        No branching can take the bound below that solution's value. Only cuts can.
        """
        if combination not in self._relaxations:
            split = split_relaxation(with_decisions_fixed(self.problem, combination), self.cuts)
            with self.clock.stage("relaxation"):
                self._relaxations[combination] = split, solve_interior(split.linear, self.clock, split.shared_rows)
        return self._relaxations[combination]

    def pattern_value(self, column: SmelterPattern, duals: Floats) -> float:
        """Return the most that one pattern earns in the relaxation, with concentrate at these prices."""
        j, pattern = column
        linear = _with_pattern(self._pricing_problem(j, self._with_valid_signs(duals)), pattern)
        return solve_interior(linear, self.clock).value

    def master(self, columns: Sequence[SmelterPattern], centre: Floats, radius: float) -> MasterSolution | None:
        """Solve the restricted master problem: the best mixture of these patterns, each with operations of its own.

        With few patterns the duals would swing wildly, so they are held in a box around `centre`, whose size relative
        to the prices is `radius`. In the primal, that means that the master may buy any amount of a shared row at the
        top of its price range, and sell at the bottom. Returns None if the LP is not solved.
        """
        blocks = [self._block(column) for column in columns]
        weight_columns = np.cumsum([len(block.linear.cost) for block in blocks]) - 1
        linear = self._mixture_lp(columns, blocks, weight_columns)

        shared_count = self.shared.matrix.shape[0]
        centre = self._with_valid_signs(centre)
        typical_price = max(np.abs(centre).sum() / max(shared_count, 1), LEAST_PRICE)
        half_width = radius * (np.abs(centre) + typical_price) / 2
        selling = sparse.eye_array(linear.matrix.shape[0], shared_count)
        trade_costs = np.r_[centre - half_width, -centre - half_width]
        stabilised = linear.with_columns(trade_costs, np.inf, matrix=sparse.hstack([selling, -selling]))
        solution = solve_interior(stabilised, self.clock, priced=np.arange(shared_count))
        if solution.x is None:
            return None

        traded = solution.x[len(linear.cost) :]
        operations = np.split(solution.x[: len(linear.cost)], weight_columns[:-1] + 1)
        return MasterSolution(
            # The trades are charged as if the box were three times as wide, so that a narrow box does not end the work.
            value=solution.value - 2 * float(np.tile(half_width, 2) @ traded),
            predicted_bound=solution.value,
            weights=dict(zip(columns, solution.x[weight_columns], strict=True)),
            purchases={
                column: solution.duals * (block.shared_terms @ x)
                for column, block, x in zip(columns, blocks, operations, strict=True)
            },
            duals=solution.duals,
            at_trust_boundary=bool((traded > _LEAST_TRADE_KT).any()),
        )

    def _mixture_lp(self, columns: Sequence[SmelterPattern], blocks: list[_Block], weights: Ints) -> LinearProgram:
        """Build the master without its trust region. `weights` are the numbers of the blocks' weight variables.

        Its rows are the shared rows, then a convexity row for each smelter, then each block's own rows.
        """
        programs = [block.linear for block in blocks]
        width = weights[-1] + 1
        shared_rows = sparse.hstack([block.shared_terms for block in blocks])
        owners = [j for j, _ in columns]
        convexity_rows = sparse.csr_array((np.ones(len(columns)), (owners, weights)), shape=(len(self.smelters), width))
        block_rows = sparse.block_diag([program.matrix for program in programs])
        ones = np.ones(len(self.smelters))
        return LinearProgram(
            cost=np.concatenate([program.cost for program in programs]),
            lower=np.zeros(width),
            upper=np.concatenate([program.upper for program in programs]),
            integer=np.zeros(width, dtype=bool),
            matrix=sparse.vstack([shared_rows, convexity_rows, block_rows], "csr"),
            row_lower=np.concatenate([self.shared.row_lower, ones, *(program.row_lower for program in programs)]),
            row_upper=np.concatenate([self.shared.row_upper, ones, *(program.row_upper for program in programs)]),
        )

    def _block(self, column: SmelterPattern) -> _Block:
        """Homogenise a pattern's LP: every constant in it is multiplied by a new variable, the pattern's weight.

        The constants are the rows' sides and the values of fixed variables. At a weight w, the block's solutions are
        then w times those of the pattern's own LP.
        """
        if column not in self._blocks:
            j, pattern = column
            linear = fix_forced_columns(_with_pattern(self.parts[j], pattern))
            linear = linear.only_rows(live_rows(linear))
            is_free = linear.lower < linear.upper
            fixed_values = np.where(is_free, 0, linear.lower)
            sides = np.where(np.isfinite(linear.row_upper), linear.row_upper, linear.row_lower)

            homogeneous = replace(
                linear.only_columns(is_free), row_lower=linear.row_lower - sides, row_upper=linear.row_upper - sides
            )
            weight_cost = np.array([linear.cost @ fixed_values])
            weight_terms = sparse.csr_array((linear.matrix @ fixed_values - sides)[:, None])
            terms = self._shared_terms(j)
            weight_shared_terms = sparse.csr_array((terms @ fixed_values)[:, None])
            self._blocks[column] = _Block(
                linear=homogeneous.with_columns(weight_cost, upper=1, matrix=weight_terms),
                shared_terms=sparse.hstack([terms[:, is_free], weight_shared_terms]),
            )
        return self._blocks[column]


def _with_integers_held(part: LinearProgram, held: Mapping[int, int]) -> LinearProgram:
    """Fix the integers at these positions. They stay marked as integers, so that a pattern keeps its length."""
    columns = np.flatnonzero(part.integer)[list(held)]
    return replace(part.fixed(columns, np.array(list(held.values()), float)), integer=part.integer)


def _with_pattern(part: LinearProgram, pattern: Pattern) -> LinearProgram:
    return part.fixed(part.integer, values_of(pattern))
