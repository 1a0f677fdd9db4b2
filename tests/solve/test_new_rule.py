"""A rule that joins smelters needs only its declaration: a national minimum feed, added as the docs say."""

import pytest
from pytest import approx

from smelterplan.errors import InfeasibleError
from smelterplan.model import concentrate
from smelterplan.model.data import Data
from smelterplan.model.rules import Limit, ShadowPrice, add_families, entered_in
from smelterplan.solve.shadow_prices import shadow_prices
from tests.support.solved import MARGIN, tiny

TWO = {
    "smelters": [{}, {"smelter": "Far", "fixed_cost_usd": 1e6}],
    "concentrate_forecast": [{"production_t": 3e5}],
    "concentrate_freight": [{}, {"smelter": "Far", "cost_usd_t": MARGIN + 10}],
}


@pytest.fixture
def with_minimum(monkeypatch):
    def declare(tonnes, first_in_index):
        def national_feed(model, data):
            for t in data.years:
                price = ShadowPrice("national_feed", "", "", t, "t")
                limit = Limit(
                    "Chile", entered_in("case", "min_feed_t"), tonnes, is_maximum=False, per_unit=1e3, price=price
                )
                yield (first_in_index, t), sum(model.total_feed[j, t] for j in data.smelters) >= tonnes / 1e3, limit

        def add(model, data, within_limits, usual=concentrate.add):
            usual(model, data, within_limits)
            add_families(model, data, national_feed)

        monkeypatch.setattr(concentrate, "add", add)

    return declare


@pytest.mark.parametrize("first_in_index", ["", "Smelter"])
def test_it_is_proven_rightly_and_priced_however_it_is_indexed(with_minimum, first_in_index):
    with_minimum(150_000, first_in_index)
    result, best = tiny(**TWO), 1e5 * MARGIN - 5e4 * 10 - 1e6
    assert (result.value, result.outcome.bound_usd) == approx((best, best), rel=1e-4)
    prices = shadow_prices(Data(result.case), result.plan)
    assert prices.value_usd[prices.kind == "national_feed"].tolist() == approx([10])


def test_it_has_a_remedy(with_minimum):
    with_minimum(250_000, "")
    with pytest.raises(InfeasibleError, match="Chile, 2030: lower min_feed_t in case from 250,000 to 200,000"):
        tiny(**TWO)
