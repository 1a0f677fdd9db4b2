"""A change of national value between two plans, split among those who gain or lose by it."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from smelterplan.errors import InputError
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.long_run import by_period
from smelterplan.market.clearing import market_of
from smelterplan.market.national_value import national_lines
from smelterplan.records import Tables

PARTIES = ("smelters", "state_buyers", "private_buyers", "other_producers", "treasury", "neighbours", "traders")


class Valued(NamedTuple):
    """A plan, with its case and its value added."""

    case: Case
    plan: Tables
    value_added_usd: float


def who_pays(a: Valued, b: Valued) -> pd.Series | None:
    """Each party's gain from `a` to `b`, in discounted US$. None if either plan has no national value.

    The traders and carriers have the remainder, so the gains sum to the change.
    """
    try:
        gains = _positions(b) - _positions(a)
        if _market_inputs(a.case) != _market_inputs(b.case) and len(a.plan["acid_prices"]):
            # National value is measured against each case's own market with no smelter acid, so its parts must be too.
            gains = gains.sub(_market_positions(b.case, None) - _market_positions(a.case, None), fill_value=0.0)
    except InputError:
        return None
    total = gains.pop("total")
    gains["traders"] = total - gains.sum()
    return gains.reindex(list(PARTIES), fill_value=0.0)


def _positions(valued: Valued) -> pd.Series:
    """What each party but the traders gets under one plan, in discounted US$, and the national value as `total`."""
    case, plan, value_added = valued
    lines = national_lines(case, plan).groupby("line").discounted_usd.sum()
    positions = {
        "total": value_added + lines.sum(),
        "smelters": value_added,
        "treasury": lines.get("emission_taxes", 0.0),
        "neighbours": lines.get("damages", 0.0),
    }
    # At a fixed acid price, the plan changes nothing for other buyers and sellers.
    if len(plan["acid_prices"]):
        positions |= _market_positions(case, plan).to_dict()
    return pd.Series(positions)


def _market_positions(case: Case, plan: Tables | None) -> pd.Series:
    """What buyers pay (as a negative) and other producers earn for acid, with the plan's acid or with none."""
    acid_t = np.zeros((len(case["smelters"]), len(case.periods)))
    if plan is not None:
        made = plan["smelter_years"].pivot(index="smelter", columns="year", values="acid_t")
        acid_t = made.loc[case["smelters"].smelter].to_numpy(float)
    nodes = market_of(case).node_prices(acid_t).merge(by_period(case, "acid_forecast"))
    weight = case.weight(nodes.year)
    state_t = nodes.state_demand_t.fillna(0)
    return pd.Series(
        {
            "state_buyers": -(weight * state_t * nodes.paid_usd_t).sum(),
            "private_buyers": -(weight * (nodes.demand_t - state_t) * nodes.paid_usd_t).sum(),
            "other_producers": (weight * nodes.supply_t * nodes.received_usd_t).sum(),
        }
    )


def _market_inputs(case: Case) -> list[str]:
    """The inputs that the acid market depends on, as text that can be compared between cases."""
    tables = [case[name] for name in ("acid_nodes", "acid_forecast", "acid_freight", "acid_history", "contract_prices")]
    tables += [case["acid_price_history"], case["prices"][["year", "acid_import_usd_t", "acid_export_usd_t"]]]
    figures = (table.drop(columns=["source", "note"], errors="ignore").to_csv() for table in tables)
    return [str(case.settings.discount_rate), *figures]
