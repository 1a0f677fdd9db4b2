"""Short connections to the warehouse. DuckDB lets one process write, and then no other may even read."""

import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
from filelock import FileLock

from smelterplan.case.database import OFFLINE
from smelterplan.errors import SmelterplanError
from smelterplan.warehouse.migrate import migrate, pending

FILE_NAME = "warehouse.duckdb"
WAIT_SECONDS = 60.0

_TELL_AFTER_SECONDS = 3.0
_HELD = re.compile("set lock|conflicting lock|another process|already open|different configuration", re.IGNORECASE)
# So that an analyst's DuckDB 1.x opens it too.
_CONFIG = {**OFFLINE, "storage_compatibility_version": "v1.0.0"}


@contextmanager
def connect(workspace: Path, read_only: bool = False) -> Iterator[duckdb.DuckDBPyConnection]:
    """The warehouse, made or migrated if need be. A transaction that is not committed is undone."""
    path = workspace / FILE_NAME
    try:
        if not path.exists():
            _create(path)
        if read_only:
            with _open(path, read_only=True) as warehouse:
                if not pending(warehouse, path):
                    yield warehouse
                    return
        with _open(path, read_only=False) as warehouse:
            migrate(warehouse, path)
            yield warehouse
    except (duckdb.OperationalError, duckdb.FatalException) as error:
        if re.search("no space left|quota|file too large|not enough space", str(error), re.IGNORECASE):
            advice = "The disk is full. The warehouse is as it was: free some space, and run the same command again."
        else:
            advice = "If it is damaged, restore it or move it aside: each run keeps its own copy of its inputs."
        raise SmelterplanError(f"The warehouse {path} cannot be used ({error}). {advice}") from error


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
        partial.replace(path)


def _open(path: Path, *, read_only: bool) -> duckdb.DuckDBPyConnection:
    start, told = time.monotonic(), False
    while True:
        try:
            warehouse = duckdb.connect(path, read_only=read_only, config=_CONFIG)
        except (duckdb.IOException, duckdb.ConnectionException) as error:
            if not _HELD.search(str(error)):
                raise
            waited = time.monotonic() - start
            holder = f" (process {found[1]})" if (found := re.search(r"PID (\d+)", str(error))) else ""
            held = f"Another program{holder} has the warehouse {path} open"
            if waited >= WAIT_SECONDS:
                raise SmelterplanError(f"{held}. Close that session, and run the same command again.") from error
            if waited >= _TELL_AFTER_SECONDS and not told:
                print(f"{held}. Waiting up to {WAIT_SECONDS:g} s for it.", file=sys.stderr)
                told = True
            time.sleep(0.1)
        else:
            warehouse.execute("SET enable_progress_bar = false")
            return warehouse
