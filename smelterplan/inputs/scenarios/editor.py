"""A case being changed, step by step. It is validated once, when all the steps are in."""

from collections.abc import Iterable
from dataclasses import asdict
from itertools import product
from typing import Any

import pandas as pd

from smelterplan.errors import Fault, InputError
from smelterplan.inputs.case.build import assemble, input_tables
from smelterplan.inputs.case.case import Case, CaseSettings
from smelterplan.inputs.case.columns import Column, Table
from smelterplan.inputs.case.frames import loose_column, loose_table, placed
from smelterplan.inputs.case.names import unify_names
from smelterplan.inputs.case.schema import COMMITTED, NAMES, TABLES
from smelterplan.inputs.case.settings import settings_faults, typed_settings
from smelterplan.inputs.case.spelling import fold
from smelterplan.inputs.scenarios.steps import (
    SETTINGS_TABLE,
    Step,
    StepError,
    column_of,
    conditions_of,
    names_in,
    new_value,
    table_of,
    takes_only,
)
from smelterplan.inputs.validation.crosschecks import cross_check
from smelterplan.inputs.validation.expectations import cell_faults

# Each decision's commitment, the cell that gives its year, and the commitment that it overrules.
DECISIONS = {
    "force": ("build", "from_year", "forbid"),
    "forbid": ("forbid", "", "build"),
    "keep": ("keep", "to_year", "close"),
    "close": ("close", "from_year", "keep"),
}
_CHANGED = "assumed: changed by a scenario"


class CaseEditor:
    def __init__(self, case: Case) -> None:
        self._settings: dict[str, Any] = asdict(case.settings)
        self._original = input_tables(case)
        self._changed: dict[str, pd.DataFrame] = {}

    def apply(self, step: Step) -> None:
        """Raises StepError, and then leaves the case as it was."""
        if step.action in DECISIONS:
            self._decide(step)
        elif (table := table_of(step)) is SETTINGS_TABLE:
            takes_only(step, "table", "column", "value", "text")
            column = column_of(table, step.column, "column")
            (value,) = _new_cells(step, column, pd.Series([self._settings[column.name]]))
            if column.kind == "integer" and pd.notna(value) and value % 1:
                raise StepError("value", f"{column.name} would be {value:g}", "make it a whole number")
            self._settings[column.name] = None if pd.isna(value) else value
        else:
            self._change(step, table)

    def check(self, place: str) -> None:
        """Raises InputError with every fault of the changed case, each put down to `place`."""
        self._validated(place, warn=False)

    def finish(self, place: str) -> Case:
        """The changed case, checked."""
        return assemble(*self._validated(place, warn=True))

    def _validated(self, place: str, *, warn: bool) -> tuple[CaseSettings, dict[str, pd.DataFrame], list[Fault]]:
        if faults := settings_faults(self._settings, place):
            raise InputError(faults)
        settings = typed_settings(self._settings)
        changed = unify_names(self._changed, self._original)
        tables = {name: placed(frame, name) for name, frame in (self._original | changed).items()}
        faults = cell_faults({name: tables[name] for name in changed})
        crossed, warnings = cross_check(settings, tables, {}, warn=warn and not faults)
        if faults or crossed:
            raise InputError(_relocated([*faults, *crossed], tables, place))
        return settings, tables, _relocated(warnings, tables, place)

    @property
    def _has_long_run(self) -> bool:
        return bool(self._settings["years_after_horizon"])

    def _table(self, name: str) -> pd.DataFrame:
        return self._changed[name].copy() if name in self._changed else loose_table(TABLES[name], self._original[name])

    def _decide(self, step: Step) -> None:
        action, year_cell, opposite = DECISIONS[step.action]
        takes_only(step, "rows", year_cell, "value" if action == "build" else "")
        ((home, key),) = NAMES[COMMITTED[action]]
        names, year = names_in(step, self._table(home)[key], key), getattr(step, year_cell, None)
        rows = self._table("commitments")
        overruled = rows.action == opposite
        first, last = self._settings["first_year"], self._settings["last_year"] + self._has_long_run
        if action == "keep":
            overruled &= rows.year.fillna(first) <= (year or last)
        elif action == "close":
            overruled &= rows.year.fillna(last) >= (year or first)
        kept = rows[~(rows["name"].isin(names) & (overruled | (rows.action == action)))]
        added = {"action": action, "name": sorted(set(names)), "year": year, "size": step.value, "source": _CHANGED}
        self._changed["commitments"] = _joined(TABLES["commitments"], kept, pd.DataFrame(added))

    def _change(self, step: Step, table: Table) -> None:
        column, frame = column_of(table, step.column, "column"), self._table(table.name)
        if step.from_year and step.to_year and step.to_year < step.from_year:
            raise StepError("to_year", f"{step.to_year} is before from_year {step.from_year}", "correct one of them")
        if table.name in ("emission_limits", "emission_prices"):
            # A smelter can be named though it has no row yet.
            smelters = pd.concat([frame, self._table("smelters")[["smelter"]]])
            conditions = conditions_of(step, table, smelters)
            if set(conditions) <= {"smelter", "pollutant"}:
                frame = self._cut_at_years(step, table, frame, conditions, column)
        elif table.name == "smelter_calendar":
            conditions = conditions_of(step, table, pd.concat([frame, self._table("smelters")[["smelter"]]]))
            frame = self._with_every_year(step, frame, conditions) if step.action == "set" else frame
        else:
            conditions = conditions_of(step, table, frame)
            if table.name == "budgets" and step.from_year and step.to_year:
                # Both years name one budget, which `set` makes if the case lacks it.
                conditions |= {"from_year": [step.from_year], "to_year": [step.to_year]}
                span = pd.DataFrame([{"from_year": step.from_year, "to_year": step.to_year, "source": _CHANGED}])
                frame = _with_absent(table, frame, span) if step.action == "set" else frame
        chosen = _in_years(step, table, frame)
        for name, values in conditions.items():
            chosen &= frame[name].isin(values)
        if not chosen.any():
            raise StepError("rows", f"no row of {table.name} matches", "correct the rows or the years")
        before = frame[column.name]
        after = before.astype(object)
        after[chosen] = _new_cells(step, column, before[chosen]).astype(object)
        frame[column.name] = after = loose_column(column, after)
        _mark(frame, chosen & ~((before == after).fillna(False) | (before.isna() & after.isna())))
        self._changed[table.name] = frame

    def _with_every_year(self, step: Step, calendar: pd.DataFrame, conditions: dict[str, list[Any]]) -> pd.DataFrame:
        """Most years have no row, so those of the step are given one."""
        # The long run takes its means from the calendar's last years, even if those are after the horizon.
        last = max([self._settings["last_year"], *(calendar.year if self._has_long_run else ())])
        years = range(int(step.from_year or self._settings["first_year"]), int(step.to_year or last) + 1)
        keys = product(conditions.get("smelter", self._table("smelters").smelter), conditions.get("year", years))
        rows = pd.DataFrame(keys, columns=["smelter", "year"]).assign(source=_CHANGED)
        return _with_absent(TABLES["smelter_calendar"], calendar, rows)

    def _cut_at_years(
        self, step: Step, table: Table, rows: pd.DataFrame, conditions: dict[str, list[Any]], column: Column
    ) -> pd.DataFrame:
        """A row holds until the next one, so the step's years each need a row of their own to start from."""
        every = ["so2", "arsenic"] if column.name == "min_capture" else ["so2", "arsenic", "dust"]
        pairs = product(conditions.get("smelter", self._table("smelters").smelter), conditions.get("pollutant", every))
        conditions.setdefault("pollutant", every)
        sets_figure = step.action == "set" and step.value is not None and column.kind == "number"
        added = []
        for smelter, pollutant in dict.fromkeys(pairs):
            own = rows[(rows.smelter == smelter) & (rows.pollutant == pollutant)].sort_values("from_year")
            start = step.from_year or min([self._settings["first_year"], *own.from_year])
            for year in {start, step.to_year + 1 if step.to_year else start} - set(own.from_year):
                if in_force := own[own.from_year < year].tail(1).to_dict("records"):
                    added.append(in_force[0] | {"from_year": year})
                elif sets_figure:
                    added.append({"smelter": smelter, "pollutant": pollutant, "from_year": year, "source": _CHANGED})
        return _joined(table, rows, pd.DataFrame(added))


def _joined(table: Table, frame: pd.DataFrame, added: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([frame, loose_table(table, added)], ignore_index=True)


def _with_absent(table: Table, frame: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    return _joined(table, frame, rows).drop_duplicates(list(table.keys), ignore_index=True)


def _in_years(step: Step, table: Table, frame: pd.DataFrame) -> pd.Series:
    if step.from_year is None and step.to_year is None:
        return pd.Series(True, frame.index)
    for name in {"year", "from_year", "date"} & set(table.names):
        years = frame[name].dt.year if name == "date" else frame[name]
        return years.between(step.from_year or years.min(), step.to_year or years.max())
    cell = "to_year" if step.from_year is None else "from_year"
    raise StepError(cell, f"{table.name} has no years: a change to it holds in all of them", "empty the cell")


def _new_cells(step: Step, column: Column, cells: pd.Series) -> pd.Series:
    if step.action == "set":
        return pd.Series(new_value(step, column), cells.index, dtype=object)
    if column.kind not in ("number", "integer"):
        raise StepError("action", f"{column.name} is not a number, so {step.action} cannot change it", "use set")
    if step.value is None or step.text is not None:
        raise StepError("value", f"{step.action} needs a number", "give it in value, and leave text empty")
    if cells.isna().all():
        raise StepError("rows", f"{column.name} is empty in every row that matches", "use set, or correct the rows")
    return cells * step.value if step.action == "scale" else cells + step.value


def _mark(frame: pd.DataFrame, changed: pd.Series) -> None:
    """A figure that was changed is no longer published. One that was synthetic still is."""
    sources = frame["source"].fillna("")
    weak = sources.map({text: fold(text).startswith(("assum", "supuest", "synth", "sintet")) for text in {*sources}})
    marked = (f"{_CHANGED}; it was " + sources).where(sources != "", _CHANGED)
    frame["source"] = frame["source"].mask(changed & ~weak.astype(bool), marked)


def _relocated(faults: Iterable[Fault], tables: dict[str, pd.DataFrame], place: str) -> list[Fault]:
    """The rows of a changed table are in no file, so each is named by its keys."""
    found = []
    for fault in faults:
        where = f"{place}, in {fault.file}"
        if fault.file in TABLES and fault.row:
            table, row = TABLES[fault.file], tables[fault.file].iloc[fault.row - 2]
            keys = (row[key] for key in table.keys or table.names[:2])
            where += f" ({', '.join(f'{key:g}' if isinstance(key, float) else str(key) for key in keys)})"
        found.append(Fault(where, fault.problem, fault.fix, column=fault.column))
    return list(dict.fromkeys(found))
