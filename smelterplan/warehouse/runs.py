"""The warehouse's index of runs and iterations.

A run leaves a note when it starts, and the notes are entered whenever the warehouse is free. So a run is listed
even if it was killed, or ended while an analyst held the warehouse.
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


def note(workspace: Path, run: Path) -> None:
    stored = _stored_path(workspace, run).encode()
    _notes(workspace).mkdir(parents=True, exist_ok=True)
    write_whole(_notes(workspace) / hashlib.sha256(stored).hexdigest()[:16], stored)


def catch_up(workspace: Path) -> None:
    """Enter every noted run as it now stands. An unfinished run's note stays."""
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
                elif _enter(warehouse, workspace, open_run(path)):
                    file.unlink()
            except (SmelterplanError, OSError):
                # Another process has entered it, or is changing it; or it is damaged, which `audit` tells of.
                continue


def list_runs(workspace: Path) -> list[dict[str, Any]]:
    """The rows of the view `runs`, oldest first, each with its `path` made absolute."""
    catch_up(workspace)
    with connect(workspace) as warehouse:
        result = warehouse.execute("SELECT * FROM runs ORDER BY started_utc")
        columns = [column[0] for column in result.description]
        rows = [dict(zip(columns, row, strict=True)) for row in result.fetchall()]
    return [{**row, "path": workspace / row["path"]} for row in rows]


def _notes(workspace: Path) -> Path:
    return workspace / "runs" / ".pending"


def _stored_path(workspace: Path, run: Path) -> str:
    workspace, run = Path(ordinary(str(workspace))), Path(ordinary(str(run)))
    return (run.relative_to(workspace) if run.is_relative_to(workspace) else run).as_posix()


def _forget(warehouse: duckdb.DuckDBPyConnection, path: str) -> None:
    """Drop an unfinished run whose folder has been removed."""
    gone = "SELECT run_id FROM audit.runs WHERE path = ? AND NOT finished"
    warehouse.execute(f"DELETE FROM audit.iterations WHERE run_id IN ({gone})", [path])
    warehouse.execute(f"DELETE FROM audit.runs WHERE run_id IN ({gone})", [path])


def _enter(warehouse: duckdb.DuckDBPyConnection, workspace: Path, run: Run) -> bool:
    """Returns whether the run had finished."""
    finished, manifest = run.finished, run.manifest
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
    # It may have finished between the reading of its manifest and of its marker.
    return finished and manifest["ended"] is not None


def _utc(stamp: str | None) -> datetime | None:
    return datetime.fromisoformat(stamp).replace(tzinfo=None) if stamp else None
