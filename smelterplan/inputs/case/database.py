"""DuckDB in memory over a case's frames, and the SQL files that run in it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from importlib.resources import files
from typing import Any

import duckdb
import pandas as pd
import pyarrow as pa

OFFLINE: dict[str, Any] = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}


@cache
def sql_files(folder: str) -> dict[str, str]:
    """The text of each file in a folder of `sql/`, by its name without the ending, in order."""
    found = sorted((files("smelterplan.sql") / folder).iterdir(), key=lambda file: file.name)
    return {file.name[:-4]: file.read_text(encoding="utf-8") for file in found if file.name.endswith(".sql")}


def as_arrow(frame: pd.DataFrame) -> pa.Table:
    """With NULL for NaN, which SQL would take for the largest number."""
    return pa.Table.from_pandas(frame, preserve_index=False)


@contextmanager
def in_memory(tables: Mapping[str, pd.DataFrame]) -> Iterator[duckdb.DuckDBPyConnection]:
    # One thread adds in the order of the rows, so that sums are the same to the last bit.
    with duckdb.connect(config={**OFFLINE, "threads": 1, "temp_directory": ""}) as database:
        database.execute("SET enable_progress_bar = false")
        for name, frame in tables.items():
            database.from_arrow(as_arrow(frame)).create(name)
        yield database
