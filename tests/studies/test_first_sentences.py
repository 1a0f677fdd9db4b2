"""A study's first sentence answers what was asked: against the best plan, for the years signed, and after reactions."""

import pytest
from pytest import approx

from smelterplan.errors import UsageError
from smelterplan.language.text import show
from smelterplan.studies.build import build
from smelterplan.studies.hedge.question import hedge
from smelterplan.studies.keep import keep
from smelterplan.studies.margins.question import margins
from smelterplan.studies.points import Difference
from smelterplan.studies.sensitivity import sensitivity
from smelterplan.studies.sentences import ranged
from smelterplan.studies.study import conduct
from tests.support.studies import MARGIN, SO2_PER_T, case_of

FULL = 1e5 * MARGIN
LONG_RUN = sum(1.1**-k for k in range(1, 11))
"""What a yearly dollar of the ten years after a year is worth in that year."""


def paragraphs(study):
    assert all(show(paragraph, "es") != show(paragraph, "en") for paragraph in study.document.paragraphs)
    return [show(paragraph, "en") for paragraph in study.document.paragraphs]


def amounts(answer):
    return {finding.name: finding.amount.change for finding in answer.findings}


@pytest.mark.parametrize(
    ("figures", "words"),
    [
        ((41.56, 41.5, 41.7), "US$42 million (between 41 and 42)"),
        ((672.3, 640.1, 701.9), "US$670 million (between 640 and 710)"),
        ((4.74, 3.1, 4.9), "US$4.7 million (between 3.1 and 4.9)"),
        ((12.0, 0.34, 30.0), "US$12.0 million (between 0.3 and 30.0)"),
        ((3.2, -200, 250), "US$3 million (between −200 and 250)"),
        ((16.12, 16.12, 16.12), "US$16 million"),
        ((0, 0, 0), "US$0.0 million"),
    ],
)
def test_a_figure_has_the_digits_that_its_range_supports(figures, words):
    change, low, high = (1e6 * figure for figure in figures)
    assert show(ranged(Difference(change, low, high, low > 0)), "en") == words


def losing_from_2031():
    """The smelter earns its full margin in 2030, and loses 2 million a year after that."""
    calendar = [{"year": year, "extra_cost_usd": FULL + 2e6} for year in (2031, 2032, 2033)]
    return case_of(last_year=2033, smelter_calendar=calendar)


@pytest.mark.parametrize("objective", ["market", "national"])
def test_keeping_to_a_year_is_costed_against_the_best_plan(sweep_of, objective):
    case = case_of(last_year=2033, smelter_calendar=[{"year": y, "extra_cost_usd": 3e7} for y in (2031, 2032, 2033)])
    answer = keep(sweep_of(case, objective=objective), "Smelter", until=2032)
    closed, kept, best = answer.shown
    assert (best.decisions.closes, kept.decisions.closes) == ({"Smelter": 2031}, {"Smelter": 2033})
    cost = (3e7 - best.value) * (1 / 1.1 + 1 / 1.21)
    assert amounts(answer) == approx({"Smelter": best.value - cost - closed.value, "cost_of_keeping": cost})
    first = show(answer.sentences[0], "en")
    assert first.startswith("Keeping Smelter operating from 2030 to 2032 costs US$")
    assert "against the best plan, which closes it in 2031." in first


def test_keeping_what_the_best_plan_keeps_costs_nothing(sweep_of):
    answer = keep(sweep_of(losing_from_2031()), "Smelter", until=2030)
    assert amounts(answer)["cost_of_keeping"] == 0 and "costs nothing" in show(answer.sentences[0], "en")
    with pytest.raises(UsageError, match="--until 2040 is outside the horizon"):
        keep(sweep_of(losing_from_2031()), "Smelter", until=2040)


def test_keeping_to_the_end_covers_the_long_run(sweep_of):
    case = case_of(years_after_horizon=10, smelters=[{"fixed_cost_usd": FULL + 1e6}])
    study = conduct(lambda sweep: keep(sweep, "Smelter"), sweep_of(case), "market")
    (finding,) = study.record["findings"]
    assert finding["cost_of_keeping_usd"] == approx(1e6 * (1 + LONG_RUN))
    assert paragraphs(study)[0].startswith(
        "For the smelters, in the market, over 2030 to 2040: Keeping Smelter operating from 2030 to 2040 costs US$7.1"
    )


def poor_project(**settings):
    project = {"min_size": 50_000, "max_size": 50_000, "capex_usd_per_size": 3000, "lead_years": 1, "life_years": 20}
    return case_of(last_year=2034, concentrate_forecast=[{"production_t": 2e5}], projects=[project], **settings)


@pytest.mark.parametrize(("settings", "by"), [({}, 2031), ({"decide_by": 2031}, None), ({"decide_by": 2030}, 2031)])
def test_a_margin_by_a_year_is_that_of_paying_for_it_then(sweep_of, settings, by):
    sweep = sweep_of(poor_project(years_after_horizon=10, **settings))
    answer = margins(sweep, 0, by)
    assert amounts(answer)["Project"] == approx(amounts(build(sweep, "Project", year=2032))["Project"])
    assert [show(finding.label, "en") for finding in answer.findings] == [
        "Smelter open in 2031",
        "Sign Project by 2031",
    ]


def test_the_side_without_a_project_may_still_build_it_later(sweep_of):
    project = {"min_size": 50_000, "max_size": 50_000, "capex_usd_per_size": 0}
    case = case_of(last_year=2032, concentrate_forecast=[{"production_t": 2e5}], projects=[project])
    assert amounts(margins(sweep_of(case), 0, 2030))["Project"] == approx(FULL / 2)


def test_a_smelters_margin_is_of_the_year_asked_or_else_of_the_long_run(sweep_of):
    assert amounts(margins(sweep_of(losing_from_2031()), 0, 2031))["Smelter"] == approx(-2e6 / 1.1)
    answer = margins(sweep_of(case_of(years_after_horizon=10)), 0)
    assert amounts(answer)["Smelter"] == approx(FULL * LONG_RUN)
    assert show(answer.findings[0].label, "en") == "Smelter open in 2031 to 2040"


def test_the_discount_rate_that_reverses_a_project_allows_for_the_long_run(sweep_of):
    project = {"min_size": 50_000, "max_size": 50_000, "capex_usd_per_size": 2000, "life_years": 20}
    case = case_of(years_after_horizon=10, concentrate_forecast=[{"production_t": 2e5}], projects=[project])
    rows = margins(sweep_of(case), 0).records["reversals"]
    (rate,) = (0.1 + row["change"] for row in rows if (row["name"], row["input"]) == ("Project", "discount_rate"))
    assert MARGIN * sum((1 + rate) ** -k for k in range(20)) == approx(2000, rel=1e-3)


def test_a_study_warns_where_residual_value_is_much_of_its_answer(sweep_of):
    def told(case):
        return " ".join(paragraphs(conduct(lambda s: build(s, "Project", year=2031), sweep_of(case), "market")))

    assert "is residual value. Set years_after_horizon" in told(poor_project())
    assert "years_after_horizon" not in told(poor_project(years_after_horizon=10))


def test_a_tax_leads_with_what_it_does_once_the_smelters_react(sweep_of):
    sweep = sweep_of(case_of(emission_prices=[{"damage_usd_t": 1000}]))
    study = conduct(
        lambda s: sensitivity(s, [20_000], "set", "emission_prices.tax_usd_t", "pollutant=so2"), sweep, "both"
    )
    first, country, _ = paragraphs(study)
    assert first.startswith("Once the smelters react, a tax of US$20,000/t on SO₂ from 2030 costs the country US$")
    assert f"Emissions of SO₂ go from {1e5 * SO2_PER_T:,.0f}\xa0t to 0\xa0t a year" in first
    assert "only passes to the treasury" in country and "0.0" not in country
    before, after = (row["national_value_usd"] for row in study.record["points"] if row["objective"] == "market")
    assert study.record["findings"][-1]["national_change_usd"] == approx(after - before) and after < before - 1e7


def test_a_hedge_leaves_the_long_run_free_unless_the_future_is_never_learnt(sweep_of):
    slump = {
        "scenario": "slump",
        "step": 1,
        "action": "add",
        "table": "prices",
        "column": "treatment_usd_t",
        "value": -20,
    }
    case = case_of(years_after_horizon=10, smelters=[{"fixed_cost_usd": FULL - 1.5e6}], scenarios=[slump])
    learnt, never = (amounts(hedge(sweep_of(case), "base=0.5 slump=0.5", year))["expected"] for year in (2031, 2032))
    assert (learnt, never) == approx((0.5e6 + 0.75e6 * LONG_RUN, 0.5e6 * (1 + LONG_RUN)))
