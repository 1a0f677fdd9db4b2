"""The long run: each rule worked on paper, and the reference cases. Every plan here is audited."""

import json
from dataclasses import replace

import pytest
from pytest import approx

import smelterplan as sp
from smelterplan.audit.plan import audit_plan
from smelterplan.inputs.case.long_run import calendar_by_period
from smelterplan.market.who_pays import Valued, who_pays
from smelterplan.model.data import Data
from smelterplan.report.decisions import decisions_of
from smelterplan.solve.shadow_prices import shadow_prices
from tests.conftest import ROOT
from tests.support.builder import tiny_case
from tests.support.solved import MARGIN, solved, tiny

FULL = 100_000 * MARGIN
CASES = ROOT / "tests" / "cases"


def annuity(years):
    return sum(1.1**-k for k in range(years))


LONG_RUN = annuity(10) / 1.1
"""What a yearly dollar of 2031 to 2040 is worth in 2030."""


def test_it_repeats_the_last_years_prices_and_forecasts_whatever_the_case_says_of_later_ones():
    later = {
        "prices": [{"year": 2030}, {"year": 2031, "treatment_usd_t": -500}],
        "concentrate_forecast": [{"year": 2030}, {"year": 2031, "production_t": 5}],
    }
    result = tiny(years_after_horizon=10, **later)
    assert result.value == approx(FULL * (1 + LONG_RUN))
    assert result.column("smelter_years", "feed_t") == approx([1e5, 1e5])
    assert result.outcome.baseline_usd == approx(tiny().outcome.baseline_usd * (1 + LONG_RUN))


def test_with_no_discounting_each_year_counts_once():
    assert tiny(years_after_horizon=10, discount_rate=0).value == approx(11 * FULL)


def test_a_closure_in_it_is_paid_once_and_under_the_limits_of_its_first_year():
    limits = [{"from_year": 2031, "max_t": 0}, {"from_year": 2032, "max_t": 1e6}]
    smelters = [{"fixed_cost_usd": 1e6, "closure_cost_usd": 2e6}]
    result = tiny(years_after_horizon=10, smelters=smelters, emission_limits=limits)
    assert result.column("smelter_years", "open") == [True, False]
    assert result.value == approx(FULL - 1e6 - 2e6 / 1.1)


def test_a_restart_in_it_is_paid_once_and_a_deferred_closure_at_its_end():
    result = tiny(
        years_after_horizon=10,
        closure_at_horizon=True,
        smelters=[{"idle_cost_usd": 0, "restart_cost_usd": 3e6, "closure_cost_usd": 5e6}],
        emission_limits=[{"max_t": 0}, {"from_year": 2031}],
        furnaces=[{"min_utilisation": 0.5}],
    )
    assert result.column("smelter_years", "idle") == [True, False]
    assert result.value == approx(FULL * LONG_RUN - 3e6 / 1.1 - 5e6 / 1.1**11)


@pytest.mark.parametrize(("life", "share"), [(20, annuity(11) / annuity(20)), (11, 1), (5, 1)])
def test_a_project_pays_for_the_years_that_the_plan_uses(life, share):
    result = tiny(
        years_after_horizon=10,
        concentrate_forecast=[{"production_t": 150_000}],
        projects=[{"min_size": 50_000, "max_size": 50_000, "life_years": life}],
    )
    assert result.value == approx(1.5 * FULL * (1 + LONG_RUN) - 5e6 * share)


@pytest.mark.parametrize("more", [{"budgets": [{"max_capex_usd": 4.9e6}]}, {"earliest_year": 2031}])
def test_budgets_count_the_whole_cost_and_no_project_enters_service_in_it(more):
    project = {"min_size": 50_000, "life_years": 40, "earliest_year": more.get("earliest_year", 2030)}
    inputs = {"projects": [project], "budgets": more.get("budgets", [])}
    assert tiny(years_after_horizon=10, concentrate_forecast=[{"production_t": 2e5}], **inputs).built() == {}


@pytest.mark.parametrize(
    ("years", "last_year", "share"),
    [([2030], 2033, 1 / 4), ([2028], 2033, 1 / 6), ([2030, 2034, 2038, 2042], 2031, 3 / 12), ([2030], 2045, 0)],
)
def test_its_calendar_is_the_mean_of_the_last_twelve_years_known(years, last_year, share):
    calendar = [{"year": year, "availability": 0.5, "extra_cost_usd": 1.2e6} for year in years]
    result = tiny(years_after_horizon=10, last_year=last_year, smelter_calendar=calendar)
    assert result.column("smelter_years", "feed_t")[-1] == approx(1e5 * (1 - share / 2))
    assert calendar_by_period(result.case).query(f"year > {last_year}").extra_cost_usd.sum() == approx(1.2e6 * share)


@pytest.mark.parametrize(("year", "is_open"), [(None, [True, True]), (2030, [True, False])])
def test_keep_with_no_year_covers_it(year, is_open):
    keep = [{"action": "keep", "name": "Smelter", "year": year}]
    result = tiny(years_after_horizon=10, smelters=[{"fixed_cost_usd": 2 * FULL}], commitments=keep)
    assert result.column("smelter_years", "open") == is_open


def test_its_shadow_prices_are_those_of_one_of_its_years():
    result = tiny(years_after_horizon=10, emission_limits=[{"max_t": 600}])
    prices = shadow_prices(Data(result.case), result.plan).query("kind == 'so2'").value_usd.tolist()
    assert prices[0] > 0 and prices == approx([prices[0]] * 2)


def test_each_party_counts_all_its_years():
    def gains(**settings):
        inputs = {"acid_price": None, "emission_prices": [{"tax_usd_t": 100, "damage_usd_t": 300}], **settings}
        plans = tiny(**inputs), tiny(emission_limits=[{"max_t": 600}], **inputs)
        return who_pays(*(Valued(each.case, each.plan, each.value) for each in plans))

    once = gains()
    assert (once[["smelters", "private_buyers", "treasury", "neighbours"]].abs() > 1e3).all()
    assert gains(years_after_horizon=10).tolist() == approx((once * (1 + LONG_RUN)).tolist(), abs=10)


def test_the_audit_catches_a_long_run_that_is_counted_as_one_year():
    result = tiny(years_after_horizon=10)
    money = result.plan["money"]
    plan = {**result.plan, "money": money.assign(discounted_usd=money.usd * result.case.discount(money.year))}
    findings = audit_plan(result.case, plan, result.options)
    assert findings and all(("year", 2031) in finding.keys for finding in findings)


def test_what_it_cannot_see_is_warned_of():
    case = tiny_case(
        years_after_horizon=10,
        decide_by=2035,
        emission_limits=[{"max_t": 2000}, {"from_year": 2031, "max_t": 1500}, {"from_year": 2035, "max_t": 1000}],
        emission_prices=[{"from_year": 2036, "tax_usd_t": 5}],
    )
    told = [(w.file, w.row) for w in case.warnings if "does not see" in w.problem or "decide_by" in w.problem]
    assert told == [("case.toml", None), ("emission_limits", 4), ("emission_prices", 2)]


def test_each_setting_names_another_case_only_once_it_is_set():
    case = tiny_case()
    unset = sp.change(case, years_after_horizon=0, money="")
    changed = [sp.change(case, **each) for each in ({"years_after_horizon": 1}, {"decide_by": 2030}, {"money": "US$"})]
    assert unset.fingerprint == case.fingerprint
    assert len({each.fingerprint for each in (case, *changed)}) == 4
    assert replace(changed[0].settings, years_after_horizon=0) == case.settings


@pytest.mark.slow
def test_the_reference_case_in_both_views():
    known = json.loads((CASES / "further.json").read_text())["small-economics with long-run"]
    case = sp.change(sp.load(CASES / "small-economics"), years_after_horizon=25)
    fixed, national = solved(case, acid_price=30).outcome, solved(case, objective="national").outcome
    assert fixed.proven and national.proven
    assert fixed.value_added_usd <= known["bound_usd"] and fixed.bound_usd >= known["best_known_usd"]
    assert fixed.baseline_usd == approx(known["baseline_usd"], abs=1)
    assert national.national_value_usd <= known["national"]["bound_usd"]
    assert national.national_bound_usd >= known["national"]["best_known_usd"]


@pytest.mark.slow
def test_chile_as_it_was_closes_nothing_once_it_has_a_long_run():
    result = solved(sp.change(sp.load(CASES / "chile-8c035d7"), years_after_horizon=30), objective="national")
    assert 1895e6 <= result.national_value <= 1912e6
    assert decisions_of(result.case, result.plan).closes == {}


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["market", "national"])
def test_chile_decides_alike_at_10_15_and_20_years(objective):
    chile = sp.load("chile")
    cases = [sp.change(chile, last_year=last, years_after_horizon=2076 - last) for last in (2036, 2041, 2046)]
    results = [solved(case, objective=objective) for case in cases]
    first, *others = (decisions_of(result.case, result.plan) for result in results)
    assert others == [first, first]
    assert [result.national_value for result in results] == approx([results[0].national_value] * 3, rel=0.02)
