"""Short connections to the warehouse. DuckDB lets one process write, and then no other may even read."""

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
from smelterplan.system.failures import tells_of_full_disk
from smelterplan.system.files import is_held, rename, sha256, write_whole
from smelterplan.system.paths import ordinary
from smelterplan.warehouse.migrate import migrate, pending

FILE_NAME = "warehouse.duckdb"
WAIT_SECONDS = 60.0

_TELL_AFTER_SECONDS = 3.0
# DuckDB's own words. On Windows it only passes on the system's, so there the file itself is tried.
_HELD = re.compile("set lock|conflicting lock|already open|different configuration", re.IGNORECASE)
# So that an analyst's DuckDB 1.x opens it too.
_CONFIG = {**OFFLINE, "storage_compatibility_version": "v1.0.0"}


@contextmanager
def connect(workspace: Path, read_only: bool = False) -> Iterator[duckdb.DuckDBPyConnection]:
    """The warehouse, made or migrated if need be. A transaction that is not committed is undone."""
    path = workspace / FILE_NAME
    with _failures_explained(path), _within_reach(path) as file:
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
    """Without migrating it, or waiting for it. Raises as `connect` does if it cannot be used."""
    path = workspace / FILE_NAME
    with _failures_explained(path), _within_reach(path) as file, _open(file, 1.0, read_only=True) as warehouse:
        pending(warehouse, path)
        return warehouse.execute("SELECT max(version) FROM migrations").fetchall()[0][0]


@contextmanager
def _failures_explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (duckdb.OperationalError, duckdb.FatalException) as error:
        if tells_of_full_disk(str(error)):
            advice = "The disk is full. The warehouse is as it was: free some space, and run the same command again."
        elif not os.access(path if path.exists() else path.parent, os.W_OK):
            advice = "It is read-only: name a workspace that you may write to."
        else:
            advice = "If it is damaged, restore it or move it aside: each run keeps its own copy of its inputs."
        raise SmelterplanError(f"The warehouse {path} cannot be used ({error}). {advice}") from error


@contextmanager
def _within_reach(path: Path) -> Iterator[Path]:
    """DuckDB takes a ? in any folder's name for the end of the path. There it works on a copy, which is put back."""
    if "?" not in ordinary(str(path)):
        yield path
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(path.with_name(".warehouse.lock")), tempfile.TemporaryDirectory() as folder:
        copy, before = Path(folder) / FILE_NAME, None
        if path.exists():
            before = sha256(shutil.copyfile(path, copy))
        try:
            yield copy
        finally:
            if copy.exists() and sha256(copy) != before:
                write_whole(path, copy.read_bytes())


def _create(path: Path) -> None:
    """Under another name at first, since a kill could leave a file that DuckDB will not open."""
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
    start, told, unexplained = time.monotonic(), False, 0
    while True:
        try:
            warehouse = duckdb.connect(path, read_only=read_only, config=_CONFIG)
        except (duckdb.IOException, duckdb.ConnectionException, UnicodeDecodeError) as error:
            if _HELD.search(str(error)) or is_held(path):
                unexplained = 0
            elif (unexplained := unexplained + 1) == 3:  # Its holder may have let go before we looked.
                raise duckdb.IOException(str(error)) from error
            waited = time.monotonic() - start
            holder = f" (process {found[1]})" if (found := re.search(r"PID (\d+)", str(error))) else ""
            held = f"Another program{holder} has the warehouse {path} open"
            if waited >= patience:
                raise SmelterplanError(f"{held}. Close that session, and run the same command again.") from error
            if waited >= _TELL_AFTER_SECONDS and not told:
                print(f"{held}. Waiting up to {patience:g} s for it.", file=sys.stderr)
                told = True
            time.sleep(0.1)
        else:
            warehouse.execute("SET enable_progress_bar = false")
            return warehouse
