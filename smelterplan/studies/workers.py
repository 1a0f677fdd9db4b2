"""Where a study's runs are solved: in processes here, or on a machine that shares no disk with this one."""

import io
import os
import shutil
import tempfile
import threading
import zipfile
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import suppress
from contextvars import copy_context
from pathlib import Path

from smelterplan.errors import SmelterplanError, SolveError
from smelterplan.language.text import Text
from smelterplan.pipeline.driver import Stages, carry_on
from smelterplan.pipeline.solver import Solver
from smelterplan.runs.folder import open_run
from smelterplan.runs.resume import reopen
from smelterplan.runs.writing import DECISIVE_VERSIONS, versions
from smelterplan.system.files import rename

Done = Callable[[Path, BaseException | None], None]
"""Called with a run's folder when its worker has ended, and with any error that kept it from writing a summary."""
Work = Callable[[Path, Path, Callable[[], bool]], None]
"""Solves one run, as `plan_point` does."""
Workers = Callable[[Sequence[Path], Done], None]
"""Solves several runs that have been started, and reports the end of each."""


def default_workers() -> int:
    return min(os.cpu_count() or 1, 4)


def plan_point(path: Path, log: Path, cancelled: Callable[[], bool]) -> None:
    """Carry a started run to its end, unless it is `cancelled` first. If it has no plan, its summary says why."""
    reopen(open_run(path))
    with Solver(log, cancelled) as solver, suppress(SmelterplanError):
        # A study has its own comparisons, so its points are not searched for close calls.
        carry_on(path, solver, Stages(close_calls=lambda *_: (None, [])))


def run_here(paths: Sequence[Path], done: Done, *, count: int, log: Path, work: Work = plan_point) -> None:
    """Solve the runs, `count` at a time. Each has its own solver process, so the threads here only wait and audit."""
    stop = threading.Event()
    pool = ThreadPoolExecutor(count)
    try:
        futures = {pool.submit(copy_context().run, work, path, log, stop.is_set): path for path in paths}
        while futures:
            # On Windows, Ctrl-C cannot end a wait that has no limit.
            for future in wait(futures, timeout=0.1, return_when=FIRST_COMPLETED).done:
                done(futures.pop(future), future.exception())
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def packed(path: Path) -> bytes:
    """A run's folder as a zip archive."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for file in filter(Path.is_file, sorted(path.rglob("*"))):
            archive.write(file, file.relative_to(path))
    return buffer.getvalue()


def unpack(content: bytes, path: Path) -> None:
    """Replace `path` with a packed run. An interruption leaves the old run, the new one or none, but never a mix."""
    new, old = (path.with_name(f".{path.name}.{end}") for end in ("new", "old"))
    for folder in (new, old):
        shutil.rmtree(folder, ignore_errors=True)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        archive.extractall(new)
    if path.exists():
        rename(path, old)
    rename(new, path)
    shutil.rmtree(old, ignore_errors=True)


def plan_packed_point(content: bytes, cancelled: Callable[[], bool]) -> bytes:
    """On a worker's machine: solve a packed run that has been started, and return it packed."""
    with tempfile.TemporaryDirectory(prefix="smelterplan-") as folder:
        path = Path(folder) / "run"
        unpack(content, path)
        wanted = open_run(path).manifest["versions"]
        here = versions()
        for package in DECISIVE_VERSIONS:
            if wanted.get(package) != here.get(package):
                raise SolveError(
                    Text(
                        "The worker has {package} {here}, and the study {wanted}. "
                        "Install the same versions on the cluster."
                    )(package=package, here=here.get(package), wanted=wanted.get(package))
                )
        plan_point(path, Path(folder) / "solver.log", cancelled)
        return packed(path)
