"""Atomic writing of files and folders, and their hashes.

Whenever the process or the machine stops, what is written here is either complete or absent.
"""

import errno
import hashlib
import json
import os
import shutil
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from smelterplan.language.text import Text

PARTIAL = ".partial"
IN_USE_ON_WINDOWS = (32, 33)
"""ERROR_SHARING_VIOLATION and ERROR_LOCK_VIOLATION."""
PATIENCE_SECONDS = 3.0
"""How long a virus scanner, an indexer or OneDrive may hold a file that has just been written."""


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def hash_files(folder: Path, root: Path) -> dict[str, str]:
    """Return the hash of every file under `folder`, keyed by its path relative to `root`.

    Hidden files are left out, because file managers add their own.
    """
    files = (path for path in sorted(folder.rglob("*")) if path.is_file() and not path.name.startswith("."))
    return {path.relative_to(root).as_posix(): sha256(path) for path in files}


def changed_files(root: Path, hashes: Mapping[str, str]) -> dict[str, Text]:
    """Return the files under `root` that do not match their recorded hash, each with what is wrong with it."""
    changed = {}
    for name, expected in hashes.items():
        if not (root / name).is_file():
            changed[name] = Text("is missing")
        elif sha256(root / name) != expected:
            changed[name] = Text("has changed since it was written")
    return changed


def json_bytes(data: Mapping[str, Any]) -> bytes:
    return (json.dumps(data, indent=2, ensure_ascii=False, allow_nan=False, default=_python_scalar) + "\n").encode()


def _python_scalar(value: Any) -> Any:
    """Convert a NumPy scalar, which `json` cannot write."""
    return value.item()


def rename(source: Path, target: Path) -> None:
    """Rename `source` to `target` atomically, replacing any file that is there."""
    _retry_while_in_use(lambda: source.replace(target), source, target)


def remove(path: Path) -> None:
    """Remove a file, if it exists."""
    _retry_while_in_use(lambda: path.unlink(missing_ok=True), path, path)


def _retry_while_in_use(change: Callable[[], object], source: Path, target: Path) -> None:
    """Call `change` until it succeeds, for up to `PATIENCE_SECONDS`.

    Windows refuses to rename, replace or remove a file that any program has open, or a folder with such a file in it.
    """
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        try:
            change()
            return
        except OSError as error:
            if error.errno not in (errno.EACCES, errno.EBUSY):
                raise
            if time.monotonic() >= deadline:
                raise OSError(errno.EBUSY, error.strerror, str(target if target.exists() else source)) from error
        time.sleep(0.1)


def is_held(path: Path) -> bool:
    """Return whether any program has this file open on Windows. Always False elsewhere: an open file can be changed."""
    if sys.platform == "win32":
        import ctypes

        # Try to open it for exclusive reading. Python's `open` cannot do that, and hides Windows' error code.
        kernel = ctypes.WinDLL("kernel32", use_last_error=True)
        kernel.CreateFileW.restype = ctypes.c_ssize_t
        generic_read, share_nothing, open_existing = 0x80000000, 0, 3
        handle = kernel.CreateFileW(str(path), generic_read, share_nothing, None, open_existing, 0, None)
        if handle == -1:
            return ctypes.get_last_error() in IN_USE_ON_WINDOWS
        kernel.CloseHandle(ctypes.c_ssize_t(handle))
    return False


def write_whole(path: Path, content: bytes) -> None:
    """Write a file atomically: under a temporary name first, which is renamed once the content is on disk."""
    partial = path.with_name(f".{path.name}{PARTIAL}")
    try:
        partial.write_bytes(content)
        _flush(partial)
        rename(partial, path)
    finally:
        with suppress(OSError):
            partial.unlink()
    _flush(path.parent)


@contextmanager
def whole_folder(path: Path) -> Iterator[Path]:
    """Yield a temporary folder to fill, and rename it to `path` when the block succeeds. `path` must not exist."""
    partial = path.with_name(f".{path.name}{PARTIAL}")
    shutil.rmtree(partial, ignore_errors=True)
    partial.mkdir(parents=True)
    try:
        yield partial
        for file in [*partial.iterdir(), partial]:
            _flush(file)
        rename(partial, path)
    finally:
        shutil.rmtree(partial, ignore_errors=True)
    _flush(path.parent)


def _flush(path: Path) -> None:
    if path.is_dir():
        # Windows and some network file systems cannot flush a folder.
        with suppress(OSError):
            _sync(os.open(path, os.O_RDONLY))
    else:
        _sync(os.open(path, os.O_RDWR))


def _sync(descriptor: int) -> None:
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
