"""From a folder or a workbook to a validated case."""

from importlib.resources import files
from pathlib import Path

import pandas as pd

from smelterplan.errors import Fault, InputError
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.frames import loose_table, placed
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.case.settings import SETTINGS_FILE
from smelterplan.inputs.case.spelling import did_you_mean
from smelterplan.inputs.reading.batch import Batch, read_batch
from smelterplan.inputs.reading.cells import Style
from smelterplan.inputs.reading.files import SETTINGS, WORKBOOK, case_files, table_named
from smelterplan.inputs.reading.grid import refusal


def load_case(path: Path | str) -> Case:
    """Read and validate a case: a folder, or one workbook. Raises InputError with every fault."""
    return read_case(Path(path))[0]


def read_case(path: Path) -> tuple[Case, Batch]:
    """The case, and its files as they were read."""
    batch = read_batch(_files_of(path), Style())
    batch.settle(batch.settings, {})
    tables = dict(batch.tables)
    if SETTINGS not in batch.present:
        fix = f"add {SETTINGS_FILE}, or a sheet named {SETTINGS}; `smelterplan init` writes an example"
        batch.faults.append(Fault(SETTINGS_FILE if path.is_dir() else path.name, "the settings are missing", fix))
    for name, table in TABLES.items():
        if name in batch.present:
            continue
        if table.optional:
            tables[name] = placed(loose_table(table, pd.DataFrame()), name)
        else:
            file, what = (f"{name}.csv", "it") if path.is_dir() else (path.name, "its sheet")
            batch.faults.append(Fault(file, f"the table {name} is missing", f"add {what}, even with only a header"))
    return batch.case(batch.settings, tables), batch


def _files_of(path: Path) -> list[Path]:
    if not path.exists():
        raise refusal(str(path), "there is no such folder or workbook", "check the path")
    if path.is_file():
        if path.suffix.lower() == ".toml" and table_named(path.stem) == SETTINGS:
            return case_files(path.parent)
        if path.suffix.lower() not in WORKBOOK:
            raise refusal(str(path), "this file is not a case", "name the case's folder, or one .xlsx workbook")
        return [path]
    found = case_files(path)
    if not any(table_named(file.stem) or file.suffix.lower() in WORKBOOK for file in found):
        fix = f"name the folder with {SETTINGS_FILE}; `smelterplan init` writes one to start from"
        raise refusal(str(path), "this folder holds no case", fix)
    return found


def _shipped() -> dict[str, Path]:
    folders = sorted(Path(str(files("smelterplan.data"))).iterdir())
    return {folder.name: folder for folder in folders if (folder / SETTINGS_FILE).is_file()}


def shipped_case(name: str = "chile") -> Path:
    shipped = _shipped()
    if name not in shipped:
        problem = f"there is no such folder, workbook or shipped case{did_you_mean(name, shipped)}"
        raise InputError([Fault(name, problem, f"check the path; the shipped cases are {', '.join(shipped)}")])
    return shipped[name]


def locate_case(text: str | None) -> Path:
    """A path, or else the name of a shipped case. None is the Chile case."""
    if text is None:
        return shipped_case()
    path = Path(text).expanduser()
    return path if text and path.exists() else shipped_case(str(text))
