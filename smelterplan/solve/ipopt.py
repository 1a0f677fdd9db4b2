"""Ipopt on the exact model with its integers fixed. The only nonlinear rows are products, so derivatives are exact."""

from dataclasses import replace
from functools import cache

import numpy as np
from scipy import sparse

from smelterplan.solve.clock import Clock
from smelterplan.solve.linear import Floats, Ints, LinearProgram
from smelterplan.solve.linearisation import levels
from smelterplan.solve.presolve import live_rows, without_forced
from smelterplan.solve.problem import Problem

_OPTIONS = {
    "print_level": 0,
    "sb": "yes",
    "option_file_name": "",
    "max_iter": 60,
    "tol": 1e-5,
    "mu_strategy": "adaptive",
    "bound_push": 1e-4,
    "bound_frac": 1e-4,
}


@cache
def has_ipopt() -> bool:
    """Some Pythons and machines have no wheel for it."""
    try:
        import cyipopt  # noqa: F401
    except (ImportError, OSError):
        return False
    return True


class _Bilinear:
    """cyipopt's callbacks, for `matrix @ x` within its bounds and `x[excess] = x[level] × x[tonnes]`."""

    def __init__(self, linear: LinearProgram, excess: Ints, level: Ints, tonnes: Ints, clock: Clock) -> None:
        self.cost, self.matrix, self.clock = linear.cost, linear.matrix, clock
        self.entries = sparse.coo_array(linear.matrix)
        self.excess, self.level, self.tonnes = excess, level, tonnes

    def objective(self, x: Floats) -> float:
        return float(-self.cost @ x)

    def gradient(self, x: Floats) -> Floats:
        return -self.cost

    def constraints(self, x: Floats) -> Floats:
        return np.r_[self.matrix @ x, x[self.excess] - x[self.level] * x[self.tonnes]]

    def jacobianstructure(self) -> tuple[Ints, Ints]:
        rows = self.matrix.shape[0] + np.arange(len(self.excess))
        return np.r_[self.entries.row, rows, rows, rows], np.r_[self.entries.col, self.excess, self.level, self.tonnes]

    def jacobian(self, x: Floats) -> Floats:
        return np.r_[self.entries.data, np.ones(len(self.excess)), -x[self.tonnes], -x[self.level]]

    def hessianstructure(self) -> tuple[Ints, Ints]:
        return np.maximum(self.level, self.tonnes), np.minimum(self.level, self.tonnes)

    def hessian(self, x: Floats, multipliers: Floats, scale: float) -> Floats:
        return -multipliers[self.matrix.shape[0] :]

    def intermediate(self, *_: float) -> bool:
        return not self.clock.is_up()


def improve_locally(problem: Problem, x: Floats, clock: Clock) -> Floats:
    """Ipopt's last point from `x`. It is within Ipopt's tolerances at best, so it is not yet a plan."""
    import cyipopt

    p = problem.products
    linear = without_forced(problem.linear.only_rows(~problem.implied))
    empty = linear.upper[p.tonnes] == 0
    upper = linear.upper.copy()
    upper[p.excess[empty]] = 0
    upper[np.setdiff1d(p.level, p.level[~empty])] = 0
    linear = replace(linear, upper=upper)
    linear = linear.only_rows(live_rows(linear))
    start = x.copy()
    start[p.level] = levels(problem, x)
    start = np.clip(start, linear.lower, linear.upper)
    count = int((~empty).sum())
    if not count:
        return start
    solver = cyipopt.Problem(
        n=len(start),
        m=linear.matrix.shape[0] + count,
        problem_obj=_Bilinear(linear, p.excess[~empty], p.level[~empty], p.tonnes[~empty], clock),
        lb=linear.lower,
        ub=linear.upper,
        cl=np.r_[linear.row_lower, np.zeros(count)],
        cu=np.r_[linear.row_upper, np.zeros(count)],
    )
    for name, value in _OPTIONS.items():
        solver.add_option(name, value)
    point = solver.solve(start)[0]
    return point if np.isfinite(point).all() else start
