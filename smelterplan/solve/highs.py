"""HiGHS, given sparse arrays directly. Every option that the project sets is here."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import highspy
import numpy as np

from smelterplan.errors import SolveError
from smelterplan.solve.clock import Clock
from smelterplan.solve.linear import Floats, LinearProgram

Status = highspy.HighsModelStatus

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
# Duals from the middle of the optimal face price concentrate far better than those at a vertex.
_INTERIOR = {"solver": "ipm", "run_crossover": "off", "ipm_optimality_tolerance": 1e-5, "ipm_iteration_limit": 200}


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
    """An optimal vertex. The iteration limit ends a stalled solve at the same point on any machine."""
    highs = _run(linear.continuous(), clock, {"simplex_iteration_limit": 2000 + 2 * linear.matrix.shape[0]})
    if highs.getModelStatus() != Status.kOptimal:
        return _nothing(highs)
    solution, value = highs.getSolution(), highs.getObjectiveValue()
    return Solution(np.array(solution.col_value), value, value, np.array(solution.row_dual))


def solve_interior(linear: LinearProgram, clock: Clock) -> Solution:
    """A nearly optimal interior point. It guides the search, and proves nothing."""
    highs = _run(linear.continuous(), clock, _INTERIOR)
    solution, info = highs.getSolution(), highs.getInfo()
    # Undoing the presolve without a basis can leave the status unknown, though the point is good.
    usable = highs.getModelStatus() in (Status.kOptimal, Status.kUnknown) and info.max_primal_infeasibility < 1e-2
    if not (usable and solution.value_valid and solution.dual_valid):
        return solve_lp(linear, clock)
    return Solution(np.array(solution.col_value), highs.getObjectiveValue(), np.inf, np.array(solution.row_dual))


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
    for name, value in {**options, "threads": 1, "time_limit": min(clock.left, seconds)}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise SolveError(f"This version of HiGHS does not take the option {name} = {value}.")
    if start is not None:
        solution = highspy.HighsSolution()
        solution.col_value = start
        highs.setSolution(solution)
    if not clock.is_up():
        if highs.run() == highspy.HighsStatus.kError:
            clock.solver_error = highs.modelStatusToString(highs.getModelStatus())
        clock.ran_out |= highs.getModelStatus() == Status.kTimeLimit
    return highs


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
    return Solution(np.array(highs.getSolution().col_value), value, max(bound, value))
