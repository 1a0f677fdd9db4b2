"""A two-year plan with every figure worked out from the model's equations, with no solver and none of the audit's code.

Smelter takes 60,000 t of state concentrate (30% Cu, 30% S, 0.1% As) and 40,000 t of private (20%, 40%, 0.6%): a blend
of 26% Cu, 34% S and 0.3% As. In 2031 the furnace New replaces Furnace, the precipitator and the acid plant grow, and
the two mines ship half as much again. Old, which is open at the start, closes at once.
"""

import math
from dataclasses import replace
from functools import cache

import pandas as pd

from smelterplan.inputs.case.frames import canonical, loose_table
from smelterplan.inputs.case.schema import TABLES
from smelterplan.records import PLAN_TABLES, Options
from tests.support.builder import tiny_case, tiny_inputs

SO2, ACID = 64.066 / 32.065, 98.079 / 32.065
FIXED = Options(acid_price=30)
NAN = math.nan
SETTINGS = {"last_year": 2031, "arsenic_penalty_usd_t_per_pct": 100}

# fmt: off
INPUTS = {
    "concentrators": [{"home_smelter": "Smelter"},
                      {"concentrator": "Toll", "owner": "private", "home_smelter": "Old"}],
    "concentrate_assays": [{}, {"concentrator": "Toll", "cu_pct": 20, "s_pct": 40, "as_pct": 0.6}],
    "concentrate_forecast": [{}, {"concentrator": "Toll"}],
    "concentrate_freight": [{"cost_usd_t": 2}, {"concentrator": "Toll", "cost_usd_t": 7}],
    "smelters": [{"fixed_cost_usd": 300_000, "arsenic_cost_usd_t_as": 1000},
                 {"smelter": "Old", "fixed_cost_usd": 1e6, "closure_cost_usd": 4e6}],
    "furnaces": [{"fixed_cost_usd": 20_000, "min_utilisation": 0.5},
                 {"furnace": "New", "capacity_t": 0, "copper_recovery": 0.99, "cost_usd_t": 40,
                  "fixed_cost_usd": 10_000},
                 {"furnace": "Reverb", "smelter": "Old", "technology": "reverb"}],
    "gas_stages": [{}, {"stage": "leaks", "gas_nm3_t": 500, "sulfur_share": 0.05, "arsenic_share": 0.1, "dust_kg_t": 1,
                        "capturable": False},
                   {"technology": "reverb", "stage": "roof"}],
    "precipitators": [{"capacity_nm3_h": 22_500, "cost_usd_knm3": 2}, {"precipitator": "OldFilter", "smelter": "Old"}],
    "acid_plants": [{"capacity_nm3_h": 25_000, "cost_usd_knm3": 3}, {"acid_plant": "OldPlant", "smelter": "Old"}],
    "projects": [{"project": "Upgrade", "unit": "New", "max_size": 200_000, "fixed_capex_usd": 1e6, "lead_years": 1,
                  "replaces": "Furnace"},
                 {"project": "Filter", "unit": "Precipitator", "capex_usd_per_size": 10, "life_years": 0.5},
                 {"project": "Train", "unit": "AcidPlant", "capex_usd_per_size": 50, "life_years": 10},
                 {"project": "Reline", "unit": "Reverb"}],
    "blend_limits": [{"max_pct": 0.3}, {"element": "cu", "min_pct": 26}],
    "emission_limits": [{"max_t": 30_000, "min_capture": 0.7},
                        {"pollutant": "dust", "max_t": 300}, {"pollutant": "dust", "from_year": 2031, "max_t": 200}],
}
# fmt: on

# V = cu × 0.96 × (8000 − 180) − 80 − 100 × (As above 0.2%)
STATE_V, PRIVATE_V = 2172.16, 1381.44
BASELINE = (STATE_V - 50) * 100_000 * (1 + 1 / 1.1)

# 2030: 80% of the furnace's gas goes to the acid plant, 10% to the stack and 10% to the air. 2031: all to the plant.
ACID_T = {2030: 34_000 * 0.9 * 0.8 * 0.98 * ACID, 2031: 51_000 * 0.9 * 0.98 * ACID}
SO2_T = {2030: 34_000 * (0.05 + 0.9 * (0.2 + 0.8 * 0.02)) * SO2, 2031: 51_000 * (0.05 + 0.9 * 0.02) * SO2}
ARSENIC_T = {2030: 30 + 240 * (0.1 + 0.1 * 0.5 + 0.8 * 0.5 * 0.01), 2031: 45 + 360 * 0.5 * 0.01}
DUST_T = {2030: 100 + 1000 * (0.1 + 0.1 * 0.1 + 0.8 * 0.1 * 0.01), 2031: 150 + 1500 * 0.1 * 0.01}

# Section 4 of the model, term by term: copper, acid, concentrate, smelting, arsenic, fixed, gas, closure, capital.
VALUE_ADDED = (
    25_480 * 7900 + 25 * ACID_T[2030] - 60_000 * (2 + STATE_V - 50) - 40_000 * (7 + PRIVATE_V)
    - 5e6 - 300_000 - 320_000 - 360_000 - 600_000 - 4e6 - 17e6
    + (38_610 * 7900 + 25 * ACID_T[2031] - 90_000 * (2 + STATE_V - 50) - 60_000 * (7 + PRIVATE_V)
       - 6e6 - 450_000 - 310_000 - 600_000 - 900_000 - 150_000 - 1e6) / 1.1
    + (17e6 * 0.95 + 1e6 * 0.9) / 1.21
)  # fmt: skip


def worked_case(**changes):
    """The case. A change is a whole table as a list of rows, or `{row number: {column: value}}`."""
    case, tables = _unchanged_case(), dict(INPUTS)
    for name, change in changes.items():
        if isinstance(change, dict):
            change = [row | change.get(number, {}) for number, row in enumerate(INPUTS[name])]
        tables[name] = change
    # Building every table again for each of the tests would take most of their time.
    _, frames = tiny_inputs(**SETTINGS, **tables)
    changed = {name: canonical(TABLES[name], loose_table(TABLES[name], frames[name])) for name in changes}
    return replace(case, _tables={**case._tables, **changed})


@cache
def _unchanged_case():
    return tiny_case(validate=False, **SETTINGS, **INPUTS)


def worked_plan(prices=None):
    """At US$30/t for acid, or at `prices`, by smelter and year."""
    prices = prices or {(smelter, year): 30 for smelter in ("Smelter", "Old") for year in (2030, 2031)}
    money = {
        "copper_sales": (18_000 * 0.98 * 7900, 27_000 * 0.99 * 7900),
        "tolls": (8000 * 0.98 * 7900 - 40_000 * PRIVATE_V, 12_000 * 0.99 * 7900 - 60_000 * PRIVATE_V),
        "acid_sales": tuple(prices["Smelter", year] * acid for year, acid in ACID_T.items()),
        "concentrate_freight": (-400_000, -600_000),
        "smelting": (-5e6, -6e6),
        "arsenic_treatment": (-300_000, -450_000),
        "fixed_costs": (-320_000, -310_000),
        "precipitator_operation": (-360_000, -600_000),
        "acid_plant_operation": (-600_000 - 5 * ACID_T[2030], -900_000 - 5 * ACID_T[2031]),
    }
    lines = [
        *((line, "Smelter", 2030 + t, usd) for line, both in money.items() for t, usd in enumerate(both)),
        ("concentrate_exports", "", 2030, 40_000 * (STATE_V - 50)),
        ("concentrate_exports", "", 2031, 10_000 * (STATE_V - 50)),
        ("closures", "Old", 2030, -4e6),
        ("upgrade_investment", "Smelter", 2030, -17e6),
        ("precipitator_investment", "Smelter", 2031, -150_000),
        ("acid_plant_investment", "Smelter", 2031, -1e6),
        ("residual_value", "Smelter", 2032, 17e6 * 0.95 + 1e6 * 0.9),
    ]
    # fmt: off
    rows = {
        "investments": [("Upgrade", 2031, 160_000, "Smelter", "New", "upgrade", 2030, 17e6),
                        ("Filter", 2031, 15_000, "Smelter", "Precipitator", "precipitator", 2031, 150_000),
                        ("Train", 2031, 20_000, "Smelter", "AcidPlant", "acid_plant", 2031, 1e6)],
        "shipments": [("Mine", "Smelter", 2030, 60_000), ("Toll", "Smelter", 2030, 40_000),
                      ("Mine", "Smelter", 2031, 90_000), ("Toll", "Smelter", 2031, 60_000)],
        "furnace_years": [("Furnace", 2030, True, 100_000, 100_000), ("Furnace", 2031, False, 0, 100_000),
                          ("New", 2030, False, 0, 0), ("New", 2031, True, 150_000, 160_000),
                          ("Reverb", 2030, False, 0, 100_000), ("Reverb", 2031, False, 0, 100_000)],
        "gas_routing": [("Furnace", "furnace", "AcidPlant", 2030, 0.8, 160e6),
                        ("Furnace", "furnace", "stack", 2030, 0.1, 20e6),
                        ("Furnace", "furnace", "vent", 2030, 0.1, 20e6),
                        ("Furnace", "leaks", "vent", 2030, 1, 50e6),
                        ("New", "furnace", "AcidPlant", 2031, 1, 300e6),
                        ("New", "leaks", "vent", 2031, 1, 75e6)],
        # The gas holds 10.7% SO2, and 8.6% with the air of 2030.
        "acid_plant_years": [("AcidPlant", 2030, 40e6, 200e6, 25_000, ACID_T[2030]),
                             ("AcidPlant", 2031, 0, 300e6, 45_000, ACID_T[2031]),
                             ("OldPlant", 2030, 0, 0, 100_000, 0), ("OldPlant", 2031, 0, 0, 100_000, 0)],
        "smelter_years": [
            *(("Smelter", year, True, ACID_T[year], prices["Smelter", year], copper, SO2_T[year], ARSENIC_T[year],
               DUST_T[year], feed, 26, 34, 0.3, False)
              for year, copper, feed in ((2030, 25_480, 100_000), (2031, 38_610, 150_000))),
            *(("Old", year, False, 0, prices["Old", year], 0, 0, 0, 0, 0, NAN, NAN, NAN, False)
              for year in (2030, 2031)),
        ],
        "emissions": [("Smelter", "so2", 2030, SO2_T[2030], 0.3 * 34_000 * SO2),
                      ("Smelter", "so2", 2031, SO2_T[2031], 30_000),
                      ("Smelter", "dust", 2030, DUST_T[2030], 300), ("Smelter", "dust", 2031, DUST_T[2031], 200),
                      *(("Smelter", "arsenic", year, tonnes, NAN) for year, tonnes in ARSENIC_T.items()),
                      *(("Old", name, year, 0, NAN) for name in ("so2", "arsenic", "dust") for year in (2030, 2031))],
        "money": [(*line, line[3] / 1.1 ** (line[2] - 2030)) for line in lines],
        "prices": [(*key, price, price) for key, price in prices.items()],
    }
    # fmt: on
    return {name: table(name, rows.get(name, [])) for name in PLAN_TABLES}


def market_plan():
    """The plan in its market, where P = 5 + 0.8 × 80 + (D − S)/10,000 and Buyer, US$10/t away, needs 150,000 t."""
    region = {year: 69 + (150_000 - acid) / 10_000 for year, acid in ACID_T.items()}
    prices = {("Smelter", year): price - 10 for year, price in region.items()}
    for year, acid in ACID_T.items():
        # Old is priced as if it made 80,000 t. That leaves a surplus, whose export at US$20/t falls on the two
        # smelters by least squares: as evenly as their supplies allow.
        surplus = acid + 80_000 - 150_000
        exported = min(max(surplus / 2 + (80_000 - acid) / 4, 0), surplus)
        prices["Old", year] = ((80_000 - exported) * (69 - surplus / 10_000) + exported * 20) / 80_000 - 10
    flows = [
        (origin, "Buyer", year, tonnes)
        for year, acid in ACID_T.items()
        for origin, tonnes in (("Smelter", acid), ("World", 150_000 - acid))
    ]
    return worked_plan(prices) | {
        "acid_flows": table("acid_flows", flows),
        "acid_prices": table("acid_prices", [("North", year, price) for year, price in region.items()]),
    }


def table(name, rows):
    return pd.DataFrame(rows, columns=list(PLAN_TABLES[name])).astype(PLAN_TABLES[name])
