"""The interface to HiGHS, which is given sparse arrays directly. Every HiGHS option that the project sets is here."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import highspy
import numpy as np

from smelterplan.errors import SolveError
from smelterplan.language.text import Text
from smelterplan.solve.clock import Clock
from smelterplan.solve.gap import sound_bound
from smelterplan.solve.linear import Floats, LinearProgram

Status = highspy.HighsModelStatus
Basis = highspy.HighsBasis

# A smelter's MILP is small: sub-MIPs, strong branching, restarts and cuts below the root cost more than they save.
_SMALL_MILP = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
    "mip_lp_age_limit": 2,
}
# For a program that is scaled already, and solved again after a small change: Devex pricing, and no perturbation.
_WARM = {
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
    "dual_simplex_cost_perturbation_multiplier": 0.0,
}
_DUAL_SIMPLEX = 1
_PRIMAL_SIMPLEX = 4


@dataclass(frozen=True)
class Solution:
    """The result of a solve. `x` is None if no solution was found. The defaults mean that nothing is known."""

    x: Floats | None = None
    value: float = -np.inf
    bound: float = np.inf
    """A proven upper bound on the optimal value. It is −inf if the program is proven infeasible."""
    duals: Floats = field(default_factory=lambda: np.zeros(0))

    @property
    def infeasible(self) -> bool:
        return self.bound == -np.inf


def solve_lp(linear: LinearProgram, clock: Clock) -> Solution:
    """Solve the LP relaxation by the simplex method, and return an optimal vertex with its duals."""
    highs = _run(linear.continuous(), clock, _iteration_limit(linear))
    if highs.getModelStatus() != Status.kOptimal:
        return _without_solution(highs)
    solution = highs.getSolution()
    value = highs.getObjectiveValue()
    return Solution(np.array(solution.col_value), value, value, np.array(solution.row_dual))


class WarmLp:
    """A MILP's LP relaxation, kept in HiGHS to be solved with changing bounds on the integers."""

    def __init__(self, linear: LinearProgram, clock: Clock) -> None:
        # HiGHS stops at a cutoff only when it minimises.
        self._highs = load(replace(linear.continuous(), cost=-linear.cost))
        self._highs.changeObjectiveSense(highspy.ObjSense.kMinimize)
        _set(self._highs, {**_WARM, **_iteration_limit(linear), "threads": 1, "time_limit": clock.left})
        self._clock = clock
        self._integers = np.flatnonzero(linear.integer).astype(np.int32)
        self._is_first = True

    def solve(self, lower: Floats, upper: Floats, basis: Basis | None, cutoff: float) -> Solution:
        """Return the optimum if it is above `cutoff`, or else only a bound. That is infinite if the solve fails."""
        highs = self._highs
        highs.changeColsBounds(len(lower), self._integers, lower, upper)
        # HiGHS refuses a basis of another size, as it is if grades' ranges have been cut since it was saved.
        has_basis = basis is not None and highs.setBasis(basis) == highspy.HighsStatus.kOk
        # The first basis was optimal for other costs, so it is still primal feasible. Later ones were optimal for other
        # bounds, so they are still dual feasible.
        method = _PRIMAL_SIMPLEX if self._is_first and has_basis else _DUAL_SIMPLEX
        _set(highs, {"simplex_strategy": method, "objective_bound": -cutoff})
        self._is_first = False
        if not _try_run(highs, self._clock):
            return Solution()
        if highs.getModelStatus() in (Status.kUnknown, Status.kIterationLimit):
            # The simplex method has stalled, so the interior-point method gets one try.
            _set(highs, {"solver": "ipm"})
            _try_run(highs, self._clock)
            _set(highs, {"solver": "simplex"})
        if highs.getModelStatus() == Status.kObjectiveBound:
            return Solution(bound=cutoff)
        if highs.getModelStatus() != Status.kOptimal:
            return _without_solution(highs)
        value = -highs.getObjectiveValue()
        if value > cutoff:
            return Solution(np.array(highs.getSolution().col_value), value, value)
        return Solution(bound=value)

    def basis(self) -> Basis:
        return self._highs.getBasis()


def solve_milp(
    linear: LinearProgram, clock: Clock, absolute_gap: float, start: Floats | None = None, seconds: float = np.inf
) -> Solution:
    """Solve a small MILP with HiGHS, and return the best solution and bound found, even when time runs out."""
    if not linear.integer.any():
        return solve_lp(linear, clock)
    options = {**_SMALL_MILP, "mip_rel_gap": 0.0, "mip_abs_gap": absolute_gap}
    return _milp_solution(_run(linear, clock, options, start, seconds))


def solve_whole_milp(linear: LinearProgram, clock: Clock, relative_gap: float) -> Solution:
    """Solve a MILP over all smelters, with HiGHS's own choice of heuristics."""
    return _milp_solution(_run(linear, clock, {"mip_rel_gap": relative_gap}))


def load(linear: LinearProgram) -> highspy.Highs:
    """Return a silent HiGHS instance that holds this program."""
    matrix = linear.matrix
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    status = highs.passModel(
        matrix.shape[1], matrix.shape[0], matrix.nnz, int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMaximize), 0.0, linear.cost, linear.lower, linear.upper, linear.row_lower,
        linear.row_upper, matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data,
        linear.integer.astype(np.int32),
    )  # fmt: skip
    if status == highspy.HighsStatus.kError:
        raise SolveError(Text("HiGHS refused the model. Look for an input that is out by many orders of magnitude."))
    return highs


def _run(
    linear: LinearProgram,
    clock: Clock,
    options: Mapping[str, Any],
    start: Floats | None = None,
    seconds: float = np.inf,
) -> highspy.Highs:
    highs = load(linear)
    _set(highs, {**options, "threads": 1, "time_limit": min(clock.left, seconds)})
    if start is not None:
        solution = highspy.HighsSolution()
        solution.col_value = start
        highs.setSolution(solution)
    _try_run(highs, clock)
    return highs


def _iteration_limit(linear: LinearProgram) -> dict[str, int]:
    """Return the option that ends a stalled solve. Unlike a time limit, it does so at the same point on any machine."""
    return {"simplex_iteration_limit": 2000 + 4 * linear.matrix.shape[0]}


def _set(highs: highspy.Highs, options: Mapping[str, Any]) -> None:
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise SolveError(
                Text("This version of HiGHS does not take the option {name} = {value}.")(name=name, value=str(value))
            )


def _try_run(highs: highspy.Highs, clock: Clock) -> bool:
    """Solve, unless the time is up. Returns whether HiGHS ran without an error."""
    if clock.is_up():
        return False
    if failed := highs.run() == highspy.HighsStatus.kError:
        clock.solver_error = highs.modelStatusToString(highs.getModelStatus())
    clock.ran_out |= highs.getModelStatus() == Status.kTimeLimit
    return not failed


def _without_solution(highs: highspy.Highs) -> Solution:
    # Every variable is bounded through the rows, so "unbounded or infeasible" is infeasible.
    infeasible = highs.getModelStatus() in (Status.kInfeasible, Status.kUnboundedOrInfeasible)
    return Solution(bound=-np.inf if infeasible else np.inf)


def _milp_solution(highs: highspy.Highs) -> Solution:
    if highs.getModelStatus() not in (Status.kOptimal, Status.kTimeLimit):
        return _without_solution(highs)
    info = highs.getInfo()
    # Stopped before its first LP, HiGHS may report a bound that it has not computed.
    has_bound = highs.getModelStatus() == Status.kOptimal or (info.simplex_iteration_count > 0 and info.valid)
    bound = info.mip_dual_bound if has_bound and np.isfinite(info.mip_dual_bound) else np.inf
    if info.primal_solution_status != int(highspy.SolutionStatus.kSolutionStatusFeasible):
        return Solution(bound=bound)
    value = info.objective_function_value
    return Solution(np.array(highs.getSolution().col_value), value, sound_bound(value, bound))
