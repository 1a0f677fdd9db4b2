"""Writing a case to a new folder or workbook: whole or not at all, and never over anything."""

import shutil
import uuid
from pathlib import Path

from smelterplan.errors import UsageError
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.writing.write import write_folder, write_workbook
from smelterplan.language.text import Text
from smelterplan.system.files import rename


def check_new_path(given: Path) -> None:
    """Raise UsageError unless `given` is a new or empty folder, or a new workbook ending in .xlsx."""
    path = given.expanduser().resolve()
    ending = given.suffix.lower()
    is_taken = path.is_file() or (path.exists() and (ending == ".xlsx" or any(path.iterdir())))
    if is_taken:
        raise UsageError(
            Text("{path} is already there, and is left as it is. Name a new folder or workbook.")(path=given)
        )
    if ending in (".xls", ".xlsm", ".xlsb", ".ods", ".csv", ".parquet", ".toml"):
        raise UsageError(
            Text("A case cannot be written as {ending}. Name a folder, or a workbook ending in .xlsx.")(ending=ending)
        )


def write_new_case(case: Case, given: Path, lang: str) -> None:
    """Write the case as a workbook if `given` ends in .xlsx, and otherwise as a folder."""
    check_new_path(given)
    path = given.expanduser().resolve()
    # The case is written in a scratch folder and then moved into place. That folder is not made by `tempfile`, whose
    # permissions on Windows would let only the owner read the case.
    scratch = (path if path.exists() else path.parent) / f".init-{uuid.uuid4().hex[:8]}"
    scratch.mkdir(parents=True)
    try:
        written = scratch / path.name
        write = write_workbook if given.suffix.lower() == ".xlsx" else write_folder
        write(case, written, lang)
        # An empty folder that is already there stays, and the files are moved into it.
        parts = list(written.iterdir()) if path.exists() else [written]
        for part in parts:
            rename(part, path / part.relative_to(written))
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
