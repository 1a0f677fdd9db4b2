"""What can be said of a table or a column. The tables themselves are declared in `schema`."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

Kind = Literal["name", "text", "choice", "number", "integer", "date", "bool"]

YEARS = (1900, 2200)
LARGEST = 1e13
"""No real tonnage or sum of money is larger, and a solver takes much larger numbers for infinity."""


@dataclass(frozen=True)
class Column:
    name: str
    spanish: str
    kind: Kind
    description: str
    unit: str = ""
    optional: bool = False
    """Whether a cell may be empty."""
    low: float | None = None
    high: float | None = None
    above_low: bool = False
    """Whether `low` itself is out of range."""
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict, hash=False)
    """Each allowed value, with its other spellings, the Spanish one first."""
    refers: str | None = None
    """The kind of name (a key of `schema.NAMES`) that each value must be."""
    added: bool = False
    """Whether it joined its table after a release. While it is empty, the table's hash is what it was without it."""

    @property
    def dtype(self) -> str:
        if self.kind == "integer":
            return "float64" if self.optional else "int64"
        return {"number": "float64", "date": "datetime64[us]", "bool": "bool"}.get(self.kind, "str")

    @property
    def sql_type(self) -> str:
        return {"integer": "BIGINT", "number": "DOUBLE", "date": "DATE", "bool": "BOOLEAN"}.get(self.kind, "VARCHAR")

    @property
    def allowed(self) -> str:
        """The allowed values, in words."""
        if self.kind == "choice":
            return ", ".join(self.choices)
        if self.low is None or self.high is None or self.low == -LARGEST:
            return {"bool": "true, false"}.get(self.kind, "")
        if self.high == LARGEST:
            return f"above {self.low:g}" if self.above_low else f"{self.low:g} or more"
        return f"above {self.low:g}, up to {self.high:g}" if self.above_low else f"{self.low:g} to {self.high:g}"


@dataclass(frozen=True)
class Table:
    name: str
    spanish: str
    description: str
    keys: tuple[str, ...]
    columns: tuple[Column, ...]
    optional: bool = False
    """Whether a case may leave the table out."""

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def __getitem__(self, name: str) -> Column:
        return {column.name: column for column in self.columns}[name]


REMARKS = (
    Column("source", "fuente", "text", "Where the row comes from.", optional=True),
    Column("note", "nota", "text", "Any remark.", optional=True),
)


def table(name: str, spanish: str, description: str, keys: str, *columns: Column, optional: bool = False) -> Table:
    return Table(name, spanish, description, tuple(keys.split()), (*columns, *REMARKS), optional)


def label(name: str, spanish: str, description: str, refers: str | None = None, optional: bool = False) -> Column:
    return Column(name, spanish, "name", description, optional=optional, refers=refers)


def choice(name: str, spanish: str, description: str, /, **choices: str) -> Column:
    spellings = {value.rstrip("_"): tuple(others.split(", ")) for value, others in choices.items()}
    return Column(name, spanish, "choice", description, choices=spellings)


def amount(
    name: str, spanish: str, unit: str, description: str, *, optional: bool = False, positive: bool = False
) -> Column:
    return Column(name, spanish, "number", description, unit, optional, 0, LARGEST, positive)


def signed(name: str, spanish: str, unit: str, description: str, optional: bool = False) -> Column:
    return Column(name, spanish, "number", description, unit, optional, -LARGEST, LARGEST)


def fraction(name: str, spanish: str, description: str, optional: bool = False) -> Column:
    return Column(name, spanish, "number", description, "fraction", optional, 0, 1)


def percent(name: str, spanish: str, description: str, optional: bool = False) -> Column:
    return Column(name, spanish, "number", description, "percent", optional, 0, 100)


def year(name: str, spanish: str, description: str, optional: bool = False) -> Column:
    return Column(name, spanish, "integer", description, "year", optional, *YEARS)


def added(column: Column) -> Column:
    return replace(column, optional=True, added=True)
