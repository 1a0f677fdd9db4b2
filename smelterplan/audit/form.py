"""Whether a plan's tables can be read at all: their columns, types, keys, and empty or negative cells."""

from collections.abc import Collection, Iterator
from functools import lru_cache
from itertools import product

import numpy as np
import pandas as pd
from pandas.api import types

from smelterplan.audit.books import KEYS, Finding, Key, finding, floor_of, shown
from smelterplan.inputs.case.case import Case
from smelterplan.language.text import Text
from smelterplan.records import MONEY_LINES, PLAN_TABLES, Options, Tables

_MAY_BE_EMPTY = {"cu_pct", "s_pct", "as_pct", "limit_t"}
# These tables have a row for every combination of their keys.
_COMPLETE = {"furnace_years", "acid_plant_years", "smelter_years", "emissions", "acid_prices", "prices"}
_MARKET = {"acid_flows", "acid_prices"}
_IS_OF_TYPE = {
    "str": lambda column: types.infer_dtype(column) == "string",
    "int64": types.is_integer_dtype,
    "float64": types.is_any_real_numeric_dtype,
    "bool": types.is_bool_dtype,
}


def check_form(case: Case, plan: Tables, options: Options) -> Iterator[Finding]:
    names = _names(case)
    for table in PLAN_TABLES:
        if table not in plan:
            yield finding(table, (), "", Text("the table is missing"))
        elif faults := list(_check_columns(table, plan[table])):
            yield from faults
        elif table in _MARKET and options.acid_price is not None:
            if len(plan[table]):
                yield finding(table, (), "", Text("has rows, but there is no market at a fixed acid price"))
        else:
            keys = list(zip(*(plan[table][name].tolist() for name in KEYS[table]), strict=True))
            yield from _check_cells(table, plan[table], keys)
            yield from _check_keys(table, keys, names | _money_names(case) if table == "money" else names)


@lru_cache(maxsize=1)
def _names(case: Case) -> dict[str, Collection[object]]:
    """The values that each key column may hold."""
    nodes = set(case["acid_nodes"].node)
    return {
        **{name: set(case[f"{name}s"][name]) for name in ("project", "concentrator", "smelter", "furnace")},
        "acid_plant": set(case["acid_plants"].acid_plant),
        "stage": set(case["gas_stages"].stage),
        "route": {"vent", "stack", *case["acid_plants"].acid_plant},
        "region": set(case["acid_nodes"].region.dropna()),
        "origin": nodes,
        "destination": nodes,
        "pollutant": [pollutant.name for pollutant in case.pollutants],
        "line": MONEY_LINES,
        "year": case.periods,
    }


def _money_names(case: Case) -> dict[str, Collection[object]]:
    """Concentrate exports belong to no smelter, and what is owed or left at the end to the year after it."""
    return {"smelter": {"", *case["smelters"].smelter}, "year": {*case.periods, case.end_year}}


def _check_columns(table: str, frame: pd.DataFrame) -> Iterator[Finding]:
    for column, kind in PLAN_TABLES[table].items():
        if column not in frame:
            yield finding(table, (), column, Text("the column is missing"))
        elif (cells := frame[column]).dtype != kind and cells.count() and not _IS_OF_TYPE[kind](cells.dropna()):
            yield finding(
                table,
                (),
                column,
                Text("has the type {found}, and must have {wanted}")(found=str(cells.dtype), wanted=kind),
            )


def _check_cells(table: str, frame: pd.DataFrame, keys: list[Key]) -> Iterator[Finding]:
    for column, kind in PLAN_TABLES[table].items():
        cells = frame[column].array
        if column not in _MAY_BE_EMPTY:
            for row in np.flatnonzero(cells.isna()):
                yield finding(table, keys[row], column, Text("is empty"))
        if kind == "float64":
            values = cells.to_numpy(float, na_value=np.nan)
            least = -np.inf if "usd" in column else -floor_of(column)
            for row in np.flatnonzero(np.isinf(values) | (values < least)):
                if np.isinf(values[row]):
                    yield finding(table, keys[row], column, Text("is infinite"))
                else:
                    yield finding(table, keys[row], column, Text("is negative: {value}")(value=shown(values[row])))


def _check_keys(table: str, keys: list[Key], names: dict[str, Collection[object]]) -> Iterator[Finding]:
    seen = set()
    for key in keys:
        if key in seen:
            yield finding(table, key, "", Text("the row is there more than once"))
        seen.add(key)
        for column, value in zip(KEYS[table], key, strict=True):
            if not pd.isna(value) and value not in names[column]:
                problem = Text("{value} is outside the horizon") if column == "year" else Text("{value} is unknown")
                yield finding(table, key, column, problem(value=repr(value)))
    if table in _COMPLETE:
        for key in sorted(set(product(*(names[column] for column in KEYS[table]))) - seen):
            yield finding(table, key, "", Text("the row is missing"))
