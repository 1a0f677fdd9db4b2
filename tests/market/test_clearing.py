"""Regional prices and their band, eq. 13 and entry prices: on paper, and against the reference cases.

In the tiny case the national price is 69 + (D − S)/10,000. Imports cost 80, exports earn 20, and a lane costs 10.
"""

import json
from dataclasses import replace

import numpy as np
import pytest

from smelterplan.errors import InputError
from smelterplan.inputs.case.build import input_tables
from smelterplan.inputs.reading.load import load_case
from smelterplan.market.clearing import Market
from tests.conftest import ROOT
from tests.market.test_regression import NODES
from tests.support.builder import tiny_case

REFERENCE = json.loads((ROOT / "benchmarks" / "cases" / "reference.json").read_text())


def market(**tables):
    return Market(tiny_case(validate=False, **tables))


def cleared(market, *acid):
    result = market.clear(np.array(acid, float)[:, None])
    flows = {(lane.origin, lane.destination): lane.acid_t for lane in result.flows.itertuples()}
    return list(result.prices[:, 0]), dict(result.region_prices[["region", "price_usd_t"]].to_numpy()), flows


def lanes(*listed):
    return [dict(zip(("origin", "destination", "cost_usd_t"), lane, strict=True)) for lane in listed]


@pytest.mark.parametrize("name", REFERENCE)
def test_reference_estimates_and_market_examples(small, name):
    case = small if name == "small" else load_case(ROOT / "benchmarks" / "cases" / name)
    market, expected = Market(case), REFERENCE[name]
    for parameter, value in expected["regression"].items():
        assert getattr(market.regressions, parameter) == pytest.approx(value, rel=1e-10)
    assert market.regressions.warnings == ()
    if example := expected.get("market_example"):
        smelters = list(case["smelters"].smelter)
        prices = market.year_prices(example["year"], np.array([example["acid_t"][smelter] for smelter in smelters]))
        assert dict(zip(smelters, prices, strict=True)) == pytest.approx(example["smelter_price_usd_t"], abs=5e-5)


def test_a_deficit_is_imported():
    prices, regions, flows = cleared(market(), 100_000)
    assert (prices, regions) == (pytest.approx([64]), pytest.approx({"North": 74}))
    assert flows == pytest.approx({("Smelter", "Buyer"): 100_000, ("World", "Buyer"): 50_000})


def test_the_price_is_the_mean_over_own_use_sales_and_exports():
    forecast = [{"node": "Smelter", "demand_t": 50_000, "supply_t": 100_000}, {"demand_t": 150_000}]
    prices, _, flows = cleared(market(acid_forecast=forecast), 300_000)
    assert prices == pytest.approx([(50 * 49 + 150 * 39 + 200 * 10) / 400])
    assert flows == pytest.approx({("Smelter", "Buyer"): 150_000, ("Smelter", "World"): 200_000})


def test_a_market_in_exact_balance_has_no_foreign_trade():
    assert cleared(market(), 150_000)[2] == pytest.approx({("Smelter", "Buyer"): 150_000})


def test_the_band_is_set_by_the_dearest_lanes_and_a_price_may_be_negative():
    freight = lanes(
        ("World", "Buyer", 4), ("World", "Smelter", 7), ("Smelter", "World", 25), ("Buyer", "World", 2),
        ("Smelter", "Buyer", 10),
    )  # fmt: skip
    banded = market(acid_freight=freight, acid_forecast=[{"demand_t": 1e6}])
    assert cleared(banded, 1000)[1] == {"North": 87}
    prices, regions, _ = cleared(banded, 2e6)
    assert (prices, regions) == (pytest.approx([(-15 - 5) / 2]), {"North": -5})


def test_no_lane_no_bound():
    freight = lanes(("Smelter", "Buyer", 10), ("Smelter", "Farms", 10), ("World", "Farms", 10))
    forecast = [{"demand_t": 1000}, {"node": "Farms", "demand_t": 1e6}]
    _, regions, _ = cleared(market(acid_nodes=NODES, acid_freight=freight, acid_forecast=forecast), 1000)
    assert regions == pytest.approx({"North": 169, "South": 90})


@pytest.mark.parametrize(("demand", "imports", "price"), [(10_000, True, 90), (0, True, 64), (10_000, False, 65)])
def test_a_region_with_no_supply(demand, imports, price):
    freight = lanes(*(("Smelter", to, 10) for to in ("Buyer", "Farms", "World")), *[("World", "Farms", 10)] * imports)
    forecast = [{"demand_t": 50_000}, {"node": "Farms", "demand_t": demand}]
    _, regions, _ = cleared(market(acid_nodes=NODES, acid_freight=freight, acid_forecast=forecast), 100_000)
    assert regions["South"] == pytest.approx(price)


def test_an_idle_smelter_gets_its_entry_price_and_not_the_scarcity_price():
    idle = market()
    prices, regions, flows = cleared(idle, 0)
    assert (prices, regions, flows) == (
        pytest.approx([66]),
        {"North": 90},
        pytest.approx({("World", "Buyer"): 150_000}),
    )
    assert cleared(idle, 0.99)[0] == pytest.approx([66], abs=1e-3)
    assert cleared(idle, 1)[0] == pytest.approx([74], abs=1e-3)


def test_a_candidate_enters_with_its_smallest_furnace_project():
    projects = [{"min_size": 90_000}, {"project": "B", "min_size": 50_000}, {"project": "C", "unit": "AcidPlant"}]
    assert cleared(market(furnaces=[{"capacity_t": 0}], projects=projects), 0)[0] == pytest.approx([70])
    assert cleared(market(furnaces=[{"capacity_t": 0}]), 0)[0] == pytest.approx([74], abs=1e-3)


def test_lanes_that_cannot_balance_name_the_nodes_and_the_year():
    inland = market(acid_freight=lanes(("Smelter", "Buyer", 10), ("World", "Buyer", 10)))
    assert cleared(inland, 100_000)[0] == pytest.approx([64])
    with pytest.raises(InputError, match=r"in 2030 the lanes .* left at Smelter, and lacking at World"):
        cleared(inland, 200_000)


@pytest.mark.parametrize("acid", [[[-5.0]], [[np.nan]], [[1.0, 2.0]]])
def test_acid_that_cannot_be(acid):
    with pytest.raises(ValueError, match="acid_t"):
        market().prices(np.array(acid))


@pytest.mark.parametrize("seed", range(4))
def test_any_output_clears_the_same_in_any_row_order(small, seed):
    random = np.random.default_rng(seed)
    shape = len(small["smelters"]), len(small.years)
    acid = 10 ** random.uniform(-2, 7, shape) * (random.random(shape) < 0.8)
    market = Market(small)
    result = market.clear(acid)
    assert np.isfinite(result.prices).all()
    assert (result.prices == market.prices(acid)).all()
    assert (result.prices[:, 2] == market.year_prices(small.years[2], acid[:, 2])).all()

    forecast = small["acid_forecast"].set_index(["node", "year"])
    surplus = forecast.supply_t - forecast.demand_t
    for smelter, made in zip(small["smelters"].smelter, acid, strict=True):
        surplus.loc[[(smelter, year) for year in small.years]] += made
    for lane in result.flows.itertuples():
        for node, change in ((lane.origin, -lane.acid_t), (lane.destination, lane.acid_t)):
            if node != "World":
                surplus[node, lane.year] += change
    assert surplus.abs().max() < 1e-3

    # A case sorts its rows, so they are shuffled behind its back.
    tables = input_tables(small) | {"contract_prices": small["contract_prices"]}
    shuffled = {name: table.sample(frac=1, random_state=seed) for name, table in tables.items()}
    reordered = replace(small, _tables=shuffled | {"smelters": small["smelters"][::-1]})
    assert Market(reordered).prices(acid[::-1])[::-1] == pytest.approx(result.prices, abs=1e-8)
