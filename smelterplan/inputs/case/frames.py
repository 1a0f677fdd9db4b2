"""Tables in their declared types and canonical order.

A table is "loose" until it has been validated: its columns have types that can still hold a bad value, such as a
missing or fractional year. It is "placed" when each row carries its file and row number, for faults to name.
"""

import numpy as np
import pandas as pd

from smelterplan.errors import Fault
from smelterplan.inputs.case.columns import Column, Table
from smelterplan.inputs.case.spelling import did_you_mean
from smelterplan.language.text import Text

FILE, ROW = "_file", "_row"
"""While a table is being validated, these two columns say where each row came from."""


def loose_column(column: Column, values: pd.Series) -> pd.Series:
    """The values in a type that can still hold a missing or fractional one, for validation to find."""
    if column.kind in ("number", "integer"):
        numbers = (values if values.dtype == "float64" else values.astype("float64")).to_numpy()
        # A hash tells -0.0 from 0.0, and one NaN from another, so each is given one form.
        return pd.Series(np.where(np.isnan(numbers), np.nan, numbers + 0.0), index=values.index)
    if column.kind == "date":
        dates = values if values.dtype.kind == "M" else pd.to_datetime(values, format="ISO8601")
        return dates.astype(column.dtype).dt.normalize()
    if column.kind == "bool":
        return values.astype("boolean")
    text = values if values.dtype == "str" else values.astype("str")
    empty = text.array == ""
    return text.mask(empty) if empty.any() else text


def absent_column(index: pd.Index) -> pd.Series:
    return pd.Series(None, index=index, dtype=object)


def loose_table(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    absent = absent_column(frame.index)
    return pd.DataFrame({c.name: loose_column(c, frame.get(c.name, absent)) for c in table.columns})


def placed(frame: pd.DataFrame, file: str) -> pd.DataFrame:
    """The table with each row's file and number, counted as in a file that has one header row."""
    rows = frame.reset_index(drop=True)
    return rows.assign(**{FILE: pd.Series(file, rows.index, dtype="str"), ROW: np.arange(2, len(rows) + 2)})


def canonical(table: Table, loose: pd.DataFrame) -> pd.DataFrame:
    """A validated table in its final types, sorted by its keys. The order of a file's rows then changes nothing."""
    columns = {column.name: loose[column.name].array.astype(column.dtype) for column in table.columns}
    frame = pd.DataFrame(columns)
    return (
        frame
        if len(frame) < 2
        else frame.sort_values(list(table.keys) or table.names, kind="stable", ignore_index=True)
    )


def loose_frame(table: Table, frame: pd.DataFrame, faults: list[Fault]) -> pd.DataFrame:
    """A caller's frame in the declared columns and types. What does not fit them adds to `faults`."""
    frame = frame.reset_index(drop=True)
    for name in sorted(set(map(str, frame.columns)) - set(table.names)):
        problem = Text("unknown column{hint}")(hint=did_you_mean(name, table.names))
        faults.append(Fault(table.name, problem, Text("rename it"), column=name))
    columns, absent = {}, absent_column(frame.index)
    for column in table.columns:
        if column.name not in frame and len(frame) and not column.optional:
            faults.append(Fault(table.name, Text("the column is missing"), Text("add it"), column=column.name))
        try:
            columns[column.name] = loose_column(column, frame.get(column.name, absent))
        except (TypeError, ValueError) as error:
            problem = Text("not every value is of the kind '{kind}' ({reason})")(
                kind=column.kind, reason=str(error).splitlines()[0]
            )
            fix = Text("give it the type {dtype}")(dtype=column.dtype)
            faults.append(Fault(table.name, problem, fix, column=column.name))
    return pd.DataFrame(columns)
