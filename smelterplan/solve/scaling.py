"""A program in units that bring its numbers near one. As stated, they span nine orders of magnitude."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from smelterplan.solve.linear import Floats, LinearProgram

_PASSES = 30


class Scaled(NamedTuple):
    """Its value is the original's. Multiply its duals by `row`, and its solution by `column`, for the original's."""

    linear: LinearProgram
    row: Floats
    column: Floats


def scaled(linear: LinearProgram) -> Scaled:
    """Integer columns keep their units."""
    row, column = _factors(linear)
    column[linear.integer] = 1
    matrix = sparse.csr_array(sparse.diags_array(row) @ linear.matrix @ sparse.diags_array(column))
    of_columns = replace(linear, cost=linear.cost * column, lower=linear.lower / column, upper=linear.upper / column)
    whole = replace(of_columns, matrix=matrix, row_lower=linear.row_lower * row, row_upper=linear.row_upper * row)
    return Scaled(whole, row, column)


def _factors(linear: LinearProgram) -> tuple[Floats, Floats]:
    """They bring the geometric mean of each row's and column's entries to one, and then that of the limits."""
    logs = abs(linear.matrix)
    logs.eliminate_zeros()
    entries = logs.sign()
    logs.data = np.log(logs.data)
    in_row, in_column = np.maximum(entries.sum(axis=1), 1), np.maximum(entries.sum(axis=0), 1)
    of_row, of_column, column = logs.sum(axis=1), logs.sum(axis=0), np.zeros(len(in_column))
    for _ in range(_PASSES):
        row = -(of_row + entries @ column) / in_row
        column = -(of_column + row @ entries) / in_column
    limits = np.abs(np.r_[linear.upper * np.exp(-column), linear.row_upper * np.exp(row)])
    limits = limits[np.isfinite(limits) & (limits > 1e-9)]
    shift = np.log(limits).mean() if len(limits) else 0.0
    return np.exp(row - shift), np.exp(column + shift)
