"""The model made linear around a solution: with its blends held, or by the tangent of `level × tonnes`."""

import numpy as np

from smelterplan.solve.linear import Floats, LinearProgram, rows_of
from smelterplan.solve.problem import Problem

EMPTY_KT = 1e-7
NEGLIGIBLE = 1e-8


def _fraction(part: Floats, whole: Floats, empty: float) -> Floats:
    """part / whole. Rounding noise is removed, since as a coefficient it can stall the simplex method."""
    fraction = np.divide(part, whole, out=np.full(len(whole), empty), where=whole > EMPTY_KT)
    return np.where(fraction < NEGLIGIBLE, 0.0, np.where(fraction > 1 - NEGLIGIBLE, 1.0, fraction))


def levels(problem: Problem, x: Floats) -> Floats:
    """Each product's level, from what the whole feed holds. A smelter with no feed gets the middle of the range."""
    p = problem.products
    return _fraction(x[p.total_excess], x[p.total_tonnes], 0.5)


def fixed_grades(problem: Problem, x: Floats) -> LinearProgram:
    """The model with the blends of `x`. Every solution of it is a true plan."""
    p, level = problem.products, levels(problem, x)
    linear = problem.linear.only_rows(~problem.implied).fixed(p.level, level)
    return linear.with_rows(rows_of(len(linear.cost), (p.excess, 1), (p.tonnes, -level)), 0, 0)


def first_order(problem: Problem, x: Floats) -> LinearProgram:
    """The model's tangent at `x`: exact while either the blend or the stream's share of the feed stays as it is."""
    p, level = problem.products, levels(problem, x)
    share = _fraction(x[p.tonnes], x[p.total_tonnes], 0.0)
    linear = problem.linear.only_rows(~problem.implied).fixed(p.level, level)
    terms = (p.excess, 1), (p.tonnes, -level), (p.total_excess, -share), (p.total_tonnes, share * level)
    return linear.with_rows(rows_of(len(linear.cost), *terms)[p.excess != p.total_excess], 0, 0)


def near(problem: Problem, x: Floats, reach: float) -> LinearProgram:
    """The tangent, with each blend's level kept within `reach` of that in `x`."""
    p, linear = problem.products, linearised(problem, x)
    whole = p.excess == p.total_excess
    excess, tonnes, level, width = p.excess[whole], p.tonnes[whole], levels(problem, x)[whole], len(linear.cost)
    below = linear.with_rows(rows_of(width, (excess, 1), (tonnes, -level - reach)), -np.inf, 0)
    return below.with_rows(rows_of(width, (excess, 1), (tonnes, reach - level)), 0, np.inf)


def linearised(problem: Problem, x: Floats) -> LinearProgram:
    """The tangent, with each blend kept inside its range."""
    p, linear = problem.products, first_order(problem, x)
    whole = p.excess == p.total_excess
    return linear.with_rows(rows_of(len(linear.cost), (p.excess[whole], 1), (p.tonnes[whole], -1)), -np.inf, 0)
