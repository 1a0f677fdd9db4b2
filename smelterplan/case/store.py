"""An exact copy of a case in a folder: `case.toml` and one typed Parquet file a table."""

import tomllib
from pathlib import Path

import pandas as pd
import pyarrow as pa

from smelterplan.case.build import assemble
from smelterplan.case.case import Case
from smelterplan.case.frames import loose_table
from smelterplan.case.schema import TABLES
from smelterplan.case.settings import SETTINGS_FILE, refuse_newer, settings_toml, typed_settings
from smelterplan.errors import Fault, InputError


def store_case(case: Case, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / SETTINGS_FILE).write_bytes(settings_toml(case.settings).encode())
    for name in TABLES:
        case[name].to_parquet(folder / f"{name}.parquet", index=False)


def open_case(folder: Path) -> Case:
    """The case that `store_case` wrote. It is not validated again."""
    path = folder / SETTINGS_FILE
    try:
        values = tomllib.loads(path.read_text(encoding="utf-8"))
        refuse_newer(values.get("format_version"), str(path))
        settings, tables = typed_settings(values), {}
        for name, table in TABLES.items():
            path = folder / f"{name}.parquet"
            stored = pd.DataFrame() if table.optional and not path.exists() else pd.read_parquet(path)
            tables[name] = loose_table(table, stored)
        path = folder
        return assemble(settings, tables)
    except (OSError, ValueError, TypeError, pa.ArrowException) as error:
        problem = f"this copy of the inputs cannot be read ({error})"
        raise InputError([Fault(str(path), problem, "restore it from a backup")]) from error
