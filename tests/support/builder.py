"""A minimal valid case, to change by keyword.

    tiny_case(last_year=2031, furnaces=[{"capacity_t": 500}], emission_limits=[{"max_t": 10}])

A keyword is a setting or a table. A table is a list of rows, and each row is filled in from DEFAULTS. A row with no
`year` in a forecast stands for every year of the horizon. Tables that are not given follow those that are: each
smelter gets a furnace, a precipitator, an acid plant, a node and lanes; each concentrator an assay and a forecast.
"""

import pandas as pd

from smelterplan.inputs.case.case import CaseSettings
from smelterplan.inputs.validation.validate import build_case

# fmt: off
SETTINGS = {
    "name": "tiny", "description": "", "first_year": 2030, "last_year": 2030, "discount_rate": 0.1,
    "payable_copper": 0.96, "arsenic_free_pct": 0.2, "arsenic_penalty_usd_t_per_pct": 0, "assay_years": 3,
}
DEFAULTS = {
    "concentrators": {"concentrator": "Mine", "owner": "state", "export_cost_usd_t": 50},
    "concentrate_assays": {"concentrator": "Mine", "date": "2025-06-15", "dry_t": 1000, "cu_pct": 30, "s_pct": 30,
                           "as_pct": 0.1},
    "concentrate_forecast": {"concentrator": "Mine", "production_t": 100_000, "min_smelted_t": 0},
    "concentrate_freight": {"concentrator": "Mine", "smelter": "Smelter", "cost_usd_t": 0},
    "smelters": {"smelter": "Smelter", "region": "North", "hours_per_year": 8000, "fixed_cost_usd": 0,
                 "closure_cost_usd": 0, "may_close": True, "refining_cost_usd_t_cu": 100, "arsenic_cost_usd_t_as": 0},
    "furnaces": {"furnace": "Furnace", "smelter": "Smelter", "technology": "flash", "capacity_t": 100_000,
                 "min_utilisation": 0, "copper_recovery": 0.98, "cost_usd_t": 50, "fixed_cost_usd": 0},
    "gas_stages": {"technology": "flash", "stage": "furnace", "gas_nm3_t": 2000, "sulfur_share": 0.9,
                   "arsenic_share": 0.8, "dust_kg_t": 10, "capturable": True},
    "precipitators": {"precipitator": "Precipitator", "smelter": "Smelter", "capacity_nm3_h": 100_000,
                      "dust_removal": 0.9, "arsenic_removal": 0.5, "cost_usd_knm3": 0},
    "acid_plants": {"acid_plant": "AcidPlant", "smelter": "Smelter", "capacity_nm3_h": 100_000, "so2_min_pct": 5,
                    "so2_max_pct": 12, "conversion": 0.98, "arsenic_removal": 0.99, "dust_removal": 0.99,
                    "cost_usd_knm3": 0, "cost_usd_t": 5},
    "projects": {"project": "Project", "unit": "Furnace", "min_size": 10_000, "max_size": 100_000,
                 "fixed_capex_usd": 0, "capex_usd_per_size": 100, "earliest_year": 2000, "lead_years": 0,
                 "life_years": 20},
    "blend_limits": {"smelter": "Smelter", "element": "as"},
    "emission_limits": {"smelter": "Smelter", "pollutant": "so2", "from_year": 2000},
    "emission_prices": {"smelter": "Smelter", "pollutant": "so2", "from_year": 2000},
    "shared_limits": {"limit": "Cap", "pollutant": "so2", "from_year": 2000},
    "limit_weights": {"limit": "Cap", "smelter": "Smelter", "weight": 1},
    "prices": {"copper_usd_t": 8000, "treatment_usd_t": 80, "refining_usd_t_cu": 180, "acid_import_usd_t": 80,
               "acid_export_usd_t": 20},
    "acid_nodes": {"kind": "consumer", "region": "North"},
    "acid_forecast": {"node": "Buyer", "demand_t": 0, "supply_t": 0},
    "acid_freight": {"cost_usd_t": 10},
    "acid_contracts": {"region": "North", "quantity_t": 1000},
    "acid_history": {"region": "North"},
    "acid_price_history": {},
    "budgets": {"from_year": 2030, "to_year": 2100},
    "smelter_calendar": {"smelter": "Smelter", "year": 2030},
    "commitments": {},
    "scenarios": {},
}
# fmt: on
# Year, international price, and demand against a supply of 100,000 t.
HISTORY = [(2020, 50, 120_000), (2021, 70, 110_000), (2022, 60, 150_000), (2023, 90, 130_000), (2024, 80, 170_000)]


def tiny_case(validate=True, **overrides):
    return build_case(*tiny_inputs(**overrides), validate=validate)


def tiny_inputs(**overrides):
    """The settings and the frames of `tiny_case`."""
    settings = CaseSettings(**SETTINGS | {key: value for key, value in overrides.items() if key not in DEFAULTS})
    years = range(settings.first_year, settings.last_year + 1)
    tables = {}

    def fill(name, usual):
        rows = [DEFAULTS[name] | row for row in overrides.get(name, usual)]
        if name in ("prices", "concentrate_forecast", "acid_forecast"):
            rows = [{"year": year} | row for row in rows for year in ([row["year"]] if "year" in row else years)]
        tables[name] = rows
        return rows

    smelters = fill("smelters", [{}])
    names = [row["smelter"] for row in smelters]
    mines = [{"concentrator": row["concentrator"]} for row in fill("concentrators", [{}])]
    fill("concentrate_assays", mines)
    fill("concentrate_forecast", mines)
    fill("concentrate_freight", [mine | {"smelter": name} for mine in mines for name in names])
    for table in ("furnaces", "precipitators", "acid_plants"):
        key = table[:-1]
        unit = DEFAULTS[table][key]
        fill(table, [{"smelter": name, key: unit if name == "Smelter" else f"{name}-{unit}"} for name in names])
    for table in ("gas_stages", "prices"):
        fill(table, [{}])
    for table in (
        "projects",
        "blend_limits",
        "emission_limits",
        "emission_prices",
        "shared_limits",
        "limit_weights",
        "budgets",
        "smelter_calendar",
        "commitments",
        "scenarios",
    ):
        fill(table, [])
    own = [{"node": row["smelter"], "kind": "smelter", "region": row["region"]} for row in smelters]
    nodes = fill("acid_nodes", [*own, {"node": "Buyer"}, {"node": "World", "kind": "international", "region": None}])
    inland = [row for row in nodes if row["kind"] != "international"]
    fill("acid_forecast", [{"node": n["node"], "demand_t": 150_000 * (n["kind"] == "consumer")} for n in inland])
    fill("acid_freight", [{"origin": a["node"], "destination": b["node"]} for a in nodes for b in nodes if a is not b])
    contracts = [
        {"contract": f"C{year}", "date": f"{year}-06-15", "price_usd_t": 5 + 0.8 * price + (demand - 100_000) / 10_000}
        for year, price, demand in HISTORY
    ]
    fill("acid_contracts", contracts)
    fill("acid_history", [{"year": year, "demand_t": demand, "supply_t": 100_000} for year, _, demand in HISTORY])
    fill("acid_price_history", [{"year": year, "international_usd_t": price} for year, price, _ in HISTORY])
    return settings, {name: pd.DataFrame(rows) for name, rows in tables.items()}


def awkward_case():
    """With a number that needs 17 digits, one that could be read two ways, and text that looks like other things."""
    return tiny_case(
        validate=False,
        description='A "tiny"\ncase',
        concentrators=[
            {"concentrator": "=Ñ;1", "export_cost_usd_t": 1.234, "note": 'say "a" ,\nthen b', "source": "007"}
        ],
        furnaces=[{"cost_usd_t": 0.1 + 0.2}],
        commitments=[{"action": "keep", "name": "Smelter"}],
    )
