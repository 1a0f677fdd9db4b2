"""What a run says first: the two views, close calls, the long run's name, and the warning about the horizon."""

import html
import re

import openpyxl
import pytest

import smelterplan as sp
from smelterplan.language.text import show
from smelterplan.report.diff import diff_runs
from smelterplan.report.digest import digest
from smelterplan.report.headline import headline
from smelterplan.report.run import write_report
from smelterplan.runs.folder import open_run
from tests.support.runs import fault_case
from tests.support.studies import MARGIN, case_of, table

pytestmark = pytest.mark.usefixtures("solver_here")

FULL = 1e5 * MARGIN


def planned(case, **options):
    return open_run(sp.plan(case, **{"acid_price": 30} | options).path)


def printed(run, lang="en"):
    return " ".join(show(line, lang) for line in digest(run).paragraphs)


def page_of(run, lang="en"):
    write_report(run, lang)
    page = (run.path / "report.html").read_text(encoding="utf-8").partition("<main")[2].partition("<script")[0]
    return html.unescape(re.sub(r"\s+", " ", re.sub(r"<[^>]*>", " ", page)))


@pytest.mark.parametrize(("loss", "is_close"), [(0.4e6, True), (3e6, False)])
def test_a_closure_is_a_close_call_if_staying_open_is_within_the_gap(loss, is_close):
    run = planned(case_of(smelters=[{"fixed_cost_usd": FULL + loss}]))
    lead = " ".join(show(line, "en") for line in headline(run).lead)
    assert f"It closes Smelter in 2030{' (a close call)' * is_close}." in lead
    assert [(call.name, call.closes_instead, call.loss_usd) for call in run.close_calls] == [
        ("Smelter", None, pytest.approx(loss))
    ] * is_close
    assert ("A plan that keeps Smelter open is worth only US$0.4 million less." in printed(run)) == is_close


def test_a_project_that_barely_pays_is_a_close_call():
    project = {"min_size": 50_000, "max_size": 50_000, "life_years": 1, "capex_usd_per_size": MARGIN - 10}
    run = planned(case_of(concentrate_forecast=[{"production_t": 2e5}], projects=[project]), gap=0.006)
    assert [(call.kind, call.loss_usd) for call in run.close_calls] == [("project", pytest.approx(5e5))]
    assert show(headline(run).builds.rows[0][1], "en").endswith("(a close call)")


def test_the_two_views_stand_side_by_side_with_why_they_differ():
    run = planned(
        case_of(
            emission_prices=[{"damage_usd_t": 30_000}],
            furnaces=[{"min_utilisation": 1}],
            smelters=[{"fixed_cost_usd": 1}],
        ),
        objective="both",
    )
    rows = [[show(cell, "en") for cell in row] for row in headline(run).views.rows]
    assert rows[0] == ["Smelter", "stays open", "closes in 2030"]
    assert rows[1] == ["Value added", "US$17.1 million", "US$0.0 million"]
    assert "which that plan changes by −US$17.1 million. The rest is damage from emissions (+US$32.4" in printed(run)


@pytest.mark.parametrize(("lang", "name"), [("en", "2032 to 2041"), ("es", "2032 a 2041")])
def test_the_long_run_is_never_shown_as_a_year(lang, name):
    case = case_of(
        last_year=2031,
        years_after_horizon=10,
        money="real 2024 US$",
        smelters=[{}, {"smelter": "Other", "fixed_cost_usd": 1e6}],
        concentrate_forecast=[{"production_t": 2e5}],
        emission_limits=[{"max_t": 600}, {"smelter": "Other", "from_year": 2032, "max_t": 0}],
    )
    run = planned(case, acid_price=None, objective="both")
    text = page_of(run, lang)
    assert text.count("2032") == text.count(name) > 20
    assert {"en": "Money: real 2024 US$.", "es": "Moneda: US$ reales de 2024."}[lang] in text
    assert "years_after_horizon" not in text
    cells = [cell for sheet in openpyxl.load_workbook(run.path / "plan.xlsx") for row in sheet.values for cell in row]
    assert name in cells and 2031 in cells and 2032 not in cells


def test_a_diff_compares_the_long_runs_and_only_values_of_the_same_years():
    a, b, c = (
        planned(case_of(last_year=last, years_after_horizon=years, concentrate_forecast=[{"production_t": tonnes}]))
        for last, years, tonnes in ((2030, 10, 1e5), (2031, 9, 8e4), (2030, 20, 1e5))
    )
    assert table(diff_runs(a, b), "The long run")["Smelted (t)"] == pytest.approx([1e5, 8e4, -2e4])
    said = [" ".join(show(line, "en") for line in diff_runs(a, other).paragraphs) for other in (b, c)]
    assert ["cannot be compared" in each for each in said] == [False, True]


def test_a_late_closure_is_warned_of_and_an_early_one_is_not():
    def closing_in(year):
        limits = [{"from_year": year, "max_t": 0}]
        return planned(case_of(last_year=2037, smelters=[{"fixed_cost_usd": 1e6}], emission_limits=limits))

    late = closing_in(2036)
    assert "Smelter closes in 2036. Set years_after_horizon" in late.summary["horizon_warning"]
    assert late.summary["horizon_warning"] in printed(late)
    assert late.summary["horizon_warning"] in page_of(late).partition("Investment timeline")[0]
    assert closing_in(2035).summary["horizon_warning"] is None


@pytest.mark.slow
def test_a_plant_is_not_bought_for_its_residual_value_at_a_smelter_that_closes(tmp_path):
    case = sp.load(fault_case("residual-at-closed-smelter", tmp_path / "case"))
    without, with_it = (
        planned(sp.change(case, years_after_horizon=years), acid_price=None, gap=0.002) for years in (0, 30)
    )
    assert "Carla" in set(without.plan["investments"].smelter)
    assert "keeps a residual value though its smelter closes" in printed(without)
    assert "years_after_horizon" in printed(without) and "years_after_horizon" in printed(without, "es")
    assert with_it.plan["investments"].query("smelter == 'Carla' and kind == 'acid_plant'").empty
