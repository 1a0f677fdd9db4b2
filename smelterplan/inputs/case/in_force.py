"""Tables whose rows are in force from their `from_year` until a later row replaces them, as a whole.

A table is declared to be one by its keys: see `Table.series_keys`.
"""

from collections.abc import Iterable

import pandas as pd

from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.columns import Table
from smelterplan.inputs.case.schema import TABLES


def rows_in_force(table: Table, rows: pd.DataFrame, years: Iterable[int]) -> pd.DataFrame:
    """The row of each series that applies in each of these years, with the year in a further column, `year`."""
    assert table.series_keys is not None
    pairs = rows.merge(pd.DataFrame({"year": list(years)}, dtype="int64"), how="cross")
    started = pairs[pairs.from_year <= pairs.year]
    return started.sort_values("from_year", kind="stable").drop_duplicates([*table.series_keys, "year"], keep="last")


def in_force(case: Case, name: str) -> pd.DataFrame:
    """The rows of a case's table that apply in each period, indexed by the table's other keys and then by `year`."""
    table = TABLES[name]
    return rows_in_force(table, case[name], case.periods).set_index([*table.keys[:-1], "year"]).sort_index()
