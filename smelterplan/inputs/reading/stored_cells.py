"""A workbook's cell as text: what Excel shows, with a stored number and a percentage told apart."""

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
    while cells and not cells[-1]:
        cells.pop()
    if len(cells) > MAX_COLUMNS:
        check_size(file, columns=len(cells))
    return cells


@cache
def is_percentage(number_format: str) -> bool:
    """A % in quotes or after a backslash is only shown, and does not multiply by 100."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format or "")
