"""Where a plan's value added comes from: by smelter, and by source."""

import pandas as pd

from smelterplan.language.terms import MONEY_LINES
from smelterplan.language.text import Text
from smelterplan.studies.points import Result

SOURCES = {
    "state_margin": Text("Margin on state concentrate", "Margen del concentrado público"),
    "tolls": MONEY_LINES["tolls"],
    "acid_volume": Text("Acid sales: output and place", "Ventas de ácido: cantidad y lugar"),
    "acid_price": Text("Acid sales: price", "Ventas de ácido: precio"),
    "concentrate_freight": MONEY_LINES["concentrate_freight"],
    "operation": Text("Running costs", "Costos de operación"),
    "fixed_costs": MONEY_LINES["fixed_costs"],
    "closures": MONEY_LINES["closures"],
    "investment": Text("Investment, less its residual value", "Inversión, menos su valor residual"),
}
_SOURCE_OF = {
    "copper_sales": "state_margin",
    "acid_sales": "acid_volume",
    **dict.fromkeys(("smelting", "arsenic_treatment", "precipitator_operation", "acid_plant_operation"), "operation"),
    **{line: "investment" for line in MONEY_LINES if line.endswith("_investment") or line == "residual_value"},
}


def by_smelter(result: Result) -> pd.Series:
    return _parts(result).groupby("smelter").usd.sum().reindex(result.run.case["smelters"].smelter, fill_value=0.0)


def change_by_source(a: Result, b: Result) -> pd.Series:
    """From `a` to `b`, for each of `SOURCES`. It sums to the change in value added."""
    before, after = (_parts(r).groupby("source").usd.sum().reindex(list(SOURCES), fill_value=0.0) for r in (a, b))
    change, price = after - before, acid_price_effect(a, b)
    change["acid_volume"] -= price
    change["acid_price"] = price
    return change


def acid_price_effect(a: Result, b: Result) -> float:
    """The change in acid prices, on the acid that both plans make. Buyers lose what the smelters gain by it."""
    both = a.run.plan["smelter_years"].merge(b.run.plan["smelter_years"], on=["smelter", "year"], suffixes=("", "_b"))
    both["usd"] = (both.acid_price_usd_t_b - both.acid_price_usd_t) * both[["acid_t", "acid_t_b"]].min(axis=1)
    return float(a.discounted(both, "usd").sum())


def at_prices_of(result: Result, other: Result) -> float:
    """The plan's value added, if its acid sold at the other's prices."""
    both = result.run.plan["smelter_years"].merge(
        other.run.plan["smelter_years"], on=["smelter", "year"], suffixes=("", "_b")
    )
    both["usd"] = (both.acid_price_usd_t_b - both.acid_price_usd_t) * both.acid_t
    return result.value + float(result.discounted(both, "usd").sum())


def _parts(result: Result) -> pd.DataFrame:
    """Discounted `usd` by `smelter` and `source`. Each smelter is charged the exports that its feed forgoes."""
    case, money = result.run.case, result.run.plan["money"]
    money = money[money.line != "concentrate_exports"]
    earned = money.assign(source=money.line.replace(_SOURCE_OF), usd=money.discounted_usd)
    lots = result.run.plan["shipments"].merge(case["concentrators"].query("owner == 'state'"), on="concentrator")
    lots = lots.merge(case["grades"].drop(columns="dry_t"), on="concentrator").merge(case["prices"], on="year")
    terms = case.settings
    market_value = (
        lots.cu_pct / 100 * terms.payable_copper * (lots.copper_usd_t - lots.refining_usd_t_cu)
        - lots.treatment_usd_t
        - terms.arsenic_penalty_usd_t_per_pct * (lots.as_pct - terms.arsenic_free_pct).clip(lower=0)
    )
    lots["usd"] = (lots.export_cost_usd_t - market_value) * lots.dry_t
    forgone = lots.assign(source="state_margin", usd=result.discounted(lots, "usd"))
    return pd.concat([table[["smelter", "source", "usd"]] for table in (earned, forgone)])
