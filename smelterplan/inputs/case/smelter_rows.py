"""The rows of a case that belong to one smelter."""

import pandas as pd

from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.schema import COMMITTED, TABLES

UNIT_KEYS = {"furnaces": "furnace", "precipitators": "precipitator", "acid_plants": "acid_plant"}
"""The tables of a smelter's units, each with the column that names them."""


def rows_by_table(case: Case, smelter: str) -> dict[str, pd.DataFrame]:
    """The smelter's rows in every table that can hold any, in the case's order. Each frame keeps its table's index."""
    rows = {name: case[name][case[name].smelter == smelter] for name in TABLES if "smelter" in TABLES[name].names}
    units = [unit for table, key in UNIT_KEYS.items() for unit in rows[table][key]]
    rows["projects"] = case["projects"][case["projects"].unit.isin(units)]
    for name in ("acid_nodes", "acid_forecast"):
        rows[name] = case[name][case[name].node == smelter]
    lanes = case["acid_freight"]
    rows["acid_freight"] = lanes[(lanes.origin == smelter) | (lanes.destination == smelter)]

    own = {"smelter": [smelter], "furnace": list(rows["furnaces"].furnace), "project": list(rows["projects"].project)}
    commitments = case["commitments"]
    is_own = [
        name in own[COMMITTED[action]] for action, name in zip(commitments.action, commitments["name"], strict=True)
    ]
    rows["commitments"] = commitments.loc[is_own]
    return {name: rows[name] for name in TABLES if name in rows}
