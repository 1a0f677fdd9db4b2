"""How acid prices answer a change of output, as a term in the smelters' objective. This is the loop's damping.

Around an output q₀ with prices p₀, acid is valued at p₀·q − ½ (q − q₀)ᵀ S (q − q₀), where S holds the market's
slopes. That is Samuelson's area under the price curve, not a monopolist's revenue. At q = q₀ the term and its
gradient vanish, so a plan that stays put is a price-taker's: S decides how fast the loop settles, never where.
"""

import numpy as np
from scipy import sparse

from smelterplan.market.clearing import Market
from smelterplan.solve.linear import Floats, Ints
from smelterplan.solve.problem import Problem

BREAKS_KT = np.array([0, 1, 3, 8, 20, 45, 100, 200, 400, 800, 1600], dtype=float)
IDLE_T = 1000.0


def market_slopes(market: Market, years: range, acid_t: Floats) -> Floats:
    """By year, the fall in each smelter's price (US$/t) for a kt more from each. An idle smelter's price is flat."""
    slopes = np.zeros((len(years), len(acid_t), len(acid_t)))
    for t, year in enumerate(years):
        making = np.flatnonzero(acid_t[:, t] >= IDLE_T)
        prices = market.year_prices(year, acid_t[:, t])
        for j in making:
            more = acid_t[:, t].copy()
            # Over a step the size of a real change of plan, since the market's prices have kinks.
            more[j] += (step := max(0.1 * more[j], 10e3))
            slopes[t, making, j] = (prices - market.year_prices(year, more))[making] / (step / 1e3)
    return slopes


def with_response(problem: Problem, acid: Ints, weights: Floats, acid_t: Floats, slopes: Floats) -> Problem:
    """Add the quadratic term, piecewise linear along each of its axes. `acid` holds columns by smelter and year."""
    width = len(problem.linear.cost)
    axes, centres, curvatures = [], [], []
    for t, matrix in enumerate(slopes):
        # The lesser of two cross slopes: a small seller's price can jump at a kink, which says little of the rest.
        values, vectors = np.linalg.eigh(np.minimum(matrix, matrix.T))
        for value, vector in zip(values, vectors.T.round(4), strict=True):
            if value > 1e-5:
                axes.append(sparse.csr_array((vector, (np.zeros(len(vector)), acid[:, t])), shape=(1, width)))
                centres.append(vector @ acid_t[:, t] / 1e3)
                curvatures.append(weights[t] * value / 1e3)
    if not axes:
        return problem
    lengths = np.tile(np.r_[np.diff(BREAKS_KT), np.inf], 2)
    middles = np.tile(np.r_[(BREAKS_KT[1:] + BREAKS_KT[:-1]) / 2, 1.5 * BREAKS_KT[-1]], 2)
    pieces = sparse.kron(sparse.eye_array(len(axes)), np.repeat([-1.0, 1.0], len(BREAKS_KT))[None, :])
    above = sparse.csr_array((problem.linear.matrix.shape[0], pieces.shape[1]))
    linear = problem.linear.with_rows(sparse.vstack(axes), np.array(centres), np.array(centres)).with_columns(
        -np.outer(curvatures, middles).ravel(), np.tile(lengths, len(axes)), matrix=sparse.vstack([above, pieces])
    )
    return problem.with_linear(linear)
