"""The system's failures in a user's terms. They are known by their codes, since their words are in its language."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from smelterplan.errors import SmelterplanError
from smelterplan.system.files import IN_USE_ON_WINDOWS
from smelterplan.system.paths import WINDOWS_LIMIT

_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_FULL_ON_WINDOWS = (39, 112, 223, 1295)


@contextmanager
def system_errors_explained() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if words := _explained(error):
            raise SmelterplanError(words) from error
        raise


def _explained(error: OSError) -> str | None:
    path = error.filename
    if error.errno in _FULL or getattr(error, "winerror", None) in _FULL_ON_WINDOWS:
        return (
            f"The disk is full ({error}). What was finished is kept: free some space, and run the same command again."
        )
    if path is None:
        return None
    if error.errno == errno.EBUSY or getattr(error, "winerror", None) in IN_USE_ON_WINDOWS:
        return (
            f"{path} is open in Excel or another program, or is read-only, and is left as it was. "
            "What was finished is kept: close it, and run the same command again."
        )
    if error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        return f"Access to {path} is denied. Close any program that has it open, or use a folder that you may write to."
    too_long = sys.platform == "win32" and error.errno == errno.ENOENT and len(str(path)) >= WINDOWS_LIMIT
    if too_long or error.errno == errno.ENAMETOOLONG:
        return f"The path {path} is too long for this system. Name a shorter one, with --workspace or --out."
    return None


def tells_of_full_disk(message: str) -> bool:
    """For a library that passes on no code, but only the system's words for it."""
    words = [os.strerror(code) for code in _FULL]
    if sys.platform == "win32":
        import ctypes

        words += [ctypes.FormatError(code) for code in _FULL_ON_WINDOWS]
    return any(each.strip(" .") in message for each in words)
