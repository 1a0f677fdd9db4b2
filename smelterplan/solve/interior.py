"""Solve large LPs whose answer only steers the search, by PIQP's interior-point method.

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
from smelterplan.solve.presolve import fix_forced_columns, live_rows
from smelterplan.solve.scaling import scaled

_SETTINGS = {
    "eps_abs": 1e-5,
    "eps_rel": 1e-6,
    "eps_duality_gap_abs": 1e-3,
    "eps_duality_gap_rel": 1e-5,
    "max_iter": 150,
}
_ROOM = 0.01
"""Each side of a priced row is loosened by this much. Otherwise a closed smelter's acid could get any price at all."""
_NO_ROWS = np.arange(0)
SIMPLEX_ROWS = 3000
"""With no more rows than this, the simplex method is as quick as the interior-point method."""
_SLOWEST_SECONDS_PER_ENTRY = 2e-4
"""Many times what PIQP takes for each entry of an LP's matrix, even on a slow machine."""


def solve_quickly(linear: LinearProgram, clock: Clock) -> Solution:
    """Return a nearly optimal solution, by whichever method is quicker at this size. Take no bound or duals from it."""
    return solve_lp(linear, clock) if linear.matrix.shape[0] <= SIMPLEX_ROWS else solve_interior(linear, clock)


def solve_interior(linear: LinearProgram, clock: Clock, priced: Ints = _NO_ROWS) -> Solution:
    """Return a nearly optimal interior point, with the duals of the `priced` rows only. It carries no bound.

    If PIQP finds no such point, the result is that of the simplex method, which can also prove infeasibility.
    """
    if clock.is_up():
        return Solution()
    # The priced rows are kept from the presolve, since a row that it used or dropped would have no dual.
    is_priced = np.isin(np.arange(linear.matrix.shape[0]), priced)
    presolved = fix_forced_columns(linear.only_rows(~is_priced))
    forced = replace(linear, lower=presolved.lower, upper=presolved.upper)
    is_live = live_rows(forced)
    is_free = forced.lower < forced.upper

    x = np.where(is_free, 0, forced.lower)
    duals = np.zeros(len(is_live))
    fixed_terms = forced.matrix @ x
    room = _ROOM * is_priced
    shifted = replace(
        forced, row_lower=forced.row_lower - fixed_terms - room, row_upper=forced.row_upper - fixed_terms + room
    )
    if is_live.any() and (solved := _solve_scaled(shifted.only_rows(is_live).only_columns(is_free), clock)):
        x[is_free], duals[is_live] = solved
        if linear.continuous().allows(x, tolerance=2 * _ROOM):
            gained_from_room = room @ np.abs(duals)
            return Solution(x, float(linear.cost @ x - gained_from_room), np.inf, duals[priced])
    vertex = solve_lp(linear, clock)
    return vertex if vertex.x is None else replace(vertex, duals=vertex.duals[priced])


def _solve_scaled(original: LinearProgram, clock: Clock) -> tuple[Floats, Floats] | None:
    """Return the solution and the rows' duals. Without scaling, PIQP stops far from the optimum and calls it solved."""
    linear, row_scale, column_scale = scaled(original.continuous())
    is_equation = linear.row_lower == linear.row_upper
    equations = linear.only_rows(is_equation)
    inequalities = linear.only_rows(~is_equation)
    no_quadratic_term = sparse.csc_matrix((len(column_scale), len(column_scale)))
    solver = piqp.SparseSolver()
    for name, value in _SETTINGS.items():
        setattr(solver.settings, name, value)
    solver.setup(
        no_quadratic_term, -linear.cost,
        sparse.csc_matrix(equations.matrix), equations.row_upper,
        sparse.csc_matrix(inequalities.matrix), inequalities.row_lower, inequalities.row_upper,
        linear.lower, linear.upper,
    )  # fmt: skip
    if clock.left < _SLOWEST_SECONDS_PER_ENTRY * linear.matrix.nnz:
        _limit_iterations(solver, clock)
    if solver.solve() != piqp.Status.PIQP_SOLVED:
        clock.ran_out |= solver.result.info.iter >= solver.settings.max_iter < _SETTINGS["max_iter"]
        return None
    result = solver.result
    duals = np.zeros(len(row_scale))
    duals[is_equation] = result.y
    duals[~is_equation] = result.z_u - result.z_l
    return np.clip(result.x, linear.lower, linear.upper) * column_scale, duals * row_scale


def _limit_iterations(solver: piqp.SparseSolver, clock: Clock) -> None:
    """PIQP has no time limit. So time two iterations, and allow as many as there is time for."""
    began = clock.elapsed
    solver.settings.max_iter = 2
    solver.solve()
    seconds_each = max(clock.elapsed - began, 1e-6) / 3  # Finding the starting point costs as much as an iteration.
    solver.settings.max_iter = int(np.clip(clock.left / seconds_each, 1, _SETTINGS["max_iter"]))
