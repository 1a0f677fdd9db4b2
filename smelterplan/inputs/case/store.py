"""An exact copy of a case in a folder: `case.toml` and one typed Parquet file a table."""

import tomllib
from functools import lru_cache
from pathlib import Path

import pandas as pd
import pyarrow as pa

from smelterplan.errors import Fault, InputError
from smelterplan.inputs.case.build import assemble
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.frames import loose_table
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.case.settings import SETTINGS_FILE, refuse_newer, settings_toml, typed_settings
from smelterplan.language.text import Text
from smelterplan.system.files import hash_files


def store_case(case: Case, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / SETTINGS_FILE).write_bytes(settings_toml(case.settings).encode())
    for name in TABLES:
        case[name].to_parquet(folder / f"{name}.parquet", index=False)


def open_case(folder: Path) -> Case:
    """The case that `store_case` wrote. It is not validated again."""
    try:
        digests = tuple(hash_files(folder, folder).items())
    except OSError as error:
        raise _unreadable(Path(error.filename or folder), error) from error
    return _read(folder, digests)


@lru_cache(maxsize=1)
def _read(folder: Path, digests: object) -> Case:
    """Each stage of a run opens its case, which is read again only if a file's digest has changed."""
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
        raise _unreadable(path, error) from error


def _unreadable(path: Path, error: Exception) -> InputError:
    problem = Text("this copy of the inputs cannot be read ({reason})")(reason=str(error))
    return InputError([Fault(str(path), problem, Text("restore it from a backup"))])
