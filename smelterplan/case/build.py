"""From typed tables to a case."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict

import pandas as pd

from smelterplan.case.case import Case, CaseSettings
from smelterplan.case.columns import Table
from smelterplan.case.database import in_memory, sql_files
from smelterplan.case.frames import absent_column, canonical, loose_column, placed
from smelterplan.case.schema import TABLES
from smelterplan.case.settings import settings_faults, typed_settings
from smelterplan.case.spelling import did_you_mean
from smelterplan.errors import Fault, InputError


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
    from smelterplan.case.validate import validated

    return validated(settings, {name: placed(frame, name) for name, frame in loose.items()})


def input_tables(case: Case) -> dict[str, pd.DataFrame]:
    """The case's tables without its aggregates, as `build_case` takes them."""
    return {name: case[name] for name in TABLES}


def assemble(settings: CaseSettings, tables: Mapping[str, pd.DataFrame], warnings: Iterable[Fault] = ()) -> Case:
    """Put sound tables in canonical form, and add the aggregates."""
    frames = {name: canonical(table, tables[name]) for name, table in TABLES.items()}
    sources = {
        "settings": pd.DataFrame([asdict(settings)]),
        "concentrate_assays": frames["concentrate_assays"].drop(columns=["source", "note"]),
        "acid_contracts": frames["acid_contracts"].drop(columns=["contract", "source", "note"]),
    }
    with in_memory(sources) as database:
        for name, query in sql_files("aggregate").items():
            frames[name] = database.sql(query).to_arrow_table().to_pandas()
    return Case(settings, frames, tuple(warnings))


def loose_frame(table: Table, frame: pd.DataFrame, faults: list[Fault]) -> pd.DataFrame:
    """A caller's frame in the declared columns and types. What does not fit them adds to `faults`."""
    frame = frame.reset_index(drop=True)
    for name in sorted(set(map(str, frame.columns)) - set(table.names)):
        faults.append(Fault(table.name, f"unknown column{did_you_mean(name, table.names)}", "rename it", column=name))
    columns, absent = {}, absent_column(frame.index)
    for column in table.columns:
        if column.name not in frame and len(frame) and not column.optional:
            faults.append(Fault(table.name, "the column is missing", "add it", column=column.name))
        try:
            columns[column.name] = loose_column(column, frame.get(column.name, absent))
        except (TypeError, ValueError) as error:
            problem = f"not every value is of the kind '{column.kind}' ({str(error).splitlines()[0]})"
            faults.append(Fault(table.name, problem, f"give it the type {column.dtype}", column=column.name))
    return pd.DataFrame(columns)
