"""Each shadow price against a small real change. They are taken in the second year, where discounting would show."""

import pytest
from pytest import approx

from smelterplan.planning.compiled_model import data_of
from smelterplan.solve.shadow_prices import shadow_prices
from tests.support.solved import MARGIN, mines, tiny


def shadow(result, kind, name=None):
    table = shadow_prices(data_of(result.case, result.options), result.plan)
    return table[(table.kind == kind) & (table.year == 2031) & ((table.name == name) | (not name))].value_usd.item()


@pytest.mark.parametrize(
    ("kind", "table", "row", "column"),
    [
        ("so2", "emission_limits", {"max_t": 500}, "max_t"),
        ("arsenic", "emission_limits", {"pollutant": "arsenic", "max_t": 1}, "max_t"),
        ("dust", "emission_limits", {"pollutant": "dust", "max_t": 0.5}, "max_t"),
        ("furnace", "furnaces", {"capacity_t": 150_000}, "capacity_t"),
        ("precipitator", "precipitators", {"capacity_nm3_h": 10_000}, "capacity_nm3_h"),
        ("acid_plant", "acid_plants", {"capacity_nm3_h": 10_000}, "capacity_nm3_h"),
        ("site", "smelters", {"max_feed_t": 80_000}, "max_feed_t"),
        ("furnace", "furnaces", {"capacity_t": 150_000, "fixed_cost_usd_per_t": 30}, "capacity_t"),
    ],
)
def test_limits_and_capacities(kind, table, row, column):
    change = 0.001 * row[column]
    before, after = (
        tiny(last_year=2031, **mines(as_pct=0.5, s_pct=33), **{table: [row | {column: row[column] + more}]})
        for more in (0, change)
    )
    earned = (after.value - before.value) / change / (1 + 1 / 1.1)
    assert earned > 0
    assert shadow(before, kind) == approx(earned, rel=0.01)


def test_a_limit_that_does_not_bind_costs_nothing():
    assert shadow(tiny(last_year=2031, emission_limits=[{"max_t": 1e6}]), "so2") == 0


def test_a_capture_rule_is_priced_by_the_tonne():
    before, after = (tiny(0, last_year=2031, emission_limits=[{"min_capture": share}]) for share in (0.5, 0.499))
    more = after.column("smelter_years", "so2_t")[1] - before.column("smelter_years", "so2_t")[1]
    assert shadow(before, "so2") == approx((after.value - before.value) / (1 + 1 / 1.1) / more)


def test_concentrate_is_worth_its_export_value_and_the_margin_on_it():
    result = tiny(last_year=2031, concentrate_forecast=[{"production_t": 60_000}])
    assert shadow(result, "concentrate") == approx(0.3 * 0.96 * 7820 - 130 + MARGIN)


def test_concentrate_that_is_not_shipped_is_priced_by_what_forcing_it_in_costs():
    inputs = {"last_year": 2031, "concentrate_freight": [{}, {"concentrator": "Other", "cost_usd_t": 200}]}
    inputs |= mines(s_pct=26) | {"concentrate_forecast": [{"production_t": 2e5}, {"concentrator": "Other"}]}
    before = tiny(**inputs)
    inputs["concentrate_forecast"][1]["min_smelted_t"] = 100
    lost = (before.value - tiny(**inputs).value) / (1 + 1 / 1.1) / 100
    assert shadow(before, "concentrate", "Other") == approx(0.3 * 0.96 * 7820 - 180 + 200 - lost, abs=0.01)


def test_a_budget_is_priced_by_what_one_more_dollar_would_earn():
    inputs = {"last_year": 2031, "projects": [{"earliest_year": 2031}], "concentrate_forecast": [{"production_t": 2e5}]}
    before, after = (tiny(**inputs, budgets=[{"from_year": 2031, "max_capex_usd": usd}]) for usd in (4e6, 4.1e6))
    assert shadow(before, "budget") == approx(1.1 * (after.value - before.value) / 1e5)
