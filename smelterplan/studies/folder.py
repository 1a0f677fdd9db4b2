"""A study's folder: its page, its workbook, and the runs of its points."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from smelterplan.documents.blocks import Document
from smelterplan.documents.page import write_page
from smelterplan.documents.workbook import workbook_of
from smelterplan.errors import UsageError
from smelterplan.system.files import write_whole

PAGE, WORKBOOK, POINTS = "study.html", "study.xlsx", "points"


def check_folder(folder: Path) -> None:
    """Refuse a folder that holds anything but a study."""
    if folder.exists() and not folder.is_dir():
        raise UsageError(f"--out {folder} is a file. Name a new folder.")
    if any(folder.glob("[!.]*")) and not (folder / POINTS).is_dir():
        raise UsageError(f"--out {folder} holds other files, and is not a study. Name a new or empty folder.")


@contextmanager
def held(folder: Path) -> Iterator[None]:
    """The folder, for this process alone. One in which nothing was planned is removed again."""
    (folder / POINTS).mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(folder / ".lock").acquire(blocking=False)
    except Timeout:
        raise UsageError(f"Another smelterplan is working in {folder}. Wait for it to end.") from None
    try:
        with lock:
            yield
    finally:
        if not any((folder / POINTS).iterdir()):
            (folder / ".lock").unlink(missing_ok=True)
            with suppress(OSError):
                (folder / POINTS).rmdir()
                folder.rmdir()


def write_study(document: Document, folder: Path, lang: str) -> None:
    write_page(document, folder / PAGE, lang)
    write_whole(folder / WORKBOOK, workbook_of(document, lang))
