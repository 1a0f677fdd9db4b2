"""Improve the blends locally, by Ipopt on the exact model with its integers fixed.

The only nonlinear rows are products of two variables, so their exact derivatives are written out here.
"""

from dataclasses import replace
from functools import cache

import numpy as np
from scipy import sparse

from smelterplan.solve.clock import Clock
from smelterplan.solve.linear import Floats, Ints, LinearProgram
from smelterplan.solve.linearisation import levels
from smelterplan.solve.presolve import fix_forced_columns, live_rows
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
    """Return whether Ipopt can be imported. It is optional, since some Pythons and machines have no wheel for it."""
    try:
        import cyipopt  # noqa: F401
    except (ImportError, OSError):
        return False
    return True


class _Bilinear:
    """cyipopt's callbacks, for `matrix @ x` within its bounds and `x[excess] = x[level] × x[tonnes]`."""

    def __init__(self, linear: LinearProgram, excess: Ints, level: Ints, tonnes: Ints, clock: Clock) -> None:
        self.cost = linear.cost
        self.matrix = linear.matrix
        self.clock = clock
        self.entries = sparse.coo_array(linear.matrix)
        self.excess = excess
        self.level = level
        self.tonnes = tonnes

    def objective(self, x: Floats) -> float:
        return float(-self.cost @ x)

    def gradient(self, x: Floats) -> Floats:
        return -self.cost

    def constraints(self, x: Floats) -> Floats:
        return np.r_[self.matrix @ x, x[self.excess] - x[self.level] * x[self.tonnes]]

    def jacobianstructure(self) -> tuple[Ints, Ints]:
        product_rows = self.matrix.shape[0] + np.arange(len(self.excess))
        rows = np.r_[self.entries.row, product_rows, product_rows, product_rows]
        columns = np.r_[self.entries.col, self.excess, self.level, self.tonnes]
        return rows, columns

    def jacobian(self, x: Floats) -> Floats:
        return np.r_[self.entries.data, np.ones(len(self.excess)), -x[self.tonnes], -x[self.level]]

    def hessianstructure(self) -> tuple[Ints, Ints]:
        """Each product has one entry, and Ipopt takes only the lower triangle."""
        return np.maximum(self.level, self.tonnes), np.minimum(self.level, self.tonnes)

    def hessian(self, x: Floats, multipliers: Floats, scale: float) -> Floats:
        return -multipliers[self.matrix.shape[0] :]

    def intermediate(self, *_: float) -> bool:
        """Ipopt calls this after each iteration, and stops if it returns False."""
        return not self.clock.is_up()


def improve_locally(problem: Problem, x: Floats, clock: Clock) -> Floats:
    """Run Ipopt from `x` and return its last point. That is feasible only to Ipopt's tolerances, so not yet a plan."""
    import cyipopt

    p = problem.products
    linear = fix_forced_columns(problem.linear.only_rows(~problem.implied))
    # A stream that is forced to zero needs no product, and a level that only such streams have is fixed.
    is_empty = linear.upper[p.tonnes] == 0
    upper = linear.upper.copy()
    upper[p.excess[is_empty]] = 0
    upper[np.setdiff1d(p.level, p.level[~is_empty])] = 0
    linear = replace(linear, upper=upper)
    linear = linear.only_rows(live_rows(linear))
    start = x.copy()
    start[p.level] = levels(problem, x)
    start = np.clip(start, linear.lower, linear.upper)
    product_count = int((~is_empty).sum())
    if not product_count:
        return start
    solver = cyipopt.Problem(
        n=len(start),
        m=linear.matrix.shape[0] + product_count,
        problem_obj=_Bilinear(linear, p.excess[~is_empty], p.level[~is_empty], p.tonnes[~is_empty], clock),
        lb=linear.lower,
        ub=linear.upper,
        cl=np.r_[linear.row_lower, np.zeros(product_count)],
        cu=np.r_[linear.row_upper, np.zeros(product_count)],
    )
    for name, value in _OPTIONS.items():
        solver.add_option(name, value)
    point = solver.solve(start)[0]
    return point if np.isfinite(point).all() else start
