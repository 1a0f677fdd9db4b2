"""Seeded small cases that draw every kind of input."""

import numpy as np

from tests.support.builder import tiny_case


def random_case(seed, years, further=False, tight=False, shared=False):
    """Two smelters and three mines. With `further`, it also draws idling, budgets and the like.

    With `tight`, arsenic caps bind hard, smelters have little reason to close, and more must be smelted.
    With `shared`, there is a national cap on SO2, and a weighted limit on arsenic.
    """
    random = np.random.default_rng(seed)

    def between(low, high):
        return float(random.uniform(low, high))

    def maybe(rows, chance=0.6):
        return [row for row in rows if random.random() < chance]

    smelters, mines = ["A", "B"], ["M1", "M2", "M3"]
    # fmt: off
    inputs = {
        "last_year": 2029 + years,
        "arsenic_penalty_usd_t_per_pct": between(0, 60),
        "smelters": [{"smelter": j, "fixed_cost_usd": between(0, 9e7), "closure_cost_usd": between(0, 3e7),
                   "may_close": random.random() < 0.7} for j in smelters],
        "concentrators": [{"concentrator": m, "owner": random.choice(["state", "private"])} for m in mines],
        "concentrate_assays": [{"concentrator": m, "cu_pct": between(22, 38), "s_pct": between(26, 36),
                             "as_pct": between(0.02, 1)} for m in mines],
        "concentrate_forecast": [{"concentrator": m, "year": 2030 + t, "production_t": between(3e5, 9e5),
                               "min_smelted_t": 1e5 * (random.random() < 0.1)} for m in mines for t in range(years)],
        "concentrate_freight": maybe([{"concentrator": m, "smelter": j, "cost_usd_t": between(0, 40)}
                                   for m in mines for j in smelters], 0.9),
        "furnaces": [{"furnace": j + name, "smelter": j, "technology": technology, "min_utilisation": between(0, 0.7),
                   "capacity_t": between(3e5, 9e5) * (name == "old" and random.random() < 0.85),
                   "copper_recovery": between(0.965, 0.99), "fixed_cost_usd": between(0, 8e6)}
                  for j in smelters for name, technology in (("old", "reverb"), ("new", "flash"))],
        "gas_stages": [{"technology": "reverb", "gas_nm3_t": between(2500, 5000), "sulfur_share": 0.4},
                    {"technology": "reverb", "stage": "converter", "gas_nm3_t": 1100, "sulfur_share": 0.5,
                     "arsenic_share": 0.1},
                    {"gas_nm3_t": between(1200, 2200)},
                    {"stage": "leaks", "sulfur_share": 0.03, "arsenic_share": 0.02, "capturable": False}],
        "precipitators": [{"precipitator": j + "esp", "smelter": j, "capacity_nm3_h": between(1e5, 4e5),
                        "cost_usd_knm3": 0.3} for j in smelters],
        "acid_plants": [{"acid_plant": j + "acid", "smelter": j, "capacity_nm3_h": between(5e4, 3e5) * (j == "A"),
                      "so2_min_pct": between(4, 7), "so2_max_pct": between(8, 12), "cost_usd_knm3": 2}
                     for j in smelters],
        "projects": maybe([{"project": j + unit + "+", "unit": j + unit, "min_size": between(2e4, 1e5),
                         "max_size": between(2e5, 9e5), "fixed_capex_usd": between(0, 5e7),
                         "capex_usd_per_size": between(50, 400), "lead_years": int(random.integers(2)),
                         "life_years": between(2, 20),
                         "replaces": j + "old" if unit == "new" and random.random() < 0.5 else None}
                        for j in smelters for unit in ("old", "new", "esp", "acid")]),
        "blend_limits": maybe([{"smelter": j, "max_pct": between(0.3, 0.9)} for j in smelters], 0.4),
        "emission_limits": maybe([row | {"smelter": j, "from_year": int(random.integers(2029, 2032))} for j in smelters
                               for row in ({"max_t": between(3e4, 3e5), "min_capture": between(0, 0.8)},
                                           {"pollutant": "arsenic", "max_t": between(100, 2000)},
                                           {"pollutant": "dust", "max_t": between(2000, 9000)})]),
        "acid_forecast": [{"node": "A"}, {"node": "B"}, {"node": "Buyer", "demand_t": between(3e5, 2e6)}],
    }
    if further:
        for table, column, low, high in (
            ("smelters", "idle_cost_usd", 0, 3e7), ("smelters", "restart_cost_usd", 0, 2e7),
            ("smelters", "max_feed_t", 5e5, 12e5), ("furnaces", "fixed_cost_usd_per_t", 0, 60),
            ("projects", "first_year_share", 0.3, 1), ("concentrators", "smelting_credit_usd_t", -10, 20),
        ):
            for row in maybe(inputs[table], 0.7):
                row[column] = between(low, high)
        inputs["acid_plants"].append({"acid_plant": "Double", "smelter": "A", "capacity_nm3_h": 0, "conversion": 0.998})
        inputs["projects"].append({"project": "Convert", "unit": "Double", "max_size": 4e5, "replaces": "Aacid"})
        inputs |= {
            "closure_at_horizon": random.random() < 0.5,
            "prices": [{"cathode_premium_usd_t": between(-50, 200)}],
            "budgets": maybe([{"to_year": 2030 + t, "max_capex_usd": between(0, 3e8)} for t in range(years)]),
            "smelter_calendar": maybe([{"smelter": j, "year": 2030 + t, "availability": between(0.4, 1),
                                     "extra_cost_usd": between(0, 9e7)} for j in smelters for t in range(years)]),
            "commitments": maybe([{"action": "idle", "name": row["smelter"]}
                               for row in inputs["furnaces"] if row["capacity_t"]], 0.3),
        }
    if tight:
        limits = [row for row in inputs["emission_limits"] if row.get("pollutant") != "arsenic"]
        caps = [{"smelter": j, "pollutant": "arsenic", "max_t": between(30, 400)} for j in smelters]
        inputs["emission_limits"] = limits + caps
        for row in inputs["smelters"]:
            row["fixed_cost_usd"] /= 10
        for row in maybe(inputs["concentrate_forecast"], 0.2):
            row["min_smelted_t"] = between(0, 1e5)
    if shared:
        inputs["shared_limits"] = [{"maximum": between(1e4, 3e5), "from_year": 2030 + int(random.integers(years))},
                                   {"limit": "Town", "pollutant": "arsenic", "maximum": between(0.005, 0.2)}]
        inputs["limit_weights"] = [{"limit": "Town", "smelter": j, "weight": between(1e-5, 3e-4)} for j in smelters]
        for row in inputs["smelters"]:
            row["fixed_cost_usd"] /= 5
    # fmt: on
    return tiny_case(validate=False, **inputs)
