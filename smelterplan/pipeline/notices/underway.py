"""The unattended re-plans that have been started and not yet told of, so that a kill loses no notice.

Call these functions only during the turn to re-plan.
"""

import json
from pathlib import Path
from typing import Any

from smelterplan.system.files import json_bytes, remove, write_whole

_FILE = ".replans-untold.json"
_EXPLANATIONS_TRIED = 2


def note_started(workspace: Path, case_name: str, vintage: int | None, previous_run_id: str | None) -> None:
    start = {"vintage": vintage, "previous_run_id": previous_run_id}
    _write(workspace, {**_read(workspace), case_name: {"start": start, "explanations": 0}})


def note_told(workspace: Path, case_name: str) -> None:
    _write(workspace, {name: entry for name, entry in _read(workspace).items() if name != case_name})


def may_explain(workspace: Path, case_name: str) -> bool:
    """Count a try at explaining the re-plan. False if earlier tries were killed, as by a lack of memory."""
    entries = _read(workspace)
    if case_name not in entries:
        return True
    entries[case_name]["explanations"] += 1
    _write(workspace, entries)
    return bool(entries[case_name]["explanations"] <= _EXPLANATIONS_TRIED)


def untold_runs(workspace: Path) -> dict[str, Path]:
    """For each case, the run of a noted re-plan that has delivered a plan. Those that have not are forgotten."""
    if not (entries := _read(workspace)):
        return {}
    from smelterplan.warehouse.runs import is_what_if, list_runs

    runs = {}
    for row in reversed(list_runs(workspace)):
        start = entries.get(row["case_name"], {}).get("start")
        is_delivered = row["finished"] and row["audit_passed"] and row["path"].exists()
        if start and is_delivered and not is_what_if(row) and all(row[key] == value for key, value in start.items()):
            runs[row["case_name"]] = row["path"]
    _write(workspace, {name: entries[name] for name in runs})
    return runs


def _read(workspace: Path) -> dict[str, Any]:
    try:
        return dict(json.loads((workspace / _FILE).read_bytes()))
    except (FileNotFoundError, ValueError):
        return {}


def _write(workspace: Path, entries: dict[str, Any]) -> None:
    if entries:
        write_whole(workspace / _FILE, json_bytes(entries))
    else:
        remove(workspace / _FILE)
