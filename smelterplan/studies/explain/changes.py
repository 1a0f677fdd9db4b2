"""The inputs that differ between two cases, and the cases that lie between the two."""

from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from smelterplan.inputs.case.case import Case, CaseSettings
from smelterplan.inputs.case.columns import REMARKS
from smelterplan.inputs.case.schema import NAMES, TABLES
from smelterplan.inputs.validation.validate import build_case

FORECASTS = ("prices", "concentrate_forecast", "acid_forecast")
"""The tables of which a plan reads only the years of its horizon."""
SETTINGS = "case.toml"

# No plan depends on these. A run's scenarios are already applied to its other tables.
_UNREAD_SETTINGS = ("name", "description", "money", "decide_by")
_UNREAD_TABLES = ("scenarios", "futures", "published_blocks", "published_names")
_UNREAD_COLUMNS = [column.name for column in REMARKS]
_ROUNDING = 1e-12
"""Figures that differ by less than this share are the same, as is a budget that is reduced in one go or in two."""


@dataclass(frozen=True)
class Change:
    """One changed input: a setting, a column of a table, or with no `column` the rows that come to a table or go."""

    table: str
    column: str | None = None


HORIZON = Change(SETTINGS)
"""The horizon's years, with the commitments and the budgets that moving them brings."""

Step = tuple[Change, ...]
"""Changes that are taken in together."""


@dataclass(frozen=True, eq=False)
class Between:
    """The way from an old case to a new one. The old one has the new one's years, and need not be valid."""

    settings: CaseSettings
    tables: Mapping[str, pd.DataFrame]
    new: Case

    @cached_property
    def changes(self) -> list[Change]:
        """The changes that a plan can depend on: the settings, and then the tables in their declared order."""
        old, new = asdict(self.settings), asdict(self.new.settings)
        found = [Change(SETTINGS, name) for name in old if old[name] != new[name] and name not in _UNREAD_SETTINGS]
        for name, (before, after) in self._matched.items():
            shared = before.index.intersection(after.index)
            if not len(before) == len(after) == len(shared):
                found.append(Change(name))
            columns = [column for column in before.columns if column not in _UNREAD_COLUMNS]
            found += [Change(name, c) for c in columns if _differ(before.loc[shared, c], after.loc[shared, c])]
        return found

    def case_with(self, taken: Collection[Change]) -> Case:
        """The old case with these changes taken in. Raises InputError if it is not valid."""
        settings = {c.column: getattr(self.new.settings, c.column) for c in taken if c.table == SETTINGS and c.column}
        tables = {}
        for name, (before, after) in self._matched.items():
            shared = before.index.intersection(after.index)
            table = before.copy()
            for change in taken:
                if change.table == name and change.column:
                    table.loc[shared, change.column] = after.loc[shared, change.column]
            if Change(name) in taken:
                table = pd.concat([table.loc[shared], after.drop(shared)])
            tables[name] = table.reset_index(drop=True)
        return build_case(replace(self.settings, **settings), tables)

    def passing_names(self, change: Change) -> set[str]:
        """The names of smelters, projects and the like that only one case has, in the rows that come or go."""
        if change.column or change.table == SETTINGS:
            return set()
        before, after = self._matched[change.table]
        shared = before.index.intersection(after.index)
        rows = pd.concat([before.drop(shared), after.drop(shared)])
        columns = [column.name for column in TABLES[change.table].columns if column.kind == "name"]
        return {name for column in columns for name in rows[column].dropna()} & self._names_in_one_case

    @cached_property
    def _names_in_one_case(self) -> set[str]:
        places = [place for kind in NAMES.values() for place in kind if place[0] in self._matched]
        return {name for t, c in places for name in set(self.tables[t][c].dropna()) ^ set(self.new[t][c].dropna())}

    @cached_property
    def _matched(self) -> dict[str, tuple[pd.DataFrame, pd.DataFrame]]:
        """Each table that a plan reads, old and new, indexed so that the same row has the same label in both."""
        matched = {}
        for name in (name for name in TABLES if name not in _UNREAD_TABLES):
            pair = [self.tables[name], self.new[name]]
            if name in FORECASTS:
                pair = [table[table.year.isin(self.new.years)] for table in pair]
            keys = _keys(name, pair)
            before, after = (_labelled(table, keys) for table in pair)
            matched[name] = before, after
        return matched


def _keys(name: str, versions: list[pd.DataFrame]) -> list[str]:
    """The columns by which a table's rows are matched.

    A table with no keys is matched by its names and dates if those tell its rows apart, and otherwise by whole rows.
    """
    table = TABLES[name]
    if table.keys:
        return list(table.keys)
    labels = [column.name for column in table.columns if column.kind in ("name", "date")]
    if any(version.duplicated(labels).any() for version in versions):
        return [column for column in table.names if column not in _UNREAD_COLUMNS]
    return labels


def _labelled(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The table indexed by its keys. Rows with equal keys are numbered, so that a repeated row counts each time."""
    turns = table.groupby(keys, dropna=False).cumcount()
    labels = [repr(label) for label in zip(*(table[key].tolist() for key in keys), turns, strict=True)]
    return table.set_axis(pd.Index(labels, dtype=object))


def _differ(old: pd.Series, new: pd.Series) -> bool:
    if old.dtype.kind == "f":
        return not np.allclose(old, new, rtol=_ROUNDING, atol=0, equal_nan=True)
    return bool(((old != new) & ~(old.isna() & new.isna())).any())
