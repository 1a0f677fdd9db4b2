"""Validation: every cell, then every relation between rows and tables."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import asdict, replace

import pandas as pd

from smelterplan.errors import Fault, InputError
from smelterplan.inputs.case.build import assemble
from smelterplan.inputs.case.case import Case, CaseSettings
from smelterplan.inputs.case.frames import loose_frame, placed
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.case.settings import settings_faults, typed_settings
from smelterplan.inputs.case.spelling import did_you_mean
from smelterplan.inputs.validation.crosschecks import cross_check
from smelterplan.inputs.validation.expectations import cell_faults
from smelterplan.language.text import Text


def build_case(settings: CaseSettings, tables: Mapping[str, pd.DataFrame], *, validate: bool = True) -> Case:
    """Build a case from frames. Optional tables and columns may be left out. Raises InputError with every fault."""
    faults = [
        Fault(name, Text("unknown table{hint}")(hint=did_you_mean(name, TABLES)), Text("rename it or leave it out"))
        for name in tables
        if name not in TABLES
    ]
    loose = {}
    for name, table in TABLES.items():
        if name in tables or table.optional:
            loose[name] = loose_frame(table, tables.get(name, pd.DataFrame()), faults)
        else:
            faults.append(Fault(name, Text("the table is missing"), Text("give it, even with no rows")))
    if validate:
        faults += settings_faults(asdict(settings))
    if faults:
        raise InputError(faults)
    settings = typed_settings(asdict(settings))
    if not validate:
        return assemble(settings, loose)
    return validated(settings, {name: placed(frame, name) for name, frame in loose.items()})


def validated(
    settings: CaseSettings | None,
    tables: Mapping[str, pd.DataFrame],
    *,
    files: Mapping[str, str] | None = None,
    found: Sequence[Fault] = (),
    relocate: Callable[[Fault], Fault] = lambda fault: fault,
) -> Case:
    """Validate the tables and return the case, or raise InputError with every fault.

    `tables` have loose types, and columns for each row's file and number (see `case.frames`). A table that could not
    be read is absent, and settings that could not be read are None. `found` holds the faults already found in
    reading. `files` names each table's file, and `relocate` gives a fault the row and column that it has in that file.
    """
    files = files or {}
    # A cell that could not be read is empty here, and has its fault already. In a column with too many such cells to
    # list, we cannot tell which they are.
    unread_cells = {_cell_of(fault) for fault in found}
    unread_columns = {(fault.file, fault.column) for fault in found if "more rows are like it" in fault.problem}
    faults = [*found]
    faults += [
        fault
        for fault in cell_faults(tables)
        if _cell_of(fault) not in unread_cells and (fault.file, fault.column) not in unread_columns
    ]
    cross_faults, warnings = cross_check(settings, tables, files, warn=not faults)
    faulty_cells = {_cell_of(fault) for fault in faults if fault.row}
    faults += [fault for fault in cross_faults if _cell_of(fault) not in faulty_cells]

    # A file's name may be a message, as in "case.xlsx, sheet prices". Frames and SQL keep only its English.
    file_messages = {str(file): file for file in files.values()}

    def located(fault: Fault) -> Fault:
        return relocate(replace(fault, file=file_messages.get(fault.file, fault.file)))

    if faults or settings is None:
        raise InputError(_in_order(map(located, _without_consequences(faults)), first={fault.file for fault in found}))
    return assemble(settings, tables, _in_order(map(located, warnings)))


def _cell_of(fault: Fault) -> tuple[str, int | None, str | None]:
    return fault.file, fault.row, fault.column


def _without_consequences(faults: Sequence[Fault]) -> list[Fault]:
    """Drop the faults about missing rows that only follow from a misspelt name or a faulty year.

    Such a row is in the file already, so a user who added it as the fault advises would count it twice.
    """
    files_with_bad_years = {fault.file for fault in faults if fault.column == "year" and fault.row}
    # These read the English, which is the same whether or not a problem is wrapped in another message.
    suggested = {(fault.file, name) for fault in faults for name in re.findall(r"did you mean '(.*)'\?", fault.problem)}

    def is_consequence(fault: Fault) -> bool:
        is_missing_row = fault.column == "year" and not fault.row
        name = fault.problem.split(" has no row")[0]
        return is_missing_row and (fault.file in files_with_bad_years or (fault.file, name) in suggested)

    return [fault for fault in faults if not is_consequence(fault)]


def _in_order(faults: Iterable[Fault], first: Collection[str] = ()) -> list[Fault]:
    """Sort the faults by file and row, and drop repeats.

    The files in `first` lead, because they could not be read in full, which may be the cause of the others' faults.
    """
    return sorted(dict.fromkeys(faults), key=lambda fault: (fault.file not in first, fault.file, fault.row or 0))
