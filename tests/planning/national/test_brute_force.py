"""Seeded one-year cases in which each smelter closes, stays or builds. Every choice is tried, as an LP written here."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from benchmarks.lumpy import lumpy_case
from smelterplan.inputs.case.build import input_tables
from smelterplan.inputs.validation.validate import build_case
from smelterplan.market.who_pays import Valued, who_pays
from tests.support.solved import ACID, COPPER_MARGIN, NM3, SO2, solved

SULFUR = 0.3 * 0.9
"""In the gas of a tonne of feed. That gas is 2,000 Nm3, and within the acid plants' window as it is."""


def priced_case(seed):
    case, random = lumpy_case(seed), np.random.default_rng(seed)
    rates = case["smelters"][["smelter"]].assign(pollutant="so2", from_year=2030)
    rates = rates.assign(tax_usd_t=random.uniform(0, 60, len(rates)), damage_usd_t=random.uniform(0, 150, len(rates)))
    freight = case["acid_freight"].assign(cost_usd_t=random.uniform(0, 40, len(case["acid_freight"])))
    tables = input_tables(case) | {"emission_prices": rates, "acid_freight": freight}
    return build_case(case.settings, tables, validate=False)


def best_of(case, choices):
    """The columns are each smelter's feed, then the feed whose gas it treats, then the lanes' flows."""
    names, lanes = list(case["smelters"].smelter), case["acid_freight"]
    furnace, plant = (case[table].set_index("smelter").loc[names] for table in ("furnaces", "acid_plants"))
    project = case["projects"].set_index("unit").loc[plant.acid_plant]
    opened, built = np.array(choices) != "close", np.array(choices) == "build"
    harm = case["emission_prices"].set_index("smelter").damage_usd_t[names].to_numpy() * SULFUR * SO2
    trade = lanes.cost_usd_t + 80 * (lanes.origin == "World") - 20 * (lanes.destination == "World")
    gains = np.r_[COPPER_MARGIN - harm, 0.98 * (harm - 5 * SULFUR * ACID), -trade]
    count, nodes = len(names), [*names, "Buyer"]
    arriving = np.array([1.0 * (lanes.destination == node) - (lanes.origin == node) for node in nodes])
    balance = np.c_[np.zeros((count + 1, count)), 0.98 * SULFUR * ACID * np.eye(count + 1, count), arriving]
    treated = np.c_[-np.eye(count), np.eye(count), np.zeros((count, len(lanes)))]
    mined = np.r_[np.ones(count), np.zeros(count + len(lanes))]
    feed = furnace.capacity_t.to_numpy() * opened
    gas = (plant.capacity_nm3_h.to_numpy() + built * project.max_size.to_numpy()) * 8000 / 2000
    found = linprog(
        -gains,
        np.vstack([treated, mined]),
        np.r_[np.zeros(count), case["concentrate_forecast"].production_t],
        balance,
        case["acid_forecast"].set_index("node").demand_t[nodes],
        [*zip(0.6 * feed, feed, strict=True), *((0, most) for most in gas), *[(0, None)] * len(lanes)],
    )
    capex = project.capex_usd_per_size.to_numpy() * project.max_size.to_numpy()
    return -found.fun - case["smelters"].fixed_cost_usd @ opened - capex @ built if found.success else -np.inf


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 16))])
def test_the_national_plan_is_the_best_of_all_choices_and_bounds_the_equilibrium(seed):
    assert 0.05 < SULFUR * NM3 / 2000 < 0.12
    case = priced_case(seed)
    values = [best_of(case, each) for each in product(("close", "stay", "build"), repeat=len(case["smelters"]))]
    best, market = solved(case, objective="national", gap=1e-5, threads=1), solved(case, threads=1)
    # With every smelter closed the country only buys its acid, and the national value is counted from there.
    assert best.national_value == pytest.approx(max(values) - values[0], abs=2000)
    assert market.national_value <= best.outcome.national_bound_usd + 1
    gains = who_pays(*(Valued(case, each.plan, each.value) for each in (market, best)))
    assert gains.sum() == pytest.approx(best.national_value - market.national_value, abs=1)
