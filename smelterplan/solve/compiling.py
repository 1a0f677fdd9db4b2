"""Compile the Pyomo model into a `Problem` of sparse arrays. This is done once, and all solving uses the arrays."""

from collections.abc import Mapping

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn
from scipy import sparse

from smelterplan.model import acid_network, tightening
from smelterplan.model.build import build_model
from smelterplan.model.concentrate import TOTAL
from smelterplan.model.data import Data
from smelterplan.model.rules import Model
from smelterplan.solve.linear import Floats, Ints, LinearProgram
from smelterplan.solve.problem import SHARED, Name, Problem, Products


def build_problem(data: Data, within_limits: bool = True, sizes: Mapping[str, float] | None = None) -> Problem:
    """Build the Pyomo model and compile it. The arguments are those of `build_model`."""
    return compile_model(build_model(data, within_limits, sizes), data)


def compile_model(model: Model, data: Data) -> Problem:
    """Read a model's variables, rows, objective and products into arrays, and assign each column and row to a part.

    Each smelter is one part of the problem. The acid network, if there is one, is a last part with no integers.
    """
    smelter_numbers = {j: number for number, j in enumerate(data.smelters)}
    network = len(smelter_numbers)
    variables = list(model.component_data_objects(pyo.Var))
    column_of = {id(v): number for number, v in enumerate(variables)}
    columns = [(v.parent_component().local_name, v.index()) for v in variables]
    column_part = np.array(
        [network if family in acid_network.VARIABLES else smelter_numbers[index[0]] for family, index in columns]
    )
    rows, matrix, row_lower, row_upper = _linear_rows(model, column_of)

    objective = generate_standard_repn(model.objective.expr, quadratic=False)
    cost = np.zeros(len(variables))
    cost[[column_of[id(v)] for v in objective.linear_vars]] = objective.linear_coefs
    implied_families = {family.__name__ for family in tightening.FAMILIES}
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
        products=_products(model, column_of),
        columns=columns,
        rows=rows,
        column_smelter=column_part,
        row_smelter=_row_parts(rows, matrix, column_part, smelter_numbers),
        implied=np.array([family in implied_families for family, _ in rows]),
        limits=model.limits,
    )


def _linear_rows(model: Model, column_of: Mapping[int, int]) -> tuple[list[Name], sparse.csr_array, Floats, Floats]:
    """Return the names, the matrix and the lower and upper limits of every row but the products."""
    names, entry_columns, coefficients, limits = [], [], [], []
    row_starts = [0]
    for component in model.component_objects(pyo.Constraint):
        if component is model.same_blend:
            continue
        for index, row in component.items():
            lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
            form = generate_standard_repn(body, quadratic=False)
            if not form.is_linear():
                raise ValueError(f"{row.name} is not linear; only `same_blend` may be.")
            names.append((component.local_name, index))
            entry_columns += [column_of[id(v)] for v in form.linear_vars]
            coefficients += form.linear_coefs
            row_starts.append(len(entry_columns))
            sides = np.array([-np.inf if lower is None else lower, np.inf if upper is None else upper])
            limits.append(sides - form.constant)
    shape = len(names), len(column_of)
    matrix = sparse.csr_array((np.array(coefficients, dtype=float), entry_columns, row_starts), shape=shape)
    row_lower, row_upper = np.array(limits, dtype=float).T
    return names, matrix, row_lower, row_upper


def _products(model: Model, column_of: Mapping[int, int]) -> Products:
    by_product = []
    for (j, e, *stream, t), tonnes in model.streams.items():
        excess = model.excess[j, e, *stream, t]
        total_excess = model.excess[j, e, *TOTAL, t]
        variables = excess, model.level[j, e, t], tonnes, total_excess, model.total_feed[j, t]
        by_product.append([column_of[id(v)] for v in variables])
    return Products(*np.array(by_product, dtype=np.int64).T)


def _row_parts(rows: list[Name], matrix: sparse.csr_array, column_part: Ints, smelters: Mapping[str, int]) -> Ints:
    """Return the part that each row belongs to, or SHARED. A row wrongly left in a part would give a false bound.

    A row is a smelter's own if its index starts with that smelter, and all its variables are that smelter's. It is the
    network's if all its variables are. If any row of a rule is neither, all of that rule's rows are shared.
    """
    network = len(smelters)
    parts = []
    for number, (_, index) in enumerate(rows):
        row_columns = matrix.indices[matrix.indptr[number] : matrix.indptr[number + 1]]
        touched = set(column_part[row_columns].tolist())
        named = smelters.get(index[0], SHARED)
        if touched == {network}:
            parts.append(network)
        else:
            parts.append(named if touched <= {named} else SHARED)
    shared = {family for (family, _), part in zip(rows, parts, strict=True) if part == SHARED}
    return np.array([SHARED if family in shared else part for (family, _), part in zip(rows, parts, strict=True)])
