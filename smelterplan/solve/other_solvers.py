"""Solve the smelters' MILPs with any solver that Pyomo knows. The LPs stay with HiGHS and PIQP.

Pyomo's interfaces differ in what they report: CBC's gives a bound with the wrong sign, a fractional point as a
solution, and "infeasible" when it merely ran out of time. So each solution is checked against the rows, and a bound is
taken only where it is known to be true. HiGHS proves whatever is left open, starting from that solution.
"""

import logging
import math
import threading
from subprocess import TimeoutExpired
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.opt import TerminationCondition

from smelterplan.errors import SolveError, UsageError
from smelterplan.language.text import Text
from smelterplan.solve.clock import Clock
from smelterplan.solve.decomposition import MilpSolver
from smelterplan.solve.gap import sound_bound
from smelterplan.solve.highs import Solution, solve_milp
from smelterplan.solve.linear import Floats, LinearProgram


class _OptionNames(NamedTuple):
    """What one solver calls the options that we set."""

    absolute_gap: str
    relative_gap: str
    seconds: str | None = None
    """For the interfaces that ignore Pyomo's own `timelimit`."""
    threads: str | None = None
    """For HiGHS, which fails when one process asks it for two different numbers of threads."""


# Each key is looked for within the solver's name. Any other solver keeps its default options.
_OPTIONS = {
    "gurobi": _OptionNames("MIPGapAbs", "MIPGap", "TimeLimit"),
    "cplex": _OptionNames("mip_tolerances_absmipgap", "mip_tolerances_mipgap", "timelimit"),
    "xpress": _OptionNames("mipabsstop", "miprelstop", "timelimit"),
    "scip": _OptionNames("limits/absgap", "limits/gap"),
    "cbc": _OptionNames("allowableGap", "ratioGap"),
    "highs": _OptionNames("mip_abs_gap", "mip_rel_gap", threads="threads"),
}
_TRUE_BOUNDS = ("appsi_highs", "scip_direct", "gurobi", "gurobi_direct", "cplex_direct")
"""The interfaces whose `upper_bound` is the solver's own proven bound, at a time limit too."""
_SUGGESTED = ("highs", "gurobi", "cplex", "xpress", "scip_direct", "cbc")
_NO_SOLUTION = ("infeasible", "infeasibleOrUnbounded", "maxTimeLimit", "intermediateNonInteger")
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
    if not known:
        raise UsageError(
            Text("The solver {name} is not one that Pyomo knows. Try {solvers:or}.")(
                name=repr(name), solvers=_SUGGESTED
            )
        )
    if not available:
        raise UsageError(
            Text("The solver {name} is not installed, or has no licence. Try {solvers:or}.")(
                name=repr(name), solvers=_SUGGESTED
            )
        )


def milp_solver(name: str) -> MilpSolver:
    """Return a function that solves a MILP with the named solver, and with HiGHS where that gives no valid bound."""
    check_solver(name)
    if name == "highs":
        return solve_milp

    def solve(
        linear: LinearProgram, clock: Clock, absolute_gap: float, start: Floats | None, seconds: float
    ) -> Solution:
        with _ONE_AT_A_TIME:
            if clock.is_up():
                return Solution()
            deadline = clock.elapsed + min(seconds, clock.left)
            solution = _solve(name, linear, clock, absolute_gap, deadline)
        if np.isfinite(solution.bound) or clock.elapsed >= deadline:
            return solution
        best_start = start if solution.x is None else solution.x
        from_highs = solve_milp(linear, clock, absolute_gap, best_start, max(deadline - clock.elapsed, 0))
        if from_highs.value >= solution.value:
            return from_highs
        return Solution(solution.x, solution.value, _checked_bound(from_highs.bound, solution.value))

    return solve


def _pyomo_model(linear: LinearProgram) -> Any:
    matrix = linear.matrix
    model = pyo.ConcreteModel()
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


def _solve(name: str, linear: LinearProgram, clock: Clock, absolute_gap: float, deadline: float) -> Solution:
    """Run the solver until `clock.elapsed` reaches `deadline`, and return only what can be trusted of its answer."""
    model = _pyomo_model(linear)
    solver = pyo.SolverFactory(name)
    seconds = math.ceil(min(max(deadline - clock.elapsed, 1), 1e6))
    options = _options_for(name, absolute_gap, seconds)
    try:
        results = solver.solve(model, load_solutions=False, options=options, timelimit=seconds)
    except TimeoutExpired:  # Pyomo has ended a solver that overran.
        clock.ran_out = True
        return Solution()
    except Exception as error:  # Each solver has errors of its own, such as for a licence that limits the size.
        raise SolveError(
            Text("The solver {name} failed ({error}). Mend that, or plan without --solver.")(
                name=name, error=str(error)
            )
        ) from error
    condition = results.solver.termination_condition
    clock.ran_out |= condition == TerminationCondition.maxTimeLimit or clock.elapsed >= deadline
    if not len(results.solution) or condition == TerminationCondition.infeasible:
        if condition in _NO_SOLUTION or clock.elapsed >= deadline:
            return Solution()
        raise SolveError(
            Text("The solver {name} ended with {condition}, and no solution.")(name=name, condition=str(condition))
        )
    results.solver.status = pyo.SolverStatus.ok
    model.solutions.load_from(results)
    x = np.array([low if v.value is None else v.value for v, low in zip(model.x.values(), linear.lower, strict=True)])
    if not linear.allows(x):
        return Solution()
    value = float(linear.cost @ x)
    return Solution(x, value, _checked_bound(results.problem.upper_bound, value) if name in _TRUE_BOUNDS else np.inf)


def _options_for(solver: str, absolute_gap: float, seconds: int) -> dict[str, float]:
    names = next((names for family, names in _OPTIONS.items() if family in solver), None)
    if names is None:
        return {}
    options = {names.absolute_gap: absolute_gap, names.relative_gap: 0.0, names.seconds: seconds, names.threads: 1}
    return {name: value for name, value in options.items() if name}


def _checked_bound(bound: object, value: float) -> float:
    """Return a reported bound, or infinity if it is missing or false. Solvers write "no bound" as 1e20 or more."""
    return sound_bound(value, bound) if isinstance(bound, int | float) and bound < 1e19 else np.inf
