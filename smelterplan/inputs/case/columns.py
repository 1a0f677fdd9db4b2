"""The declaration of a table and of a column, and shorthands for writing one. `schema` declares the tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from smelterplan.language.phrases import joined
from smelterplan.language.text import Text, Words

Kind = Literal["name", "text", "choice", "number", "integer", "date", "bool"]

YEARS = (1900, 2200)
LARGEST = 1e13
"""No real tonnage or sum of money is larger, and a solver takes much larger numbers for infinity."""


@dataclass(frozen=True)
class Column:
    name: str
    spanish: str
    """The column's other name. It is part of the file format, so it is no translation that could be reworded."""
    kind: Kind
    description: Text
    unit: Words = ""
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
    def allowed(self) -> Words:
        """The allowed values, in words. It is empty if any value of the column's kind is allowed."""
        if self.kind == "choice":
            return joined(self.choices, ", ")
        if self.low is None or self.high is None or self.low == -LARGEST:
            return "true, false" if self.kind == "bool" else ""
        if self.high == LARGEST:
            words = Text("above {low:=g}") if self.above_low else Text("{low:=g} or more")
        else:
            words = Text("above {low:=g}, up to {high:=g}") if self.above_low else Text("{low:=g} to {high:=g}")
        return words(low=self.low, high=self.high)


@dataclass(frozen=True)
class Table:
    name: str
    spanish: str
    description: Text
    keys: tuple[str, ...]
    columns: tuple[Column, ...]
    optional: bool = False
    """Whether a case may leave the table out."""

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def series_keys(self) -> tuple[str, ...] | None:
        """For a table whose rows are in force until they are replaced: the keys that a row shares with its successor.

        A table is of that kind if its last key is `from_year`. For any other table, this is None.
        """
        return self.keys[:-1] if self.keys[-1:] == ("from_year",) else None

    def __getitem__(self, name: str) -> Column:
        return {column.name: column for column in self.columns}[name]


REMARKS = (
    Column("source", "fuente", "text", Text("Where the row comes from."), optional=True),
    Column("note", "nota", "text", Text("Any remark."), optional=True),
)


def table(name: str, spanish: str, description: Text, keys: str, *columns: Column, optional: bool = False) -> Table:
    return Table(name, spanish, description, tuple(keys.split()), (*columns, *REMARKS), optional)


def label(name: str, spanish: str, description: Text, refers: str | None = None, optional: bool = False) -> Column:
    return Column(name, spanish, "name", description, optional=optional, refers=refers)


def choice(name: str, spanish: str, description: Text, /, **choices: str) -> Column:
    spellings = {value.rstrip("_"): tuple(others.split(", ")) for value, others in choices.items()}
    return Column(name, spanish, "choice", description, choices=spellings)


def amount(
    name: str, spanish: str, unit: Words, description: Text, *, optional: bool = False, positive: bool = False
) -> Column:
    return Column(name, spanish, "number", description, unit, optional, 0, LARGEST, positive)


def signed(name: str, spanish: str, unit: Words, description: Text, optional: bool = False) -> Column:
    return Column(name, spanish, "number", description, unit, optional, -LARGEST, LARGEST)


def fraction(name: str, spanish: str, description: Text, optional: bool = False) -> Column:
    return Column(name, spanish, "number", description, Text("fraction"), optional, 0, 1)


def percent(name: str, spanish: str, description: Text, optional: bool = False) -> Column:
    return Column(name, spanish, "number", description, Text("percent"), optional, 0, 100)


def year(name: str, spanish: str, description: Text, optional: bool = False) -> Column:
    return Column(name, spanish, "integer", description, Text("year"), optional, *YEARS)


def added(column: Column) -> Column:
    return replace(column, optional=True, added=True)
