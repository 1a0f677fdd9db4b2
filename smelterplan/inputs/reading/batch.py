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

_MOISTURE = percent("moisture_pct", "humedad_pct", Text("Water in a wet tonne."))


@dataclass
class Batch:
    """The tables and settings of a set of files, with the faults and warnings found in reading them."""

    style: Style
    settings: CaseSettings | None = None
    present: set[str] = field(default_factory=set)
    """The tables, and SETTINGS, that the files hold, whether or not they could be read."""
    files: dict[str, tuple[Words, str]] = field(default_factory=dict)
    """For each of those that could be read: its file, and that file's SHA-256."""
    raw: dict[str, RawTable] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)
    others: list[Path] = field(default_factory=list)
    """In a refresh: workbooks that hold no table of ours, and may be a publisher's."""

    def settle(self, settings: CaseSettings | None, stored: Mapping[str, pd.DataFrame]) -> None:
        """Do the steps that need other tables: drop the rows of totals, and turn fine copper into concentrate.

        In a refresh, `stored` are the tables of the vintage in force.
        """
        known = {**stored, **self.tables}
        self.tables = {
            name: without_totals(TABLES[name], frame, known, self.warnings) for name, frame in self.tables.items()
        }
        raw = self.raw.get("concentrate_forecast")
        forecast = self.tables.get("concentrate_forecast")
        in_fine_copper = (
            [conversion for conversion in raw.conversions if conversion.unit.basis == "fine"] if raw else []
        )
        if in_fine_copper and settings and forecast is not None and "concentrate_assays" in known:
            lots = pd.concat(
                [tables["concentrate_assays"] for tables in (stored, self.tables) if "concentrate_assays" in tables]
            )
            grades = grades_of(settings, lots)
            for conversion in in_fine_copper:
                rows = forecast[ROW].isin(conversion.rows)
                column = conversion.column
                forecast.loc[rows, column] = in_concentrate(forecast[column], forecast.concentrator, grades)

    def case(self, settings: CaseSettings | None, tables: Mapping[str, pd.DataFrame]) -> Case:
        """Validate `tables` and build the case. Raises InputError with this batch's faults and those of validation."""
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
    """Read everything that can be read, and record every fault in the batch.

    If the files include settings, those are read first, and their style replaces `style`.
    """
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
            style_of_file = replace(batch.style, from_1904=source.content.from_1904)
            batch.tables[name] = typed_table(raw, style_of_file, batch.faults, batch.warnings)
        except InputError as error:
            batch.faults += error.faults
    return batch


def typed_table(raw: RawTable, style: Style, faults: list[Fault], warnings: list[Fault]) -> pd.DataFrame:
    """Parse a raw table's text, and convert its figures to the declared units.

    The result has the loose types that validation expects, and each row's file and number (see `case.frames`). A cell
    that cannot be read adds to `faults`, and is left empty. Raises InputError if a whole column cannot be read in the
    unit that the file states.
    """
    columns = {column: raw.cells[column.name] for column in raw.table.columns}
    if raw.moisture is not None:
        columns[_MOISTURE] = raw.moisture
    typed = pd.DataFrame(read_cells(columns, style, Complaints(raw.file, faults)))
    moisture = None if raw.moisture is None else typed.pop(_MOISTURE.name)
    warnings += dict.fromkeys([*raw.warnings, *convert(raw.table, raw.file, typed, raw.conversions, moisture)])
    places = {FILE: pd.Series(str(raw.file), typed.index, dtype="str"), ROW: typed.index.astype("int64")}
    return typed.assign(**places).reset_index(drop=True)
