"""The Pyomo model, taken once as a `Problem`."""

from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn
from scipy import sparse

from smelterplan.model import acid_network, tightening
from smelterplan.model.concentrate import TOTAL
from smelterplan.model.data import Data
from smelterplan.model.rules import Model
from smelterplan.solve.linear import LinearProgram
from smelterplan.solve.problem import SHARED, Problem, Products

_SHARED_FAMILIES = ("supply", "budget", "acid_delivery")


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
