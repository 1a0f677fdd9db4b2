"""The long run: one period after the horizon, which stands for `years_after_horizon` years that are all alike.

A plan that simply stopped in its last year would close smelters before their last overhaul, and would find a project
of that year nearly free. docs/model.md has the rules.
"""

from typing import Any

import pandas as pd

from smelterplan.inputs.case.case import Case

CALENDAR_YEARS = 12
"""The long run has the calendar's means over this many years, which hold whole cycles of 2, 3, 4 or 6 years."""

_PAID_ONCE = ("closures", "restarts", "residual_value")


def by_period(case: Case, name: str) -> pd.DataFrame:
    """The rows of `prices` or of a forecast that a plan uses. The long run repeats those of the last year."""
    table = case[name]
    planned = table[table.year.isin(case.years)]
    if case.long_run is None:
        return planned
    repeated = table[table.year == case.years[-1]].assign(year=case.long_run)
    return pd.concat([planned, repeated], ignore_index=True)


def calendar_by_period(case: Case) -> pd.DataFrame:
    """`smelter_calendar` with no empty cell. The long run has each smelter's means over the last years stated."""
    calendar = case["smelter_calendar"].fillna({"availability": 1, "extra_cost_usd": 0})
    if case.long_run is None:
        return calendar
    known = [*case.years, *calendar.year]
    last = max(known)
    first = max(last - CALENDAR_YEARS + 1, min(known))
    recent, count = calendar[calendar.year >= first], last - first + 1
    # A year with no row is fully available and costs nothing more.
    lost = (1 - recent.availability).groupby(recent.smelter).sum()
    spent = recent.extra_cost_usd.groupby(recent.smelter).sum()
    means = pd.DataFrame({"availability": 1 - lost / count, "extra_cost_usd": spent / count, "year": case.long_run})
    return pd.concat([calendar[calendar.year < case.long_run], means.reset_index()], ignore_index=True)


def residual_value(case: Case, year: int, paid_year: int, life_years: float) -> tuple[float, int]:
    """The share of a project's cost that comes back because it outlasts the plan, and the year in which it does.

    `year` is its first in service. With a long run, it pays only for the years of its life that the plan uses, as an
    annuity, so the rest is taken off in the year paid. Without one, it is depreciated in a straight line.
    """
    years_used = case.end_year - year
    if case.long_run is None:
        return max(0.0, 1 - years_used / life_years), case.end_year
    return max(0.0, 1 - case.annuity(years_used) / case.annuity(life_years)), paid_year


def money_weight(case: Case, line: str, year: Any) -> Any:
    """The present value of a dollar in a row of a plan's `money`. Closures and restarts do not recur."""
    return case.discount(year) if line in _PAID_ONCE else case.weight(year)


def years_in(case: Case, periods: pd.Series) -> pd.Series:
    """How many years each of these periods stands for."""
    return 1 + (periods == case.long_run) * (case.settings.years_after_horizon - 1)


def same_periods(a: Case, b: Case) -> bool:
    """Whether two cases' values cover the same years, so that one can be taken from the other."""
    return a.years.start == b.years.start and a.end_year == b.end_year
