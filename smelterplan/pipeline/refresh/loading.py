"""Loading new files as a vintage, and remembering which cases then need a re-plan.

Before a refresh, the case's vintage in force is recorded in a file as its base. A re-plan is owed for as long as the
vintage in force differs from that base. The record is removed when the re-plan has been made.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from smelterplan.errors import HeldError, InputError
from smelterplan.language.text import Text
from smelterplan.pipeline.refresh import inbox
from smelterplan.runs.folder import read_json
from smelterplan.system.files import json_bytes, write_whole


@dataclass(frozen=True)
class Intake:
    """What became of the files of a refresh."""

    loaded: tuple[str, ...] = ()
    vintage: int | None = None
    changed: bool = False
    rejected: tuple[Text, ...] = ()
    """A message for each batch that was set aside, which says where it is and gives its faults."""
    waiting: tuple[str, ...] = ()
    """The files that were still in use, and stay in the inbox."""
    held: tuple[Text, ...] = ()
    """The same as `rejected`, for files that wait to be accepted."""

    def lines(self) -> list[Text]:
        """The messages that tell the user what became of the files."""
        lines = [*self.rejected, *self.held]
        if self.waiting:
            line = Text("{files}: still being copied or open in Excel, and left for the next refresh.")
            lines.append(line(files=", ".join(self.waiting)))
        if self.loaded:
            if self.changed:
                line = Text("{files}: loaded as vintage {vintage}.")
            else:
                line = Text("{files}: nothing new for vintage {vintage}.")
            lines.append(line(files=", ".join(self.loaded), vintage=self.vintage))
        return lines


@contextmanager
def replanning_turn(workspace: Path, *, wait: bool) -> Iterator[bool]:
    """Hold the lock that lets only one refresh or re-plan run at a time, since each starts from the one before.

    Yields whether the lock was acquired, which it always is with `wait`.
    """
    workspace.mkdir(parents=True, exist_ok=True)
    try:
        turn = FileLock(workspace / ".replanning.lock").acquire(blocking=wait)
    except Timeout:
        turn = None
    with turn or nullcontext():
        yield turn is not None


def load_files(workspace: Path, case_name: str | None, files: Sequence[Path], **choices: bool) -> Intake:
    """Merge files into the vintage in force. If they have faults, InputError is raised and that vintage stays.

    `choices` are the keyword arguments of `vintages.refresh`.
    """
    from smelterplan.pipeline.refresh.replan import vintage_in_force
    from smelterplan.warehouse.vintages import refresh

    name, base = vintage_in_force(workspace, case_name)
    # The base is recorded first. Otherwise, after a kill just past the merge, loading the same files again would change
    # nothing, and the re-plan would be forgotten.
    _write_bases(workspace, {name: base, **_bases(workspace)})
    vintage, changed = refresh(workspace, base, list(files), **choices)
    return Intake(tuple(file.name for file in files), vintage, changed)


def load_inbox(
    workspace: Path, case_name: str | None, settle_seconds: float = inbox.SETTLE_SECONDS, **choices: bool
) -> Intake:
    """Load the inbox's files once they are fully copied. Bad files are set aside, and the rest are loaded."""
    folder = inbox.inbox_of(workspace)
    if choices.get("accept"):
        inbox.release_held(folder)
    files = inbox.wait_until_whole(folder, settle_seconds)
    waiting = tuple(path.name for path in inbox.dropped(folder) if path not in files)
    rejected: list[Text] = []
    held: list[Text] = []
    while files:
        try:
            intake = load_files(workspace, case_name, files, **choices)
        except InputError as error:
            at_fault = [file for file in files if any(fault.file.startswith(file.name) for fault in error.faults)]
            bad = at_fault or files
            destination = inbox.put_away(bad, error)
            line = Text("{files}: set aside in {folder}. {error}")
            told = held if isinstance(error, HeldError) else rejected
            told.append(line(files=", ".join(file.name for file in bad), folder=destination, error=error.message))
            files = [file for file in files if file not in bad]
        else:
            inbox.put_away(files)
            return Intake(intake.loaded, intake.vintage, intake.changed, tuple(rejected), waiting, tuple(held))
    return Intake(rejected=tuple(rejected), waiting=waiting, held=tuple(held))


def may_owe_replan(workspace: Path) -> bool:
    """A quick test that does not open the warehouse. If it is False, no re-plan is owed."""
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
    """Record that the case no longer needs a re-plan."""
    _write_bases(workspace, {name: base for name, base in _bases(workspace).items() if name != case_name})


def _bases(workspace: Path) -> dict[str, int]:
    """For each case that may need a re-plan, the vintage that was in force before it was refreshed."""
    path = workspace / ".replans-owed.json"
    return read_json(path) if path.exists() else {}


def _write_bases(workspace: Path, bases: dict[str, int]) -> None:
    write_whole(workspace / ".replans-owed.json", json_bytes(bases))
