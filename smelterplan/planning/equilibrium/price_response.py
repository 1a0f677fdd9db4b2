"""How acid prices respond to a change of output, as a term in the smelters' objective. This is the loop's damping.

Around an output q₀ with prices p₀, acid is valued at p₀·q − ½ (q − q₀)ᵀ S (q − q₀), where S holds the market's
slopes. That is Samuelson's area under the price curve, and not a monopolist's revenue. It acts as a proximal term: at
q = q₀ the quadratic and its gradient vanish, so a plan that stays put is optimal for a price-taker. S therefore decides
how fast the loop settles, and never where.

To keep the problem linear, S is diagonalised, and the parabola along each eigenvector is replaced by line segments.
They get steeper away from q₀, so an LP fills them in order and no integers are needed.
"""

import numpy as np
from scipy import sparse

from smelterplan.market.clearing import Market
from smelterplan.solve.linear import Floats, Ints
from smelterplan.solve.problem import Problem

BREAKS_KT = np.array([0, 1, 3, 8, 20, 45, 100, 200, 400, 800, 1600], dtype=float)
"""The distances from q₀ at which the segments start. The last segment has no end."""
IDLE_T = 1000.0
"""A smelter that makes less acid than this in a year is taken to have a price that does not move."""
MOST_MEASURED = 8
"""With more producers than this in a year, those of one region are measured together."""


def market_slopes(market: Market, years: range, acid_t: Floats) -> Floats:
    """Measure S by finite differences: [t, i, j] is the fall in smelter i's price (US$/t) for a kt more from j.

    Producers that are measured together share one slope. So neither the number of clearings nor the rank of S grows
    with the number of smelters.
    """
    slopes = np.zeros((len(years), len(acid_t), len(acid_t)))
    for t, year in enumerate(years):
        acid = acid_t[:, t]
        groups = _groups(market, np.flatnonzero(acid >= IDLE_T))
        prices = market.sellers_prices(year, acid)
        for raising in groups:
            # The step is the size of a real change of plan, since the market's prices have kinks.
            steps_t = np.maximum(0.1 * acid[raising], 10e3)
            raised = acid.copy()
            raised[raising] += steps_t
            falls = (prices - market.sellers_prices(year, raised)) / (steps_t.sum() / 1e3)
            for group in groups:
                slopes[t][np.ix_(group, raising)] = np.average(falls[group], weights=acid[group])
    return slopes


def _groups(market: Market, producers: Ints) -> list[Ints]:
    labels = producers if len(producers) <= MOST_MEASURED else market.smelter_regions[producers]
    return [producers[labels == label] for label in np.unique(labels)]


def with_secant(slopes: Floats, acid_change_t: Floats, price_change: Floats) -> Floats:
    """Return one year's S, made at least as steep along a change of output as the market has just proved to be.

    Where prices are clipped to their band the measured slopes are zero, however steep the market is in between.
    """
    distance_kt = np.linalg.norm(acid_change_t) / 1e3
    if distance_kt < BREAKS_KT[1]:
        return slopes
    direction = acid_change_t / 1e3 / distance_kt
    shortfall = -price_change @ direction / distance_kt - direction @ slopes @ direction
    return slopes + max(shortfall, 0) * np.outer(direction, direction)


def with_response(problem: Problem, acid_columns: Ints, weights: Floats, acid_t: Floats, slopes: Floats) -> Problem:
    """Add the quadratic term around the output `acid_t`, in piecewise linear form.

    `acid_columns` and `acid_t` are by smelter and year. `weights` are the years' discount weights.
    """
    width = len(problem.linear.cost)
    axes, centres, curvatures = [], [], []
    for t, year_slopes in enumerate(slopes):
        # Take the lesser of two cross slopes: a small seller's price can jump at a kink, which says little of the rest.
        eigenvalues, eigenvectors = np.linalg.eigh(np.minimum(year_slopes, year_slopes.T))
        for eigenvalue, direction in zip(eigenvalues, eigenvectors.T.round(4), strict=True):
            if eigenvalue > 1e-5:
                entries = direction, (np.zeros(len(direction)), acid_columns[:, t])
                axes.append(sparse.csr_array(entries, shape=(1, width)))
                centres.append(direction @ acid_t[:, t] / 1e3)
                curvatures.append(weights[t] * eigenvalue / 1e3)
    if not axes:
        return problem

    # Each axis gets one row: its output, less its segments above the centre, plus those below, equals the centre.
    # A segment costs the parabola's slope at its middle.
    lengths = np.tile(np.r_[np.diff(BREAKS_KT), np.inf], 2)
    middles = np.tile(np.r_[(BREAKS_KT[1:] + BREAKS_KT[:-1]) / 2, 1.5 * BREAKS_KT[-1]], 2)
    signs = np.repeat([-1.0, 1.0], len(BREAKS_KT))
    in_new_rows = sparse.kron(sparse.eye_array(len(axes)), signs[None, :])
    in_old_rows = sparse.csr_array((problem.linear.matrix.shape[0], in_new_rows.shape[1]))
    linear = problem.linear.with_rows(sparse.vstack(axes), np.array(centres), np.array(centres))
    linear = linear.with_columns(
        cost=-np.outer(curvatures, middles).ravel(),
        upper=np.tile(lengths, len(axes)),
        matrix=sparse.vstack([in_old_rows, in_new_rows]),
    )
    return problem.with_linear(linear)
