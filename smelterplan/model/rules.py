"""How a rule is declared: a typed function that yields its rows becomes a named family of Pyomo constraints.

A row that holds a figure of the user's is yielded with a `Limit`. The solver reads from that what breaking the row
costs, what remedy to give when the case has no plan, and how to state its shadow price.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import pyomo.environ as pyo

from smelterplan.language.text import Text, Words
from smelterplan.model.data import Data

Model = Any
Expression = Any
Index = tuple[Any, ...]
"""A row's index. It ends with the year. A row of one smelter's starts with that smelter."""


class ShadowPrice(NamedTuple):
    """A row's place in the table of shadow prices. Rows with the same place are added up."""

    kind: str
    """What is priced. For a rule with a table of its own, give the table's name: reports show its description."""
    smelter: str
    """Empty for a limit on all smelters together."""
    name: str
    year: int
    per: str
    """The unit by which the limit is eased: one more of a maximum, or one less of a minimum."""


@dataclass(frozen=True)
class Limit:
    """A figure or a decision of the user's that a row enforces, and that the user could change to ease the row."""

    owner: Words
    """The smelter, concentrator or other owner of the limit. A remedy starts with this."""
    words: Text
    """Where the figure is entered, as in `max_feed_t in smelters`. For a decision, how to undo it."""
    stated: float | None = None
    """The figure, in the user's unit. A decision has none."""
    is_maximum: bool = True
    per_unit: float = 1.0
    """How many of the user's units are in one of the row's, such as 1,000 t for a row in kt."""
    share_of: Expression = 1
    """If the figure is a share or a grade, the amount that it is a share of."""
    size: float | None = None
    """In the row's units, the breach that counts as 100%. By default, that is the figure itself."""
    role: Literal["limit", "commitment", "may not close"] = "limit"
    """If limits conflict with commitments, each side gets a remedy. Closing is proposed only if it is needed."""
    is_yearly: bool = True
    """Whether a remedy names the years in which the row is broken."""
    price: ShadowPrice | None = None
    causes: Callable[[], Iterable[Text]] = tuple
    """Gives any deeper reasons why the limit cannot be met. It is called only for a limit that must be broken."""


def entered_in(table: str, column: str) -> Text:
    """The `words` of a limit whose figure is one column of a table."""
    return Text("{column} in {table}")(column=column, table=table)


Rows = Iterator[tuple[Index, Expression] | tuple[Index, Expression, Limit]]
"""A rule's rows: each one's index and relation, and perhaps its limit."""
Family = Callable[[Model, Data], Rows]


def add_families(model: Model, data: Data, *families: Family) -> None:
    """Add each function's rows as a constraint with the function's name, and note their limits in `model.limits`."""
    for family in families:
        rows = {}
        for index, relation, *limit in family(model, data):
            # A relation between constants is a bool, and one that holds needs no row.
            if relation is not True:
                rows[index] = relation
                if limit:
                    model.limits[family.__name__, index] = limit[0]
        model.add_component(family.__name__, pyo.Constraint(list(rows), rule=rows))


def variable(upper: dict[Index, float | None], domain: Any = pyo.NonNegativeReals) -> Any:
    """A non-negative variable with these indices and upper bounds."""
    return pyo.Var(list(upper), domain=domain, bounds={index: (0, bound) for index, bound in upper.items()})
