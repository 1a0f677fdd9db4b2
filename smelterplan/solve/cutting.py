"""Choose where to cut the grades' ranges: where the relaxation gains most from false grades.

In a true plan every stream of a blend has the blend's level. In a relaxed solution a stream's excess can differ from
`level × tonnes`, and that difference is its *false excess*. Each unit of it is priced by its dual in the model's
tangent at that solution, which estimates what each piece of each range gains. The pieces that gain most are cut.

This is only a heuristic. The relaxation is valid wherever the cuts are (see `pieces`).
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from smelterplan.solve.clock import Clock
from smelterplan.solve.highs import solve_lp
from smelterplan.solve.linear import Floats
from smelterplan.solve.linearisation import first_order, levels
from smelterplan.solve.pieces import Cuts, SplitRelaxation, merge_cuts
from smelterplan.solve.problem import Problem
from smelterplan.solve.year_rows import Level

SHARE_OF_GAIN = 0.9
"""One round of cuts goes after at most this share of all that false grades gain."""
OVERSHOOT = 2.5
"""A cut removes only part of its piece's gain, so a round goes after this many times what it must remove."""
EDGE_MARGIN = 0.1
"""A cut leaves at least this share of its piece on either side, so pieces shrink even if the grade sits at an edge."""
NARROWEST_PIECE = 1e-5
_LEAST_FEED_KT = 1e-4
_HIGHEST_PRICE = 1e3
"""In million US$ per kt of excess: the price of a false grade that no plan near the solution can do without."""


class _Candidate(NamedTuple):
    """A possible cut of one level's range at `point`, and what false grades gain in the piece that it would divide."""

    gain: float
    level: Level
    point: float


def choose_cuts(split: SplitRelaxation, x: Floats, plan: Floats | None, surplus: float, clock: Clock) -> Cuts:
    """Return cuts that should lower the relaxation by `surplus`, or none if false grades do not explain half of it.

    `x` is a solution of `split`, whose decisions are fixed. `plan` is a true plan with the same decisions, if any.
    """
    candidates = _candidates(split, x, plan, clock)
    total_gain = sum(candidate.gain for candidate in candidates)
    cuts: Cuts = {}
    if total_gain > surplus / 2:
        wanted = min(SHARE_OF_GAIN * total_gain, OVERSHOOT * surplus)
        covered = 0.0
        for gain, level, point in sorted(candidates, reverse=True):
            if covered >= wanted:
                break
            cuts = merge_cuts(cuts, {level: (point,)})
            covered += gain
    return cuts


def _candidates(split: SplitRelaxation, x: Floats, plan: Floats | None, clock: Clock) -> list[_Candidate]:
    """Propose one cut for each piece that has feed and is wide enough.

    A range's first cut is at the plan's level, where the bound must be tightest. Later ones are at the level that the
    relaxed solution gives the piece.
    """
    problem = split.problem
    prices = _prices_of_false_excess(problem, x, clock)
    is_whole_feed = problem.products.is_whole_feed
    plan_levels = np.zeros(len(is_whole_feed)) if plan is None else levels(problem, plan)
    candidates = []
    for level, low, high, products, excess, tonnes in split.blends(x):
        feed = tonnes[is_whole_feed[products]].sum()
        if feed > _LEAST_FEED_KT and high - low > NARROWEST_PIECE:
            blend_level = excess[is_whole_feed[products]].sum() / feed
            plan_level = plan_levels[products[0]]
            is_first_cut = (low, high) == (0, 1)
            if is_first_cut and 1e-3 < plan_level < 1 - 1e-3:
                point = plan_level
            else:
                margin = EDGE_MARGIN * (high - low)
                point = np.clip(blend_level, low + margin, high - margin)
            false_excess = excess - blend_level * tonnes
            candidates.append(_Candidate(abs(prices[products] @ false_excess), level, float(point)))
    return candidates


def _prices_of_false_excess(problem: Problem, x: Floats, clock: Clock) -> Floats:
    """Return, for each product, what a kt of false excess earns: the dual of its row in the model's tangent at `x`.

    Those rows are the tangent's last. They get costly slacks in both directions, so that they can always be met.
    """
    tangent = first_order(problem, x)
    has_row = ~problem.products.is_whole_feed
    product_rows = int(has_row.sum())
    all_rows = tangent.matrix.shape[0]
    slacks = sparse.eye_array(all_rows, product_rows, k=product_rows - all_rows)
    slack_costs = np.full(2 * product_rows, -_HIGHEST_PRICE)
    solution = solve_lp(tangent.with_columns(slack_costs, np.inf, sparse.hstack([slacks, -slacks])), clock)
    prices = np.zeros(len(has_row))
    if solution.x is not None:
        prices[has_row] = solution.duals[all_rows - product_rows :]
    return prices
