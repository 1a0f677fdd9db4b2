"""The warehouse's format: the number of the last file in `sql/migrations/` that it has been through."""

import duckdb

from smelterplan.errors import UsageError
from smelterplan.inputs.case.database import sql_files


def pending(warehouse: duckdb.DuckDBPyConnection, path: object) -> dict[int, str]:
    """The migrations that it still needs. Refuses a newer format than ours."""
    scripts = {int(name.split("_")[0]): script for name, script in sql_files("migrations").items()}
    version = 0
    if warehouse.execute("FROM duckdb_tables() WHERE schema_name = 'main' AND table_name = 'migrations'").fetchall():
        version = warehouse.execute("SELECT coalesce(max(version), 0) FROM migrations").fetchall()[0][0]
    if version > max(scripts):
        raise UsageError(
            f"The warehouse {path} has format {version}, and this smelterplan reads up to format {max(scripts)}. "
            "Upgrade smelterplan, or name another workspace."
        )
    return {number: script for number, script in scripts.items() if number > version}


def migrate(warehouse: duckdb.DuckDBPyConnection, path: object) -> None:
    """Bring it up to date. Each step is whole or not at all."""
    for number, script in pending(warehouse, path).items():
        warehouse.begin()
        warehouse.execute("CREATE TABLE IF NOT EXISTS migrations (version INTEGER PRIMARY KEY)")
        warehouse.execute(script)
        warehouse.execute("INSERT INTO migrations (version) VALUES (?)", [number])
        warehouse.commit()
