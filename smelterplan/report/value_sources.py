"""Where value added comes from.

Smelting the state's concentrate gives up exporting it. Those exports would earn nearly as much as the copper sales, so
the two are netted into one margin.
"""

import pandas as pd

from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.long_run import by_period
from smelterplan.language.terms import MONEY_LINES
from smelterplan.language.text import Text
from smelterplan.records import Tables

SOURCES = {
    "state_margin": Text("Margin on state concentrate"),
    **{line: MONEY_LINES[line] for line in ("tolls", "acid_sales", "smelting_credits", "concentrate_freight")},
    "operation": Text("Running costs"),
    **{line: MONEY_LINES[line] for line in ("fixed_costs", "overhauls")},
    "idling": Text("Idling and restarts"),
    **{line: MONEY_LINES[line] for line in ("emission_taxes", "closures")},
    "investment": Text("Investment, less its residual value"),
}
_SOURCE_OF = {
    "copper_sales": "state_margin",
    "restarts": "idling",
    **dict.fromkeys(("smelting", "arsenic_treatment", "precipitator_operation", "acid_plant_operation"), "operation"),
    **{line: "investment" for line in MONEY_LINES if line.endswith("_investment") or line == "residual_value"},
}


def value_sources(case: Case, plan: Tables) -> pd.DataFrame:
    """A table of `usd` and `discounted_usd` by `source`, `line`, `smelter` and `year`.

    The discounted amounts sum to the value added.
    """
    money = plan["money"][plan["money"].line != "concentrate_exports"]
    lots = plan["shipments"].merge(case["concentrators"].query("owner == 'state'"), on="concentrator")
    lots = lots.merge(case["grades"].drop(columns="dry_t"), on="concentrator")
    lots = lots.merge(by_period(case, "prices"), on="year")
    settings = case.settings
    market_value = (
        lots.cu_pct / 100 * settings.payable_copper * (lots.copper_usd_t - lots.refining_usd_t_cu)
        - lots.treatment_usd_t
        - settings.arsenic_penalty_usd_t_per_pct * (lots.as_pct - settings.arsenic_free_pct).clip(lower=0)
    )
    forgone = lots.assign(source="state_margin", usd=(lots.export_cost_usd_t - market_value) * lots.dry_t)
    forgone["discounted_usd"] = forgone.usd * case.weight(forgone.year)
    earned = money.assign(source=money.line.replace(_SOURCE_OF))
    columns = ["source", "line", "smelter", "year", "usd", "discounted_usd"]
    return pd.concat([earned[columns], forgone.assign(line="concentrate_exports")[columns]], ignore_index=True)
