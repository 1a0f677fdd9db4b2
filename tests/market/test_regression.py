"""The price regressions: NIST's certified fits, the reference estimates, and what is refused or warned of."""

import json
import math

import numpy as np
import pytest

from smelterplan.errors import InputError
from smelterplan.market.least_squares import collinear, least_squares
from smelterplan.market.regression import estimate
from tests.support.builder import HISTORY, tiny_case

YEARS = [year for year, _, _ in HISTORY]
NODES = [
    {"node": "Smelter", "kind": "smelter"},
    {"node": "Buyer"},
    {"node": "Farms", "region": "South"},
    {"node": "World", "kind": "international", "region": None},
]


def estimated(**tables):
    return estimate(tiny_case(validate=False, **tables))


def contracts(prices, region="North", **cells):
    return [
        {"contract": f"{region}{year}{price}", "date": f"{year}-06-15", "region": region, "price_usd_t": price, **cells}
        for year, price in zip(YEARS, prices, strict=False)
    ]


def warned(regressions):
    return "\n".join(map(str, regressions.warnings))


@pytest.mark.parametrize("name", ["longley", "noint1", "noint2", "norris"])
def test_certified_regressions(shared, name):
    problem = json.loads((shared / "reference" / f"ols_{name}.json").read_text())
    data, published = problem["data"], problem["published"]
    x = np.array(data["x"], float)
    fit = least_squares(x, np.array(data["y"], float), intercept=data["intercept"])
    assert fit.coefficients == pytest.approx(published["coefficients"], rel=1e-9)
    assert fit.standard_errors == pytest.approx(published["standard_errors"], rel=1e-7)
    assert fit.r_squared == pytest.approx(published["r_squared"], rel=1e-10)
    assert not collinear(np.column_stack([np.ones(len(x)), x]))


def test_an_exact_history_gives_back_its_coefficients():
    found = estimated()
    assert (found.delta, found.epsilon, found.gamma) == pytest.approx((5, 0.8, 1e-4))
    assert (found.beta, found.warnings) == ({"North": 0}, ())
    assert list(found.table().parameter) == ["delta", "epsilon", "gamma", "beta"]
    national = found.points().query("equation == 'national'")
    assert list(national.fitted_usd_t) == pytest.approx([47, 62, 58, 80, 76])


def test_regional_beta_by_hand():
    # South has supply in 2020 alone, when the nation's D/S is 1 and its own is 0.8. It has a quarter of the tonnes
    # sold and is US$8/t cheaper, so it is US$6/t below the national price.
    history = [{"year": year, "demand_t": demand, "supply_t": 100_000} for year, _, demand in HISTORY]
    history += [{"year": y, "region": "South", "demand_t": 80_000, "supply_t": 100_000 * (y == 2020)} for y in YEARS]
    north = [47, 62, 58, 80, 76]
    sold = [*contracts(north, quantity_t=3000), *contracts([price - 8 for price in north], "South")]
    found = estimated(acid_nodes=NODES, acid_history=history, acid_contracts=sold)
    south = found.table().set_index("region").loc["South"]
    assert (south.estimate, south.observations) == (pytest.approx(30), 1)
    assert math.isnan(south.standard_error)
    assert "beta of South rests on one year" in warned(found)
    assert "beta of North is -" in warned(found)


def test_a_region_with_no_history_has_no_beta():
    found = estimated(acid_nodes=NODES)
    assert found.beta["South"] == 0
    assert "South has no year with supply and contracts, so its beta is 0" in warned(found)


def test_wrong_signs_are_warned_of_and_kept():
    found = estimated(acid_contracts=contracts([200 - price - demand / 1e4 for _, price, demand in HISTORY]))
    assert (found.epsilon, found.gamma) == pytest.approx((-1, -1e-4))
    assert "epsilon is -1" in warned(found)
    assert "gamma is -0.0001" in warned(found)


def test_gaps_are_warned_of():
    history = [{"year": year, "demand_t": demand, "supply_t": 100_000} for year, _, demand in HISTORY]
    found = estimated(
        acid_nodes=NODES,
        acid_history=[*history, {"year": 2020, "region": "South", "demand_t": 0, "supply_t": 0}],
        acid_price_history=[{"year": year, "international_usd_t": price} for year, price, _ in HISTORY[1:]],
        acid_freight=[{"origin": "Smelter", "destination": "Buyer"}],
    )
    assert found.table().observations[0] == 4
    assert "acid_price_history: there is no row for 2020" in warned(found)
    assert "South has no row for 2021, 2022, 2023, 2024" in warned(found)
    assert "no lane brings imports to North" in warned(found)


@pytest.mark.parametrize(
    ("tables", "fault"),
    [
        ({"acid_contracts": contracts([47, 62, 58])}, r"needs 4 years .* there are 3 \(2020, 2021, 2022\)"),
        ({"acid_contracts": []}, "there are 0"),
        ({"acid_history": []}, "there are 0"),
        ({"acid_price_history": [{"year": y, "international_usd_t": 50} for y in YEARS]}, "price is the same in every"),
        ({"acid_history": [{"year": y, "demand_t": 9, "supply_t": 9} for y in YEARS]}, "supply is the same in every"),
        (
            {"acid_history": [{"year": y, "demand_t": 1e4 * price, "supply_t": 7e5} for y, price, _ in HISTORY]},
            "moves in step with the international price",
        ),
    ],
)
def test_data_that_cannot_give_an_estimate(tables, fault):
    with pytest.raises(InputError, match=fault) as raised:
        estimated(**tables)
    assert "la regresión del precio nacional" in raised.value.message.render("es")
