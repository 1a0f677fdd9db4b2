"""How much of each shared limit a plan uses, and what the limit costs."""

import pandas as pd

from smelterplan.inputs.case.pollutants import POLLUTANTS
from smelterplan.inputs.case.shared_limits import shared_limits_of, use_by_smelter
from smelterplan.language import terms
from smelterplan.language.text import Text
from smelterplan.report import periods
from smelterplan.report.facts import AT_LIMIT
from smelterplan.report.rendering.blocks import Column, Table
from smelterplan.runs.folder import Run

TITLE = Text("Shared limits")


def parts(run: Run) -> pd.DataFrame:
    """Each smelter's weighted emission, `use`, for each limit and year."""
    return use_by_smelter(shared_limits_of(run.case), run.plan["emissions"])


def totals(run: Run) -> pd.DataFrame:
    """For each limit and year: its `use`, its `maximum`, whether it `binds`, and its shadow price, `value_usd`."""
    table = parts(run).groupby(["limit", "year", "pollutant", "maximum"], as_index=False).use.sum()
    prices = run.plan["shadow_prices"].query("kind == 'shared_limit'").rename(columns={"name": "limit"})
    table = table.merge(prices[["limit", "year", "value_usd"]], how="left")
    return table.assign(binds=table.use >= table.maximum * (1 - AT_LIMIT))


def in_tonnes(run: Run) -> set[str]:
    """The names of the limits that cap plain tonnes. The others are in their weights' unit."""
    return {limit.name for limit in shared_limits_of(run.case) if limit.is_in_tonnes}


def summary_table(run: Run) -> Table | None:
    """Each limit in the year in which it is dearest, or else tightest. None if the case has no shared limit."""
    table = totals(run)
    if table.empty:
        return None
    table = table.assign(room=table.maximum - table.use).sort_values(["value_usd", "room"], ascending=[False, True])
    plain = in_tonnes(run)
    rows = []
    for year in table.drop_duplicates("limit").sort_values("limit").itertuples():
        if year.limit in plain:
            used = Text("{use} of {maximum} t")
            price = Text("{price:usd_t}")
        else:
            used = Text("{use} of {maximum}")
            price = Text("{price:usd} for 1% more")
        usd = year.value_usd if year.limit in plain else year.value_usd * year.maximum / 100
        named_year = periods.named(run.case, year.year)
        rows.append(
            [
                year.limit,
                POLLUTANTS[year.pollutant].in_sentence,
                named_year,
                used(use=year.use, maximum=year.maximum),
                price(price=usd),
            ]
        )
    columns = [
        Column(Text("Limit")),
        Column(terms.POLLUTANT),
        Column(Text("Tightest year"), "year"),
        Column(Text("Used")),
        Column(Text("Shadow price")),
    ]
    return Table(columns, rows)
