"""The Pyomo model, taken once as sparse arrays: linear rows, and products `excess = level × tonnes`."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn
from scipy import sparse

from smelterplan.model import acid_network, tightening
from smelterplan.model.concentrate import TOTAL
from smelterplan.model.data import Data
from smelterplan.model.rules import Model
from smelterplan.solve.linear import Bools, Floats, Ints, LinearProgram

Name = tuple[str, tuple[Any, ...]]
"""A variable's or row's family, and its index."""

SHARED = -1
"""The smelter number of a row that joins smelters."""
_SHARED_FAMILIES = ("supply", "budget", "acid_delivery")


@dataclass(frozen=True)
class Products:
    """Columns of each product `excess = level × tonnes`, and of the whole feed of the same blend."""

    excess: Ints
    level: Ints
    tonnes: Ints
    total_excess: Ints
    total_tonnes: Ints

    def arrays(self) -> tuple[Ints, ...]:
        return self.excess, self.level, self.tonnes, self.total_excess, self.total_tonnes


@dataclass(frozen=True)
class Problem:
    linear: LinearProgram
    products: Products
    columns: list[Name]
    rows: list[Name]
    column_smelter: Ints
    row_smelter: Ints
    implied: Bools
    """Rows that follow from the others in the exact model, and only tighten its relaxations."""

    @cached_property
    def _families(self) -> dict[str, dict[tuple[Any, ...], int]]:
        families: dict[str, dict[tuple[Any, ...], int]] = {}
        for number, (family, index) in enumerate(self.columns):
            families.setdefault(family, {})[index] = number
        return families

    def family(self, name: str) -> dict[tuple[Any, ...], int]:
        """A variable's columns, by index."""
        return self._families.get(name, {})

    def numbers(self, name: str) -> Ints:
        return np.fromiter(self.family(name).values(), dtype=np.int64)

    @property
    def shared_rows(self) -> Ints:
        """The rows that join smelters: concentrators' supply, budgets and the national problem's acid."""
        return np.flatnonzero(self.row_smelter == SHARED)

    def with_linear(self, linear: LinearProgram) -> Self:
        """The same problem with other bounds, or with unnamed columns and rows after its own."""
        added = np.zeros(linear.matrix.shape[0] - len(self.implied), dtype=bool)
        problem = replace(self, linear=linear, implied=np.r_[self.implied, added])
        vars(problem)["_families"] = self._families
        return problem

    def without_rows(self, *families: str) -> Self:
        kept = np.array([name not in families for name, _ in self.rows])
        rows = [row for row in self.rows if row[0] not in families]
        linear, smelters, implied = self.linear.only_rows(kept), self.row_smelter[kept], self.implied[kept]
        return replace(self, linear=linear, rows=rows, row_smelter=smelters, implied=implied)

    def part(self, smelter: int) -> Self:
        """One smelter's own problem, without the rows that join it to the others."""
        columns, rows = self.column_smelter == smelter, self.row_smelter == smelter
        renumbered = np.cumsum(columns) - 1
        own = columns[self.products.excess]
        return type(self)(
            linear=self.linear.only_rows(rows).only_columns(columns),
            products=Products(*(renumbered[array[own]] for array in self.products.arrays())),
            columns=[self.columns[c] for c in np.flatnonzero(columns)],
            rows=[self.rows[r] for r in np.flatnonzero(rows)],
            column_smelter=self.column_smelter[columns],
            row_smelter=self.row_smelter[rows],
            implied=self.implied[rows],
        )


def with_acid_prices(problem: Problem, data: Data, prices: Floats) -> Problem:
    """The compiled model leaves acid sales out. This adds them, at prices in US$/t by smelter and year."""
    cost, discount = problem.linear.cost.copy(), np.array([data.discount(t) for t in data.years])
    cost[problem.numbers("acid")] += (discount * prices / 1e3).ravel()
    return problem.with_linear(replace(problem.linear, cost=cost))


def compile_model(model: Model, data: Data) -> Problem:
    smelter = {j: number for number, j in enumerate(data.smelters)}

    def part_of(family: str, index: tuple[Any, ...]) -> int:
        """The acid network counts as one more smelter, with no integers."""
        if family in (*acid_network.VARIABLES, *acid_network.OWN_ROWS):
            return len(smelter)
        return SHARED if family in _SHARED_FAMILIES else smelter[index[0]]

    variables = list(model.component_data_objects(pyo.Var))
    column = {id(v): number for number, v in enumerate(variables)}
    columns = [(v.parent_component().local_name, v.index()) for v in variables]

    rows, starts, entries, values, bounds = [], [0], [], [], []
    for component in model.component_objects(pyo.Constraint):
        if component is model.same_blend:
            continue
        for index, row in component.items():
            lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
            form = generate_standard_repn(body, quadratic=False)
            if not form.is_linear():
                raise ValueError(f"{row.name} is not linear; only `same_blend` may be.")
            rows.append((component.local_name, index))
            entries += [column[id(v)] for v in form.linear_vars]
            values += form.linear_coefs
            starts.append(len(entries))
            bounds.append(np.array([-np.inf if lower is None else lower, np.inf if upper is None else upper]))
            bounds[-1] = bounds[-1] - form.constant

    objective = generate_standard_repn(model.objective.expr, quadratic=False)
    cost = np.zeros(len(variables))
    cost[[column[id(v)] for v in objective.linear_vars]] = objective.linear_coefs
    products = [
        [
            column[id(v)]
            for v in (
                model.excess[j, e, *stream, t],
                model.level[j, e, t],
                tonnes,
                model.excess[j, e, *TOTAL, t],
                model.total_feed[j, t],
            )
        ]
        for (j, e, *stream, t), tonnes in model.streams.items()
    ]
    implied = {family.__name__ for family in tightening.FAMILIES}
    row_lower, row_upper = np.array(bounds, dtype=float).T
    return Problem(
        linear=LinearProgram(
            cost=cost,
            lower=np.zeros(len(variables)),
            upper=np.array([np.inf if v.ub is None else v.ub for v in variables], dtype=float),
            integer=np.array([v.is_integer() for v in variables]),
            matrix=sparse.csr_array((np.array(values, dtype=float), entries, starts), shape=(len(rows), len(cost))),
            row_lower=row_lower,
            row_upper=row_upper,
        ),
        products=Products(*np.array(products, dtype=np.int64).T),
        columns=columns,
        rows=rows,
        column_smelter=np.array([part_of(*column) for column in columns]),
        row_smelter=np.array([part_of(*row) for row in rows]),
        implied=np.array([family in implied for family, _ in rows]),
    )
