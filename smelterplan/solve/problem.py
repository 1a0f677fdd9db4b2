"""The exact model as sparse arrays: linear rows, and the products `excess = level × tonnes`."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from smelterplan.model.data import Data
from smelterplan.model.rules import Limit
from smelterplan.solve.linear import Bools, Floats, Ints, LinearProgram

Name = tuple[str, tuple[Any, ...]]
"""A variable's or row's family, and its index."""

SHARED = -1
"""The smelter number of a row that joins smelters."""


@dataclass(frozen=True)
class Products:
    """The products `excess = level × tonnes`. Each array holds one column number for each product.

    `total_excess` and `total_tonnes` are those of the smelter's whole feed, for the same element and year.
    """

    excess: Ints
    level: Ints
    tonnes: Ints
    total_excess: Ints
    total_tonnes: Ints

    @property
    def is_whole_feed(self) -> Bools:
        """Marks the products whose stream is the whole feed itself."""
        return self.excess == self.total_excess

    def arrays(self) -> tuple[Ints, ...]:
        return self.excess, self.level, self.tonnes, self.total_excess, self.total_tonnes


@dataclass(frozen=True)
class Problem:
    """The MINLP: `linear` together with `products`. `columns` and `rows` give the names of its variables and rows."""

    linear: LinearProgram
    products: Products
    columns: list[Name]
    rows: list[Name]
    column_smelter: Ints
    """The number of the smelter that each column belongs to. The acid network counts as one more smelter."""
    row_smelter: Ints
    """The number of the smelter that each row belongs to, or SHARED."""
    implied: Bools
    """Marks the rows that follow from the others in the exact model, and only tighten its relaxations."""
    limits: Mapping[Name, Limit] = field(default_factory=dict)
    """For each row that enforces a figure from the user's input, what that figure is."""

    @cached_property
    def _families(self) -> dict[str, dict[tuple[Any, ...], int]]:
        families: dict[str, dict[tuple[Any, ...], int]] = {}
        for number, (family, index) in enumerate(self.columns):
            families.setdefault(family, {})[index] = number
        return families

    def family(self, name: str) -> dict[tuple[Any, ...], int]:
        """Return the columns of one family of variables, such as "feed", by index."""
        return self._families.get(name, {})

    def numbers(self, name: str) -> Ints:
        """Return the columns of one family of variables, as an array."""
        return np.fromiter(self.family(name).values(), dtype=np.int64)

    @cached_property
    def integer_columns(self) -> list[Ints]:
        """For each smelter, the columns of its binaries, in rising order."""
        integer = np.sort(np.concatenate([self.numbers(name) for name in ("in_service", "running", "open", "idle")]))
        return [integer[self.column_smelter[integer] == j] for j in range(self.column_smelter.max() + 1)]

    @property
    def shared_rows(self) -> Ints:
        """The rows that join smelters, such as concentrators' supply, budgets and the national problem's acid."""
        return np.flatnonzero(self.row_smelter == SHARED)

    def with_linear(self, linear: LinearProgram) -> Self:
        """Return this problem with other costs or bounds, or with unnamed columns and rows added after its own."""
        added = np.zeros(linear.matrix.shape[0] - len(self.implied), dtype=bool)
        problem = replace(self, linear=linear, implied=np.r_[self.implied, added])
        # The names are the same, so their cached indexes are shared.
        vars(problem).update(_families=self._families, integer_columns=self.integer_columns)
        return problem

    def without_rows(self, *families: str) -> Self:
        kept = np.array([name not in families for name, _ in self.rows])
        rows = [row for row in self.rows if row[0] not in families]
        linear = self.linear.only_rows(kept)
        return replace(self, linear=linear, rows=rows, row_smelter=self.row_smelter[kept], implied=self.implied[kept])

    def part(self, smelter: int) -> Self:
        """Return one smelter's own problem, without the rows that join it to the others."""
        return self.only(self.column_smelter == smelter, self.row_smelter == smelter)

    def only(self, columns: Bools, rows: Bools) -> Self:
        """Return the problem with only the columns and rows in these masks. A part's columns go or stay together."""
        renumbered = np.cumsum(columns) - 1
        products = columns[self.products.excess]
        named_columns = np.flatnonzero(columns[: len(self.columns)])
        named_rows = np.flatnonzero(rows[: len(self.rows)])
        return type(self)(
            linear=self.linear.only_rows(rows).only_columns(columns),
            products=Products(*(renumbered[array[products]] for array in self.products.arrays())),
            columns=[self.columns[c] for c in named_columns.tolist()],
            rows=[self.rows[r] for r in named_rows.tolist()],
            column_smelter=self.column_smelter[named_columns],
            row_smelter=self.row_smelter[named_rows],
            implied=self.implied[rows],
        )


def with_acid_prices(problem: Problem, data: Data, prices: Floats) -> Problem:
    """Add acid sales to the objective, at prices in US$/t by smelter and year. The compiled model leaves them out."""
    weights = np.array([data.weight(t) for t in data.years])
    cost = problem.linear.cost.copy()
    cost[problem.numbers("acid")] += (weights * prices / 1e3).ravel()
    return problem.with_linear(replace(problem.linear, cost=cost))
