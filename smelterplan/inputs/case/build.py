"""From sound tables to a case, and back."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict

import pandas as pd

from smelterplan.errors import Fault
from smelterplan.inputs.case.case import Case, CaseSettings
from smelterplan.inputs.case.database import in_memory, sql_files
from smelterplan.inputs.case.frames import canonical, loose_table
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.case.spelling import fold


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


def with_tables(case: Case, **tables: pd.DataFrame) -> Case:
    """The case with these tables in place of its own. They are not validated, and may leave out optional columns."""
    changed = {name: loose_table(TABLES[name], frame.reset_index(drop=True)) for name, frame in tables.items()}
    return assemble(case.settings, input_tables(case) | changed, case.warnings)


def grades_of(settings: CaseSettings, assays: pd.DataFrame) -> pd.DataFrame:
    """The aggregate `grades`, from lots that need not have been validated."""
    lots = assays[["concentrator", "date", "dry_t", "cu_pct", "s_pct", "as_pct"]].dropna().drop_duplicates()
    lots = lots.assign(concentrator=lots.concentrator.map(fold))
    with in_memory({"settings": pd.DataFrame([asdict(settings)]), "concentrate_assays": lots}) as database:
        return database.sql(sql_files("aggregate")["grades"]).to_arrow_table().to_pandas()
