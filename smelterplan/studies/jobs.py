"""A study's solving that is not a run: done in a solver's process, and kept in the study's folder as it goes."""

import hashlib
import pickle
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from pathlib import Path

from smelterplan.errors import AuditError
from smelterplan.language.text import Text
from smelterplan.pipeline.solver import Solver
from smelterplan.planning.equilibrium.stated_plan import StatedPlan
from smelterplan.planning.robustness.job import Found, Job
from smelterplan.records import Tables
from smelterplan.runs.folder import CHECKPOINT, ROOM_IN_RUN, read_json, read_table
from smelterplan.runs.writing import DECISIVE_VERSIONS, seal_of, versions, write_sealed
from smelterplan.studies.sweep import Sweep
from smelterplan.system.files import changed_files, hash_files, whole_folder
from smelterplan.system.paths import with_room

NO_PLAN_IN_TIME = Text(
    "The time limit was reached before any plan was found. Raise --time-limit.",
    "Se acabó el tiempo antes de encontrar un plan. Aumente --time-limit.",
)
CHECKPOINTS = "checkpoints"
_JOBS_A_THREAD = 4
"""In one request. A kill loses those that are under way."""

Solve = Callable[[Sequence[Job]], list[Found]]


@contextmanager
def jobs_of(sweep: Sweep) -> Iterator[Solve]:
    """Gives a function that takes jobs to their ends. The process starts now, to be ready when they come."""
    folder = with_room(sweep.folder / CHECKPOINTS, ROOM_IN_RUN)
    with Solver(sweep.log or sweep.folder / ".solver.log") as solver:

        def solve(jobs: Sequence[Job]) -> list[Found]:
            found: dict[Job, Found | None] = dict.fromkeys(jobs)
            stretch = 0
            while due := [job for job, last in found.items() if last is None or not last.stop_reason]:
                stretch += 1
                paths = {job: folder / f"{key_of(job)}-{stretch:03d}" for job in due}
                found |= (kept := {job: each for job in due if (each := _read(paths[job]))})
                due, size = [job for job in due if job not in kept], _JOBS_A_THREAD * sweep.threads
                for batch in (due[start : start + size] for start in range(0, len(due), size)):
                    asked = pickle.dumps([(job, found[job]) for job in batch])
                    seconds = _JOBS_A_THREAD * sweep.options.time_limit
                    for job, each in zip(
                        batch, solver.answer("jobs", asked, sweep.threads, seconds=seconds), strict=True
                    ):
                        _write(paths[job], each)
                        found[job] = each
                    if len(jobs) > size or stretch > 1:
                        done = sum(bool(each and each.stop_reason) for each in found.values())
                        sweep.say(Text("Done: {done} of {all}", "Listos: {done} de {all}")(done=done, all=len(jobs)))
            return [each for job in jobs if (each := found[job])]

        yield solve


def key_of(job: object) -> str:
    made_by = [versions().get(package) for package in DECISIVE_VERSIONS]
    return hashlib.sha256(repr((job, made_by)).encode()).hexdigest()[:12]


def _write(path: Path, found: Found) -> None:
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


def _read(path: Path) -> Found | None:
    """None if it is not there. One that is damaged is removed, to be solved again."""

    def tables(group: str) -> Tables:
        return {file.stem.partition("_")[2]: read_table(file) for file in sorted(path.glob(f"{group}_*.parquet"))}

    with suppress(AuditError):
        content = read_json(path / CHECKPOINT)
        if content.get("sha256") == seal_of(content) and not changed_files(path, content["files"]):
            plans = [StatedPlan(**plan | {"tables": tables(f"plan{n}")}) for n, plan in enumerate(content["plans"])]
            return Found(
                float(content["bound_usd"]), plans, content["stop_reason"], tables("state"), content["seconds"]
            )
    shutil.rmtree(path, ignore_errors=True)
    return None
