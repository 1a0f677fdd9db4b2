"""The Pyomo model, taken once as a `Problem`."""

from collections.abc import Mapping

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn
from scipy import sparse

from smelterplan.model import acid_network, tightening
from smelterplan.model.concentrate import TOTAL
from smelterplan.model.data import Data
from smelterplan.model.rules import Model
from smelterplan.solve.linear import Ints, LinearProgram
from smelterplan.solve.problem import SHARED, Name, Problem, Products


def compile_model(model: Model, data: Data) -> Problem:
    """Each smelter is a part of the problem. The acid network is one more, with no integers."""
    parts = {j: number for number, j in enumerate(data.smelters)}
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
    column_part = np.array(
        [len(parts) if name in acid_network.VARIABLES else parts[index[0]] for name, index in columns]
    )
    matrix = sparse.csr_array((np.array(values, dtype=float), entries, starts), shape=(len(rows), len(cost)))
    return Problem(
        linear=LinearProgram(
            cost=cost,
            lower=np.zeros(len(variables)),
            upper=np.array([np.inf if v.ub is None else v.ub for v in variables], dtype=float),
            integer=np.array([v.is_integer() for v in variables]),
            matrix=matrix,
            row_lower=row_lower,
            row_upper=row_upper,
        ),
        products=Products(*np.array(products, dtype=np.int64).T),
        columns=columns,
        rows=rows,
        column_smelter=column_part,
        row_smelter=_row_parts(rows, matrix, column_part, parts),
        implied=np.array([family in implied for family, _ in rows]),
        limits=model.limits,
    )


def _row_parts(rows: list[Name], matrix: sparse.csr_array, column_part: Ints, smelters: Mapping[str, int]) -> Ints:
    """The part that each row belongs to, or SHARED. A row that was wrongly left in a part would give a false bound.

    A row is a smelter's own if its index starts with that smelter, and all its variables are that smelter's. It is the
    network's if all its variables are. If any row of a rule is neither, all of that rule's rows are shared.
    """
    network, found = len(smelters), []
    for number, (_, index) in enumerate(rows):
        touched = set(column_part[matrix.indices[matrix.indptr[number] : matrix.indptr[number + 1]]].tolist())
        named = smelters.get(index[0], SHARED)
        found.append(network if touched == {network} else named if touched <= {named} else SHARED)
    shared = {family for (family, _), part in zip(rows, found, strict=True) if part == SHARED}
    return np.array([SHARED if family in shared else part for (family, _), part in zip(rows, found, strict=True)])
