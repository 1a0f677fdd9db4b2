"""Migrating the warehouse. Its format is the number of the last script in `sql/migrations/` that was applied to it."""

import duckdb

from smelterplan.errors import UsageError
from smelterplan.inputs.case.database import sql_files
from smelterplan.language.text import Text


def pending(warehouse: duckdb.DuckDBPyConnection, path: object) -> dict[int, str]:
    """The scripts that have yet to be applied, by number. Raises UsageError if the format is newer than ours."""
    scripts = {int(name.split("_")[0]): script for name, script in sql_files("migrations").items()}
    version = 0
    if warehouse.execute("FROM duckdb_tables() WHERE schema_name = 'main' AND table_name = 'migrations'").fetchall():
        version = warehouse.execute("SELECT coalesce(max(version), 0) FROM migrations").fetchall()[0][0]
    if version > max(scripts):
        message = Text(
            "The warehouse {path} has format {version}, and this smelterplan reads up to format {newest}. "
            "Upgrade smelterplan, or name another workspace."
        )
        raise UsageError(message(path=path, version=version, newest=max(scripts)))
    return {number: script for number, script in scripts.items() if number > version}


def migrate(warehouse: duckdb.DuckDBPyConnection, path: object) -> None:
    """Apply the pending scripts, each in a transaction of its own."""
    for number, script in pending(warehouse, path).items():
        warehouse.begin()
        warehouse.execute("CREATE TABLE IF NOT EXISTS migrations (version INTEGER PRIMARY KEY)")
        warehouse.execute(script)
        warehouse.execute("INSERT INTO migrations (version) VALUES (?)", [number])
        warehouse.commit()
