"""Choosing a run's folder, locking it against other processes, and finding the checkpoint to resume from."""

import re
import shutil
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import asdict, dataclass
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from smelterplan.errors import AuditError, SmelterplanError, UsageError
from smelterplan.inputs.case.case import Case
from smelterplan.language.phrases import joined
from smelterplan.language.text import Text, Words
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
from smelterplan.runs.messages import message_entries
from smelterplan.runs.writing import DECISIVE_VERSIONS, seal_of, starting_hashes, versions, write_sealed
from smelterplan.system.files import changed_files, remove, rename
from smelterplan.system.paths import with_room

LOCK = ".lock"

_CHANGED = Text("has changed since it was written")


@dataclass(frozen=True)
class Identity:
    """Everything that determines a plan. A stored run is resumed only if all of it is the same."""

    case: Case
    options: Options
    scenarios: tuple[str, ...]
    previous_run_id: str | None

    def differences(self, run: Run) -> list[Text]:
        """Each way in which a stored run differs from the one asked for. The number of threads does not count."""
        manifest = run.manifest
        found = []
        if manifest["fingerprint"] != self.case.fingerprint:
            found.append(Text("the inputs have changed"))
        if manifest["scenarios"] != list(self.scenarios):
            if names := ", ".join(manifest["scenarios"]):
                found.append(Text("its scenarios were {names}")(names=names))
            else:
                found.append(Text("it had no scenarios"))
        if manifest["previous_run_id"] != self.previous_run_id:
            found.append(Text("it had another --previous"))
        for name, value in asdict(self.options).items():
            stored = getattr(run.options, name)
            if name != "threads" and stored != value:
                found.append(_describe_option(name, stored))
        if not run.finished:
            installed = versions()
            for package in DECISIVE_VERSIONS:
                version = manifest["versions"].get(package)
                if version != installed.get(package):
                    message = Text("it was started with {package} {version}")
                    found.append(message(package=package, version=str(version)))
        return found


def _describe_option(name: str, value: Any) -> Text:
    """Say what a stored run had for an option. The value is written as it would be typed, in any language."""
    flag = f"--{name.replace('_', '-')}"
    if value is None or value is False:
        return Text("{flag} was not given")(flag=flag)
    if value is True:
        return Text("{flag} was given")(flag=flag)
    return Text("{flag} was {value}")(flag=flag, value=str(value))


def claim_folder(workspace: Path, out: Path | None, identity: Identity, held: ExitStack) -> Path:
    """Choose the folder for a run, and lock it for as long as `held` is open.

    The folder is `out` if that is given. Otherwise it is an unfinished run in the workspace with the same identity,
    or else a new folder. A finished run in `out` is not locked, since it is only read.
    """
    if out is not None:
        out = with_room(out, ROOM_IN_RUN)
        check_out(out)
        out.mkdir(parents=True, exist_ok=True)
        finished = (out / MANIFEST).exists() and not (out / UNFINISHED).exists()
        if not finished and not hold(out, held):
            message = Text("Another smelterplan is working in {path}. Wait for it to end, or choose another --out.")
            raise UsageError(message(path=out))
        if (out / MANIFEST).exists():
            _refuse_other_run(out, identity)
        return out
    runs = with_room(workspace / "runs", ROOM_FOR_RUN)
    return _claim_unfinished(runs, identity, held) or _new_folder(runs, identity, held)


def _refuse_other_run(out: Path, identity: Identity) -> None:
    """Raise UsageError if the run in `out` is not the one asked for."""
    run = open_run(out)
    differences = identity.differences(run)
    if not differences:
        return
    if run.finished:
        message = Text(
            "{path} holds a finished run, which is never overwritten, and it is not the one asked for: {differences}. "
            "Choose another --out."
        )
    else:
        message = Text(
            "{path} holds an unfinished run, and it is not the one asked for: {differences}. Choose another --out."
        )
    raise UsageError(message(path=out, differences=joined(differences, "; ")))


def check_out(out: Path) -> None:
    """Refuse a folder that holds anything but a run."""
    if out.exists() and not out.is_dir():
        raise UsageError(Text("--out {path} is a file. Name a new folder.")(path=out))
    # The folder is listed first, since another process may be starting a run in it at this moment.
    names = [entry.name for entry in out.iterdir() if not entry.name.startswith(".")] if out.exists() else []
    if names and not (out / UNFINISHED).exists() and not _has_manifest(out):
        message = Text("--out {path} holds other files, and is not a run. Name a new or empty folder.")
        raise UsageError(message(path=out))


def _has_manifest(folder: Path) -> bool:
    return (folder / MANIFEST).is_file() and "format_version" in read_json(folder / MANIFEST)


def hold(folder: Path, held: ExitStack) -> bool:
    """Lock the folder for as long as `held` is open. Returns False if another process has the lock."""
    try:
        held.enter_context(FileLock(folder / LOCK, thread_local=False).acquire(blocking=False))
    except Timeout:
        return False
    return True


def _claim_unfinished(runs: Path, identity: Identity, held: ExitStack) -> Path | None:
    """Lock and return the newest unfinished run that has this identity and that no other process is working in."""
    for marker in sorted(runs.glob(f"*/{UNFINISHED}"), reverse=True):
        with suppress(SmelterplanError, KeyError), ExitStack() as trial:
            is_same_run = not identity.differences(open_run(marker.parent))
            # The marker is checked again under the lock, since another process may just have finished the run.
            if is_same_run and hold(marker.parent, trial) and marker.exists():
                held.enter_context(trial.pop_all())
                return marker.parent
    return None


def _new_folder(runs: Path, identity: Identity, held: ExitStack) -> Path:
    """Make and lock a folder that is named after the time, the case and the scenarios."""
    words = re.findall(r"\w+", " ".join([identity.case.settings.name, *identity.scenarios]))
    name = "-".join([datetime.now().strftime("%Y%m%d-%H%M%S"), *words])[:60]
    for number in count(1):
        folder = runs / (name if number == 1 else f"{name}-{number}")
        with suppress(FileExistsError):
            folder.mkdir(parents=True)
            if hold(folder, held):
                break
    return folder


def damaged_files(run: Run) -> dict[str, Text]:
    """The files that do not match the manifest's hashes, each with what is wrong with it.

    In an unfinished run, only the files that it started with are checked.
    """
    damaged = changed_files(run.path, run.manifest["files"] if run.finished else starting_hashes(run))
    sealed = run.manifest.get("sha256") == seal_of(run.manifest)
    return damaged if sealed else {**damaged, MANIFEST: _CHANGED}


def is_sound(path: Path) -> bool:
    """Whether the folder is a run that has no damaged files."""
    try:
        return not damaged_files(open_run(path))
    except SmelterplanError:
        return False


def reopen(run: Run, warnings: Sequence[Words] | None = None) -> list[Text]:
    """Make an unfinished run ready to resume from its last undamaged checkpoint.

    A damaged checkpoint is set aside with all that follow it, and its faults are returned.

    `warnings` are those of the run's inputs, as they have just been read again. They are put in the manifest, because
    older manifests of format 1 lack the warnings, or their ids and fields.
    """
    for name, problem in damaged_files(run).items():
        message = Text("The run {path} cannot be carried on: {file} {problem}. Remove it, or use another --out.")
        raise AuditError(message(path=run.path, file=name, problem=problem))
    if warnings is not None:
        manifest = {**run.manifest, **message_entries(warnings=warnings)}
        if manifest != run.manifest:
            write_sealed(run.path / MANIFEST, manifest)
    remove(run.path / SUMMARY)
    shutil.rmtree(run.path / "plan", ignore_errors=True)
    for expected, number in enumerate(run.numbers, start=1):
        faults = checkpoint_faults(run, expected)
        if faults:
            _set_aside(run, [n for n in run.numbers if n >= number])
            return [joined([name, problem]) for name, problem in faults.items()]
    return []


def checkpoint_faults(run: Run, number: int) -> dict[str, Text]:
    """Check a checkpoint against its own hashes. Returns what is wrong with each file, by its path in the run."""
    folder = run.checkpoint_path(number)
    prefix = f"{folder.relative_to(run.path).as_posix()}/"
    try:
        content = read_json(folder / CHECKPOINT)
    except AuditError:
        return {prefix + CHECKPOINT: Text("is missing or cannot be read")}
    if content.get("sha256") != seal_of(content):
        return {prefix + CHECKPOINT: _CHANGED}
    if content["run_id"] != run.manifest["run_id"] or content["record"]["number"] != number:
        return {prefix + CHECKPOINT: Text("belongs to another run or iteration")}
    return {prefix + name: problem for name, problem in changed_files(folder, content["files"]).items()}


def _set_aside(run: Run, numbers: list[int]) -> None:
    """Move these checkpoints to `damaged/`.

    The last is moved first. If the process is killed meanwhile, the damaged one is still there to be found again.
    """
    folder = run.path / "damaged" / datetime.now().strftime("%Y%m%d-%H%M%S-%f")
    folder.mkdir(parents=True)
    for number in reversed(numbers):
        rename(run.checkpoint_path(number), folder / run.checkpoint_path(number).name)
