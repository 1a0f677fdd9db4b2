"""The warehouse's index of runs and iterations.

When a run starts it leaves a note, a small file that holds its path. The noted runs are indexed whenever the warehouse
is free. So a run is listed even if it was killed, or ended while an analyst had the warehouse open.
"""

import hashlib
from datetime import datetime
from pathlib import Path
from typing import Any

import duckdb

from smelterplan.errors import SmelterplanError
from smelterplan.runs.folder import MANIFEST, ROOM_IN_RUN, SUMMARY, Run, open_run
from smelterplan.system.files import write_whole
from smelterplan.system.paths import ordinary, with_room
from smelterplan.warehouse.connection import connect


def note_run(workspace: Path, run: Path) -> None:
    """Leave a note for `catch_up` to index this run. The warehouse itself is not opened."""
    stored = _stored_path(workspace, run).encode()
    _notes(workspace).mkdir(parents=True, exist_ok=True)
    write_whole(_notes(workspace) / hashlib.sha256(stored).hexdigest()[:16], stored)


def catch_up(workspace: Path) -> None:
    """Index every noted run in its present state. An unfinished run keeps its note, to be indexed again later."""
    notes = sorted(_notes(workspace).glob("[!.]*"))
    if not notes:
        return
    with connect(workspace) as warehouse:
        for file in notes:
            try:
                path = with_room(workspace / file.read_bytes().decode(), ROOM_IN_RUN)
                if not (path / MANIFEST).exists():
                    _forget(warehouse, _stored_path(workspace, path))
                    file.unlink()
                elif _index_run(warehouse, workspace, open_run(path)):
                    file.unlink()
            except (SmelterplanError, OSError):
                # Another process has indexed the run or is changing it. Or it is damaged, which `audit` reports.
                continue


def list_runs(workspace: Path) -> list[dict[str, Any]]:
    """The rows of the view `runs`, oldest first, each with its `path` made absolute."""
    catch_up(workspace)
    with connect(workspace) as warehouse:
        result = warehouse.execute("SELECT * FROM runs ORDER BY started_utc")
        columns = [column[0] for column in result.description]
        rows = [dict(zip(columns, row, strict=True)) for row in result.fetchall()]
    return [{**row, "path": workspace / row["path"]} for row in rows]


def is_what_if(row: dict[str, Any]) -> bool:
    """Whether a row of `list_runs` is of anything but the case as it stands."""
    return bool(row["scenarios"] or row["independent"] or row["acid_price_usd_t"] is not None)


def run_of(row: dict[str, Any]) -> Run | None:
    """The run of a row of `list_runs`. None if its folder is gone, or has been reused for another run."""
    run = open_run(row["path"]) if (row["path"] / MANIFEST).exists() else None
    return run if run and run.manifest["run_id"] == row["run_id"] else None


def started_from(workspace: Path, run: Run) -> Run | None:
    """The run that a re-plan started from, if it had one and that is still stored."""
    wanted = run.manifest.get("previous_run_id")
    return next((run_of(row) for row in list_runs(workspace) if row["run_id"] == wanted), None) if wanted else None


def _notes(workspace: Path) -> Path:
    return workspace / "runs" / ".pending"


def _stored_path(workspace: Path, run: Path) -> str:
    """A run's path as the index holds it: relative if it is inside the workspace, so that the workspace can move."""
    workspace, run = Path(ordinary(str(workspace))), Path(ordinary(str(run)))
    return (run.relative_to(workspace) if run.is_relative_to(workspace) else run).as_posix()


def _forget(warehouse: duckdb.DuckDBPyConnection, path: str) -> None:
    """Drop an unfinished run whose folder has been removed."""
    gone = "SELECT run_id FROM audit.runs WHERE path = ? AND NOT finished"
    warehouse.execute(f"DELETE FROM audit.iterations WHERE run_id IN ({gone})", [path])
    warehouse.execute(f"DELETE FROM audit.runs WHERE run_id IN ({gone})", [path])


def _index_run(warehouse: duckdb.DuckDBPyConnection, workspace: Path, run: Run) -> bool:
    """Insert or replace the rows of a run and of its iterations. Returns whether the rows are of a finished run."""
    finished = run.finished
    manifest = run.manifest
    summary = run.summary if (run.path / SUMMARY).exists() else {}
    row = {
        "run_id": manifest["run_id"],
        "name": run.name,
        "path": _stored_path(workspace, run.path),
        "started_utc": _utc(manifest["started"]),
        "ended_utc": _utc(manifest["ended"]) if summary else None,
        "case_name": manifest["case"],
        "vintage": manifest["vintage"],
        "scenarios": manifest["scenarios"],
        "independent": run.options.independent,
        "acid_price_usd_t": run.options.acid_price,
        "gap_asked": run.options.gap,
        "previous_run_id": manifest["previous_run_id"],
        "finished": finished,
        "status": summary.get("status") if finished or not run.has_plan else None,
        "delivered_iteration": summary.get("iteration"),
        **{key: summary.get(key) for key in ("stop_reason", "npv_usd", "value_added_usd", "bound_usd", "gap")},
        "objective": run.options.objective,
        **{key: summary.get(key) for key in ("national_value_usd", "national_bound_usd")},
        "audit_passed": (summary.get("audit") or {}).get("passed"),
        "smelterplan_version": manifest["versions"].get("smelterplan"),
    }
    row["status"] = row["status"] or "unfinished"
    iterations = [
        [row["run_id"], r.number, r.kind, r.prices_from, r.step, r.price_change_usd_t, r.value_added_usd, r.bound_usd,
         r.gap, r.seconds, r.national_value_usd, r.national_bound_usd]
        for r in run.records
    ]  # fmt: skip
    warehouse.begin()
    _forget(warehouse, row["path"])
    for table in ("runs", "iterations"):
        warehouse.execute(f"DELETE FROM audit.{table} WHERE run_id = ?", [row["run_id"]])
    warehouse.execute(
        f"INSERT INTO audit.runs ({', '.join(row)}) VALUES ({', '.join('?' * len(row))})", [*row.values()]
    )
    if iterations:
        warehouse.executemany(
            f"INSERT INTO audit.iterations VALUES ({', '.join('?' * len(iterations[0]))})", iterations
        )
    warehouse.commit()
    # If the run finished just after its manifest was read, these rows are out of date, and it must be indexed again.
    return finished and manifest["ended"] is not None


def _utc(stamp: str | None) -> datetime | None:
    return datetime.fromisoformat(stamp).replace(tzinfo=None) if stamp else None
