"""Explanations of the operating system's errors, in terms that a user can act on.

An error is recognised by its code, because its text is in whatever language the system uses.
"""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from smelterplan.errors import SmelterplanError
from smelterplan.language.text import Text
from smelterplan.system.files import IN_USE_ON_WINDOWS
from smelterplan.system.paths import WINDOWS_LIMIT

_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_FULL_ON_WINDOWS = (39, 112, 223, 1295)


@contextmanager
def system_errors_explained() -> Iterator[None]:
    """Turn an OSError that we can explain into a SmelterplanError. Any other passes through unchanged."""
    try:
        yield
    except OSError as error:
        if explanation := _explanation_of(error):
            raise SmelterplanError(explanation) from error
        raise


def _explanation_of(error: OSError) -> Text | None:
    path = error.filename
    windows_code = getattr(error, "winerror", None)
    if error.errno in _FULL or windows_code in _FULL_ON_WINDOWS:
        return Text(
            "The disk is full ({error}). What was finished is kept: free some space, and run the same command again."
        )(error=str(error))
    if path is None:
        return None
    if error.errno == errno.EBUSY or windows_code in IN_USE_ON_WINDOWS:
        return Text(
            "{path} is open in Excel or another program, or is read-only, and is left as it was. "
            "What was finished is kept: close it, and run the same command again."
        )(path=path)
    if error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        return Text(
            "Access to {path} is denied. Close any program that has it open, or use a folder that you may write to."
        )(path=path)
    # Windows reports a path that is too long as one that does not exist.
    too_long_for_windows = sys.platform == "win32" and error.errno == errno.ENOENT and len(str(path)) >= WINDOWS_LIMIT
    if too_long_for_windows or error.errno == errno.ENAMETOOLONG:
        return Text("The path {path} is too long for this system. Name a shorter one, with --workspace or --out.")(
            path=path
        )
    return None


def tells_of_full_disk(message: str) -> bool:
    """Return whether an error's text says that the disk is full. It is for libraries that give no error code."""
    phrases = [os.strerror(code) for code in _FULL]
    if sys.platform == "win32":
        import ctypes

        phrases += [ctypes.FormatError(code) for code in _FULL_ON_WINDOWS]
    return any(phrase.strip(" .") in message for phrase in phrases)
