"""A small presolve for programs whose integers are fixed: most streams are then forced to zero, and most rows go.

It uses one reduction, the *forcing row*. If the least that a row's terms can add up to is already its upper limit, then
every variable in it must sit at the bound that gives that least sum. The same holds for the greatest sum and the lower
limit. Fixing those variables loses no solution, and may make further rows forcing.
"""

from dataclasses import replace

from smelterplan.solve.linear import Bools, LinearProgram

TOLERANCE = 1e-9


def fix_forced_columns(linear: LinearProgram) -> LinearProgram:
    """Fix every column that a row forces to one of its bounds, and repeat until there is none."""
    lower, upper = linear.lower.copy(), linear.upper.copy()
    positive, negative = linear.matrix.maximum(0), linear.matrix.minimum(0)
    positive.eliminate_zeros()
    negative.eliminate_zeros()
    while True:
        least_activity = positive @ lower + negative @ upper
        greatest_activity = positive @ upper + negative @ lower
        must_be_least = (least_activity >= linear.row_upper - TOLERANCE).astype(float)
        must_be_greatest = (greatest_activity <= linear.row_lower + TOLERANCE).astype(float)
        is_free = lower < upper
        to_lower = is_free & (must_be_least @ positive - must_be_greatest @ negative > 0)
        to_upper = is_free & (must_be_greatest @ positive - must_be_least @ negative > 0) & ~to_lower
        if not (to_lower.any() or to_upper.any()):
            return replace(linear, lower=lower, upper=upper)
        upper[to_lower] = lower[to_lower]
        lower[to_upper] = upper[to_upper]


def live_rows(linear: LinearProgram) -> Bools:
    """Mark the rows in which some column is not yet fixed."""
    is_free = linear.lower < linear.upper
    return abs(linear.matrix) @ is_free.astype(float) > 0
