"""How a table's cells are set: which columns hold numbers, and how dark a cell is shaded."""

import math
from numbers import Real
from typing import Any

from smelterplan.language.text import YearSpan
from smelterplan.report.rendering.blocks import Table


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool | YearSpan) and math.isfinite(value)


def numeric_columns(table: Table) -> list[bool]:
    return [
        bool(column.style) or any(is_number(row[index]) for row in table.rows)
        for index, column in enumerate(table.columns)
    ]


def shades(table: Table) -> list[list[float]]:
    """Each cell's size against the largest, from 0 to 1. All are 0 unless the table asks for heat."""
    sizes = [[abs(c) if table.heat and i and is_number(c) else 0.0 for i, c in enumerate(row)] for row in table.rows]
    largest = max((size for row in sizes for size in row), default=0.0) or 1.0
    return [[size / largest for size in row] for row in sizes]
