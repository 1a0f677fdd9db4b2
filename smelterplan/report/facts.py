"""Facts read from a plan: which smelters open, idle and close, and which limits bind."""

from collections.abc import Sequence

import pandas as pd

from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.start import start_of
from smelterplan.records import Tables
from smelterplan.report import periods
from smelterplan.runs.folder import Run

# Relative tolerances for an emission to count as at its limit, and as over it. The audit allows 1e-6 above the limit.
AT_LIMIT = 1e-3
_OVER_LIMIT = 1e-5


def smelter_lives(case: Case, plan: Tables) -> pd.DataFrame:
    """A row for each smelter, saying when it is open.

    `was_open` is whether it was open before the horizon, and `ever_open` whether it is in any year of the plan. `opens`
    and `closes` are years, or NaN if it does not.
    """
    open_at_start = start_of(case).open
    rows = []
    for smelter, table in plan["smelter_years"].sort_values("year").groupby("smelter"):
        is_open = table.set_index("year").open
        open_year_before = is_open.shift(fill_value=smelter in open_at_start)
        opens = is_open.index[is_open & ~open_year_before].min()
        closes = is_open.index[~is_open & open_year_before].min()
        rows.append((smelter, smelter in open_at_start, float(opens), float(closes), bool(is_open.any())))
    return pd.DataFrame(rows, columns=["smelter", "was_open", "opens", "closes", "ever_open"])


def event_years(case: Case, plan: Tables, event: str) -> dict[str, int]:
    """The year of the event, which is "opens" or "closes", for each smelter that has one."""
    years = smelter_lives(case, plan).set_index("smelter")[event].dropna()
    return {name: periods.named(case, year) for name, year in years.items()}


def idle_years(case: Case, plan: Tables) -> dict[str, list[int]]:
    """The years in which each smelter is idle. Smelters that are never idle are left out."""
    idle = plan["smelter_years"].query("idle").sort_values("year")
    return {str(name): [periods.named(case, year) for year in years] for name, years in idle.groupby("smelter").year}


def operating(plan: Tables) -> pd.DataFrame:
    """The rows of `smelter_years` that are open and not idle."""
    return plan["smelter_years"].query("open and not idle")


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
