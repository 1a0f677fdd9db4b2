"""Keeping logs short. A log that passes the limit becomes the one `.old` file beside it."""

import os
import shutil
import threading
import time
from contextlib import suppress
from pathlib import Path

LOG_LIMIT_BYTES = 2_000_000
LOG_SETTING = "SMELTERPLAN_CHILD_LOG"
"""The environment variable that tells a child process which file its standard error is."""
_CHECK_SECONDS = 60.0


def rotated(log: Path) -> Path:
    """Make a log ready to be opened and added to, and return it."""
    log.parent.mkdir(parents=True, exist_ok=True)
    with suppress(OSError):
        if log.stat().st_size > LOG_LIMIT_BYTES:
            log.replace(log.with_suffix(".old"))
    return log


def rotate_open(log: Path, descriptor: int) -> None:
    """Rotate a log that is open as `descriptor`. It is copied and emptied, since Windows cannot rename an open file."""
    with suppress(OSError):
        if os.fstat(descriptor).st_size > LOG_LIMIT_BYTES:
            with suppress(OSError):
                shutil.copyfile(log, log.with_suffix(".old"))
            os.ftruncate(descriptor, 0)
            os.lseek(descriptor, 0, os.SEEK_SET)


def keep_own_log_short() -> None:
    """In a child that may run for years: start a thread that rotates its log."""
    log = Path(os.environ[LOG_SETTING])

    def watch() -> None:
        while True:
            rotate_open(log, 2)
            time.sleep(_CHECK_SECONDS)

    threading.Thread(target=watch, daemon=True).start()
