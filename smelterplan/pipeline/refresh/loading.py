"""Loading new files as a vintage, and remembering which cases then need a re-plan.

Before a refresh, the case's vintage in force is recorded in a file as its base. A re-plan is owed for as long as the
vintage in force differs from that base. The record is removed when the re-plan has been made.
"""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path

from filelock import FileLock, Timeout

from smelterplan.errors import Fault, HeldError, InputError
from smelterplan.language.text import Text
from smelterplan.pipeline.refresh import inbox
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
    superseded: tuple[Text, ...] = ()
    """A message for each file that was held before, and can no longer be accepted."""

    def lines(self) -> list[Text]:
        """The messages that tell the user what became of the files."""
        lines = [*self.superseded, *self.rejected, *self.held]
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

    If that is a HeldError, the inbox keeps copies of them to be accepted. Only files that were already held are moved.
    `choices` are the keyword arguments of `vintages.refresh`.
    """
    from smelterplan.pipeline.refresh import held

    folder = inbox.inbox_of(workspace)
    in_held = [file for file in files if file.resolve().is_relative_to((folder / "held").resolve())]
    others = [file for file in files if file not in in_held]
    earlier = held.held_files(workspace, case_name, newer=others)
    named = held.held_among(workspace, files, earlier, choices.get("accept", False))
    choices["partial"] = choices.get("partial", False) or any(file.partial for file in named)
    superseded = held.retire(workspace, earlier)
    try:
        intake = _merge(workspace, case_name, files, **choices)
    except HeldError as error:
        inbox.hold(folder, error, _hold(workspace, case_name, choices), move=in_held, copy=others)
        raise
    if in_held:
        inbox.put_away(folder, in_held)
    return replace(intake, superseded=superseded)


def load_inbox(
    workspace: Path, case_name: str | None, settle_seconds: float = inbox.SETTLE_SECONDS, **choices: bool
) -> Intake:
    """Load the inbox's files once they are fully copied. Bad files are set aside, and the rest are loaded.

    With `accept` and an empty inbox, the files that were last held are loaded.
    """
    folder = inbox.inbox_of(workspace)
    files = inbox.wait_until_whole(folder, settle_seconds)
    waiting = tuple(path.name for path in inbox.dropped(folder) if path not in files)
    if not files and (waiting or not choices.get("accept")):
        return Intake(waiting=waiting)
    from smelterplan.pipeline.refresh import held

    earlier = held.held_files(workspace, case_name, newer=files)
    if not files and (last := held.last_held(earlier)):
        return load_files(workspace, case_name, [file.path for file in last], **choices)
    superseded = held.retire(workspace, earlier)
    return replace(_load_dropped(workspace, case_name, files, choices), waiting=waiting, superseded=superseded)


def _load_dropped(workspace: Path, case_name: str | None, files: list[Path], choices: dict[str, bool]) -> Intake:
    folder = inbox.inbox_of(workspace)
    line = Text("{files}: set aside in {folder}. {error}")
    intake = Intake()
    rejected: list[Text] = []
    to_hold: list[Path] = []
    doubts: list[Fault] = []
    while files and not intake.loaded:
        try:
            intake = _merge(workspace, case_name, files, **choices)
        except InputError as error:
            bad = at_fault(files, error)
            files = [file for file in files if file not in bad]
            if isinstance(error, HeldError):
                to_hold += bad
                doubts += error.faults
            else:
                rejected.append(line(files=_names(bad), folder=inbox.put_away(folder, bad, error), error=error.message))
        else:
            inbox.put_away(folder, files)
    if to_hold:
        # These are held last, so that the files that came with them do not count as newer.
        reasons = HeldError(doubts)
        destination = inbox.hold(folder, reasons, _hold(workspace, case_name, choices), move=to_hold)
        intake = replace(intake, held=(line(files=_names(to_hold), folder=destination, error=reasons.message),))
    return replace(intake, rejected=tuple(rejected))


def at_fault(files: Sequence[Path], error: InputError) -> list[Path]:
    """The files that an error names. If it names none, they are all at fault."""
    return [file for file in files if any(fault.file.startswith(file.name) for fault in error.faults)] or list(files)


def _names(files: Sequence[Path]) -> str:
    return ", ".join(file.name for file in files)


def _hold(workspace: Path, case_name: str | None, choices: dict[str, bool]) -> inbox.Hold:
    from smelterplan.pipeline.refresh.replan import vintage_in_force

    return inbox.Hold(*vintage_in_force(workspace, case_name), choices.get("partial", False))


def _merge(workspace: Path, case_name: str | None, files: Sequence[Path], **choices: bool) -> Intake:
    from smelterplan.pipeline.refresh.replan import vintage_in_force
    from smelterplan.warehouse.vintages import refresh

    name, base = vintage_in_force(workspace, case_name)
    # The base is recorded first. Otherwise, after a kill just past the merge, loading the same files again would change
    # nothing, and the re-plan would be forgotten.
    _write_bases(workspace, {name: base, **_bases(workspace)})
    vintage, changed = refresh(workspace, base, list(files), **choices)
    return Intake(tuple(file.name for file in files), vintage, changed)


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
    return json.loads(path.read_bytes()) if path.exists() else {}


def _write_bases(workspace: Path, bases: dict[str, int]) -> None:
    write_whole(workspace / ".replans-owed.json", json_bytes(bases))
