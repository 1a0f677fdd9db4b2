"""HiGHS, given sparse arrays directly. Every option that the project sets is here."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import highspy
import numpy as np

from smelterplan.errors import SolveError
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
_DUAL, _PRIMAL = 1, 4


@dataclass(frozen=True)
class Solution:
    x: Floats | None = None
    value: float = -np.inf
    bound: float = np.inf
    """No solution is worth more. It is −inf if there is proven to be none."""
    duals: Floats = field(default_factory=lambda: np.zeros(0))

    @property
    def infeasible(self) -> bool:
        return self.bound == -np.inf


def solve_lp(linear: LinearProgram, clock: Clock) -> Solution:
    """An optimal vertex."""
    highs = _run(linear.continuous(), clock, _iteration_limit(linear))
    if highs.getModelStatus() != Status.kOptimal:
        return _nothing(highs)
    solution, value = highs.getSolution(), highs.getObjectiveValue()
    return Solution(np.array(solution.col_value), value, value, np.array(solution.row_dual))


class WarmLp:
    """A MILP's relaxation, solved again and again with other limits on the integers, for `seconds` in all."""

    def __init__(self, linear: LinearProgram, clock: Clock, seconds: float) -> None:
        # HiGHS stops at a cutoff only when it minimises.
        self._highs, self._clock = load(replace(linear.continuous(), cost=-linear.cost)), clock
        self._highs.changeObjectiveSense(highspy.ObjSense.kMinimize)
        _set(self._highs, {**_WARM, **_iteration_limit(linear), "threads": 1, "time_limit": min(clock.left, seconds)})
        self._integers, self._is_first = np.flatnonzero(linear.integer).astype(np.int32), True

    def solve(self, lower: Floats, upper: Floats, basis: Basis | None, cutoff: float) -> Solution:
        """An optimum above `cutoff`, or only a bound. That is infinite if the solve fails."""
        highs = self._highs
        highs.changeColsBounds(len(lower), self._integers, lower, upper)
        # A basis is refused if grades' ranges have been cut since.
        has_basis = basis is not None and highs.setBasis(basis) == highspy.HighsStatus.kOk
        # A first basis comes from other costs, so it is still feasible. Later ones come from other limits.
        method = _PRIMAL if self._is_first and has_basis else _DUAL
        _set(highs, {"simplex_strategy": method, "objective_bound": -cutoff})
        self._is_first = False
        if not _ran(highs, self._clock):
            return Solution()
        if highs.getModelStatus() in (Status.kUnknown, Status.kIterationLimit):
            _set(highs, {"solver": "ipm"})
            _ran(highs, self._clock)
            _set(highs, {"solver": "simplex"})
        if highs.getModelStatus() == Status.kObjectiveBound:
            return Solution(bound=cutoff)
        if highs.getModelStatus() != Status.kOptimal:
            return _nothing(highs)
        value = -highs.getObjectiveValue()
        return (
            Solution(np.array(highs.getSolution().col_value), value, value) if value > cutoff else Solution(bound=value)
        )

    def basis(self) -> Basis:
        return self._highs.getBasis()


def solve_milp(
    linear: LinearProgram, clock: Clock, absolute_gap: float, start: Floats | None = None, seconds: float = np.inf
) -> Solution:
    """The best solution and bound found, even when time runs out."""
    if not linear.integer.any():
        return solve_lp(linear, clock)
    options = {**_SMALL_MILP, "mip_rel_gap": 0.0, "mip_abs_gap": absolute_gap}
    return _milp(_run(linear, clock, options, start, seconds))


def solve_whole_milp(linear: LinearProgram, clock: Clock, relative_gap: float) -> Solution:
    """A MILP over all smelters, with HiGHS's own choice of heuristics."""
    return _milp(_run(linear, clock, {"mip_rel_gap": relative_gap}))


def load(linear: LinearProgram) -> highspy.Highs:
    highs, matrix = highspy.Highs(), linear.matrix
    highs.setOptionValue("output_flag", False)
    status = highs.passModel(
        matrix.shape[1], matrix.shape[0], matrix.nnz, int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMaximize), 0.0, linear.cost, linear.lower, linear.upper, linear.row_lower,
        linear.row_upper, matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data,
        linear.integer.astype(np.int32),
    )  # fmt: skip
    if status == highspy.HighsStatus.kError:
        raise SolveError("HiGHS refused the model. Look for an input that is out by many orders of magnitude.")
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
    _ran(highs, clock)
    return highs


def _iteration_limit(linear: LinearProgram) -> dict[str, int]:
    """It ends a stalled solve at the same point on any machine."""
    return {"simplex_iteration_limit": 2000 + 4 * linear.matrix.shape[0]}


def _set(highs: highspy.Highs, options: Mapping[str, Any]) -> None:
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise SolveError(f"This version of HiGHS does not take the option {name} = {value}.")


def _ran(highs: highspy.Highs, clock: Clock) -> bool:
    """Solve, unless the time is up. Gives whether that was done without an error."""
    if clock.is_up():
        return False
    if failed := highs.run() == highspy.HighsStatus.kError:
        clock.solver_error = highs.modelStatusToString(highs.getModelStatus())
    clock.ran_out |= highs.getModelStatus() == Status.kTimeLimit
    return not failed


def _nothing(highs: highspy.Highs) -> Solution:
    # Every variable is bounded through the rows, so "unbounded or infeasible" is infeasible.
    infeasible = highs.getModelStatus() in (Status.kInfeasible, Status.kUnboundedOrInfeasible)
    return Solution(bound=-np.inf if infeasible else np.inf)


def _milp(highs: highspy.Highs) -> Solution:
    if highs.getModelStatus() not in (Status.kOptimal, Status.kTimeLimit):
        return _nothing(highs)
    info = highs.getInfo()
    # Stopped before its first LP, HiGHS may report a bound that it has not computed.
    known = highs.getModelStatus() == Status.kOptimal or (info.simplex_iteration_count > 0 and info.valid)
    bound = info.mip_dual_bound if known and np.isfinite(info.mip_dual_bound) else np.inf
    if info.primal_solution_status != int(highspy.SolutionStatus.kSolutionStatusFeasible):
        return Solution(bound=bound)
    value = info.objective_function_value
    return Solution(np.array(highs.getSolution().col_value), value, sound_bound(value, bound))
