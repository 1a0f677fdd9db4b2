"""From a folder or a workbook to a validated case."""

from importlib.resources import files
from pathlib import Path

import pandas as pd

from smelterplan.errors import Fault
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.frames import loose_table, placed
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.case.settings import SETTINGS_FILE
from smelterplan.inputs.case.spelling import did_you_mean
from smelterplan.inputs.reading.batch import Batch, read_batch
from smelterplan.inputs.reading.cells import Style
from smelterplan.inputs.reading.files import SETTINGS, WORKBOOK, case_files, table_named
from smelterplan.inputs.reading.grid import refusal
from smelterplan.language.text import Text


def load_case(path: Path | str) -> Case:
    """Read and validate a case: a folder, or one workbook. Raises InputError with every fault."""
    return read_case(Path(path))[0]


def read_case(path: Path) -> tuple[Case, Batch]:
    """The case, and its files as they were read."""
    batch = read_batch(_files_of(path), Style())
    batch.settle(batch.settings, {})
    tables = dict(batch.tables)
    if SETTINGS not in batch.present:
        fix = Text("add {file}, or a sheet named {sheet}; `smelterplan init` writes an example")
        fix = fix(file=SETTINGS_FILE, sheet=SETTINGS)
        batch.faults.append(Fault(SETTINGS_FILE if path.is_dir() else path.name, Text("the settings are missing"), fix))
    for name, table in TABLES.items():
        if name in batch.present:
            continue
        if table.optional:
            tables[name] = placed(loose_table(table, pd.DataFrame()), name)
        else:
            batch.faults.append(_missing_table(path, name))
    return batch.case(batch.settings, tables), batch


def _missing_table(path: Path, name: str) -> Fault:
    problem = Text("the table {table} is missing")(table=name)
    if path.is_dir():
        return Fault(f"{name}.csv", problem, Text("add it, even with only a header"))
    return Fault(path.name, problem, Text("add its sheet, even with only a header"))


def _files_of(path: Path) -> list[Path]:
    """The files of the case at `path`, which is its folder, its settings file or its workbook."""
    if not path.exists():
        raise refusal(str(path), Text("there is no such folder or workbook"), Text("check the path"))
    if path.is_file():
        if path.suffix.lower() == ".toml" and table_named(path.stem) == SETTINGS:
            return case_files(path.parent)
        if path.suffix.lower() not in WORKBOOK:
            raise refusal(
                str(path),
                Text("this file is not a case"),
                Text("name the case's folder, or one .xlsx workbook"),
            )
        return [path]
    found = case_files(path)
    if not any(table_named(file.stem) or file.suffix.lower() in WORKBOOK for file in found):
        fix = Text("name the folder with {file}; `smelterplan init` writes one to start from")(file=SETTINGS_FILE)
        raise refusal(str(path), Text("this folder holds no case"), fix)
    return found


def _shipped() -> dict[str, Path]:
    folders = sorted(Path(str(files("smelterplan.data"))).iterdir())
    return {folder.name: folder for folder in folders if (folder / SETTINGS_FILE).is_file()}


def shipped_case(name: str = "chile") -> Path:
    """The folder of a case that comes with the package."""
    shipped = _shipped()
    if name not in shipped:
        problem = Text("there is no such folder, workbook or shipped case{hint}")(hint=did_you_mean(name, shipped))
        raise refusal(name, problem, Text("check the path; the shipped cases are {names}")(names=", ".join(shipped)))
    return shipped[name]


def locate_case(text: str | None) -> Path:
    """The case that `text` names: a path, or else the name of a shipped case. None gives the Chile case."""
    if text is None:
        return shipped_case()
    path = Path(text).expanduser()
    return path if text and path.exists() else shipped_case(str(text))
