"""Large LPs whose answer only steers the search, by PIQP's interior-point method.

Duals from the middle of the optimal face price concentrate far better than those at a vertex. PIQP factorises its
systems, which suits blocks joined by few rows: on the master it is about ten times as fast as HiGHS's method.
"""

from dataclasses import replace

import numpy as np
import piqp
from scipy import sparse

from smelterplan.solve.clock import Clock
from smelterplan.solve.highs import Solution, solve_lp
from smelterplan.solve.linear import Floats, Ints, LinearProgram
from smelterplan.solve.presolve import live_rows, without_forced
from smelterplan.solve.scaling import scaled

_SETTINGS = {
    "eps_abs": 1e-5,
    "eps_rel": 1e-6,
    "eps_duality_gap_abs": 1e-3,
    "eps_duality_gap_rel": 1e-5,
    "max_iter": 150,
}
_ROOM = 0.01
"""Added to each side of a priced row. With no room, a closed smelter's acid could be given any price, however high."""
_NO_ROWS = np.arange(0)


def solve_interior(linear: LinearProgram, clock: Clock, priced: Ints = _NO_ROWS) -> Solution:
    """A nearly optimal interior point, with the duals of the `priced` rows only. It proves nothing.

    If none is found, the simplex method has the last word.
    """
    if clock.is_up():
        return Solution()
    # A row that the presolve used or dropped would have no dual.
    is_priced = np.isin(np.arange(linear.matrix.shape[0]), priced)
    limits = without_forced(linear.only_rows(~is_priced))
    forced = replace(linear, lower=limits.lower, upper=limits.upper)
    rows, free = live_rows(forced), forced.lower < forced.upper
    x, duals = np.where(free, 0, forced.lower), np.zeros(len(rows))
    held, room = forced.matrix @ x, _ROOM * is_priced
    rest = replace(forced, row_lower=forced.row_lower - held - room, row_upper=forced.row_upper - held + room)
    if rows.any() and (found := _solve_scaled(rest.only_rows(rows).only_columns(free))):
        x[free], duals[rows] = found
        if linear.continuous().allows(x, tolerance=2 * _ROOM):
            return Solution(x, float(linear.cost @ x - room @ np.abs(duals)), np.inf, duals[priced])
    vertex = solve_lp(linear, clock)
    return vertex if vertex.x is None else replace(vertex, duals=vertex.duals[priced])


def _solve_scaled(original: LinearProgram) -> tuple[Floats, Floats] | None:
    """The solution and the rows' duals. Unscaled, PIQP stops far from the optimum and calls it solved."""
    linear, row, column = scaled(original.continuous())
    matrix, lower, upper = linear.matrix, linear.row_lower, linear.row_upper
    equal = lower == upper
    solver = piqp.SparseSolver()
    for name, value in _SETTINGS.items():
        setattr(solver.settings, name, value)
    solver.setup(
        sparse.csc_matrix((len(column), len(column))), -linear.cost,
        sparse.csc_matrix(matrix[equal]), upper[equal], sparse.csc_matrix(matrix[~equal]), lower[~equal], upper[~equal],
        linear.lower, linear.upper,
    )  # fmt: skip
    if solver.solve() != piqp.Status.PIQP_SOLVED:
        return None
    found, duals = solver.result, np.zeros(len(row))
    duals[equal], duals[~equal] = found.y, found.z_u - found.z_l
    return np.clip(found.x, linear.lower, linear.upper) * column, duals * row
