"""Studies in the country's view and in both, through the Python API, on cases worked out on paper."""

import json
from dataclasses import replace

import openpyxl
import pytest

import smelterplan as sp
from smelterplan.language.text import show
from smelterplan.studies import workers
from smelterplan.studies.standard.question import standard
from smelterplan.studies.study import conduct
from tests.support.studies import ACID_PER_T, MARGIN, SO2_PER_T, SolverHere, case_of, said, told

pytestmark = pytest.mark.usefixtures("solver_here")

WORTH = MARGIN + 50 * ACID_PER_T
"""To the country a tonne of acid is worth 80, and not 30."""
FULL_T = 1e5 * SO2_PER_T
LIMITED = {"emission_limits": [{"max_t": 2000}]}


def study(case, name, **flags):
    return sp.study(case, name, **{"acid_price": 30, "objective": "both", "gap": 1e-6, "workers": 1} | flags)


def findings(done, objective="national"):
    return done["findings"].query("objective == @objective").set_index("name")


def near(value):
    return pytest.approx(value, rel=1e-4, abs=200)


@pytest.mark.slow
def test_the_views_disagree_on_a_closure_and_the_countrys_comes_first():
    done = study(case_of(smelters=[{"fixed_cost_usd": 1e5 * MARGIN + 1e6}]), "keep", smelter="Smelter")
    gain = 1e5 * (WORTH - MARGIN) - 1e6
    assert done["findings"][["objective", "name", "value_usd", "decided"]].to_numpy().tolist() == [
        ["national", "Smelter", near(gain), True],
        ["market", "Smelter", near(-1e6), True],
    ]
    assert done["who_pays"].groupby("objective").gain_usd.sum().tolist() == [near(gain)] * 2
    for point in json.loads((done.path / "study.json").read_text())["points"]:
        assert sp.open_plan(done.path / point["path"]).summary["objective"] == point["objective"]
    header = (done.path / "study.html").read_text(encoding="utf-8").split("</header>")[0].split("<header>")[1]
    assert header.index("For the country, over 2030: Keeping") < header.index("in the market: Keeping Smelter")
    assert (header.count("<table"), "synthetic" in header) == (1, False)
    book = openpyxl.load_workbook(done.path / "study.xlsx")
    assert {"Who pays", "Country · The two plans", "The two plans"} <= set(book.sheetnames)
    assert [cell.value for cell in book["Conclusion"][book["Conclusion"].max_row]][1::2] == pytest.approx(
        [gain / 1e6, -1], rel=1e-4
    )


def test_with_no_damage_each_level_has_the_damage_at_which_it_would_pay():
    rows = findings(study(case_of(**LIMITED), "standard", pollutant="so2", max_t=[1500, 500], objective="national"))
    assert rows.value_usd.to_dict() == {"1500": 0, "500": near((FULL_T - 500) / SO2_PER_T * WORTH)}
    assert (rows.low_usd >= 0).all() and rows.decided.tolist() == [False, True]
    assert rows.break_even_damage_usd_t["500"] == near(WORTH / SO2_PER_T)
    assert rows.benefit_usd.isna().all()


@pytest.mark.slow
def test_with_a_damage_the_best_level_is_where_benefit_most_exceeds_cost(sweep_of):
    """The second half of the ore adds 100 US$/t less, and the damage lies between the two halves' margins."""
    damage = (WORTH - 50) / SO2_PER_T
    case = case_of(
        **LIMITED,
        concentrators=[{}, {"concentrator": "Far"}],
        concentrate_forecast=[{"production_t": 50_000}, {"concentrator": "Far", "production_t": 50_000}],
        concentrate_freight=[{}, {"concentrator": "Far", "cost_usd_t": 100}],
        emission_prices=[{"damage_usd_t": damage}],
    )
    levels = [0.75 * FULL_T, 0.5 * FULL_T, 0.1 * FULL_T]
    done = conduct(lambda sweep: standard(sweep, "so2", levels, "max_t"), sweep_of(case), "both")
    rows = [row for row in done.record["findings"] if row["objective"] == "national"]
    assert [row["value_usd"] for row in rows] == [near(t * WORTH - min(t, 5e4) * 100) for t in (2.5e4, 5e4, 9e4)]
    assert [row["benefit_usd"] for row in rows] == [near(damage * (FULL_T - level)) for level in levels]
    assert [row["net_gain_usd"] for row in rows] == [near(1.25e6), near(2.5e6), near(0.5e6)]
    assert [row["best"] for row in done.record["findings"]] == [False, True, False] * 2
    gains = {r["party"]: r["gain_usd"] for r in done.record["who_pays"][7:14]}
    assert (gains["neighbours"], sum(gains.values())) == (near(rows[1]["benefit_usd"]), near(2.5e6))
    assert "which gains the country US$2.5 million" in show(done.document.paragraphs[0], "en")
    assert "No stricter standard can gain more than US$2.5 million" in told(done)
    assert "el mejor nivel probado" in told(done, "es")


@pytest.mark.slow
def test_a_stricter_level_never_costs_less_though_a_milder_one_is_solved_badly(sweep_of, monkeypatch):
    class Careless(SolverHere):
        """Finds a poor plan for the milder level, and proves little of the stricter."""

        def answer(self, work, path, number, seconds):
            found = super().answer(work, path, number, seconds)
            value, bound = found.record.national_value_usd, found.record.national_bound_usd
            if "most-800" in path.name:
                value /= 2
            elif "most-700" in path.name:
                bound *= 3
            return replace(found, record=replace(found.record, national_value_usd=value, national_bound_usd=bound))

    monkeypatch.setattr(workers, "Solver", Careless)
    monkeypatch.setattr("smelterplan.pipeline.stages.audit_plan", lambda *_, **__: [])
    milder, stricter = (
        f.amount
        for f in standard(sweep_of(case_of(**LIMITED), objective="national"), "so2", [800, 700], "max_t").findings
    )
    assert milder.change == stricter.change == near((FULL_T - 700) / SO2_PER_T * WORTH)
    assert milder.low == stricter.low == near((FULL_T - 800) / SO2_PER_T * WORTH)


def test_a_level_that_loosens_the_limits_gains(sweep_of):
    case = case_of(emission_limits=[{"max_t": 500}])
    answer = standard(sweep_of(case, objective="national"), "so2", [800], "max_t")
    assert answer.findings[0].amount.change == near(-300 / SO2_PER_T * WORTH)
    assert "emissions rise under “At most 800 t a year”" in show(answer.sentences[0], "en")


@pytest.mark.slow
def test_a_capture_rule_that_is_met_by_adding_a_clean_line_raises_emissions(sweep_of):
    """The old furnace lets 5% of its sulfur escape. The new line does not pay by itself, but brings the mean to 4%."""
    case = case_of(
        furnaces=[
            {"min_utilisation": 1},
            {"furnace": "Clean", "technology": "clean", "capacity_t": 0, "cost_usd_t": 300},
        ],
        gas_stages=[
            {},
            {"stage": "leaks", "sulfur_share": 0.032, "arsenic_share": 0, "capturable": False},
            {"technology": "clean"},
        ],
        concentrate_forecast=[{"production_t": 200_000}],
        projects=[{"unit": "Clean"}],
    )
    words = said(standard(sweep_of(case, objective="national"), "so2", [0.96], "min_capture"))
    assert "emissions rise under “Capture of 96%”" in words and "by adding clean capacity" in words


@pytest.mark.slow
def test_the_market_captures_a_part_of_the_papers_four_gains():
    """Jointly the market runs the near smelter. The country runs the far one too, for its acid."""
    far = MARGIN + 10
    case = case_of(
        smelters=[{}, {"smelter": "Near"}, {"smelter": "Far"}],
        concentrators=[{"home_smelter": "Smelter"}],
        concentrate_forecast=[{"production_t": 300_000}],
        concentrate_freight=[{}, {"smelter": "Near"}, {"smelter": "Far", "cost_usd_t": far}],
        acid_forecast=[*({"node": name} for name in ("Smelter", "Near", "Far")), {"demand_t": 1e6}],
    )
    gains = study(case, "joint")["four_gains"]
    totals = gains.groupby("objective")[["value_usd", "share"]].sum()
    whole = 1e5 * (2 * WORTH - far)
    assert totals.value_usd.to_dict() == {"national": near(whole), "market": near(1e5 * WORTH)}
    assert totals.share.to_dict() == pytest.approx({"national": 1, "market": 1e5 * WORTH / whole})
    assert gains.query("objective == 'market'").value_usd.tolist() == [
        near(usd) for usd in (0, 1e5 * (WORTH - 80 * ACID_PER_T), 0, 1e5 * 80 * ACID_PER_T)
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "flags", "table"),
    [
        ("build", {"project": "Project"}, "who_pays"),
        ("new-smelter", {"rounds": 0}, "break_even"),
        ("sensitivity", {"scale": 1.25}, "who_pays"),
        ("technology", {"technology": "flash"}, "who_pays"),
        ("flows", {"acid_price": None}, "flows"),
        ("scenarios", {}, "who_pays"),
        ("regret", {}, "regret"),
    ],
)
def test_every_other_study_answers_in_both_views(name, flags, table):
    lean = {"action": "set", "table": "concentrate_forecast", "column": "production_t", "value": 50_000}
    case = case_of(
        smelters=[{}, {"smelter": "New"}],
        furnaces=[{}, {"furnace": "NewFurnace", "smelter": "New", "capacity_t": 0}],
        concentrate_forecast=[{"production_t": 200_000}],
        projects=[{"unit": "NewFurnace", "capex_usd_per_size": 500}],
        scenarios=[{"scenario": "lean", "step": 1, **lean}],
    )
    done = study(case, name, **flags, gap=0.01, lang="es")
    assert list(done[table].objective.unique()) == ["national", "market"]
    rows = done["findings"]
    assert ((rows.low_usd <= rows.value_usd) & (rows.value_usd <= rows.high_usd)).all()
    assert "Para el país, en 2030: " in (done.path / "study.html").read_text(encoding="utf-8")


def test_with_no_national_value_the_market_still_answers(sweep_of):
    lanes = [{"origin": "Smelter", "destination": node} for node in ("Buyer", "World")]
    case = case_of(**LIMITED, acid_freight=lanes)
    done = conduct(lambda sweep: standard(sweep, "so2", [0.25]), sweep_of(case), "both")
    assert [row["objective"] for row in done.record["findings"]] == ["market"]
    assert "cannot meet the demand at Buyer" in told(done)


@pytest.mark.parametrize(
    ("name", "flags", "message"),
    [
        ("standrd", {}, "did you mean 'standard'"),
        ("keep", {}, "study keep needs --smelter."),
        ("joint", {"year": 2030}, "study joint does not take --year. It has no flags of its own."),
        ("keep", {"smelter": "Smelter", "from_year": 2030}, "not take --from-year. It takes --smelter, --year"),
        ("standard", {"pollutant": "so2", "scale": 0.5, "capture": 0.9}, "only one of"),
        ("standard", {"pollutant": "so2", "capture": "98%"}, "takes numbers"),
        ("joint", {"objective": "country"}, "objective must be"),
    ],
)
def test_a_bad_call_is_refused(name, flags, message):
    with pytest.raises(sp.SmelterplanError, match=message):
        study(case_of(), name, **flags)
