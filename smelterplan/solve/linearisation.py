"""Linear models around a solution `x`: with its blends fixed, or with each product replaced by its tangent.

Every stream of a blend has the level of the whole feed, so `excess = total_excess × tonnes / total_tonnes`. The tangent
is the first-order Taylor expansion of that at `x`, where the stream is `share` of the feed:

    excess = level × tonnes + share × (total_excess − level × total_tonnes)

The level variables then appear in no product, and are simply fixed. The rows that only tighten relaxations are dropped.
"""

import numpy as np

from smelterplan.solve.linear import Floats, LinearProgram, rows_of
from smelterplan.solve.problem import Problem

EMPTY_KT = 1e-7
NEGLIGIBLE = 1e-8


def _fraction(part: Floats, whole: Floats, if_empty: float) -> Floats:
    """Return part / whole, without rounding noise near 0 and 1, which as a coefficient can stall the simplex method."""
    fraction = np.divide(part, whole, out=np.full(len(whole), if_empty), where=whole > EMPTY_KT)
    fraction[fraction < NEGLIGIBLE] = 0.0
    fraction[fraction > 1 - NEGLIGIBLE] = 1.0
    return fraction


def levels(problem: Problem, x: Floats) -> Floats:
    """Return each product's level, from what the whole feed holds. A smelter with no feed gets 0.5."""
    p = problem.products
    return _fraction(x[p.total_excess], x[p.total_tonnes], if_empty=0.5)


def fixed_grades(problem: Problem, x: Floats) -> LinearProgram:
    """Return the model with the blends of `x` fixed. That makes it linear, and every solution of it is a true plan."""
    p = problem.products
    level = levels(problem, x)
    linear = problem.linear.only_rows(~problem.implied).fixed(p.level, level)
    return linear.with_rows(rows_of(len(linear.cost), (p.excess, 1), (p.tonnes, -level)), 0, 0)


def first_order(problem: Problem, x: Floats) -> LinearProgram:
    """Return the model's tangent at `x`. Its last rows are those of the products, but for the whole feeds'.

    A product's row is exact as long as either the blend or the stream's share of the feed stays as it is in `x`.
    """
    p = problem.products
    level = levels(problem, x)
    share = _fraction(x[p.tonnes], x[p.total_tonnes], if_empty=0.0)
    linear = problem.linear.only_rows(~problem.implied).fixed(p.level, level)
    terms = (p.excess, 1), (p.tonnes, -level), (p.total_excess, -share), (p.total_tonnes, share * level)
    tangents = rows_of(len(linear.cost), *terms)
    return linear.with_rows(tangents[~p.is_whole_feed], 0, 0)


def linearised(problem: Problem, x: Floats) -> LinearProgram:
    """Return the tangent at `x`, with rows that keep each blend's level at or below 1."""
    p = problem.products
    linear = first_order(problem, x)
    excess, tonnes = p.excess[p.is_whole_feed], p.tonnes[p.is_whole_feed]
    return linear.with_rows(rows_of(len(linear.cost), (excess, 1), (tonnes, -1)), -np.inf, 0)


def linearised_within(problem: Problem, x: Floats, radius: float) -> LinearProgram:
    """Return the tangent at `x` with a trust region: each blend's level stays within `radius` of its level in `x`."""
    p = problem.products
    linear = linearised(problem, x)
    width = len(linear.cost)
    excess, tonnes = p.excess[p.is_whole_feed], p.tonnes[p.is_whole_feed]
    level = levels(problem, x)[p.is_whole_feed]
    above_highest = rows_of(width, (excess, 1), (tonnes, -level - radius))
    above_lowest = rows_of(width, (excess, 1), (tonnes, radius - level))
    return linear.with_rows(above_highest, -np.inf, 0).with_rows(above_lowest, 0, np.inf)
