"""The smelters' MILPs on any solver that Pyomo knows. The LPs stay with HiGHS."""

import logging
import threading
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.opt import TerminationCondition

from smelterplan.errors import SolveError, UsageError
from smelterplan.solve.clock import Clock
from smelterplan.solve.decomposition import MilpSolver
from smelterplan.solve.highs import Solution, solve_milp
from smelterplan.solve.linear import Floats, LinearProgram

# Each solver's names for the absolute and the relative gap. Any other keeps its defaults.
_GAP_OPTIONS = {
    "gurobi": ("MIPGapAbs", "MIPGap"),
    "cplex": ("mip_tolerances_absmipgap", "mip_tolerances_mipgap"),
    "xpress": ("mipabsstop", "miprelstop"),
    "scip": ("limits/absgap", "limits/gap"),
    "cbc": ("allowableGap", "ratioGap"),
    "highs": ("mip_abs_gap", "mip_rel_gap"),
}
# Pyomo redirects the process's output while it solves, so two solves at once can deadlock.
_ONE_AT_A_TIME = threading.Lock()


def check_solver(name: str) -> None:
    """Raise UsageError unless this MILP solver can be used."""
    if name == "highs":
        return
    known = name in pyo.SolverFactory
    logging.disable(logging.WARNING)
    try:
        available = known and pyo.SolverFactory(name).available(exception_flag=False)
    finally:
        logging.disable(logging.NOTSET)
    if not available:
        problem = "is not installed, or has no licence" if known else "is not one that Pyomo knows"
        raise UsageError(f"The solver {name!r} {problem}. Try highs, gurobi, cplex, xpress, scip_direct or cbc.")


def milp_solver(name: str) -> MilpSolver:
    check_solver(name)
    if name == "highs":
        return solve_milp

    def solve(
        linear: LinearProgram, clock: Clock, absolute_gap: float, start: Floats | None, seconds: float
    ) -> Solution:
        with _ONE_AT_A_TIME:
            return Solution() if clock.is_up() else _solve(name, linear, clock, absolute_gap, min(seconds, clock.left))

    return solve


def _pyomo_model(linear: LinearProgram) -> Any:
    model, matrix = pyo.ConcreteModel(), linear.matrix
    model.x = pyo.Var(
        range(len(linear.cost)),
        domain=lambda _, c: pyo.Integers if linear.integer[c] else pyo.Reals,
        bounds=lambda _, c: (float(linear.lower[c]), float(linear.upper[c])),
    )
    model.rows = pyo.ConstraintList()
    for r, (low, high) in enumerate(zip(linear.row_lower.tolist(), linear.row_upper.tolist(), strict=True)):
        entries = slice(matrix.indptr[r], matrix.indptr[r + 1])
        terms = zip(matrix.data[entries].tolist(), matrix.indices[entries].tolist(), strict=True)
        body = pyo.quicksum(a * model.x[c] for a, c in terms)
        if entries.start < entries.stop:
            model.rows.add(body == low if low == high else (low, body, high))
    value = pyo.quicksum(a * model.x[c] for c, a in enumerate(linear.cost.tolist()) if a)
    model.value_added = pyo.Objective(expr=value, sense=pyo.maximize)
    return model


def _solve(name: str, linear: LinearProgram, clock: Clock, absolute_gap: float, seconds: float) -> Solution:
    model, solver = _pyomo_model(linear), pyo.SolverFactory(name)
    names = next((names for family, names in _GAP_OPTIONS.items() if family in name), ())
    options = dict(zip(names, (absolute_gap, 0.0), strict=False))
    results = solver.solve(model, load_solutions=False, options=options, timelimit=int(np.ceil(min(seconds, 1e6))))
    condition = results.solver.termination_condition
    if condition in (TerminationCondition.infeasible, TerminationCondition.infeasibleOrUnbounded):
        return Solution(bound=-np.inf)
    clock.ran_out |= condition == TerminationCondition.maxTimeLimit
    if not len(results.solution):
        if condition == TerminationCondition.maxTimeLimit:
            return Solution()
        raise SolveError(f"The solver {name} ended with {condition}, and no solution.")
    results.solver.status = pyo.SolverStatus.ok
    model.solutions.load_from(results)
    x = np.array([low if v.value is None else v.value for v, low in zip(model.x.values(), linear.lower, strict=True)])
    value = float(linear.cost @ x)
    # Solvers differ in which field holds the bound of a maximum, and in its sign. An unclear one is not used.
    stated = [b for b in (results.problem.upper_bound, results.problem.lower_bound) if isinstance(b, int | float)]
    near = [b for b in stated if np.isfinite(b) and abs(b - value) <= 1e-6 * max(1, abs(value))]
    if near and len(stated) == 2 and max(stated) >= near[0]:
        return Solution(x, value, max(value, *stated))
    proven = condition == TerminationCondition.optimal and options
    return Solution(x, value, value + absolute_gap if proven else np.inf)
