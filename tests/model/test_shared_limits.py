"""Limits that several smelters share, in cases worked on paper.

Two smelters can each take 100,000 t. Far earns US$10/t less. With all gas treated, a tonne of feed emits `EMITTED` t.
"""

import json
import shutil

import pytest
from pytest import approx

import smelterplan as sp
from smelterplan.errors import InfeasibleError, InputError
from smelterplan.inputs.case.in_force import in_force
from smelterplan.inputs.scenarios.apply import apply_steps
from smelterplan.inputs.scenarios.steps import Step
from smelterplan.model.data import Data
from smelterplan.solve.shadow_prices import shadow_prices
from tests.conftest import ROOT
from tests.support.builder import tiny_case
from tests.support.solved import MARGIN, SO2, solved, tiny

CASES = ROOT / "tests" / "cases"
EMITTED = 0.3 * 0.9 * 0.02 * SO2
TWO = {
    "smelters": [{}, {"smelter": "Far"}],
    "concentrate_forecast": [{"production_t": 2e5}],
    "concentrate_freight": [{}, {"smelter": "Far", "cost_usd_t": 10}],
}


def feeds(result):
    return result.plan["smelter_years"].groupby("smelter").feed_t.apply(list).to_dict()


def permit_prices(result):
    return shadow_prices(Data(result.case), result.plan).query("kind == 'shared_limit'")


def test_a_national_cap_cuts_the_smelter_that_earns_least_and_prices_a_permit():
    result = tiny(**TWO, shared_limits=[{"maximum": 1.5e5 * EMITTED}])
    assert feeds(result) == {"Smelter": approx([1e5]), "Far": approx([5e4])}
    assert (result.value, result.outcome.bound_usd) == approx([1.5e5 * MARGIN - 5e5] * 2, rel=1e-4)
    assert permit_prices(result)[["value_usd", "per"]].to_numpy().tolist() == [[approx((MARGIN - 10) / EMITTED), "t"]]


def test_a_tax_at_the_permit_price_gives_the_caps_plan():
    # The cap leaves Far one tonne of feed. At the permit price Far is indifferent, so the tax is a millionth higher.
    cap_t = 100_001 * EMITTED
    capped = tiny(**TWO, shared_limits=[{"maximum": cap_t}])
    (price,) = permit_prices(capped).value_usd
    taxed = tiny(**TWO, emission_prices=[{"smelter": j, "tax_usd_t": price * 1.000001} for j in ("Smelter", "Far")])
    assert feeds(taxed) == {smelter: approx(tonnes, abs=1.01) for smelter, tonnes in feeds(capped).items()}
    assert taxed.value == approx(capped.value - price * cap_t, abs=50)


def test_weights_move_the_cut_to_the_smelter_near_the_town():
    weights = [{"weight": 4e-6}, {"smelter": "Far", "weight": 1e-6}]
    result = tiny(**TWO, shared_limits=[{"maximum": 3e-6 * 1e5 * EMITTED}], limit_weights=weights)
    assert feeds(result) == {"Smelter": approx([5e4]), "Far": approx([1e5])}
    assert permit_prices(result)[["value_usd", "per"]].to_numpy().tolist() == [
        [approx(MARGIN / 4e-6 / EMITTED), "unit"]
    ]


def test_a_smelter_with_no_weight_does_not_count():
    result = tiny(**TWO, shared_limits=[{"maximum": 0}], limit_weights=[{}])
    assert feeds(result) == {"Smelter": approx([0]), "Far": approx([1e5])}


def test_a_later_row_replaces_it_and_an_empty_one_lifts_it():
    limits = [{"from_year": 2031, "maximum": 1e5 * EMITTED}, {"from_year": 2032}]
    assert feeds(tiny(**TWO, last_year=2032, shared_limits=limits))["Far"] == approx([1e5, 0, 1e5], abs=0.01)


def test_a_smelters_own_limit_still_applies():
    result = tiny(**TWO, shared_limits=[{"maximum": 1e5 * EMITTED}], emission_limits=[{"max_t": 4e4 * EMITTED}])
    assert feeds(result) == {"Smelter": approx([4e4]), "Far": approx([6e4])}


def test_a_huge_maximum_is_no_limit():
    assert tiny(**TWO, shared_limits=[{"maximum": 1e12}]).value == approx(2e5 * MARGIN - 1e6)


def test_the_remedy_is_in_the_limits_own_unit():
    must_smelt = TWO | {"concentrate_forecast": [{"production_t": 2e5, "min_smelted_t": 2e5}]}
    weights = [{"weight": 1e-5}, {"smelter": "Far", "weight": 1e-5}]
    with pytest.raises(InfeasibleError, match=r"Cap, 2030: raise maximum in shared_limits from 0\.02 to 0\.02158"):
        tiny(**must_smelt, shared_limits=[{"maximum": 0.02}], limit_weights=weights)


@pytest.mark.parametrize(
    ("tables", "fault"),
    [
        (
            {"shared_limits": [{}], "limit_weights": [{}, {"smelter": "Smeltr"}]},
            "limit_weights, row 3, column smelter: unknown smelter 'Smeltr' (did you mean 'Smelter'?). Fix: correct",
        ),
        (
            {"shared_limits": [{}, {"from_year": 2030, "pollutant": "dust"}]},
            "shared_limits, row 3, column pollutant: Cap is a limit on so2 in row 2, and on dust here. Fix: a limit "
            "has",
        ),
        ({"limit_weights": [{}]}, "limit_weights, row 2, column limit: unknown shared limit 'Cap'"),
        ({"shared_limits": [{}], "limit_weights": [{"weight": 0}]}, "every weight of Cap is 0"),
    ],
)
def test_a_limit_that_makes_no_sense_is_refused(tables, fault):
    with pytest.raises(InputError) as raised:
        tiny_case(**tables)
    assert fault in str(raised.value)


def test_a_limit_on_the_air_with_no_weights_is_warned_of():
    (warning,) = tiny_case(shared_limits=[{"pollutant": "arsenic", "maximum": 0.016}]).warnings
    assert "Cap allows 0.016" in warning.problem and "limit_weights" in warning.fix


def test_a_limit_with_no_maximum_is_warned_of():
    assert any("Cap has no maximum in any row" in warning.problem for warning in tiny_case(shared_limits=[{}]).warnings)


def maxima_after(*steps):
    case = tiny_case(last_year=2033, shared_limits=[{"limit": "National", "from_year": 2032, "maximum": 900}])
    rows = in_force(apply_steps(case, steps, "trial"), "shared_limits").maximum.dropna()
    return {name: dict(group.droplevel("limit")) for name, group in rows.groupby("limit")}


def test_a_scenario_changes_only_its_own_years():
    assert maxima_after(Step("scale", "shared_limits", "maximum", from_year=2032, to_year=2032, value=0.5)) == {
        "National": {2032: 450, 2033: 900}
    }
    assert maxima_after(Step("set", "shared_limits", "maximum", "national", 2030, 2030, 700)) == {
        "National": {2030: 700, 2032: 900, 2033: 900}
    }


def test_a_scenario_adds_a_limit_by_naming_its_pollutant_but_not_by_a_slip():
    added = maxima_after(Step("set", "shared_limits", "maximum", "limit=Polvo; pollutant=dust", 2033, value=50))
    assert added == {"National": {2032: 900, 2033: 900}, "Polvo": {2033: 50}}
    for rows in ("limit=Nacional; pollutant=so2", "limit=Polvo"):
        with pytest.raises(InputError, match="unknown limit in shared_limits"):
            maxima_after(Step("set", "shared_limits", "maximum", rows, value=50))


@pytest.mark.slow
def test_the_reference_case_in_both_views(tmp_path):
    for folder in ("small-economics", "shared-limits"):
        shutil.copytree(CASES / folder, tmp_path, dirs_exist_ok=True)
    case = sp.load(tmp_path)
    known = json.loads((CASES / "further.json").read_text())["small-economics with shared-limits"]
    fixed, national = solved(case, acid_price=30).outcome, solved(case, objective="national").outcome
    assert fixed.proven and national.proven
    assert fixed.value_added_usd <= known["bound_usd"] and fixed.bound_usd >= known["best_known_usd"]
    assert national.national_value_usd <= known["national"]["bound_usd"]
    assert national.national_bound_usd >= known["national"]["best_known_usd"]
