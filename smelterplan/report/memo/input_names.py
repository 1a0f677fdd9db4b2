"""What planners call the inputs that they most often change. A memo's reader has not seen the case's tables."""

from smelterplan.language.text import Text

INPUT_NAMES = {
    ("smelters", "fixed_cost_usd"): Text("Fixed cost of the site"),
    ("smelters", "closure_cost_usd"): Text("Cost of closing"),
    ("smelters", "idle_cost_usd"): Text("Cost of a year idle"),
    ("smelters", "refining_cost_usd_t_cu"): Text("Cost of refining"),
    ("smelters", "arsenic_cost_usd_t_as"): Text("Cost of treating arsenic"),
    ("furnaces", "cost_usd_t"): Text("Cost of smelting"),
    ("furnaces", "fixed_cost_usd"): Text("Fixed cost of a furnace"),
    ("furnaces", "fixed_cost_usd_per_t"): Text("Fixed cost of furnace capacity"),
    ("precipitators", "cost_usd_knm3"): Text("Cost of gas in precipitators"),
    ("acid_plants", "cost_usd_knm3"): Text("Cost of gas in acid plants"),
    ("acid_plants", "cost_usd_t"): Text("Cost of making acid"),
    ("smelter_calendar", "extra_cost_usd"): Text("Overhauls and sustaining investment"),
    ("projects", "fixed_capex_usd"): Text("Fixed capital cost"),
    ("projects", "capex_usd_per_size"): Text("Capital cost by size"),
    ("prices", "copper_usd_t"): Text("Copper price"),
    ("prices", "treatment_usd_t"): Text("Treatment charge"),
    ("prices", "refining_usd_t_cu"): Text("Refining charge"),
    ("prices", "acid_import_usd_t"): Text("Price of imported acid"),
    ("prices", "acid_export_usd_t"): Text("Price of exported acid"),
    ("emission_limits", "max_t"): Text("Cap on a smelter's emissions"),
    ("emission_limits", "min_capture"): Text("Capture required"),
    ("emission_prices", "tax_usd_t"): Text("Tax on emissions"),
    ("emission_prices", "damage_usd_t"): Text("Damage from emissions"),
    ("shared_limits", "maximum"): Text("Shared limit on emissions"),
    ("concentrate_forecast", "production_t"): Text("Output of concentrate"),
    ("acid_forecast", "demand_t"): Text("Demand for acid"),
    ("acid_forecast", "supply_t"): Text("Other producers' acid"),
}
"""By table and column."""
