"""Held files: which of them can still be accepted, and which have been superseded.

The files that were held together share a folder in the inbox's `held/`. A file is superseded once a newer one has come
for any of its tables, or one of those tables has changed in the vintage in force.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from smelterplan.errors import UsageError
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.reading.contents import tables_in
from smelterplan.inputs.reading.files import SETTINGS
from smelterplan.language.text import Text
from smelterplan.pipeline.refresh import inbox
from smelterplan.pipeline.refresh.replan import vintage_in_force
from smelterplan.runs.folder import read_json
from smelterplan.warehouse.vintages import list_vintages, load_vintage

_PUBLISHED = {name for name, table in TABLES.items() if "year" in table.keys}
"""The tables that a publisher's workbook may feed. A held one is taken to feed all, if the case cannot read it yet."""


@dataclass(frozen=True)
class HeldFile:
    path: Path
    partial: bool
    """Whether it was given with --partial. It is accepted in the same way."""
    superseded: bool


def held_files(workspace: Path, case_name: str | None, newer: Sequence[Path] = ()) -> list[HeldFile]:
    """A case's held files, newest first. `newer` are files that have just come. Nothing is moved."""
    folders = inbox.held_folders(inbox.inbox_of(workspace))
    if not folders:
        return []
    name, vintage = vintage_in_force(workspace, case_name)
    in_force = load_vintage(workspace, vintage)
    blocks = in_force["published_blocks"]
    newer_tables = {table for file in newer for table in tables_in(file, blocks)}
    found = []
    for folder in reversed(folders):
        record = folder / inbox.RECORD
        hold = inbox.Hold(**read_json(record)) if record.exists() else _unrecorded_hold(workspace, name, folder)
        if hold.case_name != name:
            continue
        outdated = set(newer_tables)
        if hold.vintage != vintage:
            outdated |= _changed_tables(load_vintage(workspace, hold.vintage), in_force)
        for file in inbox.files_in(folder):
            tables = tables_in(file, blocks)
            found.append(HeldFile(file.resolve(), hold.partial, bool((tables or _PUBLISHED) & outdated)))
            newer_tables |= tables
    return found


def last_held(held: Sequence[HeldFile]) -> list[HeldFile]:
    """Of the files that can still be accepted, those that were held last."""
    waiting = [file for file in held if not file.superseded]
    return [file for file in waiting if file.path.parent == waiting[0].path.parent]


def held_among(workspace: Path, files: Sequence[Path], held: Sequence[HeldFile], accept: bool) -> list[HeldFile]:
    """Those of `files` that are held. Raises UsageError rather than let a superseded file into force."""
    paths = [file.resolve() for file in files]
    among = [file for file in held if file.path in paths]
    retired = (inbox.inbox_of(workspace) / inbox.SUPERSEDED).resolve()
    superseded = [file.path for file in among if file.superseded]
    superseded += [path for path in paths if accept and path.is_relative_to(retired)]
    if superseded:
        message = Text(
            "{path} has been superseded by newer figures for its table, so it is not loaded. "
            "To go back to it, copy it to the inbox."
        )
        raise UsageError(message(path=superseded[0]))
    return among


def retire(workspace: Path, held: Sequence[HeldFile]) -> tuple[Text, ...]:
    """Move the superseded files out of `held/`, and return a message for each."""
    line = Text("{file}: it was held, and newer figures have superseded it. It is kept in {folder}.")
    folder = inbox.inbox_of(workspace)
    return tuple(
        line(file=file.path.name, folder=inbox.supersede(folder, file.path)) for file in held if file.superseded
    )


def _changed_tables(then: Case, now: Case) -> set[str]:
    changed = {name for name in TABLES if not then[name].equals(now[name])}
    return changed if then.settings == now.settings else {*changed, SETTINGS}


def _unrecorded_hold(workspace: Path, case_name: str, folder: Path) -> inbox.Hold:
    """For a folder with no record, as earlier releases made them: the vintage is found from the time in its name."""
    vintages = list_vintages(workspace)
    vintages = vintages[vintages.case_name == case_name]
    try:
        held_utc = datetime.strptime(folder.name, inbox.STAMP).astimezone(UTC).replace(tzinfo=None)
    except ValueError:
        return inbox.Hold(case_name, int(vintages.vintage.min()))
    earlier = vintages.vintage[vintages.loaded_utc <= held_utc]
    return inbox.Hold(case_name, int(max(earlier, default=vintages.vintage.min())))
