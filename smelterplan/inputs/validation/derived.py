"""Tables for the SQL checks that follow from the declarations, so that no check lists tables or pollutants by name."""

import json
from collections.abc import Mapping

import pandas as pd

from smelterplan.inputs.case.case import CaseSettings
from smelterplan.inputs.case.frames import FILE, ROW
from smelterplan.inputs.case.in_force import rows_in_force
from smelterplan.inputs.case.pollutants import POLLUTANTS
from smelterplan.inputs.case.schema import TABLES
from smelterplan.language.stored import as_data

_IN_FORCE_TABLES = [table for table in TABLES.values() if table.series_keys is not None]

DERIVED_NAMES = ("pollutants", "starting_rows", *(f"{table.name}_in_force" for table in _IN_FORCE_TABLES))


def derived_tables(settings: CaseSettings | None, tables: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Those of `DERIVED_NAMES` that can be made from the tables that could be read.

    - `pollutants` has a row for each pollutant.
    - `starting_rows` has the `from_year`, and any `pollutant`, of every row that is in force until it is replaced.
    - `<table>_in_force` has the rows of such a table that apply in each `year` of the horizon.
    """
    derived = {}
    if "gas_stages" in tables:
        derived["pollutants"] = _pollutants(tables["gas_stages"])
    readable = [table for table in _IN_FORCE_TABLES if table.name in tables]
    if readable:
        rows = pd.concat([tables[table.name] for table in readable], ignore_index=True)
        derived["starting_rows"] = rows.reindex(columns=[FILE, ROW, "from_year", "pollutant"])
    if settings:
        horizon = range(settings.first_year, settings.last_year + 1)
        derived |= {f"{table.name}_in_force": rows_in_force(table, tables[table.name], horizon) for table in readable}
    return derived


def _pollutants(stages: pd.DataFrame) -> pd.DataFrame:
    rows = [
        {
            "pollutant": pollutant.name,
            "pollutant_words": json.dumps(as_data(pollutant.as_entered)),
            "element": pollutant.element,
            "tonnes_per_tonne_of_element": pollutant.tonnes_per_tonne_of_element,
            "stage_column": pollutant.stage_column,
            "most_in_a_stage": stages[pollutant.stage_column].max(),
            "has_empty_stage": stages[pollutant.stage_column].isna().any(),
        }
        for pollutant in POLLUTANTS.values()
    ]
    return pd.DataFrame(rows)
