"""What a plan comes to: which smelters open and close, and which limits bind."""

import pandas as pd

from smelterplan.case.case import Case
from smelterplan.case.start import start_of
from smelterplan.records import Tables
from smelterplan.runs.folder import Run

# An emission this close to its limit, in relative terms, is at it. The audit allows 1e-6 above.
_AT_LIMIT, _OVER_LIMIT = 1e-3, 1e-5


def smelter_lives(case: Case, plan: Tables) -> pd.DataFrame:
    """By smelter: `was_open` before the horizon, the year it `opens` and the year it `closes` (or NaN), `ever_open`."""
    before, rows = start_of(case).open, []
    for smelter, table in plan["smelter_years"].sort_values("year").groupby("smelter"):
        now = table.set_index("year").open
        last = now.shift(fill_value=smelter in before)
        opens, closes = now.index[now & ~last].min(), now.index[~now & last].min()
        rows.append((smelter, smelter in before, float(opens), float(closes), bool(now.any())))
    return pd.DataFrame(rows, columns=["smelter", "was_open", "opens", "closes", "ever_open"])


def years_of(run: Run, event: str) -> dict[str, int]:
    """The year in which each smelter `opens`, or `closes`, if it does."""
    return {
        name: int(year) for name, year in smelter_lives(run.case, run.plan).set_index("smelter")[event].dropna().items()
    }


def working_smelters(run: Run) -> list[str]:
    years = run.plan["smelter_years"]
    return sorted(years.smelter[years.open].unique())


def limits(run: Run) -> pd.DataFrame:
    """The limits on open smelters, by year, with whether each is `over` or `binds`, and its `value_usd` a tonne."""
    plan = run.plan
    table = plan["emissions"].dropna(subset="limit_t").merge(plan["smelter_years"][["smelter", "year", "open"]])
    values = plan["shadow_prices"].rename(columns={"kind": "pollutant"})
    keys = ["smelter", "pollutant", "year"]
    table = table[table.open].merge(values[[*keys, "value_usd"]], how="left", on=keys)
    return table.assign(
        over=table.emission_t > table.limit_t * (1 + _OVER_LIMIT) + _OVER_LIMIT,
        binds=table.emission_t >= table.limit_t * (1 - _AT_LIMIT),
    )


def by_year(table: pd.DataFrame, column: str, years: range) -> pd.Series:
    """A column's total in each year, 0 where there is no row."""
    return table.groupby("year")[column].sum().reindex(years, fill_value=0.0).astype(float)


def proof_of(run: Run) -> tuple[float, float | None]:
    """The value that the run maximised, and its proven bound."""
    value, bound = ("national_value_usd", "national_bound_usd") if run.is_national else ("value_added_usd", "bound_usd")
    return run.summary[value], run.summary[bound]
