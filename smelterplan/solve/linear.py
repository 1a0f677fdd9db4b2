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
        """Add continuous, non-negative columns."""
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
        """The same program with these columns held at these values."""
        lower, upper, integer = self.lower.copy(), self.upper.copy(), self.integer.copy()
        lower[columns] = upper[columns] = values
        integer[columns] = False
        return replace(self, lower=lower, upper=upper, integer=integer)

    def allows(self, x: Floats, tolerance: float = 1e-4) -> bool:
        """Whether `x` is a solution. A row may be out by `tolerance` of the size of its terms."""
        rows, slack = self.matrix @ x, tolerance * (1 + abs(self.matrix) @ np.abs(x))
        return bool(
            ((self.row_lower - slack <= rows) & (rows <= self.row_upper + slack)).all()
            and (np.abs(x - np.clip(x, self.lower, self.upper)) <= tolerance * (1 + np.abs(x))).all()
            and (np.abs(x - np.round(x))[self.integer] <= tolerance).all()
        )

    def continuous(self) -> Self:
        return replace(self, integer=np.zeros_like(self.integer))


def rows_of(width: int, *terms: tuple[Ints, Floats | float]) -> sparse.csr_array:
    """Rows `Σ coefficient × x[column]`, from terms that each give one column and coefficient for every row."""
    count = len(terms[0][0])
    values = np.concatenate([np.broadcast_to(coefficients, count) for _, coefficients in terms]).astype(float)
    columns = np.concatenate([columns for columns, _ in terms])
    matrix = sparse.csr_array((values, (np.tile(np.arange(count), len(terms)), columns)), shape=(count, width))
    matrix.eliminate_zeros()
    return matrix
