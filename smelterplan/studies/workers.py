"""Where a study's runs are solved: in processes here, or on a machine that shares no disk with this one."""

import io
import shutil
import tempfile
import threading
import zipfile
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextvars import copy_context
from pathlib import Path

from smelterplan.errors import SolveError
from smelterplan.runs.folder import open_run
from smelterplan.runs.writing import versions
from smelterplan.studies.solving import carry_on

Done = Callable[[Path, BaseException | None], None]
"""Told of each run folder when its worker has ended, with whatever stopped it from writing a summary."""
Workers = Callable[[Sequence[Path], Done], None]

DECISIVE_VERSIONS = ("smelterplan", "highspy")


def run_here(
    paths: Sequence[Path],
    done: Done,
    *,
    count: int,
    log: Path,
    work: Callable[[Path, Path, Callable[[], bool]], None] = carry_on,
) -> None:
    """`count` runs at a time. Each has a solver process of its own, so the threads here only wait and audit."""
    stop, pool = threading.Event(), ThreadPoolExecutor(count)
    try:
        futures = {pool.submit(copy_context().run, work, path, log, stop.is_set): path for path in paths}
        for future in as_completed(futures):
            done(futures[future], future.exception())
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def packed(path: Path) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for file in _files(path):
            archive.write(file, file.relative_to(path))
    return buffer.getvalue()


def _files(folder: Path) -> Iterator[Path]:
    return (file for file in sorted(folder.rglob("*")) if file.is_file())


def unpack(content: bytes, path: Path) -> None:
    """Put a packed run in the place of `path`. After a kill it is the old run, the new one, or none."""
    new, old = (path.with_name(f".{path.name}.{end}") for end in ("new", "old"))
    for folder in (new, old):
        shutil.rmtree(folder, ignore_errors=True)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        archive.extractall(new)
    if path.exists():
        path.rename(old)
    new.rename(path)
    shutil.rmtree(old, ignore_errors=True)


def carry_on_packed(content: bytes, cancelled: Callable[[], bool]) -> bytes:
    """On another machine: from a started run to an ended one."""
    with tempfile.TemporaryDirectory(prefix="smelterplan-") as folder:
        path = Path(folder) / "run"
        unpack(content, path)
        wanted, here = open_run(path).manifest["versions"], versions()
        for package in DECISIVE_VERSIONS:
            if wanted.get(package) != here.get(package):
                raise SolveError(
                    f"The worker has {package} {here.get(package)}, and the study {wanted.get(package)}. "
                    "Install the same versions on the cluster."
                )
        carry_on(path, Path(folder) / "solver.log", cancelled)
        return packed(path)
