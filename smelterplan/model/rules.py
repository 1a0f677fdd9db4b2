"""How a typed function becomes a named family of Pyomo constraints."""

from collections.abc import Callable, Iterator
from typing import Any

import pyomo.environ as pyo

from smelterplan.model.data import Data

Model = Any
Expression = Any
Rows = Iterator[tuple[tuple[Any, ...], Expression]]
"""A family's rows: each one's index, and its relation."""
Family = Callable[[Model, Data], Rows]


def add_families(model: Model, data: Data, *families: Family) -> None:
    """Add each function's rows as a constraint with the function's name."""
    for family in families:
        # A relation between constants is a bool, and one that holds needs no row.
        rows = {index: relation for index, relation in family(model, data) if relation is not True}
        model.add_component(family.__name__, pyo.Constraint(list(rows), rule=rows))


def variable(upper: dict[tuple[Any, ...], float | None], domain: Any = pyo.NonNegativeReals) -> Any:
    """A non-negative variable with these indices and upper bounds."""
    return pyo.Var(list(upper), domain=domain, bounds={index: (0, bound) for index, bound in upper.items()})
