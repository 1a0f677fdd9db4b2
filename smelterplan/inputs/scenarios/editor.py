"""A case being changed, step by step. It is validated once, when all the steps are in."""

from collections.abc import Iterable
from dataclasses import asdict, replace
from itertools import product
from typing import Any

import pandas as pd

from smelterplan.errors import Fault, InputError
from smelterplan.inputs.case.build import assemble, input_tables
from smelterplan.inputs.case.case import Case, CaseSettings
from smelterplan.inputs.case.columns import Column, Table
from smelterplan.inputs.case.frames import loose_column, loose_table, placed
from smelterplan.inputs.case.in_force import rows_in_force
from smelterplan.inputs.case.names import unify_names
from smelterplan.inputs.case.pollutants import POLLUTANTS
from smelterplan.inputs.case.schema import COMMITTED, NAMES, TABLES
from smelterplan.inputs.case.settings import settings_faults, typed_settings
from smelterplan.inputs.case.sources import mark_as_assumed
from smelterplan.inputs.case.spelling import did_you_mean, fold
from smelterplan.inputs.scenarios.steps import (
    SETTINGS_TABLE,
    Step,
    StepError,
    action_of,
    column_of,
    conditions_of,
    names_in,
    new_value,
    parts_of_rows,
    refuse_other_cells,
    table_of,
)
from smelterplan.inputs.validation.crosschecks import cross_check
from smelterplan.inputs.validation.expectations import cell_faults
from smelterplan.language.text import Text, Words

# For each action that makes a decision: the commitment that it adds, the step's cell that gives that commitment's
# year, and the opposite commitment, which it overrules.
DECISIONS = {
    "force": ("build", "from_year", "forbid"),
    "forbid": ("forbid", "", "build"),
    "keep": ("keep", "to_year", "close"),
    "close": ("close", "from_year", "keep"),
}
_CHANGED = "assumed: changed by a scenario"
"""The `source` of a row that a step adds or changes."""


class CaseEditor:
    def __init__(self, case: Case) -> None:
        self._settings: dict[str, Any] = asdict(case.settings)
        self._original = input_tables(case)
        self._changed: dict[str, pd.DataFrame] = {}

    def apply(self, step: Step) -> None:
        """Apply one step. If it is faulty, raise StepError and leave the case as it was."""
        if step.action in DECISIONS:
            self._add_commitments(step)
        elif (table := table_of(step)) is SETTINGS_TABLE:
            self._change_setting(step)
        else:
            self._change_table(step, table)

    def check(self, place: Words) -> None:
        """Raise InputError with every fault of the changed case. Each gives `place` as where it is."""
        self._validated(place, warn=False)

    def finish(self, place: Words) -> Case:
        """Validate the changed case as `check` does, and return it with its warnings."""
        return assemble(*self._validated(place, warn=True))

    def _validated(self, place: Words, *, warn: bool) -> tuple[CaseSettings, dict[str, pd.DataFrame], list[Fault]]:
        if faults := settings_faults(self._settings, place):
            raise InputError(faults)
        settings = typed_settings(self._settings)
        changed = unify_names(self._changed, self._original)
        tables = {name: placed(frame, name) for name, frame in (self._original | changed).items()}
        faults = cell_faults({name: tables[name] for name in changed})
        cross_faults, warnings = cross_check(settings, tables, {}, warn=warn and not faults)
        if faults or cross_faults:
            raise InputError(_relocated([*faults, *cross_faults], tables, place))
        return settings, tables, _relocated(warnings, tables, place)

    @property
    def _has_long_run(self) -> bool:
        return bool(self._settings["years_after_horizon"])

    def _table(self, name: str) -> pd.DataFrame:
        """A copy of the table as the steps so far have left it."""
        return self._changed[name].copy() if name in self._changed else loose_table(TABLES[name], self._original[name])

    def _change_setting(self, step: Step) -> None:
        refuse_other_cells(step, "table", "column", "value", "text")
        column = column_of(SETTINGS_TABLE, step.column, "column")
        (value,) = _new_cells(step, column, pd.Series([self._settings[column.name]]))
        if column.kind == "integer" and pd.notna(value) and value % 1:
            problem = Text("{setting} would be {value:=g}")(setting=column.name, value=value)
            raise StepError("value", problem, Text("make it a whole number"))
        self._settings[column.name] = None if pd.isna(value) else value

    def _add_commitments(self, step: Step) -> None:
        """Add the step's commitment for each name, in place of any that it repeats or contradicts."""
        action, year_cell, opposite = DECISIONS[step.action]
        refuse_other_cells(step, "rows", year_cell, "value" if action == "build" else "")
        ((home, key),) = NAMES[COMMITTED[action]]
        names = names_in(step, self._table(home)[key], key)
        year = getattr(step, year_cell, None)
        rows = self._table("commitments")
        first = self._settings["first_year"]
        last = self._settings["last_year"] + (1 if self._has_long_run else 0)
        # To keep a smelter and to close it contradict each other only if their years overlap.
        overruled = rows.action == opposite
        if action == "keep":
            overruled &= rows.year.fillna(first) <= (year or last)
        elif action == "close":
            overruled &= rows.year.fillna(last) >= (year or first)
        replaced = rows["name"].isin(names) & (overruled | (rows.action == action))
        added = {"action": action, "name": sorted(set(names)), "year": year, "size": step.value, "source": _CHANGED}
        self._changed["commitments"] = _with_rows(TABLES["commitments"], rows[~replaced], pd.DataFrame(added))

    def _change_table(self, step: Step, table: Table) -> None:
        """Set, scale or add to one column, in the rows and years that the step names."""
        column = column_of(table, step.column, "column")
        frame = self._table(table.name)
        if step.from_year and step.to_year and step.to_year < step.from_year:
            problem = Text("{last} is before from_year {first}")(last=step.to_year, first=step.from_year)
            raise StepError("to_year", problem, Text("correct one of them"))
        if table.name == "shared_limits" and step.action == "set":
            frame = self._with_limit_from(step, frame)
        if table.series_keys is not None:
            conditions = conditions_of(step, table, self._with_all_smelters(frame))
            if set(conditions) <= {*table.series_keys, "pollutant"}:
                frame = self._split_at_years(step, table, frame, conditions, column)
        elif table.name == "smelter_calendar":
            conditions = conditions_of(step, table, self._with_all_smelters(frame))
            frame = self._with_every_year(step, frame, conditions) if step.action == "set" else frame
        else:
            conditions = conditions_of(step, table, frame)
            if table.name == "budgets" and step.from_year and step.to_year:
                # The two years together name one budget, which `set` adds if the case lacks it.
                conditions |= {"from_year": [step.from_year], "to_year": [step.to_year]}
                budget = pd.DataFrame([{"from_year": step.from_year, "to_year": step.to_year, "source": _CHANGED}])
                frame = _with_missing_rows(table, frame, budget) if step.action == "set" else frame
        chosen = _in_years(step, table, frame)
        for name, values in conditions.items():
            chosen &= frame[name].isin(values)
        if not chosen.any():
            problem = Text("no row of {table} matches")(table=table.name)
            raise StepError("rows", problem, Text("correct the rows or the years"))
        before = frame[column.name]
        after = before.astype(object)
        after[chosen] = _new_cells(step, column, before[chosen]).astype(object)
        after = loose_column(column, after)
        frame[column.name] = after
        unchanged = (before == after).fillna(False) | (before.isna() & after.isna())
        mark_as_assumed(frame, chosen & ~unchanged, _CHANGED)
        self._changed[table.name] = frame

    def _with_all_smelters(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The frame with a row added for every smelter, so that a step can name one that has no row in it yet."""
        return pd.concat([frame, self._table("smelters")[["smelter"]]])

    def _with_every_year(self, step: Step, calendar: pd.DataFrame, conditions: dict[str, list[Any]]) -> pd.DataFrame:
        """The calendar with a row for each smelter and year that the step names. Most years have none to begin with."""
        # The long run takes its means from the calendar's last years, even if those are after the horizon.
        last = max([self._settings["last_year"], *(calendar.year if self._has_long_run else ())])
        years = range(int(step.from_year or self._settings["first_year"]), int(step.to_year or last) + 1)
        keys = product(conditions.get("smelter", self._table("smelters").smelter), conditions.get("year", years))
        rows = pd.DataFrame(keys, columns=["smelter", "year"]).assign(source=_CHANGED)
        return _with_missing_rows(TABLES["smelter_calendar"], calendar, rows)

    def _with_limit_from(self, step: Step, limits: pd.DataFrame) -> pd.DataFrame:
        """`shared_limits`, with an empty first row for each limit that the step sets from before it starts.

        A step adds a new limit by naming it together with its pollutant. A name that looks like a misspelling of
        another is not added, and so is refused as unknown.
        """
        table = TABLES["shared_limits"]
        named = {name: [text.strip() for text in texts] for name, texts in parts_of_rows(step, table, limits)}
        pollutants = {name: rows.pollutant.iloc[0] for name, rows in limits.groupby("limit")}
        if len(named.get("pollutant", ())) == 1:
            (pollutant,) = conditions_of(replace(step, rows={"pollutant": named["pollutant"]}), table, limits)[
                "pollutant"
            ]
            same_pollutant = limits.limit[limits.pollutant == pollutant]
            known = set(map(fold, limits.limit))
            new = [name for name in named.get("limit", ()) if fold(name) not in known]
            pollutants |= {name: pollutant for name in new if not did_you_mean(name, same_pollutant)}
        start = step.from_year or self._settings["first_year"]
        added = [
            {"limit": name, "from_year": start, "pollutant": pollutant, "source": _CHANGED}
            for name, pollutant in pollutants.items()
            if not (limits.from_year[limits.limit == name] <= start).any()
        ]
        return _with_rows(table, limits, pd.DataFrame(added))

    def _split_at_years(
        self, step: Step, table: Table, rows: pd.DataFrame, conditions: dict[str, list[Any]], column: Column
    ) -> pd.DataFrame:
        """Add rows that start in the step's first year, and in the year after its last.

        In these tables a row is in force until the next one replaces it. The added rows copy the row in force, so that
        the step changes only its own years. For each key that `conditions` leaves open, it is given every value.
        """
        keys = table.series_keys or ()
        for key in keys:
            conditions.setdefault(key, self._every_value(table[key], rows, column))
        sets_figure = step.action == "set" and step.value is not None and column.kind == "number"
        added = []
        for values in dict.fromkeys(product(*(conditions[key] for key in keys))):
            series = dict(zip(keys, values, strict=True))
            existing = rows[(rows[list(keys)] == list(values)).all(axis=1)]
            start = step.from_year or min([self._settings["first_year"], *existing.from_year])
            boundaries = {start, step.to_year + 1} if step.to_year else {start}
            for year in boundaries - set(existing.from_year):
                if in_force := rows_in_force(table, existing, [int(year)]).to_dict("records"):
                    added.append(in_force[0] | {"from_year": year})
                elif sets_figure:
                    added.append(series | {"from_year": year, "source": _CHANGED})
        return _with_rows(table, rows, pd.DataFrame(added))

    def _every_value(self, key: Column, rows: pd.DataFrame, changed: Column) -> list[Any]:
        """The values of a key that a step applies to if it names none."""
        if key.name == "pollutant":
            stages = self._table("gas_stages")
            present = [p for p in POLLUTANTS.values() if stages[p.stage_column].notna().any()]
            return [p.name for p in present if p.element or changed.name != "min_capture"]
        if key.refers:
            return [name for home, column in NAMES[key.refers] for name in self._table(home)[column]]
        return list(rows[key.name].dropna().unique())


def _with_rows(table: Table, frame: pd.DataFrame, added: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([frame, loose_table(table, added)], ignore_index=True)


def _with_missing_rows(table: Table, frame: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """The frame with those of `rows` whose keys it does not have yet."""
    return _with_rows(table, frame, rows).drop_duplicates(list(table.keys), ignore_index=True)


def _in_years(step: Step, table: Table, frame: pd.DataFrame) -> pd.Series:
    """A mask of the rows that lie in the step's years."""
    if step.from_year is None and step.to_year is None:
        return pd.Series(True, frame.index)
    for name in {"year", "from_year", "date"} & set(table.names):
        years = frame[name].dt.year if name == "date" else frame[name]
        return years.between(step.from_year or years.min(), step.to_year or years.max())
    cell = "to_year" if step.from_year is None else "from_year"
    problem = Text("{table} has no years: a change to it holds in all of them")(table=table.name)
    raise StepError(cell, problem, Text("empty the cell"))


def _new_cells(step: Step, column: Column, cells: pd.Series) -> pd.Series:
    """The values that `cells` have after a `set`, `scale` or `add` step."""
    if step.action == "set":
        return pd.Series(new_value(step, column), cells.index, dtype=object)
    if column.kind not in ("number", "integer"):
        problem = Text("{column} is not a number, so {action} cannot change it")
        raise StepError("action", problem(column=column.name, action=action_of(step)), Text("use set"))
    if step.value is None or step.text is not None:
        problem = Text("{action} needs a number")(action=action_of(step))
        raise StepError("value", problem, Text("give it in value, and leave text empty"))
    if cells.isna().all():
        problem = Text("{column} is empty in every row that matches")(column=column.name)
        raise StepError("rows", problem, Text("use set, or correct the rows"))
    return cells * step.value if step.action == "scale" else cells + step.value


def _relocated(faults: Iterable[Fault], tables: dict[str, pd.DataFrame], place: Words) -> list[Fault]:
    """The faults, moved to `place`. The rows of a changed table are in no file, so each is named by its keys."""
    relocated = []
    for fault in faults:
        if fault.file in TABLES and fault.row:
            table = TABLES[fault.file]
            row = tables[fault.file].iloc[fault.row - 2]  # `placed` numbers the rows from 2.
            keys = (row[key] for key in table.keys or table.names[:2])
            listed = ", ".join(f"{key:g}" if isinstance(key, float) else str(key) for key in keys)
            where = Text("{place}, in {table} ({keys})")(place=place, table=fault.file, keys=listed)
        else:
            where = Text("{place}, in {table}")(place=place, table=fault.file)
        relocated.append(Fault(where, fault.problem, fault.fix, column=fault.column))
    return list(dict.fromkeys(relocated))
