"""Finding numbers that their own comma has cut in two, in a file where commas also separate the cells.

The rest of such a row moves one column to the right. That usually causes a fault anyway, but not if the columns there
may be empty: `0,95` would then be read as a limit of 0 with the source `95`.
"""

from collections.abc import Iterator, Mapping

import pandas as pd

from smelterplan.errors import Fault
from smelterplan.inputs.case.columns import Column
from smelterplan.inputs.case.fault_lists import MOST_LISTED, and_more
from smelterplan.inputs.reading.grid import Grid
from smelterplan.language.text import Text


def cut_numbers(grid: Grid, top: int, body: pd.DataFrame, columns: Mapping[int, Column]) -> list[Fault]:
    """A fault for each row that has more or fewer cells than the header, if a number cut in two would explain it.

    `top` is the header's row, and `columns` are the declared columns by their position.
    """
    if grid.commas is None:
        return []
    extra_cells = pd.Series(grid.commas[body.index - 1] - grid.commas[top - 1], body.index)
    if not extra_cells.any():
        return []
    figures = [position for position, column in columns.items() if column.kind == "number"]
    # In a file with decimal points, a number's comma can only mark thousands.
    has_decimal_points = any(body[position].str.contains(r"\.[0-9]").any() for position in figures)
    after_comma = r"[0-9]{3}(\.[0-9]+)?" if has_decimal_points else r"[0-9]+ ?%?"
    suspects = list(_suspects(body[extra_cells != 0], extra_cells, columns, figures, after_comma))
    first_in_row = dict(reversed(suspects))
    fix = Text("put a number with a comma in quotes, and give the row as many commas as the header")
    faults = []
    for row, position in sorted(first_in_row.items())[:MOST_LISTED]:
        if extra_cells[row] > 0:
            problem = Text("{cells} could be one number or two, as the row has more cells than the header")
        else:
            problem = Text("{cells} could be one number or two, as the row has fewer cells than the header")
        cells = f"'{body.at[row, position]},{body.at[row, position + 1]}'"
        faults.append(Fault(grid.file, problem(cells=cells), fix, row, columns[position].name))
    return and_more(faults, len(first_in_row))


def _suspects(
    rows: pd.DataFrame, extra_cells: pd.Series, columns: Mapping[int, Column], figures: list[int], after_comma: str
) -> Iterator[tuple[int, int]]:
    """The row and position of each cell that may be the first half of a number.

    The next cell must match `after_comma`, and a figure must have landed in a later column that is optional.
    """
    is_long = (extra_cells > 0)[rows.index]
    for position in figures:
        if position + 1 not in columns:
            continue
        looks_cut = rows[position].str.fullmatch(r"-?[0-9]+") & rows[position + 1].str.fullmatch(after_comma)
        has_stray_figure = pd.Series(False, rows.index)
        for later, column in columns.items():
            if later > position and column.optional:
                holds_figure = rows[later].str.fullmatch(r"-?[0-9.]+ ?%?")
                # A short row may just leave out its empty cells. It is suspect only if a remark holds the figure.
                has_stray_figure |= holds_figure & (is_long | (column.kind == "text"))
        yield from ((row, position) for row in rows.index[looks_cut & has_stray_figure])
