"""`study instruments`, on paper. Two smelters can each take 100,000 t, and Far earns US$50/t less.

The country imports acid, so a tonne of it saves US$80. Each smelter emits `FULL_T` of SO2 when it is full.
"""

import io

import pytest
from pytest import approx

from smelterplan.errors import UsageError
from smelterplan.language.text import show
from smelterplan.report.rendering.blocks import Lines
from smelterplan.report.rendering.terminal import print_document
from smelterplan.studies.folder import write_study
from smelterplan.studies.instruments import planning, tax_search
from smelterplan.studies.points import Result
from smelterplan.studies.questions import question, views_of
from smelterplan.studies.study import conduct
from tests.support.studies import ACID_PER_T, MARGIN, SO2_PER_T, STATE_MARGIN, case_of, told

pytestmark = pytest.mark.slow

TO_COUNTRY = STATE_MARGIN - 50 + ACID_PER_T * (80 - 5)
FULL_T = 100_000 * SO2_PER_T
TWO = {
    "smelters": [{}, {"smelter": "Far"}],
    "concentrate_forecast": [{"production_t": 2e5}],
    "concentrate_freight": [{}, {"smelter": "Far", "cost_usd_t": 50}],
    "acid_forecast": [{"node": "Smelter"}, {"node": "Far"}, {"demand_t": 1e6}],
}


@pytest.fixture
def ask(sweep_of, monkeypatch):
    def study(case, name="instruments", tax_rounds=1, curve=False, **flags):
        """To be quick, the study tries few taxes, and plans nothing for its curve unless that is asked for."""
        monkeypatch.setattr(tax_search, "MOST_ROUNDS", tax_rounds)
        if not curve:
            monkeypatch.setattr(planning, "_curve_points", lambda *_: [])
        return conduct(question(name, {"pollutant": "so2", **flags}), sweep_of(case), "national")

    return study


def findings(study):
    return {row["name"].partition(":")[2]: row for row in study.record["findings"]}


def test_the_cap_and_the_tax_cut_where_it_costs_least(ask, tmp_path):
    study = ask(case_of(**TWO), tax_rounds=7, curve=True, max_t=FULL_T / 2)
    found = findings(study)
    assert found["standard"]["value_usd"] == approx(50_000 * (2 * TO_COUNTRY - 50), rel=1e-4)
    assert [found[way]["value_usd"] for way in ("cap", "tax")] == approx([100_000 * (TO_COUNTRY - 50)] * 2, rel=1e-4)
    assert [row["emissions_t"] for row in found.values()] == approx([FULL_T] * 3, rel=1e-4)
    far_stops_at = (MARGIN - 50) / SO2_PER_T
    assert far_stops_at <= found["tax"]["tax_usd_t"] <= far_stops_at * tax_search.CLOSE_ENOUGH
    assert "is a national cap, which saves US$2.5 million on the standard" in show(study.document.paragraphs[0], "en")
    assert "cannot say whether more people are exposed" in told(study) and "overshoots" not in told(study)

    paid = {(row["name"].partition(":")[2], row["party"]): row["gain_usd"] for row in study.record["who_pays"]}
    assert (paid["cap", "treasury"], paid["tax", "treasury"]) == approx((0, FULL_T * found["tax"]["tax_usd_t"]))

    curve = study.record["curve"]
    assert [row["emissions_t"] for row in curve] == sorted((row["emissions_t"] for row in curve), reverse=True)
    for row in curve:
        cut_t = (2 * FULL_T - row["emissions_t"]) / SO2_PER_T
        assert row["cost_usd"] == approx(cut_t * TO_COUNTRY - 50 * min(cut_t, 100_000), rel=1e-4, abs=1)
    assert isinstance(study.document.sections[0].blocks[0], Lines)
    print_document(study.document, "es", io.StringIO())
    write_study(study.document, study.record, tmp_path, "es")


def test_it_says_when_the_tax_overshoots_and_when_tonnes_move_towards_people(ask):
    damages = [{"damage_usd_t": 5000}, {"smelter": "Far", "damage_usd_t": 100}]
    study = ask(case_of(**TWO, emission_prices=damages), tax_rounds=2, max_t=0.75 * FULL_T)
    found = findings(study)
    assert [row["emissions_t"] for row in found.values()] == approx([1.5 * FULL_T, 1.5 * FULL_T, FULL_T], rel=1e-4)
    assert [row["benefit_usd"] for row in found.values()] == approx([FULL_T * usd for usd in (1275, 50, 100)], rel=1e-4)
    assert "The tax overshoots" in told(study)
    assert "moves emissions towards people. Under the cap, more is emitted at Smelter" in told(study)
    neighbours = [row["gain_usd"] for row in study.record["who_pays"] if row["party"] == "neighbours"]
    assert neighbours == approx([row["benefit_usd"] for row in found.values()])


def test_it_says_when_the_tax_rests_on_plans_that_are_not_proven(ask, monkeypatch):
    monkeypatch.setattr(Result, "gap", property(lambda result: 0.0 if result.point.national else 0.2))
    study = ask(case_of(**TWO), tax_rounds=1, max_t=FULL_T / 2)
    assert "The market's plans that they rest on are proven only to a gap of 20.0%" in told(study)


def test_it_says_when_a_rule_is_met_by_dilution(ask):
    case = case_of(
        concentrate_forecast=[{"production_t": 2e5}],
        furnaces=[{"technology": "old"}, {"furnace": "Clean", "cost_usd_t": 300}],
        gas_stages=[
            {},
            {"technology": "old"},
            {"technology": "old", "stage": "leaks", "sulfur_share": 0.04, "arsenic_share": 0, "capturable": False},
        ],
        acid_forecast=[{"node": "Smelter"}, {"demand_t": 1e6}],
    )
    study = ask(case, capture=0.96)
    assert "met by dilution at Smelter. From 2030, Furnace runs on though it can capture only 94.2%" in told(study)
    assert "hardly cuts emissions" in told(study)
    assert findings(study)["cap"]["value_usd"] == approx(0, abs=100)


def test_a_cap_costs_no_more_than_a_standard_that_also_loosens_a_limit(ask):
    found = findings(ask(case_of(**TWO, emission_limits=[{"max_t": FULL_T / 10}]), max_t=FULL_T / 2))
    assert found["cap"]["value_usd"] <= found["standard"]["value_usd"]
    assert found["cap"]["emissions_t"] == approx(FULL_T, rel=1e-4)


def steps(*rows):
    common = {"scenario": "rule", "action": "set", "table": "emission_limits", "column": "max_t"}
    return [common | {"step": number} | row for number, row in enumerate(rows)]


def test_a_scenario_is_a_standard_whose_other_pollutants_stay(ask):
    rule = steps(
        {"rows": "pollutant=so2", "value": FULL_T / 2}, {"rows": "smelter=Smelter; pollutant=dust", "value": 0}
    )
    study = ask(case_of(**TWO, scenarios=rule), standard="RULE")
    assert [row["value_usd"] for row in findings(study).values()][:2] == approx(
        [100_000 * TO_COUNTRY + 50_000 * (TO_COUNTRY - 50)] * 2, rel=1e-4
    )
    assert "also tightens the limits on dust" in told(study)
    # With a cap on dust too, the 50,000 t that Far smelts can move to the better smelter.
    assert findings(study)["cap"]["every_cap_cost_usd"] == approx(
        50_000 * TO_COUNTRY + 100_000 * (TO_COUNTRY - 50), rel=1e-4
    )


def test_an_infeasible_level_is_said_to_be_and_the_others_are_answered(ask):
    must_smelt = TWO | {"concentrate_forecast": [{"production_t": 2e5, "min_smelted_t": 50_000}]}
    study = ask(case_of(**must_smelt), max_t=[0, FULL_T / 2])
    assert "is infeasible" in told(study) and "is a national cap" in told(study)
    assert [row["value_usd"] is None for row in study.record["findings"]] == [False, False, False, True]


@pytest.mark.parametrize("name", ["standard", "instruments"])
def test_one_damage_takes_the_place_of_the_cases_own(ask, name):
    study = ask(case_of(**TWO, emission_prices=[{"damage_usd_t": 7}]), name, max_t=FULL_T / 2, damage=3000)
    assert study.record["findings"][0]["benefit_usd"] == approx(3000 * FULL_T, rel=1e-4)
    assert "un daño de US$\u00a03.000/t por SO₂" in show(study.document.subtitle, "es")


@pytest.mark.parametrize(
    ("rule", "flags", "refusal"),
    [
        (steps({"rows": "pollutant=dust", "value": 1}), {"standard": "rule"}, "makes no limit on SO₂ stricter"),
        (steps({"table": "prices", "column": "copper_usd_t", "value": 1}), {"standard": "rule"}, "is no standard"),
        (steps({"value": 1}), {"standard": "rule", "capture": 0.9}, "Leave out their flags"),
        ([], {"max_t": 1, "damage": -1}, "number of 0 or more"),
    ],
)
def test_a_question_that_it_cannot_answer_is_refused(ask, rule, flags, refusal):
    with pytest.raises(UsageError, match=refusal):
        ask(case_of(**TWO, scenarios=rule), **flags)


def test_it_has_only_the_countrys_view():
    assert views_of("instruments", None, 30.0) == "national"
    with pytest.raises(UsageError, match="costs to the country"):
        views_of("instruments", "market", None)
