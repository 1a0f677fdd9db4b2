"""Vintages: every version of a case that has been loaded. None is ever changed, and a case's newest is in force.

Files are read and validated before the warehouse is opened, and stored in one transaction.
"""

import tomllib
from collections.abc import Collection, Sequence
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path

import pandas as pd

from smelterplan.errors import Fault, HeldError, InputError, UsageError
from smelterplan.inputs.case.build import assemble, input_tables
from smelterplan.inputs.case.case import Case, CaseSettings
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.case.settings import refuse_newer, settings_toml, typed_settings
from smelterplan.inputs.reading.batch import Batch
from smelterplan.inputs.reading.cells import Style
from smelterplan.inputs.reading.load import read_case
from smelterplan.language.text import Text
from smelterplan.warehouse.connection import FILE_NAME, connect
from smelterplan.warehouse.lifted_limits import lifted_limits
from smelterplan.warehouse.refreshing import Merged, merge_files
from smelterplan.warehouse.tables import read_typed, store_raw, store_typed
from smelterplan.warehouse.warnings import read_warnings, store_warnings

CHANGE_SUMMARIES = {"all": Text("all tables"), "settings": Text("only the settings")}
"""A vintage's `changed` lists the names of the tables that changed, or else is one of these words."""

_IN_FORCE = "SELECT max(vintage), arg_max(fingerprint, vintage) FROM inputs.vintages WHERE case_name = ?"


def ingest(workspace: Path, case_path: Path | str) -> tuple[int, Case]:
    """Read, validate and store a whole case. Returns its vintage's number, and the case.

    If its content is that of the vintage in force, no new vintage is made.
    """
    case, batch = read_case(Path(case_path))
    return _store(workspace, case, batch, None), case


def refresh(
    workspace: Path, base: int, files: Sequence[Path], *, accept: bool = False, partial: bool = False
) -> tuple[int, bool]:
    """Merge files into the vintage `base`. Returns the resulting vintage, and whether its content differs.

    Raises HeldError if the figures look like a change of unit or a limit would go, unless `accept` is set. With
    `partial`, every table keeps the rows that the files do not mention.
    """
    before, style, merged = _merge_into(workspace, base, files, partial)
    case, doubts = _validated(before, merged, accept)
    if doubts and not accept:
        raise HeldError(doubts)
    if case.fingerprint == before.fingerprint:
        _update_style(workspace, base, before.settings, style, merged.batch.style)
        return base, False
    return _store(workspace, case, merged.batch, base), True


def preview(
    workspace: Path, base: int, files: Sequence[Path], partial: bool, accept: bool = False
) -> tuple[Case, Case, list[Fault]]:
    """Try a refresh without storing it. Returns the case before and after, and any reasons why it would be held."""
    before, _, merged = _merge_into(workspace, base, files, partial)
    return before, *_validated(before, merged, accept)


def preview_of_case(before: Case, files: Sequence[Path]) -> tuple[Case, list[Fault]]:
    """Merge files into a case as a refresh would, with no warehouse. Returns it, and any reasons to hold it."""
    merged = merge_files(None, before.settings, Style(), input_tables(before), files, by_row=False)
    return _validated(before, merged, accept=False)


def _validated(before: Case, merged: Merged, accept: bool) -> tuple[Case, list[Fault]]:
    """The merged case, and the reasons to hold it. A change of unit is told before the faults that it may cause."""
    try:
        case = merged.case()
    except InputError as error:
        raise (HeldError(merged.unit_changes) if merged.unit_changes and not accept else error) from None
    files = {name: file for name, (file, _) in merged.batch.files.items()}
    return case, [*merged.unit_changes, *lifted_limits(before, case, files)]


def _merge_into(workspace: Path, base: int, files: Sequence[Path], partial: bool) -> tuple[Case, Style, Merged]:
    """Return the vintage `base`, the style of its files, and its tables with `files` merged in."""
    settings, style, stored, _ = _read(workspace, base)
    return assemble(settings, stored), style, merge_files(base, settings, style, stored, files, partial)


def load_vintage(workspace: Path, vintage: int) -> Case:
    """The case as a vintage holds it, with the warnings that it was stored with."""
    settings, _, tables, warnings = _read(workspace, vintage)
    return assemble(settings, tables, warnings)


def source_of(workspace: Path, vintage: int) -> str:
    """The names of the files that were loaded to make a vintage: the first three, if there are more."""
    with connect(workspace, read_only=True) as warehouse:
        rows = warehouse.execute("SELECT file FROM raw.files WHERE vintage = ?", [int(vintage)]).fetchall()
    names = sorted({file.split(", sheet ")[0] for (file,) in rows})
    return ", ".join(names if len(names) <= 3 else [*names[:3], "…"])


def list_vintages(workspace: Path) -> pd.DataFrame:
    """A row for each vintage, oldest first. `changed` names the tables that differ from the case's previous one."""
    if not (workspace / FILE_NAME).exists():
        return pd.DataFrame(columns=["vintage", "case_name", "loaded_utc", "changed"])
    with connect(workspace, read_only=True) as warehouse:
        return warehouse.execute("SELECT vintage, case_name, loaded_utc, changed FROM vintages ORDER BY vintage").df()


def vintage_differing(workspace: Path, case_name: str, fingerprints: Collection[str]) -> int | None:
    """The case's vintage in force, if it has one and its content is none of these."""
    if not (workspace / FILE_NAME).exists():
        return None
    with connect(workspace, read_only=True) as warehouse:
        vintage, fingerprint = warehouse.execute(_IN_FORCE, [case_name]).fetchall()[0]
    return None if fingerprint in fingerprints else vintage


def _read(workspace: Path, vintage: int) -> tuple[CaseSettings, Style, dict[str, pd.DataFrame], list[Fault]]:
    """Return a vintage's settings, the style of its files, its tables and its warnings."""
    vintage = int(vintage)
    message = Text("There is no vintage {vintage} in {workspace}. `smelterplan runs --vintages` lists them.")
    missing = UsageError(message(vintage=vintage, workspace=workspace))
    if not (workspace / FILE_NAME).exists():
        raise missing
    with connect(workspace, read_only=True) as warehouse:
        found = warehouse.execute("SELECT settings_toml FROM inputs.vintages WHERE vintage = ?", [vintage]).fetchone()
        if found is None:
            raise missing
        values = tomllib.loads(found[0])
        refuse_newer(values["format_version"], Text("vintage {vintage}")(vintage=vintage))
        tables = {name: read_typed(warehouse, vintage, table) for name, table in TABLES.items()}
        warnings = read_warnings(warehouse, vintage)
    return typed_settings(values), Style(values.get("decimal_mark"), values.get("date_order")), tables, warnings


def _toml(settings: CaseSettings, style: Style) -> str:
    return settings_toml(settings, **{name: value for name, value in asdict(style).items() if value})


_SET_STYLE = "UPDATE inputs.vintages SET settings_toml = $1 WHERE vintage = $2 AND settings_toml <> $1"


def _update_style(workspace: Path, vintage: int, settings: CaseSettings, old: Style, new: Style) -> None:
    """Store a new decimal mark or date order. They are not content, but the next refresh reads its files by them."""
    if new != old:
        with connect(workspace) as warehouse:
            warehouse.execute(_SET_STYLE, [_toml(settings, new), int(vintage)])


def _store(workspace: Path, case: Case, batch: Batch, base: int | None) -> int:
    """Store the case as a new vintage, unless the vintage in force has the same content. Returns the number.

    `base` is the vintage that a refresh was merged into, or None for a whole case.
    """
    now = datetime.now(UTC).replace(tzinfo=None, microsecond=0)
    fingerprint = case.fingerprint
    name = case.settings.name
    settings = _toml(case.settings, batch.style)
    with connect(workspace) as warehouse:
        warehouse.begin()
        vintage, in_force = warehouse.execute(_IN_FORCE, [name]).fetchall()[0]
        if in_force == fingerprint:
            warehouse.execute(_SET_STYLE, [settings, vintage])
            warehouse.commit()
            return vintage
        vintage = warehouse.execute("SELECT coalesce(max(vintage), 0) + 1 FROM inputs.vintages").fetchall()[0][0]
        row = [vintage, name, now, base and int(base), fingerprint, settings]
        warehouse.execute("INSERT INTO inputs.vintages VALUES (?, ?, ?, ?, ?, ?)", row)
        for table in TABLES.values():
            store_typed(warehouse, vintage, table, case[table.name])
        for table_name, (file, sha256) in batch.files.items():
            row = [vintage, table_name, str(file), sha256, now]
            warehouse.execute("INSERT INTO raw.files VALUES (?, ?, ?, ?, ?)", row)
            if table_name in batch.raw:
                store_raw(warehouse, batch.raw[table_name], sha256)
        store_warnings(warehouse, vintage, case.warnings)
        warehouse.commit()
    return vintage
