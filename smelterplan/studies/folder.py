"""A study's folder: its page, workbook and memo, its record for programs, and the runs of its points."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from smelterplan.errors import UsageError
from smelterplan.inputs.case.case import Case
from smelterplan.language.text import Text
from smelterplan.report.rendering.blocks import Document
from smelterplan.report.rendering.page import write_page
from smelterplan.report.rendering.workbook import workbook_of
from smelterplan.runs.folder import ROOM_FOR_RUN
from smelterplan.studies import keys, old_keys
from smelterplan.system.files import json_bytes, write_whole
from smelterplan.system.paths import with_room

PAGE, WORKBOOK, RECORD, POINTS = "study.html", "study.xlsx", "study.json", "points"
MEMO = "memo.docx"


def check_folder(folder: Path) -> None:
    """Refuse a folder that holds anything but a study."""
    if folder.exists() and not folder.is_dir():
        raise UsageError(Text("--out {path} is a file. Name a new folder.")(path=folder))
    if any(folder.glob("[!.]*")) and not (folder / POINTS).is_dir():
        raise UsageError(
            Text("--out {path} holds other files, and is not a study. Name a new or empty folder.")(path=folder)
        )


@contextmanager
def held(folder: Path) -> Iterator[None]:
    """Create the folder and lock it against other processes. If nothing was planned in it, remove it at the end."""
    (folder / POINTS).mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(folder / ".lock").acquire(blocking=False)
    except Timeout:
        raise UsageError(Text("Another smelterplan is working in {path}. Wait for it to end.")(path=folder)) from None
    try:
        with lock:
            yield
    finally:
        if not any((folder / POINTS).iterdir()):
            (folder / ".lock").unlink(missing_ok=True)
            with suppress(OSError):
                (folder / POINTS).rmdir()
                folder.rmdir()


def folder_of(studies: Path, case: Case, study: str, flags: Mapping[str, Any]) -> Path:
    """The study's folder within `studies`. The same question about the same inputs always has the same folder."""
    key = keys.study_key(case.fingerprint, study, flags)
    return old_or_new(studies / old_folder_name(case, study, flags), studies / _name(case, study, key))


def old_folder_name(case: Case, study: str, flags: Mapping[str, Any]) -> str:
    """The name that earlier releases gave to the study's folder."""
    return _name(case, study, old_keys.study_key(case.fingerprint, flags))


def _name(case: Case, study: str, key: str) -> str:
    return "-".join([*re.findall(r"\w+", case.settings.name[:30]), study, key])


def old_or_new(old: Path, new: Path) -> Path:
    """Of a stored thing's two possible paths, the one with its old key if that exists, and otherwise the new."""
    return old if old.exists() else new


def points_of(folder: Path) -> Path:
    """The folder of the study's runs, in a form that leaves room for the long paths within a run."""
    return with_room(folder / POINTS, ROOM_FOR_RUN)


def write_study(document: Document, record: Mapping[str, Any], folder: Path, lang: str) -> None:
    """Write the workbook, the record, the page and the memo.

    The workbook goes first. If Excel has it open, the write fails before the others change, and they still agree.
    The memo goes last. If Word has it open, the result is stored all the same, and the page offers the new memo.
    """
    write_whole(folder / WORKBOOK, workbook_of(document, lang))
    write_whole(folder / RECORD, json_bytes(record))
    if memo := write_page(document, folder / PAGE, lang):
        write_whole(folder / MEMO, memo)
