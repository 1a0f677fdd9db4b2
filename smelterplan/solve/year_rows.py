"""The rows of one smelter's year, restated for a blend whose level of one element is known to lie in a range.

`pieces` makes a copy of these rows for each end of each piece. They are derived from the matrix in two steps.

1. Each excess is eliminated. With the level between `low` and `high`, a stream's excess lies between `low × tonnes` and
   `high × tonnes`. In each inequality the excess is replaced by whichever of the two makes the row easier to meet, so
   every true plan in that range still meets it. The other elements' levels may be anywhere from 0 to 1.
2. The rows are homogenised. Their constants are multiplied by a new last column, the copy's weight, so that a copy of
   weight w is w times a whole year.
"""

from collections import defaultdict
from typing import Any

import numpy as np
from scipy import sparse

from smelterplan.solve.linear import Bools, Floats, Ints, rows_of
from smelterplan.solve.problem import SHARED, Problem

Level = tuple[Any, ...]
"""The index of a level variable: (smelter, element, year)."""
Rows = tuple[sparse.sparray, Floats]
"""A matrix whose rows must each be at most zero, and their lower limits: 0 for an equation, and otherwise −inf."""

# The families of variables that describe one year's operations. Their indices start with the smelter and end with the
# year.
_OPERATIONS = (
    "shipment", "total_feed", "feed", "technology_feed", "routed", "air", "volume", "plant_sulfur", "acid", "emission",
    "excess",
)  # fmt: skip
_UNBOUNDED = 1e8


class YearIndex:
    """Lookups into a problem's matrix that all of its years need."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._by_column = problem.linear.matrix.tocsc()
        self.operations: dict[tuple[Any, ...], list[int]] = defaultdict(list)
        """The columns of each (smelter, year)'s operations."""
        for family in _OPERATIONS:
            for index, column in problem.family(family).items():
                self.operations[index[0], index[-1]].append(column)
        self.substitute = np.arange(len(problem.linear.cost))
        """The column that stands for each one once excess is eliminated: an excess's tonnes, or else itself."""
        self.substitute[problem.products.excess] = problem.products.tonnes
        self.has_shipment = self.rows_with(problem.numbers("shipment"))

    def rows_with(self, columns: Ints | list[int]) -> Bools:
        """Mark the rows in which any of these columns appears."""
        marked = np.zeros(self._by_column.shape[0], dtype=bool)
        marked[self._by_column[:, columns].indices] = True
        return marked


class YearRows:
    """The rows of the smelter and year of one `level`. Its element is called "own" here, and the rest "other"."""

    def __init__(self, index: YearIndex, level: Level) -> None:
        problem = index.problem
        linear = problem.linear
        p = problem.products
        smelter, _, year = level
        operations = index.operations[smelter, year]

        self.products = np.flatnonzero(p.level == problem.family("level")[level])
        """The numbers of the products that have this level as a factor."""
        own_excess = p.excess[self.products]
        other_excess = np.setdiff1d(np.intersect1d(operations, p.excess), own_excess)
        has_own = index.rows_with(own_excess)
        has_other = index.rows_with(other_excess)

        rows = np.flatnonzero(index.rows_with(operations))
        rows = rows[problem.row_smelter[rows] != SHARED]

        is_equation = linear.row_lower == linear.row_upper
        only_tightens_own = problem.implied & has_own & ~is_equation
        follows_from_copies = ~has_other & ~only_tightens_own
        self.replaced = rows[follows_from_copies[rows]]
        """The problem's rows that follow from the copies. Left in, they would only stall an interior-point method."""

        # These would say nothing in a copy: rows that only tie grades to each other, and rows that tie the other
        # elements' grades to the shipments.
        redundant = (has_own | has_other) & problem.implied
        irrelevant = has_other & index.has_shipment
        rows = rows[~(redundant | irrelevant)[rows]]
        self._matrix = linear.matrix[rows]
        self._row_lower = linear.row_lower[rows]
        self._row_upper = linear.row_upper[rows]
        self._has_own = has_own[rows]
        self._has_other = has_other[rows]
        self._has_shipment = index.has_shipment[rows]

        entry_columns = self._matrix.indices
        substitutes = index.substitute[entry_columns]
        self.columns = np.union1d(substitutes, p.tonnes[self.products])
        """The problem's columns that a copy has. The copy's weight comes after them."""
        self.streams = np.searchsorted(self.columns, p.tonnes[self.products])
        """The positions in a copy of the tonnes of each of `products`."""
        self.width = len(self.columns) + 1
        self._entry_positions = np.searchsorted(self.columns, substitutes)
        self._entry_is_excess = substitutes != entry_columns
        self._entry_is_own = np.isin(entry_columns, own_excess)

        # The upper bounds of decisions and sizes become rows `x ≤ upper × weight`. Those of operations follow from the
        # other rows.
        upper = linear.upper[self.columns]
        bounded = np.flatnonzero((upper < _UNBOUNDED) & ~np.isin(self.columns, operations))
        weight = np.full(len(bounded), self.width - 1)
        self._bound_rows = rows_of(self.width, (bounded, 1), (weight, -upper[bounded]))

    def within(self, low: float, high: float) -> Rows:
        """Return the rows that a copy meets for any level in this range. Rows on shipments are left out."""
        has_no_excess = ~self._has_own & ~self._has_other
        matrix, lower = self._restated(low, high, chosen=~self._has_shipment, exact=has_no_excess)
        bound_lower = np.full(self._bound_rows.shape[0], -np.inf)
        return sparse.vstack([matrix, self._bound_rows]), np.r_[lower, bound_lower]

    def at(self, level: float) -> Rows:
        """Return the rows on this element's excess, and those on shipments, at exactly this level."""
        return self._restated(level, level, chosen=self._has_own | self._has_shipment, exact=~self._has_other)

    def _restated(self, low: float, high: float, chosen: Bools, exact: Bools) -> Rows:
        """Restate the `chosen` rows. `exact` marks those that lose nothing when their excess is eliminated.

        An equation stays one only if it is exact. Otherwise it becomes two inequalities.
        """
        stays_equation = (self._row_lower == self._row_upper) & exact
        has_upper_side = chosen & np.isfinite(self._row_upper)
        has_lower_side = chosen & np.isfinite(self._row_lower) & ~stays_equation
        upper_sides = self._one_side(1, self._row_upper, low, high)[has_upper_side]
        lower_sides = self._one_side(-1, self._row_lower, low, high)[has_lower_side]
        matrix = sparse.vstack([upper_sides, lower_sides], format="csr")
        matrix.eliminate_zeros()
        lower = np.r_[np.where(stays_equation[has_upper_side], 0, -np.inf), np.full(has_lower_side.sum(), -np.inf)]
        return matrix, lower

    def _one_side(self, sign: int, side: Floats, low: float, high: float) -> sparse.csr_array:
        """Write every row as `sign × (terms − side × weight) ≤ 0`, with each excess replaced by level × tonnes."""
        coefficients = sign * self._matrix.data
        least_level = np.where(self._entry_is_own, low, 0)
        greatest_level = np.where(self._entry_is_own, high, 1)
        easiest_level = np.where(coefficients > 0, least_level, greatest_level)
        coefficients = coefficients * np.where(self._entry_is_excess, easiest_level, 1)
        entry_rows = np.repeat(np.arange(len(side)), np.diff(self._matrix.indptr))
        terms = sparse.csr_array((coefficients, (entry_rows, self._entry_positions)), shape=(len(side), self.width - 1))
        weight_terms = sparse.csr_array(-sign * side[:, None])
        return sparse.hstack([terms, weight_terms], format="csr")
