"""What the parts of the audit share: the case's and the plan's rows by key, the tolerances, and the findings."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from operator import attrgetter
from types import SimpleNamespace
from typing import Any

import pandas as pd

from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.start import start_of
from smelterplan.language.phrases import joined, styled
from smelterplan.language.text import Text, Words
from smelterplan.records import PLAN_TABLES, Options, Tables

Key = tuple[Any, ...]

KEYS: dict[str, tuple[str, ...]] = {
    "investments": ("project",),
    "shipments": ("concentrator", "smelter", "year"),
    "furnace_years": ("furnace", "year"),
    "gas_routing": ("furnace", "stage", "route", "year"),
    "acid_plant_years": ("acid_plant", "year"),
    "smelter_years": ("smelter", "year"),
    "emissions": ("smelter", "pollutant", "year"),
    "money": ("line", "smelter", "year"),
    "acid_flows": ("origin", "destination", "year"),
    "acid_prices": ("region", "year"),
    "prices": ("smelter", "year"),
    "national_lines": ("line", "year"),
}

RELATIVE = 1e-6
# What rounding may add to the relative tolerance, by a column's unit. The first ending that fits applies.
_FLOORS = {"_usd_t": 1e-6, "_t": 1e-3, "_nm3": 1e3, "_nm3_h": 1e-3, "size": 1e-3, "usd": 1.0, "": 1e-9}


@dataclass(frozen=True)
class Finding:
    """One thing in a plan that does not follow from its decisions, or breaks a rule of the model."""

    table: str
    keys: tuple[tuple[str, object], ...]
    column: str
    problem: Text

    @property
    def message(self) -> Text:
        """The table, the row's keys and the column, under their stored names, and then the problem."""
        keys = ", ".join(f"{name} {value}" for name, value in self.keys if value != "")
        row = f"{self.table} ({keys})" if keys else self.table
        place = f"{row}, {self.column}" if self.column else row
        return joined([place, self.problem], ": ")

    def __str__(self) -> str:
        return str(self.message)


def finding(table: str, key: Key, column: str, problem: Text) -> Finding:
    return Finding(table, tuple(zip(KEYS.get(table, ()), key, strict=False)), column, problem)


@cache
def floor_of(column: str) -> float:
    """The absolute tolerance of a column, which its unit decides."""
    return next(floor for ending, floor in _FLOORS.items() if column.endswith(ending))


def above(value: float, limit: float, floor: float) -> bool:
    """Whether the value exceeds the limit by more than the absolute tolerance `floor` and the relative one."""
    return value - limit > floor + RELATIVE * abs(limit)


def agree(stated: object, expected: object, floor: float) -> bool:
    if not (isinstance(stated, float) and isinstance(expected, float)):
        return bool(stated == expected)
    if math.isnan(expected):
        return math.isnan(stated)
    return abs(stated - expected) <= floor + RELATIVE * abs(expected)


def given(cell: float, otherwise: float = 0.0) -> float:
    """An optional cell's value, or `otherwise` if it is empty."""
    return otherwise if math.isnan(cell) else cell


def shown(value: object) -> Words:
    """A cell as a finding gives it: a number with all its digits."""
    if isinstance(value, float):
        return Text("empty") if math.isnan(value) else styled(value + 0.0, "=,.12g")
    return str(value)


def mismatch(stated: object, recomputed: object) -> Text:
    problem = Text("is {stated}, and the decisions give {recomputed}")
    return problem(stated=shown(stated), recomputed=shown(recomputed))


def its(column: str) -> Text:
    """The name of a limit that is a column of the row's own input."""
    return Text("its {column}")(column=column)


def rows_of(frame: pd.DataFrame, kinds: Mapping[str, str] | None = None) -> Iterator[Any]:
    """Each row, with its cells as attributes that hold plain Python values: all, or the columns of `kinds`."""
    names = list(kinds or frame.columns)
    columns = [
        frame[name].to_numpy(float, na_value=math.nan) if kinds and kinds[name] == "float64" else frame[name]
        for name in names
    ]
    for cells in zip(*(column.tolist() for column in columns), strict=True):
        yield SimpleNamespace(**dict(zip(names, cells, strict=True)))


# A run audits many plans of one case.
_start_of = lru_cache(maxsize=1)(start_of)


@lru_cache(maxsize=16)
def _inputs(case: Case, table: str, keys: tuple[str, ...]) -> dict[Any, Any]:
    return {attrgetter(*keys)(row): row for row in rows_of(case[table])}


class Books:
    """What every part of the audit reads and reports to. The plan must have passed `check_form`."""

    def __init__(self, case: Case, plan: Tables, options: Options) -> None:
        self.case = case
        self.options = options
        self.start = _start_of(case)
        self.horizon = case.years
        self.years = case.periods
        """The horizon's years, and then the long run."""
        self.findings: list[Finding] = []
        self.stated: dict[str, dict[Key, Any]] = {
            table: {tuple(getattr(row, name) for name in KEYS[table]): row for row in rows_of(plan[table], columns)}
            for table, columns in PLAN_TABLES.items()
        }
        self.smelters = self.inputs("smelters", "smelter")
        self.furnaces = self.inputs("furnaces", "furnace")
        self.acid_plants = self.inputs("acid_plants", "acid_plant")
        self.precipitators = self.inputs("precipitators", "precipitator")
        self.projects = self.inputs("projects", "project")
        self.commitments = self.inputs("commitments", "action", "name")

    def inputs(self, table: str, *keys: str) -> dict[Any, Any]:
        """A table of the case, by one key or by a tuple of several."""
        return _inputs(self.case, table, keys)

    def discount(self, year: int) -> float:
        return (1 + self.case.settings.discount_rate) ** (self.years.start - year)

    def annuity(self, years: float) -> float:
        """What a dollar a year for this many years is worth in the first of them."""
        factor = 1 / (1 + self.case.settings.discount_rate)
        return (1 - factor**years) / (1 - factor) if factor < 1 - 1e-9 else years

    def weight(self, year: int) -> float:
        """The present value of a yearly flow of one dollar. In the long run it recurs."""
        recurs = year == self.case.long_run
        return self.discount(year) * (self.annuity(self.case.settings.years_after_horizon) if recurs else 1)

    def forecast(self, table: str, year: int, **owner: str) -> Any:
        """A row of `prices`, or of one owner's forecast. The long run has the last year's."""
        year = min(year, self.horizon[-1])
        return self.inputs(table, *owner, "year")[(*owner.values(), year) if owner else year]

    def is_idle(self, smelter: str, year: int) -> bool:
        """Whether the plan has the smelter idle. For a year before the horizon, the case says."""
        if year < self.years.start:
            return smelter in self.start.idle
        return self.stated["smelter_years"][smelter, year].idle

    def calendar(self, column: str, smelter: str, year: int, otherwise: float) -> float:
        """The calendar's figure for a year. For the long run, its mean over the last twelve years that are known."""
        rows = self.inputs("smelter_calendar", "smelter", "year")
        years = range(year, year + 1)
        if year == self.case.long_run:
            known = [*self.horizon, *(year for _, year in rows)]
            years = range(min(known), max(known) + 1)[-12:]
        figures = (getattr(rows[smelter, t], column) if (smelter, t) in rows else math.nan for t in years)
        return sum(given(figure, otherwise) for figure in figures) / len(years)

    def in_force(self, table: str, year: int, **keys: str) -> Any:
        """The row with these keys that has the latest `from_year` up to this year. None if there is none."""
        rows = self.inputs(table, *keys, "from_year").values()
        started = [
            row for row in rows if row.from_year <= year and all(getattr(row, name) == keys[name] for name in keys)
        ]
        return max(started, key=attrgetter("from_year"), default=None)

    def emission_price(self, column: str, smelter: str, pollutant: str, year: int) -> float:
        """The tax or the damage on a tonne. An empty cell is none."""
        row = self.in_force("emission_prices", year, smelter=smelter, pollutant=pollutant)
        return given(getattr(row, column)) if row else 0.0

    def report(self, table: str, key: Key, column: str, problem: Text) -> None:
        self.findings.append(finding(table, key, column, problem))

    def expect(self, table: str, key: Key, *, floor: float | None = None, **recomputed: Any) -> None:
        """Report each cell of a row that differs from its recomputed value."""
        row = self.stated[table][key]
        for column, value in recomputed.items():
            if not agree(stated := getattr(row, column), value, floor or floor_of(column)):
                self.report(table, key, column, mismatch(stated, value))

    def expect_rows(self, table: str, column: str, recomputed: dict[Key, float], floor: float | None = None) -> None:
        """For a table that leaves out its zeros: the column must hold these figures, and no others."""
        rows = self.stated[table]
        for key in sorted({*rows, *recomputed}):
            stated = getattr(rows[key], column) if key in rows else 0.0
            value = float(recomputed.get(key, 0.0))
            if agree(stated, value, floor or floor_of(column)):
                continue
            if key in rows:
                self.report(table, key, column, mismatch(stated, value))
            else:
                problem = Text("the row is missing, and the decisions give {recomputed}")
                self.report(table, key, column, problem(recomputed=shown(value)))

    def at_most(
        self, table: str, key: Key, column: str, value: float, limit: float, name: Words, floor: float | None = None
    ) -> None:
        """Report a value above its limit. `name` says what the limit is. A limit that is NaN is no limit."""
        if above(value, limit, floor or floor_of(column)):
            problem = Text("{value} is above {name}, {limit}")
            self.report(table, key, column, problem(value=shown(value), name=name, limit=shown(limit)))

    def at_least(self, table: str, key: Key, column: str, value: float, limit: float, name: Words) -> None:
        if above(-value, -limit, floor_of(column)):
            problem = Text("{value} is below {name}, {limit}")
            self.report(table, key, column, problem(value=shown(value), name=name, limit=shown(limit)))
