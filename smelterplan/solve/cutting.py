"""Where to cut the grades' ranges: where the relaxation gains most by giving one blend's streams different grades."""

import numpy as np
from scipy import sparse

from smelterplan.solve.clock import Clock
from smelterplan.solve.highs import solve_lp
from smelterplan.solve.linear import Floats
from smelterplan.solve.linearisation import first_order, levels
from smelterplan.solve.pieces import Cuts, SplitRelaxation, merged
from smelterplan.solve.problem import Problem

COVERED = 0.9
"""The share of the gain that one round of cuts goes after."""
AIM = 2.5
"""A cut removes only part of its gain, so a round goes after this many times what it must remove."""
MARGIN = 0.1
"""A cut keeps this share of its piece on either side, so pieces shrink even if the grade sits at an edge."""
NARROWEST = 1e-5
_LEAST_KT = 1e-4
_DEAREST = 1e3
"""Million US$ a kt of excess: the price of a false grade that no plan near the solution can do without."""


def more_cuts(split: SplitRelaxation, x: Floats, plan: Floats | None, surplus: float, clock: Clock) -> Cuts:
    """Cuts that should lower the relaxation by `surplus`. There are none if false grades do not explain half of it.

    `x` solves `split`, whose decisions are fixed. A range's first cut is at the grade of `plan`, where the bound must
    be tightest. Later ones are at the grade that the relaxation gives the piece.
    """
    problem, prices, found = split.problem, _prices_of_excess(split.problem, x, clock), []
    is_whole = problem.products.excess == problem.products.total_excess
    planned = np.zeros(len(is_whole)) if plan is None else levels(problem, plan)
    for level, low, high, products, excess, tonnes in split.blends(x):
        fed = tonnes[is_whole[products]].sum()
        if fed > _LEAST_KT and high - low > NARROWEST:
            grade, margin = excess[is_whole[products]].sum() / fed, MARGIN * (high - low)
            at_plan = (low, high) == (0, 1) and 1e-3 < planned[products[0]] < 1 - 1e-3
            point = planned[products[0]] if at_plan else np.clip(grade, low + margin, high - margin)
            found.append((abs(prices[products] @ (excess - grade * tonnes)), level, float(point)))
    total, covered = sum(gain for gain, *_ in found), 0.0
    cuts: Cuts = {}
    for gain, level, point in sorted(found, reverse=True) if total > surplus / 2 else ():
        if covered >= min(COVERED * total, AIM * surplus):
            break
        cuts, covered = merged(cuts, {level: (point,)}), covered + gain
    return cuts


def _prices_of_excess(problem: Problem, x: Floats, clock: Clock) -> Floats:
    """By product, what a kt of false excess earns: its dual in the model's tangent at `x`, where it may be bought."""
    p, tangent = problem.products, first_order(problem, x)
    parts = p.excess != p.total_excess
    count, rows = int(parts.sum()), tangent.matrix.shape[0]
    bought = sparse.eye_array(rows, count, k=count - rows)
    elastic = tangent.with_columns(np.full(2 * count, -_DEAREST), np.inf, sparse.hstack([bought, -bought]))
    solution, prices = solve_lp(elastic, clock), np.zeros(len(parts))
    if solution.x is not None:
        prices[parts] = solution.duals[rows - count :]
    return prices
