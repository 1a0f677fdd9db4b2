"""The cost of meeting acid demand, what a tonne is worth, and who pays, worked on paper."""

import math

import pytest

from smelterplan.errors import InputError
from smelterplan.market.supply_cost import SupplyCost
from smelterplan.market.who_pays import Valued, who_pays
from tests.support.builder import tiny_case
from tests.support.solved import ACID_T, SO2, solved


def lanes(*pairs):
    return [{"origin": origin, "destination": destination} for origin, destination in pairs]


def test_acid_saves_imports_until_the_country_has_enough():
    """The buyer needs 150,000 t. Imports cost 80, exports earn 20, and every lane costs 10."""
    case = tiny_case(validate=False)
    costs = [SupplyCost(case, 2030, {"Smelter": tonnes}).usd for tonnes in (0, 100_000, 200_000)]
    assert costs == pytest.approx([150_000 * 90, 100_000 * 10 + 50_000 * 90, 150_000 * 10 - 50_000 * 10])


@pytest.mark.parametrize(
    ("tonnes", "smelter", "buyer"), [(1e5, (80, 80), (90, 90)), (2e5, (10, 10), (20, 20)), (1.5e5, (10, 80), (20, 90))]
)
def test_a_tonne_more_and_a_tonne_less_differ_where_trade_turns(tonnes, smelter, buyer):
    worth = {
        node: tuple(usd) for node, *usd in SupplyCost(tiny_case(validate=False), 2030, {"Smelter": tonnes}).worth()
    }
    assert worth == {"Smelter": smelter, "Buyer": buyer}


def test_acid_passes_through_a_node_and_a_tonne_with_no_way_out_has_no_worth():
    case = tiny_case(validate=False, acid_freight=lanes(("World", "Smelter"), ("Smelter", "Buyer")))
    assert SupplyCost(case, 2030, {}).usd == pytest.approx(150_000 * 100)
    assert all(math.isnan(more) for _, more, _ in SupplyCost(case, 2030, {"Smelter": 150_000}).worth())


def test_the_node_that_lanes_cannot_serve_is_named():
    case = tiny_case(validate=False, acid_freight=lanes(("Smelter", "Buyer")))
    with pytest.raises(
        InputError, match="in 2030, without the smelters' acid, the lanes cannot meet the demand at Buyer"
    ):
        SupplyCost(case, 2030, {})
    with pytest.raises(InputError, match="with this plan's acid, the lanes cannot take away the acid at Smelter"):
        SupplyCost(case, 2030, {"Smelter": 200_000})


def valued(**overrides):
    tables = {
        "acid_nodes": [
            {"node": "Smelter", "kind": "smelter"},
            {"node": "Buyer"},
            {"node": "Roaster", "kind": "producer"},
            {"node": "World", "kind": "international", "region": None},
        ],
        "acid_forecast": [
            {"node": "Smelter"},
            {"demand_t": 150_000, "state_demand_t": 60_000},
            {"node": "Roaster", "supply_t": 20_000},
        ],
        "emission_prices": [{"tax_usd_t": 100, "damage_usd_t": 700}],
    }
    result = solved(tiny_case(validate=False, **tables | overrides), threads=1)
    return result, Valued(result.case, result.plan, result.value)


def test_who_pays_for_a_closure():
    (running, a), (closed, b) = valued(), valued(commitments=[{"action": "close", "name": "Smelter"}])
    before, after = (each.column("acid_prices", "price_usd_t")[0] for each in (running, closed))
    rise, so2_t, acid_t = after - before, 1e5 * 0.3 * 0.9 * 0.02 * SO2, 1e5 * ACID_T
    gains = who_pays(a, b)
    assert rise > 1
    assert gains.to_dict() == pytest.approx(
        {
            "smelters": -running.value,
            "state_buyers": -60_000 * rise,
            "private_buyers": -90_000 * rise,
            "other_producers": 20_000 * rise,
            "treasury": -100 * so2_t,
            "neighbours": 700 * so2_t,
            # They bring acid in at 90, and sell it at the region's price.
            "traders": 130_000 * (after - 90) - (130_000 - acid_t) * (before - 90),
        }
    )
    assert gains.sum() == pytest.approx(closed.national_value - running.national_value)


def test_buyers_are_not_charged_for_acid_that_they_would_buy_with_no_smelter():
    closing = {"commitments": [{"action": "close", "name": "Smelter"}]}
    more = [{"node": "Smelter"}, {"demand_t": 300_000}, {"node": "Roaster"}]
    assert who_pays(valued(**closing)[1], valued(**closing, acid_forecast=more)[1]).abs().max() < 1e-3
