"""The kinds of term that the audit's money is made of: what each is called, and which inputs it uses."""

from collections.abc import Mapping
from dataclasses import dataclass

from smelterplan.language.text import Text


@dataclass(frozen=True)
class Item:
    name: Text
    """It may have a field for the entry's subject. Without one, the terms of several subjects are shown as one."""
    unit: Text
    """The unit of its quantity. Its price is in US$ for each."""
    about: str
    """The table that its subject is a row of, if any."""
    uses: Mapping[str, str]
    """The columns that it uses, by table, with spaces between them. `case` stands for the settings."""


_DRY_T = Text("dry t")
_COPPER_T = Text("t of copper")
_ACID_T = Text("t of acid")
_GAS = Text("1,000 Nm³")
_YEAR = Text("year")
_ONCE = Text("payment")

_RECOVERED = {"concentrators": "owner", "grades": "cu_pct", "furnaces": "copper_recovery"}
_VALUE = {
    "concentrators": "owner",
    "grades": "cu_pct as_pct",
    "prices": "copper_usd_t treatment_usd_t refining_usd_t_cu",
    "case": "payable_copper arsenic_free_pct arsenic_penalty_usd_t_per_pct",
}
_EXPORT_VALUE = _VALUE | {"concentrators": "owner export_cost_usd_t"}
_ACID = {"grades": "s_pct", "gas_stages": "sulfur_share", "acid_plants": "conversion"}

# fmt: off
ITEMS = {
    "copper": Item(Text("Copper recovered"), _COPPER_T, "concentrators",
                   _RECOVERED | {"prices": "copper_usd_t cathode_premium_usd_t"}),
    "refining": Item(Text("Refining it"), _COPPER_T, "concentrators",
                     _RECOVERED | {"smelters": "refining_cost_usd_t_cu"}),
    "produced": Item(Text("Concentrate made by {subject}"), _DRY_T, "concentrators",
                     _EXPORT_VALUE | {"concentrate_forecast": "production_t"}),
    "not_exported": Item(Text("Less: smelted from {subject}"), _DRY_T, "concentrators", _EXPORT_VALUE),
    "bought": Item(Text("Concentrate bought from {subject}"), _DRY_T, "concentrators", _VALUE),
    "acid_sold": Item(Text("Acid made"), _ACID_T, "", _ACID),
    "credit": Item(Text("Concentrate from {subject}"), _DRY_T, "concentrators",
                   {"concentrators": "smelting_credit_usd_t"}),
    "freight": Item(Text("Concentrate from {subject}"), _DRY_T, "concentrators",
                    {"concentrate_freight": "cost_usd_t"}),
    "smelted": Item(Text("Smelted in {subject}"), _DRY_T, "furnaces", {"furnaces": "cost_usd_t"}),
    "arsenic": Item(Text("Arsenic fed"), Text("t of arsenic"), "",
                    {"grades": "as_pct", "smelters": "arsenic_cost_usd_t_as"}),
    "open": Item(Text("The smelter operates"), _YEAR, "", {"smelters": "fixed_cost_usd"}),
    "furnace_running": Item(Text("{subject} runs"), _YEAR, "furnaces", {"furnaces": "fixed_cost_usd"}),
    "capacity": Item(Text("Capacity of {subject}"), Text("dry t/year"), "furnaces",
                     {"furnaces": "capacity_t fixed_cost_usd_per_t"}),
    "overhaul": Item(Text("The calendar's extra cost"), _YEAR, "", {"smelter_calendar": "extra_cost_usd"}),
    "idle": Item(Text("The smelter stands idle"), _YEAR, "", {"smelters": "idle_cost_usd"}),
    "restart": Item(Text("The smelter restarts"), _ONCE, "", {"smelters": "restart_cost_usd"}),
    "gas_cleaned": Item(Text("Gas through {subject}"), _GAS, "precipitators",
                        {"gas_stages": "gas_nm3_t", "precipitators": "cost_usd_knm3"}),
    "gas_treated": Item(Text("Gas and air through {subject}"), _GAS, "acid_plants",
                        {"gas_stages": "gas_nm3_t", "acid_plants": "cost_usd_knm3"}),
    "acid_made": Item(Text("Acid made in {subject}"), _ACID_T, "acid_plants",
                      _ACID | {"acid_plants": "conversion cost_usd_t"}),
    # What sets the tonnes emitted depends on the pollutant, and is added by `citations`.
    "emitted": Item(Text("Emitted: {subject}"), Text("t emitted"), "", {"emission_prices": "tax_usd_t"}),
    "closure": Item(Text("The smelter closes"), _ONCE, "", {"smelters": "closure_cost_usd"}),
    "final_closure": Item(Text("Closure charged at the end"), _ONCE, "",
                          {"smelters": "closure_cost_usd", "case": "closure_at_horizon"}),
    "project_fixed": Item(Text("{subject}: fixed part"), _ONCE, "projects",
                          {"projects": "fixed_capex_usd lead_years"}),
    "project_size": Item(Text("{subject}: size"), Text("t/year or Nm3/h"), "projects",
                         {"projects": "capex_usd_per_size lead_years"}),
    "life_left": Item(Text("{subject}: part left unused"), Text("share of its cost"), "projects",
                      {"projects": "fixed_capex_usd capex_usd_per_size lead_years life_years"}),
}
# fmt: on
"""By `audit.money.Entry.item`, in the order in which they are shown."""

VALUED_ITEMS = ("produced", "not_exported", "bought")
"""The items whose price is what a buyer pays for concentrate."""
