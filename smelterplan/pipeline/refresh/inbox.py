"""The inbox: a folder where new files are dropped. Each ends in `loaded/`, `rejected/` or `held/`."""

import shutil
import signal
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from smelterplan.errors import HeldError, InputError
from smelterplan.language.setting import user_language
from smelterplan.language.text import show
from smelterplan.system.files import is_held, rename

SETTLE_SECONDS = 10.0
PATIENCE_SECONDS = 120.0

_PARTIAL_SUFFIXES = (".part", ".partial", ".crdownload", ".download", ".tmp", ".filepart")
_CLUTTER = ("thumbs.db", "desktop.ini")


def inbox_of(workspace: Path) -> Path:
    """The workspace's inbox, which is created if need be."""
    inbox = workspace / "inbox"
    inbox.mkdir(parents=True, exist_ok=True)
    return inbox


def dropped(inbox: Path) -> list[Path]:
    """The files in the inbox, except hidden ones and those whose name says that they are still being downloaded."""
    return [
        path
        for path in sorted(inbox.iterdir())
        if not path.name.startswith((".", "~$"))
        and path.name.lower() not in (*_CLUTTER, "loaded", "rejected", "held")
        and path.suffix.lower() not in _PARTIAL_SUFFIXES
    ]


def wait_until_whole(inbox: Path, settle: float = SETTLE_SECONDS, patience: float = PATIENCE_SECONDS) -> list[Path]:
    """Wait until no dropped file has changed for `settle` seconds and none is open for writing, and return them.

    Files that are dropped together are loaded together, so if one is still being copied after `patience` seconds, none
    is returned. A file that is open in Excel does not hold up the others: it is left for the next refresh.
    """
    deadline = time.monotonic() + patience
    seen = _sizes_and_times(inbox)
    last_change = time.monotonic()
    while seen:
        if time.monotonic() - last_change >= settle:
            busy = [path for path in seen if _being_written(path)]
            if all(map(_in_an_editor, busy)):
                return [path for path in seen if path not in busy]
        if time.monotonic() >= deadline:
            break
        time.sleep(0.1)
        if (now := _sizes_and_times(inbox)) != seen:
            seen = now
            last_change = time.monotonic()
    return []


def _sizes_and_times(inbox: Path) -> dict[Path, tuple[int, int]]:
    found = {}
    for path in dropped(inbox):
        try:
            status = path.stat()
        except FileNotFoundError:
            continue
        found[path] = (status.st_size, status.st_mtime_ns)
    return found


def _being_written(path: Path) -> bool:
    """Whether a stalled copy, or any other program, has the file open. False where the system cannot tell."""
    if not path.is_file():
        return False
    if sys.platform != "linux":
        return is_held(path)
    import fcntl

    try:
        # Linux refuses a read lease while anyone has the file open for writing. If a writer opens it during the
        # instant that we hold the lease, we are sent a signal. SIGURG is chosen because it is ignored by default.
        with path.open("rb") as file:
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def _in_an_editor(path: Path) -> bool:
    """Whether a file that is known to be open is in Excel or LibreOffice, rather than being copied.

    Both programs leave a lock file beside it. And on Windows, Excel lets others read the file, which a copy does not.
    """
    if any(path.with_name(mark).exists() for mark in (f"~${path.name}", f".~lock.{path.name}#")):
        return True
    with suppress(OSError), path.open("rb"):
        return sys.platform == "win32"
    return False


def put_away(files: Sequence[Path], error: InputError | None = None) -> Path:
    """Move files from the inbox to a new folder, and return that folder.

    It is in `loaded/` if there was no error. Otherwise it is in `held/` or `rejected/`, with the error in faults.txt.
    """
    if error is None:
        outcome = "loaded"
    elif isinstance(error, HeldError):
        outcome = "held"
    else:
        outcome = "rejected"
    folder = files[0].parent / outcome / datetime.now().strftime("%Y%m%d-%H%M%S-%f")
    folder.mkdir(parents=True)
    if error:
        (folder / "faults.txt").write_text(f"{show(error.message, user_language())}\n", encoding="utf-8")
    for file in files:
        rename(file, folder / (f"dropped-{file.name}" if file.name == "faults.txt" else file.name))
    return folder


def last_held(inbox: Path) -> list[Path]:
    """The files of the last refresh that was held."""
    folders = sorted((inbox / "held").glob("*/"))
    return [path for path in sorted(folders[-1].iterdir()) if path.name != "faults.txt"] if folders else []


def release_held(inbox: Path) -> None:
    """Put the files that were last held back in the inbox, unless newer files are there."""
    if not dropped(inbox) and (files := last_held(inbox)):
        for file in files:
            rename(file, inbox / file.name)
        shutil.rmtree(files[0].parent)
