"""A piecewise relaxation, tighter than McCormick's: a level's range is cut into pieces, and a year mixes their ends.

This is a disaggregated (convex hull) formulation of "the level lies in one of these pieces", applied to all the rows of
a smelter's year and not only to the products. Each end of each piece has a scaled copy of the year's variables, at that
end's level, and a weight. The weights add up to one, and the copies add up to the year's own variables.

It is a relaxation because every true plan is such a mixture. A year whose level is a third of the way along a piece is
two thirds of itself at the lower end plus one third at the upper: the tonnes add up, and so does each stream's excess.
Each copy keeps the year's capacities and limits in proportion to its weight (see `year_rows`).

It is tighter because the relaxation can no longer vent only the clean gas: the clean end has its own emission cap.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from smelterplan.solve.linear import Floats, Ints, LinearProgram, rows_of
from smelterplan.solve.problem import Problem
from smelterplan.solve.relaxation import relaxed
from smelterplan.solve.year_rows import Level, YearIndex, YearRows

Cuts = Mapping[Level, tuple[float, ...]]
"""For each level, the points between 0 and 1 at which its range is cut, in rising order."""

_ONE = -1
"""Stands in a list of columns for the constant 1, which a year's weights add up to."""


class Piece(NamedTuple):
    """The part of a level's range from `low` to `high`.

    `at_low` and `at_high` are the columns that hold the tonnes of the level's `products` at the two ends.
    """

    level: Level
    low: float
    high: float
    products: Ints
    at_low: Ints
    at_high: Ints


class Blend(NamedTuple):
    """What a solution puts in one piece of a level's range: the excess and tonnes of each of the level's `products`."""

    level: Level
    low: float
    high: float
    products: Ints
    excess: Floats
    tonnes: Floats


@dataclass(frozen=True)
class SplitRelaxation:
    """The piecewise relaxation of `problem`. The first columns of `linear` are the problem's own."""

    problem: Problem
    linear: LinearProgram
    shared_rows: Ints
    """The numbers that the problem's shared rows have in `linear`."""
    pieces: list[Piece]

    def blends(self, x: Floats) -> Iterator[Blend]:
        """Yield what the solution `x` puts in each piece. A range with no cut counts as one piece."""
        for level, low, high, products, at_low, at_high in self.pieces:
            excess = low * x[at_low] + high * x[at_high]
            yield Blend(level, low, high, products, excess, tonnes=x[at_low] + x[at_high])
        p = self.problem.products
        cut_levels = {piece.level for piece in self.pieces}
        for level, column in self.problem.family("level").items():
            if level not in cut_levels:
                products = np.flatnonzero(p.level == column)
                yield Blend(level, 0.0, 1.0, products, x[p.excess[products]], x[p.tonnes[products]])


def split_relaxation(problem: Problem, cuts: Cuts, one_piece: bool = False) -> SplitRelaxation:
    """Build the relaxation with these cuts. Cuts of levels that the problem does not have are ignored.

    With `one_piece`, binaries make each year lie in a single piece. Enough cuts then bring the relaxation as near to
    the exact model as one likes.
    """
    mccormick = relaxed(problem)
    cut_levels = sorted(level for level in cuts if level in problem.family("level"))
    if not cut_levels:
        return SplitRelaxation(problem, mccormick, problem.shared_rows, [])

    index = YearIndex(problem)
    is_kept = np.ones(mccormick.matrix.shape[0], dtype=bool)
    next_column = len(mccormick.cost)
    pieces, blocks, sums, totals = [], [], [], []
    for level in cut_levels:
        year = YearRows(index, level)
        is_kept[year.replaced] = False
        ranges = list(pairwise((0.0, *cuts[level], 1.0)))
        for low, high in ranges:
            block = _piece_block(year, low, high, binary=one_piece)
            at_low = next_column + year.streams
            pieces.append(Piece(level, low, high, year.products, at_low, at_high=at_low + year.width))
            blocks.append(block)
            next_column += len(block.cost)
        sums.append(sparse.hstack([_piece_contribution(year, low, high) for low, high in ranges]))
        totals.append(np.r_[year.columns, _ONE, problem.products.excess[year.products], problem.family("level")[level]])
    linear = _assemble(mccormick.only_rows(is_kept), blocks, sparse.block_diag(sums), np.concatenate(totals))
    new_row_numbers = np.cumsum(is_kept) - 1
    return SplitRelaxation(problem, linear, new_row_numbers[problem.shared_rows], pieces)


def _piece_block(year: YearRows, low: float, high: float, binary: bool) -> LinearProgram:
    """Build one piece's variables and rows.

    Its columns are a copy of the year for the lower end, a copy for the upper end, and the sum of their two weights.
    Each end by itself meets the rows that hold for any level in the piece. Together they meet the rows for the level
    that their mixture has.
    """
    one_end, one_end_lower = year.within(low, high)
    at_low, both_ends_lower = year.at(low)
    at_high, _ = year.at(high)
    weight = sparse.eye_array(1, year.width, k=year.width - 1)
    rows = [
        [one_end, None, None],
        [None, one_end, None],
        [at_low, at_high, None],
        [weight, weight, -sparse.eye_array(1)],
    ]
    row_lower = np.r_[one_end_lower, one_end_lower, both_ends_lower, 0]
    width = 2 * year.width + 1
    is_piece_weight = np.arange(width) == width - 1
    return LinearProgram(
        cost=np.zeros(width),
        lower=np.zeros(width),
        upper=np.where(is_piece_weight, 1, np.inf),
        integer=is_piece_weight & binary,
        matrix=sparse.block_array(rows, format="csr"),
        row_lower=row_lower,
        row_upper=np.zeros(len(row_lower)),
    )


def _piece_contribution(year: YearRows, low: float, high: float) -> sparse.sparray:
    """Return what a piece's columns add to the year's totals.

    There is a row for each of the year's own columns, one for the sum of the weights, one for each stream's excess, and
    one for the level. An end adds its level times its tonnes to an excess, and its level times its weight to the level.
    """
    identity = sparse.eye_array(year.width, format="csr")
    streams_and_weight = identity[np.r_[year.streams, year.width - 1]]
    ends = sparse.block_array([[identity, identity], [low * streams_and_weight, high * streams_and_weight]])
    piece_weight = sparse.csr_array((ends.shape[0], 1))
    return sparse.hstack([ends, piece_weight])


def _assemble(base: LinearProgram, blocks: list[LinearProgram], sums: sparse.sparray, totals: Ints) -> LinearProgram:
    """Put the pieces' blocks after `base`, and add equations: each row of `sums` equals its column in `totals`."""
    parts = [base, *blocks]
    sums_to_one = totals == _ONE
    minus_totals = rows_of(len(base.cost), (np.maximum(totals, 0), np.where(sums_to_one, 0, -1)))
    rows = [
        [base.matrix, None],
        [None, sparse.block_diag([block.matrix for block in blocks])],
        [minus_totals, sums],
    ]
    return LinearProgram(
        cost=np.concatenate([part.cost for part in parts]),
        lower=np.concatenate([part.lower for part in parts]),
        upper=np.concatenate([part.upper for part in parts]),
        integer=np.concatenate([part.integer for part in parts]),
        matrix=sparse.block_array(rows, format="csr"),
        row_lower=np.concatenate([*(part.row_lower for part in parts), sums_to_one]),
        row_upper=np.concatenate([*(part.row_upper for part in parts), sums_to_one]),
    )


def merge_cuts(cuts: Cuts, more: Cuts) -> Cuts:
    """Return the union of two sets of cuts."""
    return {level: tuple(sorted({*cuts.get(level, ()), *more.get(level, ())})) for level in (*cuts, *more)}
