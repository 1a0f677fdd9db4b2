"""The shipped cases load, say where each row comes from, and are physically coherent. Nothing is solved."""

import pytest

from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.reading.load import load_case, shipped_case
from smelterplan.inputs.scenarios.apply import apply_scenarios, scenario_names

SO2_NM3_PER_T_SULFUR = 22414 / 32.065
FORECAST_YEARS = {"chile": range(2027, 2047), "chile-1998": range(1998, 2018)}


@pytest.fixture(scope="module", params=FORECAST_YEARS)
def case(request):
    return load_case(shipped_case(request.param))


def test_loads_without_warnings(case):
    assert case.warnings == ()


def test_every_row_says_where_it_comes_from(case):
    for name in TABLES:
        labelled = case[name]["source"].fillna("").str.match(r"(published|derived|assumed|synthetic): \S")
        assert labelled.all(), name


def test_contracts_and_assays_do_not_pass_for_observations(case):
    assert case["acid_contracts"]["source"].str.startswith("synthetic:").all()
    assert case["concentrate_assays"]["source"].str.contains("not an observed lot").all()


@pytest.mark.parametrize(("table", "key"), [("concentrate_forecast", "concentrator"), ("acid_forecast", "node")])
def test_forecasts_run_for_twenty_years(case, table, key):
    years = list(FORECAST_YEARS[case.settings.name])
    assert sorted(case["prices"]["year"]) == years
    for name, rows in case[table].groupby(key):
        assert sorted(rows["year"]) == years, name


def test_seven_of_the_24_concentrators_are_the_states(case):
    assert case["concentrators"]["owner"].value_counts().to_dict() == {"private": 17, "state": 7}


def test_gas_carries_nearly_all_the_sulfur_at_a_real_strength(case):
    stages = case["gas_stages"]
    assert stages.groupby("technology")["sulfur_share"].sum().between(0.97, 0.995).all()
    ducted = stages[stages["capturable"]]
    assert (0.32 * SO2_NM3_PER_T_SULFUR * ducted["sulfur_share"] / ducted["gas_nm3_t"]).between(0.01, 0.4).all()


@pytest.mark.slow
def test_every_scenario_applies_cleanly_and_changes_the_case(case):
    names = scenario_names(case)
    changed = [apply_scenarios(case, [name]) for name in names]
    assert [scenario.warnings for scenario in changed] == [()] * len(names)
    assert len({scenario.fingerprint for scenario in [case, *changed]}) == len(names) + 1 > 1
