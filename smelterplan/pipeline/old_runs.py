"""Deleting old runs when the user asks, and choosing those that must be spared."""

import shutil
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

from smelterplan.language.text import Text
from smelterplan.pipeline.refresh.replan import last_plan
from smelterplan.runs.folder import MANIFEST, NATIONAL, ROOM_IN_RUN, UNFINISHED, open_run
from smelterplan.system.files import rename
from smelterplan.system.paths import with_room
from smelterplan.warehouse.runs import list_runs, run_of

_DELETING = ".deleting"


@dataclass(frozen=True)
class OldRun:
    path: Path
    started_utc: datetime
    spared_because: Text | None


def runs_before(workspace: Path, day: date) -> list[OldRun]:
    """The listed runs that were started before this day in UTC, oldest first, each with any reason to spare it."""
    rows = [row for row in list_runs(workspace) if run_of(row)]
    # A run that was copied into the workspace is not listed, but may start from one that is.
    folders = {row["path"] for row in rows} | {file.parent for file in workspace.glob(f"runs/*/{MANIFEST}")}
    followers = {open_run(folder).manifest["previous_run_id"]: folder.name for folder in sorted(folders)}
    plans = [last_plan(workspace, name) for name in {row["case_name"] for row in rows}]
    in_force = {plan.manifest["run_id"] for plan in plans if plan}

    def reason(path: Path, run_id: str) -> Text | None:
        if path.is_symlink() or path.resolve().parent != (workspace / "runs").resolve():
            return Text("it is not in the workspace's runs/")
        if (path / UNFINISHED).exists() or (path / NATIONAL / UNFINISHED).exists():
            return Text("it is unfinished")
        if run_id in in_force:
            return Text("it is the plan in force")
        if run_id in followers:
            return Text("{run} starts from it")(run=followers[run_id])
        if any(path in folder.parents for folder in folders):
            return Text("another run is stored inside it")
        return None

    old = [row for row in rows if row["started_utc"].date() < day]
    return [OldRun(row["path"], row["started_utc"], reason(row["path"], row["run_id"])) for row in old]


def delete_run(path: Path) -> None:
    """Delete a run's folder. It is moved first, so that a kill or an open file leaves no half of a run."""
    doomed = path.parent / _DELETING
    doomed.mkdir(exist_ok=True)
    rename(path, doomed / path.name)
    shutil.rmtree(with_room(doomed, len(path.name) + ROOM_IN_RUN))
