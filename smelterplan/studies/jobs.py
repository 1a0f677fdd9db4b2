"""Solving jobs: the problems of `study margins` and `study hedge` that are not runs of their own.

A job is solved in the solver's process, in stretches. Each stretch ends with a checkpoint in the study's folder.
"""

import pickle
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

from smelterplan.errors import AuditError
from smelterplan.language.text import Text
from smelterplan.pipeline.solver import Solver
from smelterplan.planning.equilibrium.stated_plan import StatedPlan
from smelterplan.planning.robustness.job import Job, JobResult
from smelterplan.planning.robustness.margins import Decision
from smelterplan.records import Tables
from smelterplan.runs.folder import CHECKPOINT, ROOM_IN_RUN, read_json, read_table
from smelterplan.runs.writing import DECISIVE_VERSIONS, seal_of, versions, write_sealed
from smelterplan.studies import keys, old_keys
from smelterplan.studies.folder import old_or_new
from smelterplan.studies.sweep import Sweep
from smelterplan.system.files import changed_files, hash_files, whole_folder
from smelterplan.system.paths import with_room

NO_PLAN_IN_TIME = Text("The time limit was reached before any plan was found. Raise --time-limit.")
CHECKPOINTS = "checkpoints"
_JOBS_A_THREAD = 4
"""How many jobs go to the solver in one request, for each thread. An interruption loses the request under way."""

Solve = Callable[[Sequence[Job]], list[JobResult]]


@contextmanager
def jobs_of(sweep: Sweep) -> Iterator[Solve]:
    """Yield a function that solves jobs. The solver's process starts at once, so that it is ready when jobs come."""
    with Solver(sweep.log or sweep.folder / ".solver.log") as solver:
        yield partial(_solve, sweep, solver)


def _solve(sweep: Sweep, solver: Solver, jobs: Sequence[Job]) -> list[JobResult]:
    """Solve each job to its end, one stretch at a time. A stretch that has a checkpoint is read, and not solved."""
    folder = with_room(sweep.folder / CHECKPOINTS, ROOM_IN_RUN)
    batch_size = _JOBS_A_THREAD * sweep.threads
    seconds = _JOBS_A_THREAD * sweep.options.time_limit
    latest: dict[Job, JobResult | None] = dict.fromkeys(jobs)
    stretch = 0
    while unfinished := [job for job, found in latest.items() if found is None or not found.stop_reason]:
        stretch += 1
        paths = {job: _checkpoint_path(folder, job, stretch) for job in unfinished}
        stored = {job: found for job in unfinished if (found := _read(paths[job]))}
        latest |= stored
        due = [job for job in unfinished if job not in stored]
        for start in range(0, len(due), batch_size):
            batch = due[start : start + batch_size]
            request = pickle.dumps([(job, latest[job]) for job in batch])
            for job, found in zip(batch, solver.answer("jobs", request, sweep.threads, seconds=seconds), strict=True):
                _write(paths[job], found)
                latest[job] = found
            if len(jobs) > batch_size or stretch > 1:
                done = sum(bool(found and found.stop_reason) for found in latest.values())
                sweep.say(Text("Done: {done} of {all}")(done=done, all=len(jobs)))
    return [found for job in jobs if (found := latest[job])]


def decisive_versions() -> keys.Versions:
    installed = versions()
    return [installed.get(package) for package in DECISIVE_VERSIONS]


def origin_of(*sources: str | Job | Decision) -> str:
    """A job's `origin`: a text that names where its starting plans come from, as ids of runs, jobs or decisions."""
    new, old = [], []
    for source in sources:
        if isinstance(source, str):
            new.append(source)
            old.append(source)
        elif isinstance(source, Decision):
            new.append(keys.decision_key(source))
            old.append(old_keys.decision_text(source))
        else:
            new.append(keys.job_key(source, decisive_versions()))
            old.append(old_keys.job_key(source, decisive_versions()))
    origin = old_keys.Origin(" ".join(new))
    origin.old = " ".join(old)
    return origin


def _checkpoint_path(folder: Path, job: Job, stretch: int) -> Path:
    made_by = decisive_versions()
    old, new = old_keys.job_key(job, made_by), keys.job_key(job, made_by)
    return old_or_new(folder / f"{old}-{stretch:03d}", folder / f"{new}-{stretch:03d}")


def _write(path: Path, found: JobResult) -> None:
    groups = {"state": found.state} | {f"plan{n}": plan.tables for n, plan in enumerate(found.plans)}
    with whole_folder(path) as folder:
        for group, tables in groups.items():
            for name, table in tables.items():
                table.to_parquet(folder / f"{group}_{name}.parquet")
        figures = {
            "bound_usd": repr(float(found.bound_usd)),  # JSON has no infinity.
            "stop_reason": found.stop_reason,
            "seconds": found.seconds,
            "plans": [asdict(replace(plan, tables={})) for plan in found.plans],
        }
        write_sealed(folder / CHECKPOINT, {**figures, "files": hash_files(folder, folder)})


def _read(path: Path) -> JobResult | None:
    """Read a checkpoint, or return None if there is none. A damaged one is removed, to be solved again."""

    def tables(group: str) -> Tables:
        return {file.stem.partition("_")[2]: read_table(file) for file in sorted(path.glob(f"{group}_*.parquet"))}

    with suppress(AuditError):
        content = read_json(path / CHECKPOINT)
        is_intact = content.get("sha256") == seal_of(content) and not changed_files(path, content["files"])
        if is_intact:
            plans = [StatedPlan(**plan | {"tables": tables(f"plan{n}")}) for n, plan in enumerate(content["plans"])]
            return JobResult(
                float(content["bound_usd"]), plans, content["stop_reason"], tables("state"), content["seconds"]
            )
    shutil.rmtree(path, ignore_errors=True)
    return None
