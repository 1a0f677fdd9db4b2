"""What `refresh --dry-run` and `refresh --accept` show: old beside new, and the reasons to hold the refresh."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from smelterplan.errors import Fault
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.schema import TABLES
from smelterplan.language.phrases import joined
from smelterplan.language.shipped import as_written
from smelterplan.language.text import Text
from smelterplan.report.rendering.blocks import Block, Bullets, Column, Document, Section, Table
from smelterplan.report.table_changes import Cell, compare

CELLS_SHOWN = 10
CELLS_COMPARED = 5000

_COLUMNS = [
    Column(Text("Row")),
    Column(Text("Column")),
    Column(Text("In force")),
    Column(Text("New")),
]


def preview_document(
    before: Case, after: Case, vintage: int, doubts: Sequence[Fault], accept: bool = False
) -> Document:
    """Compare the case in force with the one that a refresh would load. `doubts` are reasons to hold the refresh."""
    sections = _comparison(before, after)
    verdict = Text("A refresh would load this, and re-plan.")
    if doubts and not accept:
        verdict = Text("A refresh would be held.")
    elif not sections:
        verdict = Text("A refresh would change nothing.")
    title = Text("Dry run on {name}, vintage {n}")(name=before.settings.name, n=vintage)
    return Document(title, [verdict, Text("Nothing was stored.")], [*sections, *_warnings(after, doubts, accept)])


def acceptance_document(
    before: Case, after: Case, vintage: int, doubts: Sequence[Fault], files: Sequence[Path]
) -> Document:
    """What accepting `files` puts into force."""
    title = Text("To be accepted into {name}, vintage {n}")(name=before.settings.name, n=vintage)
    return Document(title, [as_written(", ".join(file.name for file in files))], old_beside_new(before, after, doubts))


def old_beside_new(before: Case, after: Case, doubts: Sequence[Fault] = ()) -> list[Section]:
    """The largest changes in each table, and the warnings, for someone who is about to accept them."""
    return [*_comparison(before, after), *_warnings(after, doubts, accept=True)]


def _comparison(before: Case, after: Case) -> list[Section]:
    sections = [Section(name, blocks) for name in TABLES if (blocks := _changes(name, before, after))]
    old, new = asdict(before.settings), asdict(after.settings)
    if settings := [("", name, as_written(old[name]), as_written(new[name])) for name in old if old[name] != new[name]]:
        sections.append(Section(Text("Settings"), [Table(_COLUMNS, settings)]))
    return sections


def _warnings(after: Case, doubts: Sequence[Fault], accept: bool) -> list[Section]:
    """Someone who is accepting is told each doubt without its fix, which is to accept."""
    told = [joined([fault.file, fault.problem], ": ") if accept else fault.message for fault in doubts]
    told += [fault.message for fault in after.warnings]
    return [Section(Text("Warnings"), [Bullets([as_written(words) for words in told])])] if told else []


def _changes(name: str, before: Case, after: Case) -> list[Block]:
    """The counts of a table's changed rows, and its largest changes. Empty if only sources or notes changed."""
    old, new = (case[name].drop(columns=["source", "note"]) for case in (before, after))
    if old.equals(new) or not (changes := compare(old, new, TABLES[name].keys, CELLS_COMPARED)):
        return []
    counts = Text("Rows: {changed:0} changed, {added:0} added, {removed:0} removed.")(
        changed=changes.changed, added=changes.added, removed=changes.removed
    )
    # Keep only the largest change for each name and column. Otherwise one name's years could fill the table.
    largest = {(cell.row.split(", ")[0], cell.column): cell for cell in sorted(changes.cells, key=_relative_change)}
    shown = sorted(largest.values(), key=_relative_change, reverse=True)[:CELLS_SHOWN]
    rows = [(as_written(cell.row), as_written(cell.column), _exact(cell.before), _exact(cell.after)) for cell in shown]
    return [counts, Table(_COLUMNS, rows, Text("The largest changes"))] if rows else [counts]


def _relative_change(cell: Cell) -> float:
    """The change as a share of the larger value. It is 1 unless both values are numbers."""
    if not (isinstance(cell.before, float) and isinstance(cell.after, float)) or math.isnan(cell.before + cell.after):
        return 1.0
    return abs(cell.after - cell.before) / max(abs(cell.after), abs(cell.before))


def _exact(value: object) -> object:
    """A cell as it is shown: a number with enough digits to tell old from new, and text as the file has it."""
    if isinstance(value, float) and abs(value) < 1000:
        return (Text("{x:2}") if abs(value) >= 1 else Text("{x:4}"))(x=value)
    return as_written(value)
