"""A workbook's cell as text. A stored number gets the prefix STORED, and a percentage is written as Excel shows it."""

import re
from datetime import date
from decimal import Decimal
from functools import cache

from smelterplan.inputs.reading.grid import MAX_COLUMNS, STORED, check_size


def text_of(value: object, as_percentage: bool = False) -> str:
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if as_percentage:
        return f"{STORED}{Decimal(repr(value)).scaleb(2):f}%"
    return f"{STORED}{value!r}".removesuffix(".0")


def trimmed(file: str, cells: list[str]) -> list[str]:
    """The row without its trailing empty cells. Raises InputError if it is still too wide."""
    while cells and not cells[-1]:
        cells.pop()
    if len(cells) > MAX_COLUMNS:
        check_size(file, columns=len(cells))
    return cells


@cache
def is_percentage(number_format: str) -> bool:
    """Whether a number format multiplies by 100. A % in quotes or after a backslash is only shown, and does not."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format or "")
