"""Choosing a run's folder, holding it against other processes, and finding where to carry on."""

import re
import shutil
from contextlib import ExitStack, suppress
from dataclasses import asdict, dataclass
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from smelterplan.errors import AuditError, SmelterplanError, UsageError
from smelterplan.inputs.case.case import Case
from smelterplan.records import Options
from smelterplan.runs.folder import (
    CHECKPOINT,
    MANIFEST,
    ROOM_FOR_RUN,
    ROOM_IN_RUN,
    SUMMARY,
    UNFINISHED,
    Run,
    open_run,
    read_json,
)
from smelterplan.runs.writing import DECISIVE_VERSIONS, seal_of, starting_hashes, versions, write_sealed
from smelterplan.system.files import changed_files, remove, rename
from smelterplan.system.paths import with_room

LOCK = ".lock"


@dataclass(frozen=True)
class Identity:
    """Everything that decides a plan. A run is carried on only if all of it is the same."""

    case: Case
    options: Options
    scenarios: tuple[str, ...]
    previous_run_id: str | None

    def differences(self, run: Run) -> list[str]:
        stored, found = run.manifest, []
        if stored["fingerprint"] != self.case.fingerprint:
            found.append("the inputs have changed")
        if stored["scenarios"] != list(self.scenarios):
            found.append(f"its scenarios were {', '.join(stored['scenarios']) or 'none'}")
        if stored["previous_run_id"] != self.previous_run_id:
            found.append("it had another --previous")
        for name, value in asdict(self.options).items():
            was = getattr(run.options, name)
            if name != "threads" and was != value:
                found.append(f"--{name.replace('_', '-')} was {_setting(was)}")
        if not run.finished:
            now = versions()
            was_made_by = {p: stored["versions"].get(p) for p in DECISIVE_VERSIONS}
            found += [f"it was started with {p} {v}" for p, v in was_made_by.items() if v != now.get(p)]
        return found


def _setting(value: Any) -> str:
    return "not given" if value is None or value is False else "given" if value is True else str(value)


def claim_folder(workspace: Path, out: Path | None, identity: Identity, held: ExitStack) -> Path:
    """The folder for this run, locked for as long as `held` is open: `out`, or its own unfinished run, or a new one."""
    if out is not None:
        out = with_room(out, ROOM_IN_RUN)
        check_out(out)
        out.mkdir(parents=True, exist_ok=True)
        finished = (out / MANIFEST).exists() and not (out / UNFINISHED).exists()
        if not finished and not hold(out, held):
            raise UsageError(f"Another smelterplan is working in {out}. Wait for it to end, or choose another --out.")
        if (out / MANIFEST).exists() and (differences := identity.differences(run := open_run(out))):
            state = "a finished run, which is never overwritten" if run.finished else "an unfinished run"
            raise UsageError(
                f"{out} holds {state}, and it is not the one asked for: {'; '.join(differences)}. Choose another --out."
            )
        return out
    runs = with_room(workspace / "runs", ROOM_FOR_RUN)
    return _own_unfinished(runs, identity, held) or _new_folder(runs, identity, held)


def check_out(out: Path) -> None:
    """Refuse a folder that holds anything but a run."""
    if out.exists() and not out.is_dir():
        raise UsageError(f"--out {out} is a file. Name a new folder.")
    # The folder is listed first, since another process may be starting a run in it at this moment.
    names = [entry.name for entry in out.iterdir() if not entry.name.startswith(".")] if out.exists() else []
    if names and not (out / UNFINISHED).exists() and not _has_manifest(out):
        raise UsageError(f"--out {out} holds other files, and is not a run. Name a new or empty folder.")


def _has_manifest(folder: Path) -> bool:
    return (folder / MANIFEST).is_file() and "format_version" in read_json(folder / MANIFEST)


def hold(folder: Path, held: ExitStack) -> bool:
    """Lock the folder for as long as `held` is open. False if another process has it."""
    try:
        held.enter_context(FileLock(folder / LOCK, thread_local=False).acquire(blocking=False))
    except Timeout:
        return False
    return True


def _own_unfinished(runs: Path, identity: Identity, held: ExitStack) -> Path | None:
    for marker in sorted(runs.glob(f"*/{UNFINISHED}"), reverse=True):
        with suppress(SmelterplanError, KeyError), ExitStack() as trial:
            if not identity.differences(open_run(marker.parent)) and hold(marker.parent, trial) and marker.exists():
                held.enter_context(trial.pop_all())
                return marker.parent
    return None


def _new_folder(runs: Path, identity: Identity, held: ExitStack) -> Path:
    words = re.findall(r"\w+", " ".join([identity.case.settings.name, *identity.scenarios]))
    name = "-".join([datetime.now().strftime("%Y%m%d-%H%M%S"), *words])[:60]
    for number in count(1):
        folder = runs / (name if number == 1 else f"{name}-{number}")
        with suppress(FileExistsError):
            folder.mkdir(parents=True)
            if hold(folder, held):
                break
    return folder


def damaged_files(run: Run) -> dict[str, str]:
    """What no longer has its hash, each with what is wrong. Of an unfinished run, only what it started with counts."""
    damaged = changed_files(run.path, run.manifest["files"] if run.finished else starting_hashes(run))
    sealed = run.manifest.get("sha256") == seal_of(run.manifest)
    return damaged if sealed else {**damaged, MANIFEST: "has changed since it was written"}


def is_sound(path: Path) -> bool:
    try:
        return not damaged_files(open_run(path))
    except SmelterplanError:
        return False


def reopen(run: Run, warnings: list[str] | None = None) -> list[str]:
    """Make an unfinished run ready to go on from its last whole checkpoint. Returns what was found damaged.

    `warnings` are those of its inputs, read again. Not every manifest of format 1 holds them.
    """
    for name, problem in damaged_files(run).items():
        raise AuditError(f"The run {run.path} cannot be carried on: {name} {problem}. Remove it, or use another --out.")
    if warnings is not None and warnings != run.manifest.get("warnings"):
        write_sealed(run.path / MANIFEST, {**run.manifest, "warnings": warnings})
    remove(run.path / SUMMARY)
    shutil.rmtree(run.path / "plan", ignore_errors=True)
    for expected, number in enumerate(run.numbers, start=1):
        faults = checkpoint_faults(run, expected)
        if faults:
            _set_aside(run, [n for n in run.numbers if n >= number])
            return [f"{name} {problem}" for name, problem in faults.items()]
    return []


def checkpoint_faults(run: Run, number: int) -> dict[str, str]:
    """What is wrong with a checkpoint's files, by their path in the run, judged by its own hashes."""
    folder = run.checkpoint_path(number)
    prefix = f"{folder.relative_to(run.path).as_posix()}/"
    try:
        content = read_json(folder / CHECKPOINT)
    except AuditError:
        return {prefix + CHECKPOINT: "is missing or cannot be read"}
    if content.get("sha256") != seal_of(content):
        return {prefix + CHECKPOINT: "has changed since it was written"}
    if content["run_id"] != run.manifest["run_id"] or content["record"]["number"] != number:
        return {prefix + CHECKPOINT: "belongs to another run or iteration"}
    return {prefix + name: problem for name, problem in changed_files(folder, content["files"]).items()}


def _set_aside(run: Run, numbers: list[int]) -> None:
    """The last goes first, so that a kill meanwhile leaves the damaged one in place to be found again."""
    folder = run.path / "damaged" / datetime.now().strftime("%Y%m%d-%H%M%S-%f")
    folder.mkdir(parents=True)
    for number in reversed(numbers):
        rename(run.checkpoint_path(number), folder / run.checkpoint_path(number).name)
