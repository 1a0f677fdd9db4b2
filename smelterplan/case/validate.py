"""Validation: every cell, then every relation between rows and tables."""

from collections.abc import Callable, Mapping, Sequence

import pandas as pd

from smelterplan.case.build import assemble
from smelterplan.case.case import Case, CaseSettings
from smelterplan.case.crosschecks import cross_check
from smelterplan.case.expectations import cell_faults
from smelterplan.errors import Fault, InputError


def validated(
    settings: CaseSettings | None,
    tables: Mapping[str, pd.DataFrame],
    *,
    files: Mapping[str, str] | None = None,
    found: Sequence[Fault] = (),
    relocate: Callable[[Fault], Fault] = lambda fault: fault,
) -> Case:
    """The case, or InputError with the faults `found` in reading and all others.

    `tables` are loose and placed (see `frames`). A table that could not be read is absent, and such settings are None.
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
        raise InputError(_in_order(faults, relocate))
    return assemble(settings, tables, _in_order(warnings, relocate))


def _in_order(faults: Sequence[Fault], relocate: Callable[[Fault], Fault]) -> list[Fault]:
    return sorted(dict.fromkeys(map(relocate, faults)), key=lambda fault: (fault.file, fault.row or 0))
