"""Numbers cut in two by their own comma, where commas also part the cells.

The rest of such a row moves one column right. That is a fault by itself, unless the columns there may be empty: `0,95`
would then be read as a limit of 0 from the source `95`.
"""

from collections.abc import Iterator, Mapping

import pandas as pd

from smelterplan.errors import Fault
from smelterplan.inputs.case.columns import Column
from smelterplan.inputs.case.fault_lists import MOST_LISTED, and_more
from smelterplan.inputs.reading.grid import Grid


def cut_numbers(grid: Grid, top: int, body: pd.DataFrame, columns: Mapping[int, Column]) -> list[Fault]:
    """A fault for each row whose count of cells is not the header's, and which a cut number would explain."""
    if grid.commas is None:
        return []
    spare = pd.Series(grid.commas[body.index - 1] - grid.commas[top - 1], body.index)
    if not spare.any():
        return []
    figures = [position for position, column in columns.items() if column.kind == "number"]
    # In a file with decimal points, a number's comma can only mark thousands.
    points = any(body[position].str.contains(r"\.[0-9]").any() for position in figures)
    tail = r"[0-9]{3}(\.[0-9]+)?" if points else r"[0-9]+ ?%?"
    found = dict(reversed(list(_suspects(body[spare != 0], spare, columns, figures, tail))))
    faults = [
        Fault(
            grid.file,
            f"'{body.at[row, p]},{body.at[row, p + 1]}' could be one number or two, as the row has "
            f"{'more' if spare[row] > 0 else 'fewer'} cells than the header",
            "put a number with a comma in quotes, and give the row as many commas as the header",
            row,
            columns[p].name,
        )
        for row, p in sorted(found.items())[:MOST_LISTED]
    ]
    return and_more(faults, len(found))


def _suspects(
    rows: pd.DataFrame, spare: pd.Series, columns: Mapping[int, Column], figures: list[int], tail: str
) -> Iterator[tuple[int, int]]:
    for position in figures:
        if position + 1 not in columns:
            continue
        cut = rows[position].str.fullmatch(r"-?[0-9]+") & rows[position + 1].str.fullmatch(tail)
        landed = pd.Series(False, rows.index)
        for later, column in columns.items():
            if later > position and column.optional:
                # A short row may just leave out its empty cells. It is doubtful only with a figure for a remark.
                landed |= rows[later].str.fullmatch(r"-?[0-9.]+ ?%?") & (
                    (spare > 0)[rows.index] | (column.kind == "text")
                )
        yield from ((row, position) for row in rows.index[cut & landed])
