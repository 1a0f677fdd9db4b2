"""Detecting a refresh that would lift a limit: its row disappears, or its cell is emptied.

A limit that is given another figure is an ordinary change. So is the removal of one that ended before the horizon, or
whose smelter leaves the case.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from smelterplan.errors import Fault
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.in_force import rows_in_force
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.case.spelling import fold
from smelterplan.language.phrases import joined
from smelterplan.language.text import Text, Words

LIMITS = {
    "emission_limits": ("max_t", "min_capture"),
    "shared_limits": ("maximum",),
    "limit_weights": ("weight",),
    "blend_limits": ("min_pct", "max_pct"),
    "budgets": ("max_capex_usd",),
    "smelters": ("max_feed_t",),
}
"""Each table of limits, with the columns that hold them."""

_LIMIT = Text("{name} ({column} {figure:exact})")


def lifted_limits(before: Case, after: Case, files: Mapping[str, Words]) -> list[Fault]:
    """A fault for each table that would lose limits, which names them all. `files` has each new table's file."""
    problem = Text("these limits would go: {limits}")
    fix = Text(
        "put them in the file, or give it with --partial to keep the rows that it leaves out; "
        "if they are to go, run `smelterplan refresh` with --accept"
    )
    faults = []
    for name in (name for name in LIMITS if name in files):
        if TABLES[name].series_keys is not None:
            lifted = list(_lifted_in_some_year(name, before, after))
        else:
            lifted = list(_lifted_rows(name, before, after))
        if lifted:
            faults.append(Fault(files[name], problem(limits=joined(lifted, "; ")), fix))
    return faults


def _lifted_in_some_year(name: str, before: Case, after: Case) -> Iterator[Text]:
    """The limits whose place, from some year on, is taken by nothing or by an earlier and looser row."""
    table = TABLES[name]
    series = table.keys[:-1]
    first = after.settings.first_year
    years = sorted({max(first, year) for case in (before, after) for year in case[name].from_year})
    keys = list(dict.fromkeys([*series, "pollutant", "year"]))
    old = _by_key(rows_in_force(table, _at_remaining_smelters(before[name], after), years), keys)
    new = _by_key(rows_in_force(table, after[name], years), keys)
    rows_left = _by_key(after[name], list(table.keys))
    lifted: dict[tuple[Any, ...], Text] = {}
    for key, row in sorted(old.items()):
        for column in (column for column in LIMITS[name] if pd.notna(row[column])):
            if key in new and pd.notna(figure := new[key][column]):
                is_looser = figure < row[column] if column.startswith("min_") else figure > row[column]
                row_is_gone = _key(row, list(table.keys)) not in rows_left
                if not (row_is_gone and is_looser and new[key]["from_year"] < row["from_year"]):
                    continue
            label = Text("{name} from {year:year}")(name=", ".join(row[key] for key in keys[:-1]), year=row["year"])
            limit = _LIMIT(name=label, column=column, figure=row[column])
            lifted.setdefault((*key[:-1], row["from_year"], column), limit)
    yield from lifted.values()


def _lifted_rows(name: str, before: Case, after: Case) -> Iterator[Text]:
    """The limits, in a table that has no series of years, whose row or figure is gone."""
    keys = list(TABLES[name].keys)
    old = _at_remaining_smelters(before[name], after)
    if name == "budgets":
        old = old[old.to_year >= after.settings.first_year]
    elif name == "limit_weights":
        old = _at_remaining_smelters(_weights_at_risk(before, after), after)
    new = _by_key(after[name], keys)
    for key, row in _by_key(old, keys).items():
        for column in LIMITS[name]:
            if pd.notna(row[column]) and (key not in new or pd.isna(new[key][column])):
                label = ("–" if name == "budgets" else ", ").join(str(row[key]) for key in keys)
                yield _LIMIT(name=label, column=column, figure=row[column])


def _weights_at_risk(before: Case, after: Case) -> pd.DataFrame:
    """The weights that counted towards the limits that remain.

    A limit with no weights counts every smelter, so its first weights release the smelters that they leave out.
    """
    weights = before["limit_weights"]
    limits = before["shared_limits"][["limit"]].drop_duplicates()
    gains_weights = ~limits.limit.isin(weights.limit) & _among(limits.limit, after["limit_weights"].limit)
    implied = limits[gains_weights].merge(before["smelters"][["smelter"]], how="cross").assign(weight=1.0)
    counted = pd.concat([weights[weights.weight > 0], implied], ignore_index=True)
    return counted[_among(counted.limit, after["shared_limits"].limit)]


def _at_remaining_smelters(rows: pd.DataFrame, after: Case) -> pd.DataFrame:
    return rows[_among(rows.smelter, after["smelters"].smelter)] if "smelter" in rows else rows


def _among(names: pd.Series, others: pd.Series) -> pd.Series:
    return names.map(fold).isin(set(map(fold, others)))


def _by_key(rows: pd.DataFrame, keys: list[str]) -> dict[tuple[Any, ...], dict[str, Any]]:
    return {_key(row, keys): row for row in rows.to_dict("records")}


def _key(row: Mapping[str, Any], keys: list[str]) -> tuple[Any, ...]:
    """Names are compared without regard to case or accents."""
    return tuple(fold(row[key]) if isinstance(row[key], str) else row[key] for key in keys)
