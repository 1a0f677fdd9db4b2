"""Reading a set of files together: a whole case, or the files of a refresh."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from smelterplan.case.case import Case, CaseSettings
from smelterplan.case.frames import FILE, ROW
from smelterplan.case.names import unify_names
from smelterplan.case.schema import TABLES
from smelterplan.errors import Fault, InputError
from smelterplan.reading.cells import Style, read_cells
from smelterplan.reading.complaints import Complaints
from smelterplan.reading.files import SETTINGS, read_sources
from smelterplan.reading.grid import Grid
from smelterplan.reading.layout import RawTable, lay_out
from smelterplan.reading.settings import read_settings
from smelterplan.validation.validate import validated


@dataclass
class Batch:
    style: Style
    settings: CaseSettings | None = None
    present: set[str] = field(default_factory=set)
    """The tables, and SETTINGS, that the files hold, whether or not they could be read."""
    files: dict[str, tuple[str, str]] = field(default_factory=dict)
    """For each of them that could: its file, and that file's SHA-256."""
    raw: dict[str, RawTable] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)

    def case(self, settings: CaseSettings | None, tables: Mapping[str, pd.DataFrame]) -> Case:
        """The case that `tables` make. Raises InputError with this batch's faults and theirs."""
        by_file = {raw.file: raw for raw in self.raw.values()}
        case = validated(
            settings,
            unify_names(tables),
            files={name: raw.file for name, raw in self.raw.items()},
            found=self.faults,
            relocate=lambda fault: by_file[fault.file].relocate(fault) if fault.file in by_file else fault,
        )
        return replace(case, warnings=(*self.warnings, *case.warnings))


def read_batch(paths: Sequence[Path], style: Style) -> Batch:
    """Read all that can be read, and note every fault. Settings among the files take the place of `style`."""
    batch = Batch(style)
    sources, failed = read_sources(paths, batch.faults)
    batch.present = set(sources) | failed
    batch.files = {name: (source.file, source.sha256) for name, source in sources.items()}
    for name in sorted(sources, key=lambda name: name != SETTINGS):
        source = sources.pop(name)
        if not isinstance(source.content, Grid):
            batch.settings, batch.style = read_settings(source.file, source.content, batch.faults)
            continue
        try:
            raw = batch.raw[name] = lay_out(TABLES[name], source.content, batch.faults)
        except InputError as error:
            batch.faults += error.faults
            continue
        batch.tables[name] = typed_table(raw, batch.style, batch.faults)
        batch.warnings += raw.warnings
    return batch


def typed_table(raw: RawTable, style: Style, faults: list[Fault]) -> pd.DataFrame:
    """Loose and placed (see `case.frames`). A cell that cannot be read adds to `faults`, and is left empty."""
    columns = {column: raw.cells[column.name] for column in raw.table.columns}
    typed = pd.DataFrame(read_cells(columns, style, Complaints(raw.file, faults)))
    places = {FILE: pd.Series(raw.file, typed.index, dtype="str"), ROW: typed.index.astype("int64")}
    return typed.assign(**places).reset_index(drop=True)
