"""Each study on a case whose answer is worked out on paper."""

import io

import openpyxl
import pytest

from smelterplan.errors import InputError, UsageError
from smelterplan.language.text import show
from smelterplan.report.rendering.blocks import Lines
from smelterplan.report.rendering.terminal import print_document
from smelterplan.studies.acid_lanes import acid_lanes
from smelterplan.studies.build import build
from smelterplan.studies.folder import write_study
from smelterplan.studies.joint import joint
from smelterplan.studies.keep import keep
from smelterplan.studies.new_smelter import new_smelter
from smelterplan.studies.regret import regret
from smelterplan.studies.scenarios import scenarios
from smelterplan.studies.sensitivity import sensitivity
from smelterplan.studies.standard.question import standard
from smelterplan.studies.study import conduct
from smelterplan.studies.technology import technology
from tests.support.studies import ACID_PER_T, MARGIN, SO2_PER_T, STATE_MARGIN, case_of, said, table, told

FULL = 100_000 * MARGIN
NET_CAPITAL = 1 - 0.95 / 1.1
"""Of a dollar invested for one year of twenty, at 10%."""
TWICE_THE_ORE = [{"production_t": 200_000}]


def near(value):
    return pytest.approx(value, rel=1e-4, abs=200)


@pytest.fixture
def read(tmp_path):
    """A study's answer in the market, once its document is seen to print in both languages."""

    def check(question, sweep, *arguments, written=False, **flags):
        answer = question(sweep, *arguments, **flags)
        study = conduct(lambda _: answer, sweep, "market")
        assert told(study, "es") != told(study)
        print_document(study.document, "es", io.StringIO())
        if written:
            write_study(study.document, study.record, tmp_path, "es")
        return answer

    return check


@pytest.mark.slow
def test_joint_planning_gains_the_idle_smelter(sweep_of, read, tmp_path):
    other = "=1+1<b>"
    case = case_of(
        smelters=[{}, {"smelter": other}],
        concentrators=[{"home_smelter": "Smelter"}],
        concentrate_forecast=TWICE_THE_ORE,
        concentrate_freight=[{}, {"smelter": other, "cost_usd_t": 10}],
    )
    document = read(joint, sweep_of(case), written=True)
    gain = FULL - 1e6
    assert table(document, "The two plans")["Joint planning"][2:] == [near(gain), near(gain), near(gain), True]
    sources = {name: usd for name, (usd,) in table(document, "The difference by source").items() if abs(usd) > 200}
    assert sources == {
        "Margin on state concentrate": near(1e5 * STATE_MARGIN),
        "Acid sales: output and place": near(1e5 * ACID_PER_T * 30),
        "Concentrate freight": near(-1e6),
        "Running costs": near(-1e5 * (50 + ACID_PER_T * 5)),
        "Total": near(gain),
    }
    assert table(document, "By smelter")[other] == [near(0), near(gain), near(gain)]
    assert "Planning the smelters together gains US$16 million on each" in said(document)

    assert other not in (tmp_path / "study.html").read_text(encoding="utf-8")
    name, *figures = openpyxl.load_workbook(tmp_path / "study.xlsx")["Por fundición"][3]
    assert (name.value, name.data_type, figures[-1].value) == (other, "s", pytest.approx(gain / 1e6, rel=1e-4))


def test_a_smelter_that_loses_more_than_closing_costs_should_close(sweep_of, read):
    sweep = sweep_of(case_of(smelters=[{"fixed_cost_usd": 20e6, "closure_cost_usd": 1e6}]))
    document = read(keep, sweep, "SMELTER")
    assert table(document, "The two plans")["Keep Smelter"][2] == near(FULL - 20e6 + 1e6)
    assert "Closing Smelter in 2030 is better than keeping it open to 2030, by US$1.9 million" in said(document)
    assert len(sweep.results) == 2


@pytest.mark.slow
def test_closing_later_is_not_closing_sooner(sweep_of):
    case = case_of(last_year=2031, smelters=[{"fixed_cost_usd": 20e6}])
    document = keep(sweep_of(case), "Smelter", 2031)
    assert table(document, "The two plans")["Close Smelter in 2031"][0] == near(FULL - 20e6)
    assert "US$5.6 million against the best plan, which closes it in 2030" in said(document)


@pytest.mark.slow
@pytest.mark.parametrize(("capex", "words"), [(100, "gains US$16 million"), (2000, "loses US$10 million")])
def test_a_project_is_judged_in_its_year(sweep_of, capex, words):
    project = {"min_size": 100_000, "capex_usd_per_size": capex}
    document = build(sweep_of(case_of(concentrate_forecast=TWICE_THE_ORE, projects=[project])), "project")
    assert table(document, "The two plans")["With Project in 2030"][2] == near(FULL - 1e5 * capex * NET_CAPITAL)
    assert f"Building Project for 2030 {words}" in said(document)


def test_a_standard_cuts_feed_and_then_closes_the_smelter(sweep_of, read):
    case = case_of(furnaces=[{"min_utilisation": 0.3}], emission_limits=[{"max_t": 2000}])
    document = read(standard, sweep_of(case), "so2", [0.05, 0.75, 0.25])
    rows = table(document, "Cost against emissions")
    assert list(rows) == ["The limits in force", "Limits × 0.75", "Limits × 0.25", "Limits × 0.05"]
    assert [row[0] for row in rows.values()] == pytest.approx([1e5 * SO2_PER_T] * 2 + [500, 0], abs=0.1)
    assert [row[3] for row in rows.values()] == [None, near(0), near(FULL - 500 / SO2_PER_T * MARGIN), near(FULL)]
    assert [row[6] for row in rows.values()] == [None, False, True, True]
    assert rows["Limits × 0.25"][7] == near(MARGIN / SO2_PER_T)
    assert "The mildest level tried that closes a smelter is “Limits × 0.05”" in said(document)
    assert "Whether it costs anything is undecided" in said(document)
    (curve,) = (block for block in document.sections[0].blocks if isinstance(block, Lines))
    assert show(curve.series[0].marks[-1], "en") == "Limits × 0.05: closes Smelter (2030)"


@pytest.mark.slow
def test_a_level_that_loosens_a_limit_says_so_and_blames_no_capture_rule(sweep_of, read):
    words = said(read(standard, sweep_of(case_of(emission_limits=[{"max_t": 300}])), "so2", [600], "max_t"))
    assert "So it raises emissions. At Smelter, it takes the place of a stricter limit." in words
    assert "capture rule" not in words


def test_a_smelter_left_idle_to_the_end_is_said_to_stop(sweep_of, read):
    smelters = [{"idle_cost_usd": 1e5, "closure_cost_usd": 9e7}]
    case = case_of(smelters=smelters, furnaces=[{"min_utilisation": 0.3}], emission_limits=[{"max_t": 2000}])
    told = said(read(standard, sweep_of(case), "so2", [0.05]))
    assert "stops a smelter is “Limits × 0.05”: it leaves Smelter (2030) idle to the end" in told


@pytest.mark.slow
def test_scaling_a_standard_scales_what_may_escape_and_an_infeasible_level_has_its_cause(sweep_of, read):
    case = case_of(
        smelters=[{"may_close": False}], furnaces=[{"min_utilisation": 0.3}], emission_limits=[{"min_capture": 0.9}]
    )
    sweep = sweep_of(case)
    document = read(standard, sweep, "so2", [0.1])
    strict = list(sweep.results.values())[-1].run
    assert strict.case["emission_limits"].min_capture.tolist() == pytest.approx([0.9, 0.99])
    assert strict.summary["scenarios"] == ["so2 at every smelter from 2030: Limits × 0.1"]
    assert "“Limits × 0.1” is infeasible" in said(document)
    assert "Limits × 0.1 (Infeasible): Smelter, 2030: lower" in told(conduct(lambda _: document, sweep, "market"))


def candidate_case(fixed_cost=0):
    return case_of(
        smelters=[{}, {"smelter": "New", "fixed_cost_usd": fixed_cost}],
        furnaces=[{}, {"furnace": "NewFurnace", "smelter": "New", "capacity_t": 0}],
        concentrate_forecast=TWICE_THE_ORE,
        projects=[{"unit": "NewFurnace", "min_size": 50_000, "fixed_capex_usd": 1e8, "capex_usd_per_size": 1500}],
    )


@pytest.mark.slow
def test_a_new_smelter_breaks_even_where_the_arithmetic_says(sweep_of, read):
    """At the case's prices the least loss is the smallest plant. Each break-even is that of the largest."""
    document = read(new_smelter, sweep_of(candidate_case()), rounds=2)
    loss, charge, share = 175e6 * NET_CAPITAL - FULL / 2, 80 + 2500 * NET_CAPITAL - MARGIN, FULL / 250e6 / NET_CAPITAL
    assert f"Opening New in 2030 loses US${loss / 1e6:.0f} million" in said(document)
    assert "The best plan opens it in no year" in said(document)
    assert f"a mean treatment charge of US${charge:.0f}/t" in said(document)
    assert f"a capital cost of {share:.0%}" in said(document)
    assert "What it then builds costs US$250.0 million" in said(document)
    assert "extrapolated" not in said(document)


@pytest.mark.slow
def test_a_break_even_that_is_not_tried_is_called_extrapolated(sweep_of):
    assert "extrapolated" in said(new_smelter(sweep_of(candidate_case()), levers=["capital"], rounds=0))


@pytest.mark.slow
def test_a_smelter_that_loses_money_running_has_no_break_even_capital_cost(sweep_of):
    document = new_smelter(sweep_of(candidate_case(fixed_cost=30e6)), levers=["capital"])
    assert "It would not pay even if it cost nothing to build." in said(document)


@pytest.mark.slow
def test_the_copper_price_moves_the_npv_far_more_than_value_added(sweep_of, read):
    document = read(sensitivity, sweep_of(case_of()), [1.25])
    assert table(document, "Value")["Copper price × 1.25"][2] == near(1e5 * 2000 * 0.3 * (0.98 - 0.96))
    assert table(document, "Value", 1)["Copper price × 1.25"][2] == near(1e5 * 2000 * 0.3 * 0.98)
    assert "the NPV changes by +US$59 million" in said(document)


@pytest.mark.slow
def test_a_technology_is_used_once_it_is_cheap_enough(sweep_of):
    case = case_of(
        furnaces=[{}, {"furnace": "Modern", "technology": "modern", "capacity_t": 0, "cost_usd_t": 10}],
        gas_stages=[{}, {"technology": "modern"}],
        projects=[{"unit": "Modern", "capex_usd_per_size": 400}],
    )
    document = technology(sweep_of(case), "Modern", [0.5])
    assert table(document, "Value")["Capital cost × 0.5"][2] == near(1e5 * (40 - 200 * NET_CAPITAL))
    assert "At the case's cost: the plan does not use it." in said(document)
    assert "Capital cost × 0.5: the plan builds Project (2030)." in said(document)


def test_ports_carry_the_deficit_and_then_the_surplus(sweep_of, read):
    demand = [{"year": 2030, "demand_t": 150_000}, {"year": 2031, "demand_t": 50_000}, {"node": "Smelter"}]
    document = read(acid_lanes, sweep_of(case_of(last_year=2031, acid_forecast=demand), acid_price=None, gap=0.01))
    made = 1e5 * ACID_PER_T
    assert table(document, "Ports", 1) == {
        "Imports into North": [near(150_000 - made), 0],
        "Exports from North": [0, near(made - 50_000)],
    }
    assert table(document, "Lanes")["Smelter → Buyer"][:2] == [near(made), 2030]


def ore(name, tonnes):
    step = {"action": "set", "table": "concentrate_forecast", "column": "production_t", "value": tonnes}
    return {"scenario": name, "step": 1, **step}


@pytest.mark.slow
def test_scenarios_combine_and_another_horizon_is_not_subtracted(sweep_of, read):
    short = {"scenario": "short", "step": 1, "action": "set", "table": "case", "column": "last_year", "value": 2030}
    case = case_of(last_year=2031, scenarios=[ore("lean", 50_000), short])
    document = read(scenarios, sweep_of(case), ["LEAN", "lean+short"])
    rows = table(document, "Value")
    assert rows["lean"][2] == near(-FULL / 2 * (1 + 1 / 1.1))
    assert [rows["lean + short"][0], rows["lean + short"][2]] == [near(FULL / 2), None]


@pytest.mark.slow
def test_regret_names_the_middle_way(sweep_of, read):
    """A tonne of capacity costs 100 US$ net, and earns the margin if there is ore for it."""
    forced = {"scenario": "forced", "step": 1, "action": "force", "rows": "Project"}
    case = case_of(
        projects=[{"capex_usd_per_size": 100 / NET_CAPITAL}],
        scenarios=[ore("more", 140_000), ore("most", 200_000), forced],
    )
    document = read(regret, sweep_of(case))
    missed = MARGIN - 100
    assert table(document, "The regret table") == {
        "The case as it stands": [near(0), near(40_000 * missed), near(1e5 * missed), near(1e5 * missed)],
        "more": [near(4e6), near(0), near(60_000 * missed), near(60_000 * missed)],
        "most": [near(10e6), near(6e6), near(0), near(10e6)],
    }
    assert "made for “more” have the least worst regret: US$4.2 million" in said(document)
    assert "Undecided" not in said(document)


@pytest.mark.slow
def test_a_study_tells_of_the_other_side_of_a_flip_and_of_a_gain_from_dearer_acid(sweep_of, read):
    """The plant takes acid from import to export parity. It is built, though the smelter would earn more without."""
    dear = {"scenario": "dear", "step": 1, "action": "set", "table": "projects", "column": "capex_usd_per_size"}
    case = case_of(
        furnaces=[{"capacity_t": 1e6}],
        concentrate_forecast=[{"production_t": 1e6}],
        precipitators=[{"capacity_nm3_h": 1e6}],
        acid_plants=[{"capacity_nm3_h": 10_000}],
        projects=[
            {"unit": "AcidPlant", "min_size": 240_000, "max_size": 240_000, "life_years": 1, "capex_usd_per_size": 60}
        ],
        scenarios=[dear | {"value": 1000}],
    )
    words = told(conduct(regret, sweep_of(case, acid_price=None, gap=0.01), "market"))
    assert "No equilibrium was found for “The case as it stands”, where the plans tried differ on Project" in words
    assert "from US$138.6 million to US$152.6 million" in words
    assert "Under The case as it stands, other investments add more" in words


@pytest.mark.slow
def test_investments_that_cannot_meet_a_scenario_never_win(sweep_of, read):
    least = ore("must", 200_000) | {"step": 2, "column": "min_smelted_t"}
    case = case_of(projects=[{"capex_usd_per_size": 5000}], scenarios=[ore("must", 200_000), least])
    document = read(regret, sweep_of(case), written=True)
    assert [show(cell, "en") for cell in table(document, "The regret table")["The case as it stands"][1:]] == [
        "Infeasible"
    ] * 2
    assert "made for “must” have the least worst regret" in said(document)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda sweep: keep(sweep, "Smeltr"), "did you mean 'Smelter'"),
        (lambda sweep: keep(sweep, "New"), "use `study new-smelter`"),
        (lambda sweep: keep(sweep, "Smelter", 2040), "outside the horizon"),
        (lambda sweep: build(sweep, "Project", 2029), "can enter service from 2030 to 2030"),
        (lambda sweep: build(sweep, "Project", size=1), "outside the sizes of Project"),
        (lambda sweep: standard(sweep, "so2", [0.5]), "no so2 limit to scale"),
        (lambda sweep: standard(sweep, "dust", [0.5], "min_capture"), "Dust has no capture rule"),
        (lambda sweep: new_smelter(sweep, "Smelter"), "unknown candidate smelter"),
        (lambda sweep: sensitivity(sweep, [2], vary="copper"), "must name a table and a column"),
        (lambda sweep: sensitivity(sweep, [2], vary="furnaces.copper_recovery"), "Fix"),
        (scenarios, "no scenario to compare"),
    ],
)
def test_a_bad_question_is_refused_before_anything_is_solved(sweep_of, ask, message):
    sweep = sweep_of(candidate_case())
    with pytest.raises((UsageError, InputError), match=message):
        ask(sweep)
    assert not sweep.folder.exists()
