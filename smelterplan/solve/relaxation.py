"""McCormick's relaxation: linear rows in place of each product `excess = level × tonnes`.

A level lies between 0 and 1, and the tonnes between 0 and their upper bound. Multiplying those limits out in pairs
gives the four rows of the McCormick envelope, which every true plan satisfies:

    excess ≥ 0        excess ≤ most_tonnes × level
    excess ≤ tonnes   excess ≥ most_tonnes × level + tonnes − most_tonnes

So a bound on the relaxation is a bound on the exact model. Its solutions need not be plans, since two streams of one
smelter may carry different grades.
"""

import numpy as np

from smelterplan.solve.linear import Bools, LinearProgram, rows_of
from smelterplan.solve.problem import Problem


def has_full_envelope(problem: Problem) -> Bools:
    """Mark the products that also get the two rows with the level in them: those of the furnaces' feeds.

    Those rows bind only when a stream is near its upper bound. For sums of furnaces they follow from the furnaces' own,
    and a gas route is seldom near its bound.
    """
    return np.isin(problem.products.tonnes, problem.numbers("feed"))


def relaxed(problem: Problem) -> LinearProgram:
    """Return the problem's linear rows, followed by the envelopes of its products. Integers stay integers."""
    p = problem.products
    linear = problem.linear
    width = len(linear.cost)
    full = has_full_envelope(problem)
    excess, level, tonnes = p.excess[full], p.level[full], p.tonnes[full]
    most_tonnes = linear.upper[tonnes]
    return (
        linear.with_rows(rows_of(width, (p.excess, 1), (p.tonnes, -1)), -np.inf, 0)
        .with_rows(rows_of(width, (excess, 1), (level, -most_tonnes)), -np.inf, 0)
        .with_rows(rows_of(width, (excess, 1), (level, -most_tonnes), (tonnes, -1)), -most_tonnes, np.inf)
    )
