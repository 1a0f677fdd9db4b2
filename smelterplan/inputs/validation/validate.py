"""Validation: every cell, then every relation between rows and tables."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import asdict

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


def build_case(settings: CaseSettings, tables: Mapping[str, pd.DataFrame], *, validate: bool = True) -> Case:
    """A case from frames. Optional tables and columns may be left out. Raises InputError with every fault."""
    faults = [
        Fault(name, f"unknown table{did_you_mean(name, TABLES)}", "rename it or leave it out")
        for name in tables
        if name not in TABLES
    ]
    loose = {}
    for name, table in TABLES.items():
        if name in tables or table.optional:
            loose[name] = loose_frame(table, tables.get(name, pd.DataFrame()), faults)
        else:
            faults.append(Fault(name, "the table is missing", "give it, even with no rows"))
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
    """The case, or InputError with the faults `found` in reading and all others.

    `tables` are loose and placed (see `case.frames`). An unreadable table is absent, and such settings are None.
    `files` names each table's file, and `relocate` words a fault's place as that file has it.
    """
    # A cell that could not be read is empty here, and has its fault already.
    unread = {(fault.file, fault.row, fault.column) for fault in found}
    counted = {(fault.file, fault.column) for fault in found if "more rows are like it" in fault.problem}
    faults = [*found]
    faults += [
        fault
        for fault in cell_faults(tables)
        if (fault.file, fault.row, fault.column) not in unread and (fault.file, fault.column) not in counted
    ]
    crossed, warnings = cross_check(settings, tables, files or {}, warn=not faults)
    cells = {(fault.file, fault.row, fault.column) for fault in faults if fault.row}
    faults += [fault for fault in crossed if (fault.file, fault.row, fault.column) not in cells]
    if faults or settings is None:
        raise InputError(_in_order(_without_consequences(faults), relocate, first={fault.file for fault in found}))
    return assemble(settings, tables, _in_order(warnings, relocate))


def _without_consequences(faults: Sequence[Fault]) -> list[Fault]:
    """A misspelt name or an unreadable year also leaves a row missing. To add that row would count it twice."""
    unread = {fault.file for fault in faults if fault.column == "year" and fault.row}
    meant = {(f.file, name) for f in faults for name in re.findall(r"did you mean '(.*)'\?", f.problem)}

    def follows(fault: Fault) -> bool:
        is_missing_row = fault.column == "year" and not fault.row
        return is_missing_row and (fault.file in unread or (fault.file, fault.problem.split(" has no row")[0]) in meant)

    return [fault for fault in faults if not follows(fault)]


def _in_order(faults: Sequence[Fault], relocate: Callable[[Fault], Fault], first: Collection[str] = ()) -> list[Fault]:
    """By file and row. The `first` files could not all be read, which may be the cause of the others' faults."""
    return sorted(dict.fromkeys(map(relocate, faults)), key=lambda f: (f.file not in first, f.file, f.row or 0))
