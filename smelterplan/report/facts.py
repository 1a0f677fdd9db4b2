"""Facts read from a plan: which smelters open, idle and close, and which limits bind."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import pandas as pd

from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.start import start_of
from smelterplan.records import Tables
from smelterplan.report import periods
from smelterplan.runs.folder import Run

# Relative tolerances for an emission to count as at its limit, and as over it. The audit allows 1e-6 above the limit.
AT_LIMIT = 1e-3
_OVER_LIMIT = 1e-5


class _Life(NamedTuple):
    smelter: str
    was_open: bool
    opens: float
    closes: float
    ever_open: bool


def smelter_lives(case: Case, plan: Tables) -> pd.DataFrame:
    """A row for each smelter, saying when it is open.

    `was_open` is whether it was open before the horizon, and `ever_open` whether it is in any year of the plan. `opens`
    and `closes` are years, or NaN if it does not.
    """
    return pd.DataFrame(_lives(case, plan), columns=list(_Life._fields))


def _lives(case: Case, plan: Tables) -> list[_Life]:
    table = plan["smelter_years"]
    open_years: dict[str, set[int]] = {smelter: set() for smelter in sorted(set(table.smelter.tolist()))}
    for smelter, year, is_open in zip(table.smelter.tolist(), table.year.tolist(), table.open.tolist(), strict=True):
        if is_open:
            open_years[smelter].add(year)
    lives = []
    for smelter, years in open_years.items():
        was_open = smelter in _open_at_start(case)
        after_an_open_year = {year + 1 for year in years} | ({case.years[0]} if was_open else set())
        opens = min(years - after_an_open_year, default=math.nan)
        closes = min(after_an_open_year.intersection(case.periods) - years, default=math.nan)
        lives.append(_Life(smelter, was_open, float(opens), float(closes), bool(years)))
    return lives


@lru_cache(maxsize=4)
def _open_at_start(case: Case) -> frozenset[str]:
    """A report asks this dozens of times, and a case never changes."""
    return start_of(case).open


def event_years(case: Case, plan: Tables, event: str) -> dict[str, int]:
    """The year of the event, which is "opens" or "closes", for each smelter that has one."""
    years = {life.smelter: getattr(life, event) for life in _lives(case, plan)}
    return {name: periods.named(case, year) for name, year in years.items() if not math.isnan(year)}


def idle_years(case: Case, plan: Tables) -> dict[str, list[int]]:
    """The years in which each smelter is idle. Smelters that are never idle are left out."""
    table = plan["smelter_years"]
    idle: dict[str, list[int]] = {}
    for name, year in sorted(zip(table.smelter[table.idle], table.year[table.idle], strict=True)):
        idle.setdefault(name, []).append(periods.named(case, year))
    return idle


def operating(plan: Tables) -> pd.DataFrame:
    """The rows of `smelter_years` that are open and not idle."""
    table = plan["smelter_years"]
    return table[table.open & ~table.idle]


def working_smelters(run: Run) -> list[str]:
    """The smelters that operate in at least one year."""
    return sorted(operating(run.plan).smelter.unique())


def limits(run: Run) -> pd.DataFrame:
    """The emission limits on operating smelters, by smelter, pollutant and year.

    `over` is whether the limit is exceeded, `binds` whether it is reached, and `value_usd` its shadow price a tonne.
    """
    plan = run.plan
    table = plan["emissions"].dropna(subset="limit_t").merge(operating(plan)[["smelter", "year"]])
    values = plan["shadow_prices"].rename(columns={"kind": "pollutant"})
    keys = ["smelter", "pollutant", "year"]
    table = table.merge(values[[*keys, "value_usd"]], how="left", on=keys)
    return table.assign(
        over=table.emission_t > table.limit_t * (1 + _OVER_LIMIT) + _OVER_LIMIT,
        binds=table.emission_t >= table.limit_t * (1 - AT_LIMIT),
    )


def by_year(table: pd.DataFrame, column: str, years: Sequence[int]) -> pd.Series:
    """A column's total in each year, 0 where there is no row."""
    return table.groupby("year")[column].sum().reindex(years, fill_value=0.0).astype(float)


def proof_of(run: Run) -> tuple[float, float | None]:
    """The value that the run maximised, and its proven bound."""
    value, bound = ("national_value_usd", "national_bound_usd") if run.is_national else ("value_added_usd", "bound_usd")
    return run.summary[value], run.summary[bound]
