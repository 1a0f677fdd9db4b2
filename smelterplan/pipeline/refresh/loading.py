"""A refresh: new files become a vintage, and a re-plan is owed until it has been made."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from smelterplan.errors import InputError
from smelterplan.pipeline.refresh import inbox
from smelterplan.runs.folder import read_json
from smelterplan.system.files import json_bytes, write_whole


@dataclass(frozen=True)
class Intake:
    """What became of the files."""

    loaded: tuple[str, ...] = ()
    vintage: int | None = None
    changed: bool = False
    rejected: tuple[str, ...] = ()
    """For each batch that was set aside: where it is, and its faults."""
    waiting: tuple[str, ...] = ()

    def lines(self) -> list[str]:
        lines = list(self.rejected)
        if self.waiting:
            lines.append(
                f"{', '.join(self.waiting)}: still being copied or open in Excel, and left for the next refresh."
            )
        if self.loaded:
            result = f"loaded as vintage {self.vintage}" if self.changed else f"nothing new for vintage {self.vintage}"
            lines.append(f"{', '.join(self.loaded)}: {result}.")
        return lines


@contextmanager
def replanning_turn(workspace: Path, *, wait: bool) -> Iterator[bool]:
    """Refreshes and re-plans take turns, since each starts from the one before. Gives whether it is our turn."""
    workspace.mkdir(parents=True, exist_ok=True)
    try:
        turn = FileLock(workspace / ".replanning.lock").acquire(blocking=wait)
    except Timeout:
        turn = None
    with turn or nullcontext():
        yield turn is not None


def load_files(workspace: Path, case_name: str | None, files: Sequence[Path], **choices: bool) -> Intake:
    """Merge files into the vintage in force. Raises InputError, and then that vintage stays in force.

    `choices` are those of `vintages.refresh`.
    """
    from smelterplan.pipeline.refresh.replan import vintage_in_force
    from smelterplan.warehouse.vintages import refresh

    name, base = vintage_in_force(workspace, case_name)
    # Noted before the merge: after a kill, the same files would change nothing, and the re-plan would be forgotten.
    _write_bases(workspace, {name: base, **_bases(workspace)})
    vintage, changed = refresh(workspace, base, list(files), **choices)
    return Intake(tuple(file.name for file in files), vintage, changed)


def load_inbox(
    workspace: Path, case_name: str | None, settle_seconds: float = inbox.SETTLE_SECONDS, **choices: bool
) -> Intake:
    """Load what is whole in the inbox. Bad files are set aside, and the rest are loaded without them."""
    folder = inbox.inbox_of(workspace)
    if choices.get("accept"):
        inbox.release_held(folder)
    files = inbox.wait_until_whole(folder, settle_seconds)
    waiting = tuple(path.name for path in inbox.dropped(folder) if path not in files)
    rejected: list[str] = []
    while files:
        try:
            intake = load_files(workspace, case_name, files, **choices)
        except InputError as error:
            bad = [file for file in files if any(f.file.startswith(file.name) for f in error.faults)] or files
            rejected.append(
                f"{', '.join(file.name for file in bad)}: set aside in {inbox.put_away(bad, error)}. {error}"
            )
            files = [file for file in files if file not in bad]
        else:
            inbox.put_away(files)
            return Intake(intake.loaded, intake.vintage, intake.changed, tuple(rejected), waiting)
    return Intake(rejected=tuple(rejected), waiting=waiting)


def may_owe_replan(workspace: Path) -> bool:
    return bool(_bases(workspace))


def replans_owed(workspace: Path) -> list[str]:
    """The cases whose vintage a refresh has changed, and that have not been planned since."""
    if not may_owe_replan(workspace):
        return []
    from smelterplan.pipeline.refresh.replan import vintage_in_force

    owed = {name: base for name, base in _bases(workspace).items() if vintage_in_force(workspace, name)[1] != base}
    _write_bases(workspace, owed)
    return list(owed)


def settle_replan(workspace: Path, case_name: str) -> None:
    _write_bases(workspace, {name: base for name, base in _bases(workspace).items() if name != case_name})


def _bases(workspace: Path) -> dict[str, int]:
    path = workspace / ".replans-owed.json"
    return read_json(path) if path.exists() else {}


def _write_bases(workspace: Path, bases: dict[str, int]) -> None:
    write_whole(workspace / ".replans-owed.json", json_bytes(bases))
