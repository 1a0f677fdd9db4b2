"""How a table's cells are formatted: which columns hold numbers, and how dark a cell is shaded."""

import math
from numbers import Real
from typing import Any

from smelterplan.language.text import YearSpan
from smelterplan.report.rendering.blocks import Table


def is_number(value: Any) -> bool:
    """Whether a cell holds a finite number. A truth value or a span of years is not one."""
    return isinstance(value, Real) and not isinstance(value, bool | YearSpan) and math.isfinite(value)


def numeric_columns(table: Table) -> list[bool]:
    """For each column, whether it has a number style or holds any number, and so is aligned to the right."""
    return [
        bool(column.style) or any(is_number(row[index]) for row in table.rows)
        for index, column in enumerate(table.columns)
    ]


def shades(table: Table) -> list[list[float]]:
    """Each cell's absolute value as a share of the largest, from 0 to 1. All are 0 unless the table is a heat map."""

    def size_of(cell: Any, column: int) -> float:
        is_shaded = table.heat and column > 0 and is_number(cell)
        return abs(cell) if is_shaded else 0.0

    sizes = [[size_of(cell, column) for column, cell in enumerate(row)] for row in table.rows]
    largest = max((size for row in sizes for size in row), default=0.0) or 1.0
    return [[size / largest for size in row] for row in sizes]
