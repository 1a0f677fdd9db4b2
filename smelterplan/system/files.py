"""Files that are whole or absent, whenever the process or the machine stops, and their hashes."""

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

PARTIAL = ".partial"
IN_USE_ON_WINDOWS = (32, 33)
"""ERROR_SHARING_VIOLATION and ERROR_LOCK_VIOLATION."""
PATIENCE_SECONDS = 3.0
"""How long a virus scanner, an indexer or OneDrive may hold a file that has just been written."""


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def hash_files(folder: Path, root: Path) -> dict[str, str]:
    """The hash of every file under `folder`, by its path from `root`. A file manager's hidden files are left out."""
    files = (path for path in sorted(folder.rglob("*")) if path.is_file() and not path.name.startswith("."))
    return {path.relative_to(root).as_posix(): sha256(path) for path in files}


def changed_files(root: Path, hashes: Mapping[str, str]) -> dict[str, str]:
    """The files that no longer have their hash, each with what is wrong."""
    changed = {}
    for name, expected in hashes.items():
        if not (root / name).is_file():
            changed[name] = "is missing"
        elif sha256(root / name) != expected:
            changed[name] = "has changed since it was written"
    return changed


def json_bytes(data: Mapping[str, Any]) -> bytes:
    return (json.dumps(data, indent=2, ensure_ascii=False, allow_nan=False, default=_plain) + "\n").encode()


def _plain(value: Any) -> Any:
    """A NumPy scalar as Python's own."""
    return value.item()


def rename(source: Path, target: Path) -> None:
    """In one step, and in the place of any file that is there."""
    _patiently(lambda: source.replace(target), source, target)


def remove(path: Path) -> None:
    """A file, if it is there."""
    _patiently(lambda: path.unlink(missing_ok=True), path, path)


def _patiently(change: Callable[[], object], source: Path, target: Path) -> None:
    """Windows refuses to rename, replace or remove a file that any program has open, or a folder with one in it."""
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
    """On Windows, whether any program has this file open. Other systems let us change a file that is open."""
    if sys.platform == "win32":
        import ctypes

        # Ask to read it with nobody else. Python's own `open` cannot, and does not pass on Windows' code.
        kernel = ctypes.WinDLL("kernel32", use_last_error=True)
        kernel.CreateFileW.restype = ctypes.c_ssize_t
        generic_read, share_nothing, open_existing = 0x80000000, 0, 3
        handle = kernel.CreateFileW(str(path), generic_read, share_nothing, None, open_existing, 0, None)
        if handle == -1:
            return ctypes.get_last_error() in IN_USE_ON_WINDOWS
        kernel.CloseHandle(ctypes.c_ssize_t(handle))
    return False


def write_whole(path: Path, content: bytes) -> None:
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
    """Give a folder to fill, which becomes `path` in one step. `path` must not exist."""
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
