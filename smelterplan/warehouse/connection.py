"""Connecting to the warehouse. Keep connections short: while one process writes, DuckDB lets no other even read."""

import os
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
from filelock import FileLock

from smelterplan.errors import SmelterplanError
from smelterplan.inputs.case.database import OFFLINE
from smelterplan.language.setting import user_language
from smelterplan.language.text import Text, show
from smelterplan.system.failures import tells_of_full_disk
from smelterplan.system.files import is_held, rename, sha256, write_whole
from smelterplan.system.paths import ordinary
from smelterplan.warehouse.migrate import migrate, pending

FILE_NAME = "warehouse.duckdb"
WAIT_SECONDS = 60.0

_ANNOUNCE_AFTER_SECONDS = 3.0
# DuckDB's errors for a locked file. On Windows it only passes on the system's error, so the file itself is tested.
_HELD = re.compile("set lock|conflicting lock|already open|different configuration", re.IGNORECASE)
# The file is written in DuckDB 1.0's format, so that an analyst can open it with any DuckDB 1.x.
_CONFIG = {**OFFLINE, "storage_compatibility_version": "v1.0.0"}


@contextmanager
def connect(workspace: Path, read_only: bool = False) -> Iterator[duckdb.DuckDBPyConnection]:
    """Open the warehouse, first creating or migrating it if need be. An uncommitted transaction is rolled back."""
    path = workspace / FILE_NAME
    with _failures_explained(path), _openable_path(path) as file:
        if not file.exists():
            _create(file)
        if read_only:
            with _open(file, WAIT_SECONDS, read_only=True) as warehouse:
                if not pending(warehouse, path):
                    yield warehouse
                    return
        with _open(file, WAIT_SECONDS, read_only=False) as warehouse:
            migrate(warehouse, path)
            yield warehouse


def stored_format(workspace: Path) -> int:
    """The warehouse's format number, read without migrating it or waiting long. Raises the same errors as `connect`."""
    path = workspace / FILE_NAME
    with _failures_explained(path), _openable_path(path) as file, _open(file, 1.0, read_only=True) as warehouse:
        pending(warehouse, path)  # This refuses a newer format.
        return warehouse.execute("SELECT max(version) FROM migrations").fetchall()[0][0]


@contextmanager
def _failures_explained(path: Path) -> Iterator[None]:
    """Turn DuckDB's failures to use the file into errors that say what the user can do."""
    try:
        yield
    except (duckdb.OperationalError, duckdb.FatalException) as error:
        if tells_of_full_disk(str(error)):
            advice = Text(
                "The disk is full. The warehouse is as it was: free some space, and run the same command again."
            )
        elif not os.access(path if path.exists() else path.parent, os.W_OK):
            advice = Text("It is read-only: name a workspace that you may write to.")
        else:
            advice = Text("If it is damaged, restore it or move it aside: each run keeps its own copy of its inputs.")
        message = Text("The warehouse {path} cannot be used ({error}). {advice}")
        raise SmelterplanError(message(path=path, error=str(error), advice=advice)) from error


@contextmanager
def _openable_path(path: Path) -> Iterator[Path]:
    """Give a path by which DuckDB can open the warehouse.

    DuckDB takes a ? in any folder's name for the end of the path. If there is one, this gives a temporary copy, and
    writes it back if it has changed.
    """
    if "?" not in ordinary(str(path)):
        yield path
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(path.with_name(".warehouse.lock")), tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / FILE_NAME
        before = sha256(shutil.copyfile(path, copy)) if path.exists() else None
        try:
            yield copy
        finally:
            if copy.exists() and sha256(copy) != before:
                write_whole(path, copy.read_bytes())


def _create(path: Path) -> None:
    """Create the warehouse under a temporary name and rename it, since a kill could leave a file that will not open."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(path.with_name(".warehouse.lock")):
        if path.exists():
            return
        partial = path.with_name(".warehouse.partial")
        for leftover in (partial, Path(f"{partial}.wal")):
            leftover.unlink(missing_ok=True)
        with duckdb.connect(partial, config=_CONFIG) as warehouse:
            migrate(warehouse, path)
            warehouse.execute("CHECKPOINT")
        rename(partial, path)


def _open(path: Path, patience: float, *, read_only: bool) -> duckdb.DuckDBPyConnection:
    """Connect to the file, waiting up to `patience` seconds while another program has it locked."""
    start = time.monotonic()
    announced = False
    unexplained_failures = 0
    while True:
        try:
            warehouse = duckdb.connect(path, read_only=read_only, config=_CONFIG)
        except (duckdb.IOException, duckdb.ConnectionException, UnicodeDecodeError) as error:
            # One failure with no sign of a lock proves nothing: the lock may have been released before we looked.
            is_locked = _HELD.search(str(error)) or is_held(path)
            unexplained_failures = 0 if is_locked else unexplained_failures + 1
            if unexplained_failures == 3:
                raise duckdb.IOException(str(error)) from error
            waited = time.monotonic() - start
            in_use = _describe_lock(path, error)
            if waited >= patience:
                message = Text("{in_use} Close that session, and run the same command again.")
                raise SmelterplanError(message(in_use=in_use)) from error
            if waited >= _ANNOUNCE_AFTER_SECONDS and not announced:
                message = Text("{in_use} Waiting up to {seconds:=g} s for it.")
                print(show(message(in_use=in_use, seconds=patience), user_language()), file=sys.stderr)
                announced = True
            time.sleep(0.1)
        else:
            warehouse.execute("SET enable_progress_bar = false")
            return warehouse


def _describe_lock(path: Path, error: Exception) -> Text:
    """A sentence that says that the warehouse is in use, and by which process if DuckDB's error names it."""
    if found := re.search(r"PID (\d+)", str(error)):
        return Text("Another program (process {pid}) has the warehouse {path} open.")(pid=found[1], path=path)
    return Text("Another program has the warehouse {path} open.")(path=path)
