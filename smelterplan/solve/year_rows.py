"""The rows of one smelter's year, restated for a blend whose grade of one element is known to lie in a range.

With the level between `low` and `high`, each stream's excess lies between those shares of its tonnes. Taking the end
that is kinder to each row leaves rows on tonnes alone. Their constants are scaled by a weight, the last column.
"""

from collections import defaultdict
from typing import Any

import numpy as np
from scipy import sparse

from smelterplan.solve.linear import Bools, Floats, Ints, rows_of
from smelterplan.solve.problem import SHARED, Problem

Level = tuple[Any, ...]
"""(smelter, element, year)."""
Rows = tuple[sparse.sparray, Floats]
"""Rows that are each at most zero, and their lower limits."""

_OPERATIONS = (
    "shipment", "total_feed", "feed", "technology_feed", "routed", "air", "volume", "plant_sulfur", "acid", "emission",
    "excess",
)  # fmt: skip
_UNBOUNDED = 1e8


class Years:
    """What is looked up once for all the years of a problem."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.by_column, p = problem, problem.linear.matrix.tocsc(), problem.products
        self.columns: dict[tuple[Any, ...], list[int]] = defaultdict(list)
        for family in _OPERATIONS:
            for index, column in problem.family(family).items():
                self.columns[index[0], index[-1]].append(column)
        self.tonnes = np.arange(len(problem.linear.cost))
        self.tonnes[p.excess] = p.tonnes
        """For an excess, the column of its stream. For any other column, itself."""
        self.on_shipments = self.rows_on(problem.numbers("shipment"))

    def rows_on(self, columns: Ints | list[int]) -> Bools:
        found = np.zeros(self.by_column.shape[0], dtype=bool)
        found[self.by_column[:, columns].indices] = True
        return found


class YearRows:
    """`columns` are those of the problem that the rows hold, and `streams` the places among them of the `products`."""

    def __init__(self, years: Years, level: Level) -> None:
        problem, linear, p = years.problem, years.problem.linear, years.problem.products
        operations = years.columns[level[0], level[2]]
        self.products = np.flatnonzero(p.level == problem.family("level")[level])
        own = p.excess[self.products]
        on_own, on_others = years.rows_on(own), years.rows_on(np.setdiff1d(np.intersect1d(operations, p.excess), own))
        rows = np.flatnonzero(years.rows_on(operations))
        rows = rows[problem.row_smelter[rows] != SHARED]
        is_equation = linear.row_lower == linear.row_upper
        self.replaced = rows[~on_others[rows] & (is_equation | ~(problem.implied & on_own))[rows]]
        """The rows that follow from those given here. Left in, they would only stall an interior-point method."""
        # Rows that tie grades to each other, or the other elements' to the shipments, would say nothing here.
        rows = rows[~((on_own | on_others) & problem.implied | on_others & years.on_shipments)[rows]]
        self._rows, self._linear = rows, linear
        self._matrix = linear.matrix[rows]
        self._on_own, self._on_others, self._on_shipments = on_own[rows], on_others[rows], years.on_shipments[rows]

        entries = self._matrix.indices
        self.columns = np.union1d(years.tonnes[entries], p.tonnes[self.products])
        self.streams = np.searchsorted(self.columns, p.tonnes[self.products])
        self.width = len(self.columns) + 1
        self._places = np.searchsorted(self.columns, years.tonnes[entries])
        self._is_excess, self._is_own = years.tonnes[entries] != entries, np.isin(entries, p.excess[self.products])

        upper = linear.upper[self.columns]
        held = np.flatnonzero((upper < _UNBOUNDED) & ~np.isin(self.columns, operations))
        self._bounds = rows_of(self.width, (held, 1), (np.full(len(held), self.width - 1), -upper[held]))

    def alone(self, low: float, high: float) -> Rows:
        """What a copy of the year meets for any level in this range, but for its shipments.

        The bounds of decisions and sizes are among them. Those of operations follow from the rows.
        """
        matrix, lower = self._restated(low, high, ~self._on_shipments, exact=~self._on_own & ~self._on_others)
        return sparse.vstack([matrix, self._bounds]), np.r_[lower, np.full(self._bounds.shape[0], -np.inf)]

    def at(self, level: float) -> Rows:
        """The rows on this grade, and on the shipments, at exactly this level."""
        return self._restated(level, level, self._on_own | self._on_shipments, exact=~self._on_others)

    def _restated(self, low: float, high: float, chosen: Bools, exact: Bools) -> Rows:
        """An equation stays one only if it is `exact`. The other elements' levels may be anywhere."""
        lower, upper = self._linear.row_lower[self._rows], self._linear.row_upper[self._rows]
        equal = (lower == upper) & exact
        at_most, at_least = chosen & np.isfinite(upper), chosen & np.isfinite(lower) & ~equal
        sides = [self._at_most(1, upper, low, high)[at_most], self._at_most(-1, lower, low, high)[at_least]]
        matrix = sparse.vstack(sides, format="csr")
        matrix.eliminate_zeros()
        return matrix, np.r_[np.where(equal[at_most], 0, -np.inf), np.full(at_least.sum(), -np.inf)]

    def _at_most(self, sign: int, side: Floats, low: float, high: float) -> sparse.csr_array:
        matrix, values = self._matrix, sign * self._matrix.data
        kinder = np.where(values > 0, np.where(self._is_own, low, 0), np.where(self._is_own, high, 1))
        rows = np.repeat(np.arange(len(side)), np.diff(matrix.indptr))
        entries = values * np.where(self._is_excess, kinder, 1), (rows, self._places)
        terms = sparse.csr_array(entries, shape=(len(side), self.width - 1))
        return sparse.hstack([terms, sparse.csr_array(-sign * side[:, None])], format="csr")
