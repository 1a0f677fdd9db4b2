"""A linear or mixed-integer program as sparse arrays. It is always maximised."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


@dataclass(frozen=True)
class LinearProgram:
    """Maximise `cost @ x`, with `lower ≤ x ≤ upper` and `row_lower ≤ matrix @ x ≤ row_upper`.

    It never changes: each method that seems to change it returns a new program.
    """

    cost: Floats
    lower: Floats
    upper: Floats
    integer: Bools
    matrix: sparse.csr_array
    row_lower: Floats
    row_upper: Floats

    def with_rows(self, matrix: sparse.csr_array, lower: Floats | float, upper: Floats | float) -> Self:
        count = matrix.shape[0]
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, matrix], format="csr"),
            row_lower=np.r_[self.row_lower, np.broadcast_to(lower, count)],
            row_upper=np.r_[self.row_upper, np.broadcast_to(upper, count)],
        )

    def with_columns(self, cost: Floats, upper: Floats | float, matrix: sparse.csr_array) -> Self:
        """Add continuous, non-negative columns. `matrix` holds their coefficients in the existing rows."""
        count = len(cost)
        return replace(
            self,
            cost=np.r_[self.cost, cost],
            lower=np.r_[self.lower, np.zeros(count)],
            upper=np.r_[self.upper, np.broadcast_to(upper, count)],
            integer=np.r_[self.integer, np.zeros(count, dtype=bool)],
            matrix=sparse.hstack([self.matrix, matrix], format="csr"),
        )

    def only_rows(self, rows: Bools | Ints) -> Self:
        return replace(self, matrix=self.matrix[rows], row_lower=self.row_lower[rows], row_upper=self.row_upper[rows])

    def only_columns(self, columns: Bools | Ints) -> Self:
        return replace(
            self,
            cost=self.cost[columns],
            lower=self.lower[columns],
            upper=self.upper[columns],
            integer=self.integer[columns],
            matrix=self.matrix[:, columns],
        )

    def fixed(self, columns: Bools | Ints, values: Floats) -> Self:
        """Fix these columns at these values. They are no longer marked as integers."""
        lower, upper, integer = self.lower.copy(), self.upper.copy(), self.integer.copy()
        lower[columns] = upper[columns] = values
        integer[columns] = False
        return replace(self, lower=lower, upper=upper, integer=integer)

    def allows(self, x: Floats, tolerance: float = 1e-4) -> bool:
        """Return whether `x` is feasible. A row may be violated by `tolerance` times the size of its terms."""
        activity = self.matrix @ x
        slack = tolerance * (1 + abs(self.matrix) @ np.abs(x))
        meets_rows = (self.row_lower - slack <= activity) & (activity <= self.row_upper + slack)
        meets_bounds = np.abs(x - np.clip(x, self.lower, self.upper)) <= tolerance * (1 + np.abs(x))
        is_whole = np.abs(x - np.round(x)) <= tolerance
        return bool(meets_rows.all() and meets_bounds.all() and is_whole[self.integer].all())

    def continuous(self) -> Self:
        """Return the LP relaxation."""
        return replace(self, integer=np.zeros_like(self.integer))


def rows_of(width: int, *terms: tuple[Ints, Floats | float]) -> sparse.csr_array:
    """Build rows that all have the same form. Each term is (columns, coefficients), with an entry for every row.

    For example, `rows_of(width, (a, 1), (b, -c))` has the row `x[a[i]] − c[i] × x[b[i]]` for each i.
    """
    count = len(terms[0][0])
    values = np.concatenate([np.broadcast_to(coefficients, count) for _, coefficients in terms]).astype(float)
    columns = np.concatenate([columns for columns, _ in terms])
    rows = np.tile(np.arange(count), len(terms))
    matrix = sparse.csr_array((values, (rows, columns)), shape=(count, width))
    matrix.eliminate_zeros()
    return matrix
