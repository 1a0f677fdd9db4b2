"""What fixing the integers leaves of a program: most streams are forced to zero, and most rows fall away."""

from dataclasses import replace

from smelterplan.solve.linear import Bools, LinearProgram

TOLERANCE = 1e-9


def without_forced(linear: LinearProgram) -> LinearProgram:
    """Fix every column that a row forces to one of its bounds, until none is left."""
    lower, upper = linear.lower.copy(), linear.upper.copy()
    positive, negative = linear.matrix.maximum(0), linear.matrix.minimum(0)
    positive.eliminate_zeros()
    negative.eliminate_zeros()
    while True:
        at_least = (positive @ lower + negative @ upper >= linear.row_upper - TOLERANCE).astype(float)
        at_most = (positive @ upper + negative @ lower <= linear.row_lower + TOLERANCE).astype(float)
        down = (at_least @ positive - at_most @ negative > 0) & (lower < upper)
        up = (at_most @ positive - at_least @ negative > 0) & (lower < upper) & ~down
        if not (down.any() or up.any()):
            return replace(linear, lower=lower, upper=upper)
        upper[down], lower[up] = lower[down], upper[up]


def live_rows(linear: LinearProgram) -> Bools:
    """The rows that still hold a free column."""
    return abs(linear.matrix) @ (linear.lower < linear.upper).astype(float) > 0
