"""Where a difference between two plans comes from: by smelter, and by source."""

import pandas as pd

from smelterplan.language.text import Text
from smelterplan.market.national_value import national_lines
from smelterplan.report import value_sources
from smelterplan.studies.points import Result

SOURCES = {
    **{name: value_sources.SOURCES[name] for name in ("state_margin", "tolls")},
    "acid_volume": Text("Acid sales: output and place"),
    "acid_price": Text("Acid sales: price"),
    "acid_supply": Text("Acid imports and freight saved"),
    **value_sources.SOURCES,
    "damages": Text("Damage from emissions"),
}
_SELDOM = ("smelting_credits", "overhauls", "idling", "emission_taxes", "damages")


def by_smelter(result: Result) -> pd.Series:
    """Each smelter's part of the plan's value added."""
    parts = value_sources.value_sources(result.run.case, result.run.plan)
    return parts.groupby("smelter").discounted_usd.sum().reindex(result.run.case["smelters"].smelter, fill_value=0.0)


def change_by_source(a: Result, b: Result) -> pd.Series:
    """The change in value from `a` to `b`, split by the keys of `SOURCES`. The parts add up to the whole change."""
    if a.point.national:
        return _in_order(national_sources(b) - national_sources(a))
    change = _smelters_sources(b) - _smelters_sources(a)
    price_effect = acid_price_effect(a, b)
    change["acid_volume"] = change.pop("acid_sales") - price_effect
    change["acid_price"] = price_effect
    return _in_order(change)


def national_sources(result: Result) -> pd.Series:
    """The plan's national value, split by source. Raises InputError if it has no national value."""
    lines = national_lines(result.point.case, result.run.plan).groupby("line").discounted_usd.sum()
    without_transfers = _smelters_sources(result).drop(["acid_sales", "emission_taxes"])
    return pd.concat([without_transfers, lines.reindex(["acid_supply", "damages"], fill_value=0.0)])


def _smelters_sources(result: Result) -> pd.Series:
    """The plan's value added, split by source."""
    parts = value_sources.value_sources(result.run.case, result.run.plan)
    return parts.groupby("source").discounted_usd.sum().reindex(list(value_sources.SOURCES), fill_value=0.0)


def _in_order(change: pd.Series) -> pd.Series:
    """Put the sources in the order of `SOURCES`. Those that many cases lack are listed only if they change."""
    return change[[name for name in SOURCES if name in change and (change[name] or name not in _SELDOM)]]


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
