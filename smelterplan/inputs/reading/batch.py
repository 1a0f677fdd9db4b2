"""Reading a set of files together: a whole case, or the files of a refresh."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from smelterplan.errors import Fault, InputError
from smelterplan.inputs.case.build import grades_of
from smelterplan.inputs.case.case import Case, CaseSettings
from smelterplan.inputs.case.columns import percent
from smelterplan.inputs.case.frames import FILE, ROW
from smelterplan.inputs.case.names import unify_names
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.reading.cells import Style, read_cells
from smelterplan.inputs.reading.complaints import Complaints
from smelterplan.inputs.reading.conversion import convert, in_concentrate
from smelterplan.inputs.reading.files import SETTINGS, read_sources
from smelterplan.inputs.reading.grid import Grid
from smelterplan.inputs.reading.layout import RawTable, lay_out
from smelterplan.inputs.reading.margins import without_totals
from smelterplan.inputs.reading.own_names import in_own_names
from smelterplan.inputs.reading.settings import read_settings
from smelterplan.inputs.validation.validate import validated
from smelterplan.language.text import Text, Words

_MOISTURE = percent("moisture_pct", "humedad_pct", Text("Water in a wet tonne.", "Agua en una tonelada húmeda."))


@dataclass
class Batch:
    style: Style
    settings: CaseSettings | None = None
    present: set[str] = field(default_factory=set)
    """The tables, and SETTINGS, that the files hold, whether or not they could be read."""
    files: dict[str, tuple[Words, str]] = field(default_factory=dict)
    """For each of them that could: its file, and that file's SHA-256."""
    raw: dict[str, RawTable] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)
    others: list[Path] = field(default_factory=list)
    """In a refresh: workbooks that hold no table of ours, and may be a publisher's."""

    def settle(self, settings: CaseSettings | None, stored: Mapping[str, pd.DataFrame]) -> None:
        """What needs the other tables: drop the rows of totals, and turn fine copper into concentrate."""
        known = {**stored, **self.tables}
        self.tables = {
            name: without_totals(TABLES[name], frame, known, self.warnings) for name, frame in self.tables.items()
        }
        raw, forecast = self.raw.get("concentrate_forecast"), self.tables.get("concentrate_forecast")
        fine = [each for each in raw.conversions if each.unit.basis == "fine"] if raw else []
        if fine and settings and forecast is not None and "concentrate_assays" in known:
            lots = pd.concat(
                [tables["concentrate_assays"] for tables in (stored, self.tables) if "concentrate_assays" in tables]
            )
            grades = grades_of(settings, lots)
            for each in fine:
                rows = forecast[ROW].isin(each.rows)
                forecast.loc[rows, each.column] = in_concentrate(forecast[each.column], forecast.concentrator, grades)

    def case(self, settings: CaseSettings | None, tables: Mapping[str, pd.DataFrame]) -> Case:
        """The case that `tables` make. Raises InputError with this batch's faults and theirs."""
        files = {name: raw.file for name, raw in self.raw.items()}
        case = validated(settings, unify_names(tables), files=files, found=self.faults, relocate=self.reworded)
        return replace(case, warnings=(*map(self.reworded, self.warnings), *case.warnings))

    def reworded(self, fault: Fault) -> Fault:
        """The fault with the row, the column and the names that the user's own files have.

        A sheet's place, "{file}, sheet {sheet}", is a message. It becomes plain English in a pandas column or in SQL,
        so the message is put back here.
        """
        file = next((file for file, _ in self.files.values() if file == fault.file), fault.file)
        in_same_file = [raw for raw in self.raw.values() if raw.file == file]
        fault = in_own_names(replace(fault, file=file), [*self.raw.values(), *in_same_file])
        return in_same_file[0].relocate(fault) if in_same_file else fault


def read_batch(paths: Sequence[Path], style: Style, refreshing: bool = False) -> Batch:
    """Read all that can be read, and note every fault. Settings among the files take the place of `style`."""
    batch = Batch(style)
    sources, failed = read_sources(paths, batch.faults, batch.others if refreshing else None)
    batch.present = set(sources) | failed
    batch.files = {name: (source.file, source.sha256) for name, source in sources.items()}
    for name in sorted(sources, key=lambda name: name != SETTINGS):
        source = sources.pop(name)
        if not isinstance(source.content, Grid):
            batch.settings, batch.style = read_settings(source.file, source.content, batch.faults)
            continue
        try:
            raw = batch.raw[name] = lay_out(TABLES[name], source.content, batch.faults, refreshing)
            batch.tables[name] = typed_table(
                raw, replace(batch.style, from_1904=source.content.from_1904), batch.faults, batch.warnings
            )
        except InputError as error:
            batch.faults += error.faults
    return batch


def typed_table(raw: RawTable, style: Style, faults: list[Fault], warnings: list[Fault]) -> pd.DataFrame:
    """Loose and placed (see `case.frames`). A cell that cannot be read adds to `faults`, and is left empty.

    Raises InputError if a whole column cannot be read as it is stated.
    """
    columns = {column: raw.cells[column.name] for column in raw.table.columns}
    if raw.moisture is not None:
        columns[_MOISTURE] = raw.moisture
    typed = pd.DataFrame(read_cells(columns, style, Complaints(raw.file, faults)))
    moisture = None if raw.moisture is None else typed.pop(_MOISTURE.name)
    warnings += dict.fromkeys([*raw.warnings, *convert(raw.table, raw.file, typed, raw.conversions, moisture)])
    places = {FILE: pd.Series(str(raw.file), typed.index, dtype="str"), ROW: typed.index.astype("int64")}
    return typed.assign(**places).reset_index(drop=True)
