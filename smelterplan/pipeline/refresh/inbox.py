"""The inbox: a folder where new files are dropped. Each ends in `loaded/`, `rejected/`, `held/` or `superseded/`."""

import shutil
import signal
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path

from smelterplan.errors import InputError
from smelterplan.language.setting import user_language
from smelterplan.language.text import show
from smelterplan.system.files import is_held, json_bytes, remove, rename, write_whole

SETTLE_SECONDS = 10.0
PATIENCE_SECONDS = 120.0

SUPERSEDED = "superseded"
STAMP = "%Y%m%d-%H%M%S-%f"
"""How the folder of the files that were put away together is named."""
RECORD = ".held.json"
"""Beside held files: their `Hold`."""

_FAULTS = "faults.txt"
_PARTIAL_SUFFIXES = (".part", ".partial", ".crdownload", ".download", ".tmp", ".filepart")
_CLUTTER = ("thumbs.db", "desktop.ini")


@dataclass(frozen=True)
class Hold:
    """What held files were given for."""

    case_name: str
    vintage: int
    """The vintage that stayed in force."""
    partial: bool = False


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
        and path.name.lower() not in (*_CLUTTER, "loaded", "rejected", "held", SUPERSEDED)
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


def put_away(inbox: Path, files: Sequence[Path], error: InputError | None = None) -> Path:
    """Move files to a new folder in `loaded/`, or with their error in `rejected/`. Returns that folder."""
    folder = _new_folder(inbox / ("rejected" if error else "loaded"), error)
    for file in files:
        _move(file, folder)
    return folder


def hold(inbox: Path, error: InputError, record: Hold, move: Sequence[Path], copy: Sequence[Path] = ()) -> Path:
    """Put files in a new folder in `held/`, with their error, and return that folder."""
    folder = _new_folder(inbox / "held", error)
    write_whole(folder / RECORD, json_bytes(asdict(record)))
    for file in copy:
        write_whole(_free_name(folder, file), file.read_bytes())
    for file in move:
        _move(file, folder)
    return folder


def supersede(inbox: Path, file: Path) -> Path:
    """Move a held file to `superseded/`, with the faults that it was held for. Returns its new folder."""
    folder = inbox / SUPERSEDED / file.parent.name
    folder.mkdir(parents=True, exist_ok=True)
    if (faults := file.with_name(_FAULTS)).exists():
        shutil.copyfile(faults, folder / _FAULTS)
    _move(file, folder)
    return folder


def held_folders(inbox: Path) -> list[Path]:
    """The folders that have held files, oldest first."""
    return [folder for folder in sorted((inbox / "held").glob("*/")) if files_in(folder)]


def files_in(folder: Path) -> list[Path]:
    """The user's files in a folder where some were put away."""
    return [path for path in dropped(folder) if path.name != _FAULTS]


def _new_folder(parent: Path, error: InputError | None) -> Path:
    folder = parent / datetime.now().strftime(STAMP)
    folder.mkdir(parents=True)
    if error:
        (folder / _FAULTS).write_text(f"{show(error.message, user_language())}\n", encoding="utf-8")
    return folder


def _free_name(folder: Path, file: Path) -> Path:
    target = folder / file.name
    while target.name == _FAULTS or target.exists():
        target = folder / f"dropped-{target.name}"
    return target


def _move(file: Path, folder: Path) -> None:
    """Move a file into `folder`. The folder that it was held in goes, if only our own notes are left there."""
    rename(file, _free_name(folder, file))
    left = file.parent
    if left.parent.name == "held" and {path.name for path in left.iterdir()} <= {_FAULTS, RECORD}:
        with suppress(OSError):
            remove(left / _FAULTS)
            remove(left / RECORD)
            left.rmdir()
