"""A plan's national value, which is what it is worth to the country as a whole. See docs/two-views.md.

It is the plan's value added without the transfers between Chileans (acid sales and emission taxes), less the damage
from its emissions, plus what its acid saves the country in imports and freight.
"""

from functools import lru_cache

import pandas as pd

from smelterplan.errors import InputError
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.in_force import in_force
from smelterplan.language.text import Text
from smelterplan.market.supply_cost import SupplyCost
from smelterplan.records import NATIONAL_TABLES, Tables


@lru_cache(maxsize=8)
def cost_without_smelters(case: Case) -> dict[int, float]:
    """The cost in US$ of meeting each year's acid demand with no acid from the smelters.

    Raises InputError, naming the nodes, if the lanes cannot do that. The case then has no national value.
    """
    return {year: SupplyCost(case, year, {}).usd for year in case.periods}


def national_value(case: Case, plan: Tables, value_added_usd: float) -> float | None:
    """The plan's national value, or None if the lanes cannot balance the acid. `national_lines` then says why."""
    try:
        return value_added_usd + float(national_lines(case, plan).discounted_usd.sum())
    except InputError:
        return None


def national_lines(case: Case, plan: Tables) -> pd.DataFrame:
    """The amounts that turn value added into national value, by line and year. Raises InputError if there is none."""
    without_smelters = cost_without_smelters(case)
    money = plan["money"]
    lines = {
        **{line: -money[money.line == line].groupby("year").usd.sum() for line in ("acid_sales", "emission_taxes")},
        "damages": -damages(case, plan).groupby("year").usd.sum(),
        "acid_supply": {year: without_smelters[year] - _supply_cost(case, plan, year).usd for year in case.periods},
    }
    rows = [
        (line, year, usd, usd * case.weight(year))
        for line, by_year in lines.items()
        for year, usd in by_year.items()
        if usd
    ]
    return _table("national_lines", rows)


def damages(case: Case, plan: Tables) -> pd.DataFrame:
    """The plan's `emissions`, each with its `damage_usd_t` and the `usd` of harm that it does."""
    rates = in_force(case, "emission_prices").damage_usd_t.reset_index()
    rows = plan["emissions"].merge(rates, on=["smelter", "pollutant", "year"])
    return rows.assign(usd=rows.emission_t * rows.damage_usd_t.fillna(0))


def national_tables(case: Case, plan: Tables) -> tuple[Tables, list[Text]]:
    """The plan's `NATIONAL_TABLES`, and the reasons, if any, why it has no national value. They are then empty."""
    try:
        lines = national_lines(case, plan)
    except InputError as error:
        return {name: _table(name, []) for name in NATIONAL_TABLES}, [fault.message for fault in error.faults]
    worth = [(node, year, *usd) for year in case.periods for node, *usd in _supply_cost(case, plan, year).worth()]
    return {"national_lines": lines, "acid_worth": _table("acid_worth", sorted(worth))}, []


def _supply_cost(case: Case, plan: Tables, year: int) -> SupplyCost:
    made = plan["smelter_years"]
    return SupplyCost(case, year, made[made.year == year].set_index("smelter").acid_t.to_dict())


def _table(name: str, rows: list[tuple]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=list(NATIONAL_TABLES[name])).astype(NATIONAL_TABLES[name])
