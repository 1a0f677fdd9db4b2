"""Rescale a program's rows and columns so that its numbers are near one. As stated, they span nine orders of magnitude.

This is geometric-mean scaling. It changes only the units, so the optimal value stays the same.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from smelterplan.solve.linear import Floats, LinearProgram

_PASSES = 30


class Scaled(NamedTuple):
    """A scaled program. Multiply its duals by `row_scale`, and its solution by `column_scale`, for the original's."""

    linear: LinearProgram
    row_scale: Floats
    column_scale: Floats


def scaled(linear: LinearProgram) -> Scaled:
    """Scale every row and every continuous column. Integer columns keep their units."""
    row_scale, column_scale = _scale_factors(linear)
    column_scale[linear.integer] = 1
    program = replace(
        linear,
        cost=linear.cost * column_scale,
        lower=linear.lower / column_scale,
        upper=linear.upper / column_scale,
        matrix=sparse.csr_array(sparse.diags_array(row_scale) @ linear.matrix @ sparse.diags_array(column_scale)),
        row_lower=linear.row_lower * row_scale,
        row_upper=linear.row_upper * row_scale,
    )
    return Scaled(program, row_scale, column_scale)


def _scale_factors(linear: LinearProgram) -> tuple[Floats, Floats]:
    """Return factors for the rows and the columns that bring the geometric mean of each one's entries to one."""
    logs = abs(linear.matrix)
    logs.eliminate_zeros()
    is_entry = logs.sign()
    logs.data = np.log(logs.data)
    row_counts = np.maximum(is_entry.sum(axis=1), 1)
    column_counts = np.maximum(is_entry.sum(axis=0), 1)
    row_sums = logs.sum(axis=1)
    column_sums = logs.sum(axis=0)
    log_column = np.zeros(len(column_counts))
    for _ in range(_PASSES):
        log_row = -(row_sums + is_entry @ log_column) / row_counts
        log_column = -(column_sums + log_row @ is_entry) / column_counts

    # Dividing all rows and multiplying all columns by one number leaves the matrix as it is. That freedom is used to
    # bring the geometric mean of the upper limits to one as well.
    limits = np.abs(np.r_[linear.upper * np.exp(-log_column), linear.row_upper * np.exp(log_row)])
    limits = limits[np.isfinite(limits) & (limits > 1e-9)]
    shift = np.log(limits).mean() if len(limits) else 0.0
    return np.exp(log_row - shift), np.exp(log_column + shift)
