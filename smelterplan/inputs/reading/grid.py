"""A file's or a sheet's cells as text, before anything is known of their meaning."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, islice, zip_longest
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from smelterplan.errors import Fault, InputError
from smelterplan.language.text import Text, Words

MAX_ROWS = 2_000_000
MAX_COLUMNS = 500
MAX_CELLS = 25_000_000
MAX_BYTES = 400_000_000
"""The limit on a file's size, and on the size that a workbook or a Parquet file unpacks to."""

STORED = "\ue000"
"""The prefix of a cell that its file stores as a number. Such a cell has a decimal point, whatever the file's style."""
NO_VALUE = "\ue001"
"""Stands for a formula whose result the workbook does not store."""


class Merge(NamedTuple):
    """A range of merged cells."""

    rows: range
    columns: range


@dataclass(frozen=True)
class Grid:
    file: Words
    """The file's name, with the sheet's if it is a workbook, as a fault shows it."""
    cells: pd.DataFrame
    """Text, with "" for an empty cell. Rows are numbered from 1 and columns from 0."""
    merges: Sequence[Merge] = ()
    commas: np.ndarray | None = None
    """In a comma-separated file: the number of separating commas in each row."""
    from_1904: bool = False
    """Whether its workbook numbers the days from 1904, as Excel for the Mac once did."""


def refusal(file: Words, problem: Text, fix: Text, row: int | None = None) -> InputError:
    """An InputError with a single fault."""
    return InputError([Fault(file, problem, fix, row)])


def check_size(file: Words, *, rows: int = 0, columns: int = 0, size: int = 0, unpacked: bool = False) -> None:
    """Raise InputError if a file passes a limit. `unpacked` says that the amounts are those after decompressing it."""
    if size > MAX_BYTES:
        limit = Text("{count:0} bytes")(count=MAX_BYTES)
    elif rows > MAX_ROWS:
        limit = Text("{count:0} rows")(count=MAX_ROWS)
    elif columns > MAX_COLUMNS:
        limit = Text("{count:0} columns")(count=MAX_COLUMNS)
    elif rows * columns > MAX_CELLS:
        limit = Text("{count:0} cells")(count=MAX_CELLS)
    else:
        return
    if unpacked:
        problem = Text("it unpacks to more than the limit of {limit}")
    else:
        problem = Text("it holds more than the limit of {limit}")
    raise refusal(
        file,
        problem(limit=limit),
        Text("remove what the case does not need, such as old history or unused cells"),
    )


def grid_of(file: Words, rows: Iterable[Sequence[str]]) -> Grid:
    """Build a grid from rows of text. They are packed in batches, since Python's strings need ten times the memory."""
    remaining = iter(rows)
    batches = []
    height = width = size = 0
    while batch := list(islice(remaining, 20_000)):
        height += len(batch)
        width = max(width, *map(len, batch))
        check_size(file, rows=height, columns=width)
        # A workbook stores a text once, however many cells hold it, so its own size does not bound this one.
        size += sum(map(len, chain.from_iterable(batch)))
        check_size(file, size=size, unpacked=True)
        columns = list(zip_longest(*batch, fillvalue="")) or [("",) * len(batch)]
        batches.append(pa.table({str(i): pa.array(column, pa.large_string()) for i, column in enumerate(columns)}))
    return grid_from_arrow(file, pa.concat_tables(batches, promote_options="default") if batches else pa.table({}))


def grid_from_arrow(file: Words, text: pa.Table) -> Grid:
    """Build a grid from a table of text, with each cell trimmed and the empty rows and columns dropped."""
    cells = pd.DataFrame({i: _trimmed(column.to_pandas()) for i, column in enumerate(text.columns)})
    cells.index = pd.RangeIndex(1, len(cells) + 1)
    filled = cells != ""
    return Grid(file, cells.loc[filled.any(axis=1), filled.any(axis=0)])


def _trimmed(text: pd.Series) -> pd.Series:
    return text.astype("str").fillna("").str.replace("[\ufeff\u200b\u200e\u200f\x1a]", "", regex=True).str.strip()


def plain(cell: str) -> str:
    """The cell's text, without the prefix that marks a stored number."""
    return cell.removeprefix(STORED)


def column_letters(position: int) -> str:
    """The letters by which a spreadsheet names the column at `position`, counted from 0."""
    return (column_letters(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)
