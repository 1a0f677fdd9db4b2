"""McCormick's relaxation: linear rows in place of each product `excess = level × tonnes`.

A level lies between 0 and 1, and the tonnes between 0 and their bound. Multiplying those limits out gives rows that
every true plan satisfies. So a bound on the relaxation is a bound on the exact model, though its solutions need not
be plans: two streams of one smelter may carry different grades.
"""

import numpy as np

from smelterplan.solve.linear import Bools, LinearProgram, rows_of
from smelterplan.solve.problem import Problem


def enveloped(problem: Problem) -> Bools:
    """The products that get McCormick's two rows on the level. Those bind only near a stream's upper bound.

    So only furnaces have them: for sums of furnaces they follow, and a gas route is seldom near its bound.
    """
    return np.isin(problem.products.tonnes, problem.numbers("feed"))


def relaxed(problem: Problem) -> LinearProgram:
    p, linear = problem.products, problem.linear
    width, pick = len(linear.cost), enveloped(problem)
    z, g, y, most = p.excess[pick], p.level[pick], p.tonnes[pick], linear.upper[p.tonnes[pick]]
    return (
        linear.with_rows(rows_of(width, (p.excess, 1), (p.tonnes, -1)), -np.inf, 0)
        .with_rows(rows_of(width, (z, 1), (g, -most)), -np.inf, 0)
        .with_rows(rows_of(width, (z, 1), (g, -most), (y, -1)), -most, np.inf)
    )
