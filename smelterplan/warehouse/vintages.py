"""Vintages: every version of a case that has been loaded. None is ever changed, and a case's newest is in force.

Files are read and validated before the warehouse is opened, and stored in one transaction.
"""

import tomllib
from collections.abc import Sequence
from dataclasses import asdict, astuple
from datetime import UTC, datetime
from pathlib import Path

import pandas as pd

from smelterplan.errors import Fault, HeldError, InputError, UsageError
from smelterplan.inputs.case.build import assemble
from smelterplan.inputs.case.case import Case, CaseSettings
from smelterplan.inputs.case.frames import placed
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.case.settings import refuse_newer, settings_toml, typed_settings
from smelterplan.inputs.reading.batch import Batch
from smelterplan.inputs.reading.cells import Style
from smelterplan.inputs.reading.load import read_case
from smelterplan.warehouse.connection import FILE_NAME, connect
from smelterplan.warehouse.refreshing import Merged, merged
from smelterplan.warehouse.tables import read_typed, store_raw, store_typed


def ingest(workspace: Path, case_path: Path | str) -> tuple[int, Case]:
    """Load a whole case. With the content of the vintage in force, it is that vintage."""
    case, batch = read_case(Path(case_path))
    return _store(workspace, case, batch, None), case


def refresh(
    workspace: Path, base: int, files: Sequence[Path], *, accept: bool = False, partial: bool = False
) -> tuple[int, bool]:
    """Merge files into a vintage. Gives the resulting vintage, and whether its content differs from `base`.

    Raises HeldError if they look like a change of unit, unless told to `accept` them.
    """
    before, style, found = _merged(workspace, base, files, partial)
    if found.doubts and not accept:
        raise HeldError(found.doubts)
    case = found.case()
    if case.fingerprint == before.fingerprint:
        _keep_style(workspace, base, before.settings, style, found.batch.style)
        return base, False
    return _store(workspace, case, found.batch, base), True


def preview(workspace: Path, base: int, files: Sequence[Path], partial: bool) -> tuple[Case, Case, list[Fault]]:
    """The vintage, what a refresh would make of it, and why that would be held. Nothing is stored."""
    before, _, found = _merged(workspace, base, files, partial)
    try:
        return before, found.case(), found.doubts
    except InputError as error:
        raise (HeldError(found.doubts) if found.doubts else error) from None


def _merged(workspace: Path, base: int, files: Sequence[Path], partial: bool) -> tuple[Case, Style, Merged]:
    settings, style, stored, _ = _read(workspace, base)
    old = {name: placed(frame, f"{name} of vintage {base}") for name, frame in stored.items()}
    return assemble(settings, stored), style, merged(settings, style, old, files, partial)


def load_vintage(workspace: Path, vintage: int) -> Case:
    settings, _, tables, warnings = _read(workspace, vintage)
    return assemble(settings, tables, warnings)


def source_of(workspace: Path, vintage: int) -> str:
    """The names of the files that were loaded to make a vintage: the first three, if there are more."""
    with connect(workspace, read_only=True) as warehouse:
        rows = warehouse.execute("SELECT file FROM raw.files WHERE vintage = ?", [int(vintage)]).fetchall()
    names = sorted({file.split(", sheet ")[0] for (file,) in rows})
    return ", ".join(names[:3]) + ", …" * (len(names) > 3)


def list_vintages(workspace: Path) -> pd.DataFrame:
    """One row a vintage, oldest first. `changed` names the tables that differ from the case's vintage before."""
    if not (workspace / FILE_NAME).exists():
        return pd.DataFrame(columns=["vintage", "case_name", "loaded_utc", "changed"])
    with connect(workspace, read_only=True) as warehouse:
        return warehouse.execute("SELECT vintage, case_name, loaded_utc, changed FROM vintages ORDER BY vintage").df()


def _read(workspace: Path, vintage: int) -> tuple[CaseSettings, Style, dict[str, pd.DataFrame], list[Fault]]:
    vintage = int(vintage)
    missing = UsageError(f"There is no vintage {vintage} in {workspace}. `smelterplan runs --vintages` lists them.")
    if not (workspace / FILE_NAME).exists():
        raise missing
    with connect(workspace, read_only=True) as warehouse:
        found = warehouse.execute("SELECT settings_toml FROM inputs.vintages WHERE vintage = ?", [vintage]).fetchone()
        if found is None:
            raise missing
        values = tomllib.loads(found[0])
        refuse_newer(values["format_version"], f"vintage {vintage}")
        tables = {name: read_typed(warehouse, vintage, table) for name, table in TABLES.items()}
        query = (
            "SELECT file, problem, fix, file_row, file_column FROM inputs.warnings WHERE vintage = ? ORDER BY position"
        )
        warnings = [Fault(*row) for row in warehouse.execute(query, [vintage]).fetchall()]
    return typed_settings(values), Style(values.get("decimal_mark"), values.get("date_order")), tables, warnings


def _toml(settings: CaseSettings, style: Style) -> str:
    return settings_toml(settings, **{name: value for name, value in asdict(style).items() if value})


_SET_STYLE = "UPDATE inputs.vintages SET settings_toml = $1 WHERE vintage = $2 AND settings_toml <> $1"


def _keep_style(workspace: Path, vintage: int, settings: CaseSettings, old: Style, new: Style) -> None:
    """The style is no part of the content, but the next refresh reads its files by it."""
    if new != old:
        with connect(workspace) as warehouse:
            warehouse.execute(_SET_STYLE, [_toml(settings, new), int(vintage)])


def _store(workspace: Path, case: Case, batch: Batch, base: int | None) -> int:
    now, fingerprint = datetime.now(UTC).replace(tzinfo=None, microsecond=0), case.fingerprint
    name, settings = case.settings.name, _toml(case.settings, batch.style)
    with connect(workspace) as warehouse:
        warehouse.begin()
        query = "SELECT max(vintage), arg_max(fingerprint, vintage) FROM inputs.vintages WHERE case_name = ?"
        vintage, in_force = warehouse.execute(query, [name]).fetchall()[0]
        if in_force == fingerprint:
            warehouse.execute(_SET_STYLE, [settings, vintage])
            warehouse.commit()
            return vintage
        vintage = warehouse.execute("SELECT coalesce(max(vintage), 0) + 1 FROM inputs.vintages").fetchall()[0][0]
        row = [vintage, name, now, base and int(base), fingerprint, settings]
        warehouse.execute("INSERT INTO inputs.vintages VALUES (?, ?, ?, ?, ?, ?)", row)
        for table in TABLES.values():
            store_typed(warehouse, vintage, table, case[table.name])
        for holds, (file, sha256) in batch.files.items():
            warehouse.execute("INSERT INTO raw.files VALUES (?, ?, ?, ?, ?)", [vintage, holds, file, sha256, now])
            if holds in batch.raw:
                store_raw(warehouse, batch.raw[holds], sha256)
        for position, warning in enumerate(case.warnings):
            warehouse.execute(
                "INSERT INTO inputs.warnings VALUES (?, ?, ?, ?, ?, ?, ?)", [vintage, position, *astuple(warning)]
            )
        warehouse.commit()
    return vintage
