"""Reading what was typed in a form, and writing a value so that it can be typed over."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
from starlette.datastructures import FormData

from smelterplan.errors import Fault, UsageError
from smelterplan.inputs.case.columns import Column, signed
from smelterplan.inputs.case.settings import out_of_range
from smelterplan.inputs.case.spelling import quoted
from smelterplan.inputs.reading.cells import Style, read_cells
from smelterplan.inputs.reading.complaints import Complaints
from smelterplan.language.text import Text, Words, printable, show

Options = Sequence[tuple[str, Words]]
"""The value and the label of each entry of a list to choose from."""

_STYLES = {"en": Style("point"), "es": Style("comma", "day-first")}
_ANY_NUMBER = signed("number", "número", "", Text("A number."), optional=True)


class FieldError(UsageError):
    """A field that cannot be used as it was filled in."""

    def __init__(self, field: str, message: Text) -> None:
        super().__init__(message)
        self.field = field

    @classmethod
    def of(cls, field: str, label: Words, problem: Text, fix: Text) -> "FieldError":
        return cls(field, Fault(label, problem, fix).message)


@dataclass(frozen=True)
class Form:
    fields: FormData
    lang: str
    is_posted: bool = False

    def text(self, name: str, default: str = "") -> str:
        value = self.fields.get(name, default)
        return printable(value).strip() if isinstance(value, str) else default

    def texts(self, name: str) -> list[str]:
        return [value for value in self.fields.getlist(name) if isinstance(value, str)]

    def integer(self, name: str) -> int | None:
        """The value of a field that the app itself has filled, such as a year from a list. None if it is empty."""
        text = self.text(name)
        return int(text) if text.isdecimal() else None

    def choice(self, name: str, label: Words, options: Options) -> str:
        """The value that was chosen from a list."""
        if (value := self.text(name)) not in dict(options):
            problem = Text("{choice} is not among the choices")(choice=quoted(value))
            raise FieldError.of(name, label, problem, Text("choose again"))
        return value

    def number(self, name: str, label: Words, low: float | None = None, high: float | None = None) -> float | None:
        """A number from `low` to `high`, or None if the field is empty."""
        return self._number(name, label, self.text(name), low, high) if self.text(name) else None

    def numbers(self, name: str, label: Words, low: float | None = None, high: float | None = None) -> list[float]:
        """One number or more, with semicolons between them."""
        texts = [text.strip() for text in self.text(name).split(";") if text.strip()]
        if not texts:
            raise FieldError.of(name, label, Text("it is empty"), Text("give a number, or several with ; between them"))
        return [self._number(name, label, text, low, high) for text in texts]

    def _number(self, name: str, label: Words, text: str, low: float | None, high: float | None) -> float:
        value = number_in(text.removesuffix("%") if "%" in label else text, self.lang)
        if value is None:
            problem = Text("{cell} is not a number")(cell=quoted(text))
            raise FieldError.of(name, label, problem, Text("write the figure alone, such as {x:exact}")(x=12.5))
        limits = _between(low, high)
        assert limits.low is not None and limits.high is not None
        if not limits.low <= value <= limits.high:
            raise FieldError.of(name, label, *out_of_range(limits, value))
        return value


def _between(low: float | None, high: float | None) -> Column:
    return replace(_ANY_NUMBER, low=_ANY_NUMBER.low if low is None else low, high=high or _ANY_NUMBER.high)


def options_of(values: Iterable[object]) -> list[tuple[str, Words]]:
    """Options that are shown as they are, such as names or years."""
    return [(str(value), str(value)) for value in values]


def value_in(text: str, column: Column, lang: str, faults: list[Fault]) -> Any:
    """The value that was typed for a column, read as a file's cell would be. None if it is empty or adds to `faults`.

    Either decimal mark is understood. The language settles a number such as 1.500, which could be read both ways.
    """
    cells = {column: pd.Series([text], dtype="str")}
    (value,) = read_cells(cells, _STYLES[lang], Complaints("", faults))[column.name]
    return None if pd.isna(value) else value


def number_in(text: str, lang: str) -> float | None:
    return value_in(text.strip(), _ANY_NUMBER, lang, [])


def text_of(value: Any, column: Column, lang: str) -> str:
    """A value as a field shows it. `value_in` reads it back."""
    if pd.isna(value):
        return ""
    if column.kind == "number":
        return show(float(value), lang, "=,.15g")
    if column.kind == "date":
        return value.date().isoformat()
    if column.kind == "bool":
        return str(bool(value)).lower()
    return str(int(value)) if column.kind == "integer" else printable(value).strip()
