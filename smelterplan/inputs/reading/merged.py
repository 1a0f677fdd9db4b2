"""Merged cells. Excel shows one value across them, and stores it in the first alone."""

import re
from collections.abc import Collection, Mapping

import pandas as pd

from smelterplan.errors import Fault, InputError
from smelterplan.inputs.case.fault_lists import MOST_LISTED, and_more
from smelterplan.inputs.case.spelling import quoted
from smelterplan.inputs.reading.grid import Grid, Merge, column_letters, plain
from smelterplan.language.text import Text


def merges_in(xml: bytes) -> list[Merge]:
    """The merged ranges that this part of a sheet's XML lists."""
    from openpyxl.utils.cell import range_boundaries

    listed = re.findall(rb"""<(?:\w+:)?mergeCell\s[^>]*?ref=["']([A-Z]+\d+:[A-Z]+\d+)["']""", xml)
    bounds = (range_boundaries(reference.decode()) for reference in listed)
    return [Merge(range(top, bottom + 1), range(left - 1, right)) for left, top, right, bottom in bounds]


def unmerged(grid: Grid, body: pd.DataFrame, header: Mapping[int, str], figures: Collection[int]) -> pd.DataFrame:
    """`body`, with a label that is merged down its column repeated in each row.

    A merged figure raises InputError. It could be each cell's value or their sum, and must never be read as empty.
    """
    faults = []
    filled = {}
    for rows, columns in grid.merges:
        row, position = rows[0], columns[0]
        if row not in body.index or position not in header or not (value := body.at[row, position]):
            continue
        covered = body.index.slice_indexer(row, rows[-1])
        spans_columns = sum(bool(header.get(other)) for other in header if other in columns) > 1
        if spans_columns or (position in figures and covered.stop - covered.start > 1):
            reference = f"{column_letters(position)}{row}:{column_letters(columns[-1])}{rows[-1]}"
            problem = Text("{cell} is in the merged cells {range}")(cell=quoted(plain(value)), range=reference)
            faults.append(
                Fault(grid.file, problem, Text("unmerge them, and fill in each"), row, header[position] or None)
            )
        else:
            if position not in filled:
                filled[position] = body[position].to_numpy(object, copy=True)
            filled[position][covered] = value
    if faults:
        raise InputError(and_more(faults[:MOST_LISTED], len(faults)))
    result = body.copy(deep=False)
    for position, cells in filled.items():
        result[position] = pd.Series(cells, body.index, dtype="str")
    return result
