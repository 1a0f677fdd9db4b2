"""A file that the user has dropped in: keeping it, reading it, and mending its cells.

An upload is a folder in the workspace's `app/uploads/`. In it, `1/` has the file as it came, and each mending adds the
next number. The file is a whole case, or else new figures for a case: some of its tables, or a publisher's workbook.
"""

import re
import secrets
import shutil
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from io import BytesIO
from pathlib import Path, PureWindowsPath
from typing import Any, BinaryIO

from smelterplan.app.drafts import StaleError
from smelterplan.app.forms import number_in
from smelterplan.errors import Fault, InputError, UsageError
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.case.spelling import quoted
from smelterplan.inputs.reading.files import WORKBOOK, content_of, table_named
from smelterplan.inputs.reading.grid import NO_VALUE, Grid
from smelterplan.inputs.reading.load import load_case
from smelterplan.inputs.reading.workbook import read_workbook
from smelterplan.language.text import Text
from smelterplan.system.files import whole_folder
from smelterplan.warehouse.vintages import preview_of_case

Place = tuple[str, int, int]
"""A sheet's name, a row counted from 1, and a column counted from 0."""

_mending = threading.Lock()
_DEVICES = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)\s*(\.|$)")


@dataclass(frozen=True)
class Upload:
    token: str
    path: Path
    """The newest version of the file."""

    @property
    def revision(self) -> int:
        return int(self.path.parent.name)

    @property
    def can_be_mended(self) -> bool:
        return self.path.suffix.lower() in (".xlsx", ".xlsm")

    def at(self, revision: int | None) -> "Upload":
        if revision is None or not 1 <= revision <= self.revision:
            raise StaleError
        return Upload(self.token, self.path.parents[1] / str(revision) / self.path.name)


@dataclass(frozen=True)
class Reading:
    """What an upload holds."""

    is_whole: bool
    """Whether it is a case of its own, and not new figures for one."""
    case: Case | None
    """That case, or the one that it was dropped on with the new figures in. None if there are faults."""
    faults: tuple[Fault, ...] = ()
    doubts: tuple[Fault, ...] = ()
    """The reasons for which a refresh with these figures would be held."""


def keep(workspace: Path, name: str, content: BinaryIO) -> Upload:
    """Store a new upload. Its name says which table it holds, so it is kept, as far as any file system allows."""
    safe = re.sub(r'[\x00-\x1f<>:"|?*]', " ", PureWindowsPath(name).name)[-100:].strip(" .")
    if not safe or _DEVICES.match(safe):
        raise UsageError(Text("Choose a file first. If you have, give it another name."))
    token = secrets.token_hex(6)
    with whole_folder(workspace / "app" / "uploads" / token / "1") as folder, (folder / safe).open("wb") as file:
        shutil.copyfileobj(content, file)
    return find(workspace, token)


def find(workspace: Path, token: str) -> Upload:
    files = list((workspace / "app" / "uploads").glob(f"{token}/[0-9]*/*")) if token.isalnum() else []
    if not files:
        raise UsageError(Text("That file is no longer here. Drop it in again."))
    return Upload(token, max(files, key=lambda file: int(file.parent.name)))


@lru_cache(maxsize=4)
def read(upload: Upload, dropped_on: Case) -> Reading:
    is_whole = _is_whole(upload)
    try:
        if is_whole:
            return Reading(True, load_case(upload.path))
        case, doubts = preview_of_case(dropped_on, [upload.path])
    except InputError as error:
        return Reading(is_whole, None, error.faults)
    return Reading(False, case, doubts=tuple(doubts))


def _is_whole(upload: Upload) -> bool:
    """Whether it is a workbook with sheets for most of the tables that a case must have."""
    required = {name for name, table in TABLES.items() if not table.optional}
    found = _sheets(upload, lambda name: table_named(name) in required, rows=1)
    return len(found) > len(required) / 2


@lru_cache(maxsize=4)
def sheets_of(upload: Upload) -> dict[str, Grid]:
    return _sheets(upload, lambda _: True)


def _sheets(upload: Upload, wanted: Callable[[str], bool], rows: int | None = None) -> dict[str, Grid]:
    """The wanted sheets' cells, read within the reader's limits. Empty unless it is a workbook that can be opened."""
    if upload.path.suffix.lower() not in WORKBOOK:
        return {}
    try:
        return read_workbook(upload.path.name, content_of(upload.path), wanted, rows)
    except InputError:
        return {}


def mend(upload: Upload, cells: Mapping[Place, str], names: Mapping[str, str], lang: str) -> None:
    """Add a version with these cells typed over, and these sheets renamed.

    Formulas give way to their values, because nothing here could work them out again.
    """
    import openpyxl

    with upload.path.open("rb") as file:
        book = openpyxl.load_workbook(file, data_only=True, keep_vba=upload.path.suffix.lower() == ".xlsm")
    for name, grid in sheets_of(upload).items():
        # A formula that has no value must stay a fault. An empty cell could mean that there is no limit.
        is_unworked = (grid.cells == NO_VALUE).stack()
        for row, column in is_unworked.index[is_unworked]:
            book[name].cell(row, column + 1).value = "#N/A"
    for (name, row, column), text in cells.items():
        _type_in(book[name], row, column, text, lang)
    for old, new in names.items():
        if not re.fullmatch(r"[^][\\*?:/]{1,31}", new) or new.lower() in map(str.lower, book.sheetnames):
            refusal = Text("A sheet cannot be named {name}. Give a new name, of up to 31 letters and digits.")
            raise UsageError(refusal(name=quoted(new)))
        book[old].title = new
    content = BytesIO()
    book.save(content)
    following = upload.path.parents[1] / str(upload.revision + 1)
    with _mending:
        if following.exists():
            raise StaleError
        with whole_folder(following) as folder:
            (folder / upload.path.name).write_bytes(content.getvalue())


def _type_in(sheet: Any, row: int, column: int, text: str, lang: str) -> None:
    from openpyxl.cell import MergedCell

    cell = sheet.cell(row, column + 1)
    if isinstance(cell, MergedCell):
        refusal = Text("Cell {cell} of {sheet} is part of a merged range. Change the range's first cell instead.")
        raise UsageError(refusal(cell=cell.coordinate, sheet=sheet.title))
    number = number_in(text, lang)
    # Under a format of percentages or dates, a number would be read as another.
    cell.number_format = "General"
    cell.value = (text or None) if number is None else number
    if text and number is None:
        cell.data_type = "s"  # Even if it starts as a formula does.
