"""The faults of one file's cells."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from smelterplan.errors import Fault
from smelterplan.inputs.case.columns import Column
from smelterplan.inputs.case.fault_lists import MOST_LISTED, and_more
from smelterplan.inputs.reading.grid import plain


@dataclass(frozen=True)
class Complaints:
    file: str
    faults: list[Fault]

    def add(
        self, column: Column, cells: pd.Series, problem: Callable[[str], str], fix: str, most: int = MOST_LISTED
    ) -> None:
        """A fault for each of `cells`, whose index is the row."""
        if cells.empty:
            return
        listed = [
            Fault(self.file, problem(plain(cell)), fix, row, column.name) for row, cell in cells.head(most).items()
        ]
        self.faults.extend(and_more(listed, len(cells)))
