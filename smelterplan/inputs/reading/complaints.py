"""Collecting the faults of one file's cells."""

from dataclasses import dataclass

import pandas as pd

from smelterplan.errors import Fault
from smelterplan.inputs.case.columns import Column
from smelterplan.inputs.case.fault_lists import MOST_LISTED, and_more
from smelterplan.inputs.case.spelling import quoted
from smelterplan.inputs.reading.grid import plain
from smelterplan.language.text import Text, Words


@dataclass(frozen=True)
class Complaints:
    file: Words
    faults: list[Fault]

    def add(
        self,
        column: Column,
        cells: pd.Series,
        problem: Text,
        fix: Text,
        most: int = MOST_LISTED,
        in_quotes: bool = True,
    ) -> None:
        """Add a fault for each of `cells`, whose index is the row. After `most` of them, the rest are only counted.

        The cell's text fills the field `{cell}` of `problem`.
        """
        if cells.empty:
            return
        listed = []
        for row, cell in cells.head(most).items():
            shown = quoted(plain(cell)) if in_quotes else plain(cell)
            listed.append(Fault(self.file, problem(cell=shown), fix, row, column.name))
        self.faults.extend(and_more(listed, len(cells)))
