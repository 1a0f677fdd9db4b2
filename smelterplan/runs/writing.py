"""Writing a run folder: its start, each checkpoint, and its end. Every step is atomic, so a kill leaves no half."""

import hashlib
import json
import platform
import shutil
import uuid
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.store import store_case
from smelterplan.records import Iteration, Options, Tables
from smelterplan.runs.folder import (
    CHECKPOINT,
    FORMAT_VERSION,
    MANIFEST,
    RESPONSE_PREFIX,
    STATE_PREFIX,
    SUMMARY,
    UNFINISHED,
    Run,
    open_run,
)
from smelterplan.system.files import hash_files, json_bytes, remove, whole_folder, write_whole

STARTING_FOLDERS = ("inputs", "previous", "regressions")
HASHED_FOLDERS = (*STARTING_FOLDERS, "iterations", "plan")

DECISIVE_VERSIONS = ("smelterplan", "highspy")
"""The packages whose version can change a plan. A run is resumed only with the versions that started it."""

_PACKAGES = (
    "smelterplan", "highspy", "piqp", "cyipopt-wheels", "cyipopt", "pyomo", "numpy", "scipy", "pandas", "pyarrow",
    "duckdb", "statsmodels", "great-expectations", "prefect",
)  # fmt: skip


def versions() -> dict[str, str]:
    """The platform, and the versions of Python and of the installed packages that a manifest records."""
    found = {"python": platform.python_version(), "platform": f"{platform.system()} {platform.machine()}"}
    for package in _PACKAGES:
        with suppress(PackageNotFoundError):
            found[package] = version(package)
    return found


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds")


def seal_of(content: Mapping[str, Any]) -> str:
    """The hash of everything in `content` but its key `sha256`.

    A manifest and a checkpoint store this seal under that key, so that a later change to them can be detected.
    """
    rest = json.loads(json_bytes({key: value for key, value in content.items() if key != "sha256"}))
    return hashlib.sha256(json.dumps(rest, sort_keys=True).encode()).hexdigest()


def write_sealed(path: Path, content: Mapping[str, Any]) -> None:
    """Write `content` as JSON, together with its own hash."""
    write_whole(path, json_bytes({**content, "sha256": seal_of(content)}))


def mark_unfinished(path: Path) -> None:
    path.mkdir(parents=True, exist_ok=True)
    (path / UNFINISHED).write_text("This run has not finished. The command that started it carries on from here.\n")


def start_run(
    path: Path,
    case: Case,
    options: Options,
    regressions: Tables,
    scenarios: Sequence[str],
    previous: Run | None,
    origin: Mapping[str, Any],
) -> Run:
    """Make a run folder with its own copy of the inputs, and their regressions. `origin` goes in the manifest."""
    mark_unfinished(path)
    for name in STARTING_FOLDERS:
        shutil.rmtree(path / name, ignore_errors=True)
    with whole_folder(path / "inputs") as folder:
        store_case(case, folder)
    for name, tables in (("previous", previous.plan if previous else None), ("regressions", regressions)):
        if tables:
            with whole_folder(path / name) as folder:
                _write_tables(folder, tables)
    manifest = {
        "format_version": FORMAT_VERSION,
        "run_id": uuid.uuid4().hex,
        "started": now(),
        "ended": None,
        "case": case.settings.name,
        "fingerprint": case.fingerprint,
        "scenarios": list(scenarios),
        "options": asdict(options),
        "previous_run_id": previous.manifest["run_id"] if previous else None,
        **origin,
        "versions": versions(),
        "files": _hashes(path, STARTING_FOLDERS),
    }
    write_sealed(path / MANIFEST, manifest)
    return open_run(path)


def write_checkpoint(run: Run, iteration: Iteration) -> None:
    """Store an iteration's tables, and a sealed record of its figures and of the tables' hashes."""
    with whole_folder(run.checkpoint_path(iteration.record.number)) as folder:
        _write_tables(folder, iteration.plan)
        for prefix, tables in ((STATE_PREFIX, iteration.state), (RESPONSE_PREFIX, iteration.response)):
            _write_tables(folder, {prefix + name: table for name, table in tables.items()})
        content = {"run_id": run.manifest["run_id"], "record": asdict(iteration.record)}
        write_sealed(folder / CHECKPOINT, {**content, "files": hash_files(folder, folder)})


def end_run(run: Run, summary: Mapping[str, Any], plan: Tables | None = None) -> Run:
    """Store the plan, if there is one, and the summary, and put every file's hash in the manifest.

    summary.json is written last, so if it exists, the other files are complete.
    """
    shutil.rmtree(run.path / "plan", ignore_errors=True)
    if plan is not None:
        with whole_folder(run.path / "plan") as folder:
            _write_tables(folder, plan)
    content = json_bytes(summary)
    # The inputs keep the hashes that they had at the start, so that a change made during the run still shows.
    files = {
        **starting_hashes(run),
        **_hashes(run.path, ("iterations", "plan")),
        SUMMARY: hashlib.sha256(content).hexdigest(),
    }
    write_sealed(run.path / MANIFEST, {**run.manifest, "ended": now(), "files": files})
    write_whole(run.path / SUMMARY, content)
    return open_run(run.path)


def mark_finished(path: Path) -> None:
    remove(path / UNFINISHED)


def starting_hashes(run: Run) -> dict[str, str]:
    """The manifest's hashes of the files that were written when the run started."""
    return {name: digest for name, digest in run.manifest["files"].items() if name.split("/")[0] in STARTING_FOLDERS}


def _hashes(root: Path, folders: Sequence[str]) -> dict[str, str]:
    return {name: digest for folder in folders for name, digest in hash_files(root / folder, root).items()}


def _write_tables(folder: Path, tables: Tables) -> None:
    for name, table in tables.items():
        table.to_parquet(folder / f"{name}.parquet")
