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
from smelterplan.language.messages import translated, user_language
from smelterplan.system.files import is_held, rename

SETTLE_SECONDS = 10.0
PATIENCE_SECONDS = 120.0

_UNDER_WAY = (".part", ".partial", ".crdownload", ".download", ".tmp", ".filepart")
_CLUTTER = ("thumbs.db", "desktop.ini")


def inbox_of(workspace: Path) -> Path:
    inbox = workspace / "inbox"
    inbox.mkdir(parents=True, exist_ok=True)
    return inbox


def dropped(inbox: Path) -> list[Path]:
    """What has been dropped, without hidden files and those whose name says that they are still arriving."""
    return [
        path
        for path in sorted(inbox.iterdir())
        if not path.name.startswith((".", "~$"))
        and path.name.lower() not in (*_CLUTTER, "loaded", "rejected", "held")
        and path.suffix.lower() not in _UNDER_WAY
    ]


def wait_until_whole(inbox: Path, settle: float = SETTLE_SECONDS, patience: float = PATIENCE_SECONDS) -> list[Path]:
    """The dropped files, once none has changed for `settle` seconds and none is open for writing.

    Files dropped together are loaded together. If one is still arriving after `patience` seconds, none is given.
    One that is open in Excel is not arriving: it is left for the next time, and the others go on.
    """
    deadline = time.monotonic() + patience
    seen, since = _sizes_and_times(inbox), time.monotonic()
    while seen:
        if time.monotonic() - since >= settle:
            busy = [path for path in seen if _being_written(path)]
            if all(map(_in_an_editor, busy)):
                return [path for path in seen if path not in busy]
        if time.monotonic() >= deadline:
            break
        time.sleep(0.1)
        if (now := _sizes_and_times(inbox)) != seen:
            seen, since = now, time.monotonic()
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
        # A read lease is refused while anyone has the file open for writing. Should a writer come during the
        # instant that we hold it, we are told by a signal, so name one that is ignored.
        with path.open("rb") as file:
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def _in_an_editor(path: Path) -> bool:
    """Of an open file. Excel and LibreOffice leave a mark beside it; and Excel lets it be read, as no copy does."""
    if any(path.with_name(mark).exists() for mark in (f"~${path.name}", f".~lock.{path.name}#")):
        return True
    with suppress(OSError), path.open("rb"):
        return sys.platform == "win32"
    return False


def put_away(files: Sequence[Path], error: InputError | None = None) -> Path:
    """Move files from the inbox to a new folder in `loaded/`, or set them aside with their error's report."""
    stamp = datetime.now().strftime("%Y%m%d-%H%M%S-%f")
    folder = files[0].parent / ("held" if isinstance(error, HeldError) else "rejected" if error else "loaded") / stamp
    folder.mkdir(parents=True)
    if error:
        (folder / "faults.txt").write_text(f"{translated(str(error), user_language())}\n", encoding="utf-8")
    for file in files:
        rename(file, folder / (f"dropped-{file.name}" if file.name == "faults.txt" else file.name))
    return folder


def last_held(inbox: Path) -> list[Path]:
    """The files of the last refresh that was held."""
    folders = sorted((inbox / "held").glob("*/"))
    return [path for path in sorted(folders[-1].iterdir()) if path.name != "faults.txt"] if folders else []


def release_held(inbox: Path) -> None:
    """Put them back in the inbox, unless newer files are there."""
    if not dropped(inbox) and (files := last_held(inbox)):
        for file in files:
            rename(file, inbox / file.name)
        shutil.rmtree(files[0].parent)
