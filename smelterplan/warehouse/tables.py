"""The warehouse's copies of the declared tables: raw text by file, and typed rows by vintage."""

import hashlib

import duckdb
import pandas as pd

from smelterplan.inputs.case.case import content_of
from smelterplan.inputs.case.columns import Table
from smelterplan.inputs.case.database import as_arrow
from smelterplan.inputs.case.frames import loose_table
from smelterplan.inputs.reading.grid import STORED
from smelterplan.inputs.reading.layout import RawTable


def store_typed(warehouse: duckdb.DuckDBPyConnection, vintage: int, table: Table, frame: pd.DataFrame) -> None:
    """Store one table of a vintage. If an earlier vintage has the same content, its rows are shared, not copied."""
    types = {column.name: column.sql_type for column in table.columns}
    _ensure_table(warehouse, f"typed.{table.name}", {"stored_in": "INTEGER"} | types)
    warehouse.execute(
        f"CREATE OR REPLACE VIEW inputs.{table.name} AS SELECT vintage, t.* EXCLUDE (stored_in) "
        f"FROM typed.{table.name} t JOIN inputs.vintage_tables USING (stored_in) WHERE table_name = '{table.name}'"
    )
    digest = hashlib.sha256(content_of(table.name, frame)).hexdigest()
    query = "SELECT min(stored_in) FROM inputs.vintage_tables WHERE table_name = ? AND content_sha256 = ?"
    stored_in = warehouse.execute(query, [table.name, digest]).fetchall()[0][0]
    if stored_in is None:
        stored_in = vintage
        _append(warehouse, f"typed.{table.name}", frame.assign(stored_in=vintage))
    warehouse.execute("INSERT INTO inputs.vintage_tables VALUES (?, ?, ?, ?)", [vintage, table.name, digest, stored_in])


def read_typed(warehouse: duckdb.DuckDBPyConnection, vintage: int, table: Table) -> pd.DataFrame:
    """Read one table of a vintage. A table or a column that was declared after the vintage was stored is empty."""
    query = "SELECT stored_in FROM inputs.vintage_tables WHERE vintage = ? AND table_name = ?"
    for (stored_in,) in warehouse.execute(query, [vintage, table.name]).fetchall():
        rows = warehouse.sql(f"FROM typed.{table.name} WHERE stored_in = {stored_in:d}").to_arrow_table()
        return loose_table(table, rows.to_pandas(date_as_object=False))
    return loose_table(table, pd.DataFrame())


def store_raw(warehouse: duckdb.DuckDBPyConnection, raw: RawTable, sha256: str) -> None:
    """Store a table's cells as the file spells them, unless a file with this hash has been stored already."""
    name = f"raw.{raw.table.name}"
    types = dict.fromkeys(raw.table.names, "VARCHAR")
    _ensure_table(warehouse, name, {"sha256": "VARCHAR", "file_row": "INTEGER"} | types)
    if not warehouse.execute(f"FROM {name} WHERE sha256 = ? LIMIT 1", [sha256]).fetchall():
        rows = [raw.places[number, ""][0] for number in raw.cells.index] if raw.places else raw.cells.index
        cells = pd.DataFrame({column: text.str.removeprefix(STORED) for column, text in raw.cells.items()})
        _append(warehouse, name, cells.assign(sha256=pd.Series(sha256, cells.index, dtype="category"), file_row=rows))


def _ensure_table(warehouse: duckdb.DuckDBPyConnection, name: str, types: dict[str, str]) -> None:
    """Create the table if it does not exist, and add any of these columns that it lacks."""
    columns = {column: f'"{column}" {kind}' for column, kind in types.items()}
    warehouse.execute(f"CREATE TABLE IF NOT EXISTS {name} ({', '.join(columns.values())})")
    for column in sorted(set(columns) - set(warehouse.sql(f"FROM {name}").columns)):
        warehouse.execute(f"ALTER TABLE {name} ADD COLUMN {columns[column]}")


def _append(warehouse: duckdb.DuckDBPyConnection, name: str, frame: pd.DataFrame) -> None:
    if len(frame):
        warehouse.register("new_rows", as_arrow(frame))
        warehouse.execute(f"INSERT INTO {name} BY NAME FROM new_rows")
        warehouse.unregister("new_rows")
