"""Tables in their declared types and canonical order."""

import numpy as np
import pandas as pd

from smelterplan.errors import Fault
from smelterplan.inputs.case.columns import Column, Table
from smelterplan.inputs.case.spelling import did_you_mean

FILE, ROW = "_file", "_row"
"""While a table is being validated, these two columns say where each row came from."""


def loose_column(column: Column, values: pd.Series) -> pd.Series:
    """In a type that can still hold a missing or fractional value, for validation to find."""
    if column.kind in ("number", "integer"):
        numbers = (values if values.dtype == "float64" else values.astype("float64")).to_numpy()
        # Hashes see the sign of a zero or of a NaN.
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
    """With rows numbered as in a file that has one header row."""
    rows = frame.reset_index(drop=True)
    return rows.assign(**{FILE: pd.Series(file, rows.index, dtype="str"), ROW: np.arange(2, len(rows) + 2)})


def canonical(table: Table, loose: pd.DataFrame) -> pd.DataFrame:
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
        faults.append(Fault(table.name, f"unknown column{did_you_mean(name, table.names)}", "rename it", column=name))
    columns, absent = {}, absent_column(frame.index)
    for column in table.columns:
        if column.name not in frame and len(frame) and not column.optional:
            faults.append(Fault(table.name, "the column is missing", "add it", column=column.name))
        try:
            columns[column.name] = loose_column(column, frame.get(column.name, absent))
        except (TypeError, ValueError) as error:
            problem = f"not every value is of the kind '{column.kind}' ({str(error).splitlines()[0]})"
            faults.append(Fault(table.name, problem, f"give it the type {column.dtype}", column=column.name))
    return pd.DataFrame(columns)
