"""Which rows and cells differ between two versions of a table."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

_CELLS_KEPT = 200


@dataclass(frozen=True)
class Cell:
    """A cell that changed. `row` is the values of its row's keys, joined by commas."""

    row: str
    column: str
    before: Any
    after: Any


@dataclass(frozen=True)
class Changes:
    """The numbers of rows added, removed and changed. It is false if there are none."""

    added: int
    removed: int
    changed: int
    columns: tuple[str, ...]
    """The columns in which the changed rows differ."""
    cells: tuple[Cell, ...]
    """The first changed cells of each column."""

    def __bool__(self) -> bool:
        return bool(self.added or self.removed or self.changed)


def compare(before: pd.DataFrame, after: pd.DataFrame, keys: Sequence[str], most: int = _CELLS_KEPT) -> Changes:
    """Compare two versions of a table, and keep up to `most` changed cells of each column.

    Rows are matched by `keys`. With no keys, a row that differs in any column counts as one removed and one added.
    """
    if before.empty or after.empty:
        return Changes(len(after), len(before), 0, (), ())
    shared = [column for column in before.columns if column in after.columns]
    keys = list(keys) or shared
    # Rows with equal keys are matched in order, so that a repeated row counts each time that it appears.
    left, right = (table.assign(_turn=table.groupby(keys, dropna=False).cumcount()) for table in (before, after))
    joined = left.merge(right, on=[*keys, "_turn"], how="outer", suffixes=("_before", "_after"), indicator="_side")
    both = joined[joined["_side"] == "both"]
    changed = pd.Series(False, index=both.index)
    columns = []
    cells = []
    for column in (name for name in shared if name not in keys):
        old, new = both[f"{column}_before"], both[f"{column}_after"]
        differs = (old != new) & ~(old.isna() & new.isna())
        if differs.any():
            changed |= differs
            columns.append(column)
            for index in both.index[differs][:most]:
                row = ", ".join(str(both.at[index, key]) for key in keys)
                cells.append(Cell(row, column, old[index], new[index]))
    sides = joined["_side"].value_counts()
    return Changes(int(sides["right_only"]), int(sides["left_only"]), int(changed.sum()), tuple(columns), tuple(cells))
