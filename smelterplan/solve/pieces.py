"""A tighter relaxation: a grade's range is cut into pieces, and the smelter's year is a mixture of their two ends.

A true year whose level is a third of the way along a piece is two thirds of itself at the lower end and one third at
the upper: the tonnes add up, and so does each stream's excess. Each end is a scaled copy of the year, so it keeps the
year's capacities and limits in proportion. Every true plan is such a mixture, so a bound is still a bound. But the
relaxation can no longer vent only the clean gas: the clean end has a cap of its own.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from smelterplan.solve.linear import Floats, Ints, LinearProgram, rows_of
from smelterplan.solve.problem import Problem
from smelterplan.solve.relaxation import relaxed
from smelterplan.solve.year_rows import Level, YearRows, Years

Cuts = Mapping[Level, tuple[float, ...]]
"""The levels at which each grade's range is cut, in rising order."""

_OF_COLUMNS = ("cost", "lower", "upper", "integer")


class Piece(NamedTuple):
    """`at_low` and `at_high` are the columns of the tonnes of these products at its two ends."""

    level: Level
    low: float
    high: float
    products: Ints
    at_low: Ints
    at_high: Ints


@dataclass(frozen=True)
class SplitRelaxation:
    """Its first columns are the problem's own."""

    problem: Problem
    linear: LinearProgram
    shared_rows: Ints
    pieces: list[Piece]

    def blends(self, x: Floats) -> Iterator[tuple[Level, float, float, Ints, Floats, Floats]]:
        """Each piece's level, range and products, with their excess and tonnes. A range with no cut is one piece."""
        for level, low, high, products, at_low, at_high in self.pieces:
            yield level, low, high, products, low * x[at_low] + high * x[at_high], x[at_low] + x[at_high]
        p, cut = self.problem.products, {piece.level for piece in self.pieces}
        for level, column in self.problem.family("level").items():
            if level not in cut:
                products = np.flatnonzero(p.level == column)
                yield level, 0.0, 1.0, products, x[p.excess[products]], x[p.tonnes[products]]


def split_relaxation(problem: Problem, cuts: Cuts, one_piece: bool = False) -> SplitRelaxation:
    """With `one_piece`, a year must lie in a single piece. Enough cuts then bring it as near the model as one likes."""
    base, own_cuts = relaxed(problem), sorted(level for level in cuts if level in problem.family("level"))
    if not own_cuts:
        return SplitRelaxation(problem, base, problem.shared_rows, [])
    years, width, kept = Years(problem), len(base.cost), np.ones(base.matrix.shape[0], dtype=bool)
    pieces, blocks, sums, originals = [], [], [], []
    for level in own_cuts:
        year, ranges = YearRows(years, level), list(pairwise((0.0, *cuts[level], 1.0)))
        kept[year.replaced] = False
        for low, high in ranges:
            blocks.append(_two_ends(year, low, high, one_piece))
            at_low = width + year.streams
            pieces.append(Piece(level, low, high, year.products, at_low, at_low + year.width))
            width += len(blocks[-1].cost)
        sums.append(sparse.hstack([_contribution(year, low, high) for low, high in ranges]))
        originals.append(
            np.r_[year.columns, -1, problem.products.excess[year.products], problem.family("level")[level]]
        )
    linear = _joined(base.only_rows(kept), blocks, sparse.block_diag(sums), np.concatenate(originals))
    return SplitRelaxation(problem, linear, np.cumsum(kept)[problem.shared_rows] - 1, pieces)


def _two_ends(year: YearRows, low: float, high: float, binary: bool) -> LinearProgram:
    """The columns are the lower end's, the upper end's, and the sum of their weights.

    Alone, an end meets the rows for any level in the piece. Together they meet them for the level that they make.
    """
    end, end_lower = year.alone(low, high)
    (at_low, both_lower), (at_high, _) = year.at(low), year.at(high)
    weight = sparse.eye_array(1, year.width, k=year.width - 1)
    rows = [[end, None, None], [None, end, None], [at_low, at_high, None], [weight, weight, -sparse.eye_array(1)]]
    row_lower, width = np.r_[end_lower, end_lower, both_lower, 0], 2 * year.width + 1
    is_last = np.arange(width) == width - 1
    return LinearProgram(
        cost=np.zeros(width),
        lower=np.zeros(width),
        upper=np.where(is_last, 1, np.inf),
        integer=is_last & binary,
        matrix=sparse.block_array(rows, format="csr"),
        row_lower=row_lower,
        row_upper=np.zeros(len(row_lower)),
    )


def _contribution(year: YearRows, low: float, high: float) -> sparse.sparray:
    """What a piece's columns add to the year's own, to the whole weight, to each excess and to the level."""
    same = sparse.eye_array(year.width, format="csr")
    graded = same[np.r_[year.streams, year.width - 1]]
    ends = sparse.block_array([[same, same], [low * graded, high * graded]])
    return sparse.hstack([ends, sparse.csr_array((ends.shape[0], 1))])


def _joined(rest: LinearProgram, blocks: list[LinearProgram], sums: sparse.sparray, originals: Ints) -> LinearProgram:
    """The blocks after the rest, with rows that make each sum its original column, or 1 where that is −1."""
    is_weight, parts = originals < 0, [rest, *blocks]
    minus = rows_of(len(rest.cost), (np.maximum(originals, 0), np.where(is_weight, 0, -1)))
    rows = [[rest.matrix, None], [None, sparse.block_diag([block.matrix for block in blocks])], [minus, sums]]
    return replace(
        rest,
        **{name: np.concatenate([getattr(part, name) for part in parts]) for name in _OF_COLUMNS},
        matrix=sparse.block_array(rows, format="csr"),
        row_lower=np.concatenate([*(part.row_lower for part in parts), is_weight]),
        row_upper=np.concatenate([*(part.row_upper for part in parts), is_weight]),
    )


def merged(cuts: Cuts, more: Cuts) -> Cuts:
    return {level: tuple(sorted({*cuts.get(level, ()), *more.get(level, ())})) for level in (*cuts, *more)}
