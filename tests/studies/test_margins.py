"""Margins and their reversals: worked on paper, and against trying every choice."""

import math
import shutil
from itertools import product

import pytest
from pytest import approx

from smelterplan.planning.robustness import job
from smelterplan.planning.robustness import margins as sides
from smelterplan.solve.decomposition import LagrangianBound
from smelterplan.studies.jobs import jobs_of
from smelterplan.studies.margins import question
from smelterplan.studies.margins.question import margins
from smelterplan.studies.margins.reversals import confirmed, reversals_of
from tests.planning.national.test_brute_force import best_of, priced_case
from tests.support.studies import ACID_PER_T, MARGIN, case_of, said

EXPANSION = {"min_size": 50_000, "max_size": 50_000, "life_years": 1, "source": "published: a quotation"}


def by_name(answer):
    return {finding.name: finding for finding in answer.findings}


def reversals(answer, name):
    return {row["input"]: row for row in answer.records["reversals"] if row["name"] == name}


def expanding(capex, **more):
    """The furnace can take 50,000 t more, for one year's margin."""
    projects = [EXPANSION | {"capex_usd_per_size": capex}]
    return case_of(concentrate_forecast=[{"production_t": 150_000}], projects=projects, **more)


@pytest.mark.parametrize(("capex", "verdict"), [(100, "firm_yes"), (300, "firm_no"), (MARGIN, "close_call")])
def test_a_project_is_worth_its_margin_less_its_cost(sweep_of, capex, verdict):
    found = by_name(margins(sweep_of(expanding(capex)), 0))["Project"]
    assert (found.amount.change, found.more["verdict"]) == (approx(50_000 * (MARGIN - capex), abs=200), verdict)
    assert found.amount.low <= found.amount.change <= found.amount.high


def test_a_side_that_is_proven_worse_is_not_branched_on_without_end(sweep_of, monkeypatch):
    sweep, stretches = sweep_of(expanding(300)), []

    def never_done(tree, search, target):
        stretches.append(tree.bound)
        return len(stretches) < 50

    with jobs_of(sweep) as solve:
        best = question._first_job(sweep, *sweep.plan([sweep.point()]))
        (found,) = solve([best])
        monkeypatch.setattr(sides, "_screen", lambda *_: LagrangianBound(math.inf, [None]))
        monkeypatch.setattr(sides, "run_branch_and_price", never_done)
        (built,) = solve([sides.OtherSide(best, sides.Decision("Project", "Smelter", True), True, found)])
    assert len(stretches) == 3 and built.bound_usd < found.plans[0].value_added_usd


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["market", "national"])
def test_each_input_reverses_it_where_planning_again_finds_the_sides_level(sweep_of, objective):
    smelters = [{"fixed_cost_usd": 4.2e7, "closure_cost_usd": 2e7}]
    sweep = sweep_of(expanding(100, last_year=2031, smelters=smelters), objective=objective)
    with jobs_of(sweep) as solve:
        first = question._first_job(sweep, *sweep.plan([sweep.point()]))
        (smelter,) = (each for each in question._margins(sweep, first, solve) if each.decision.name == "Smelter")
        held = reversals_of(smelter)
        checked = {each.lever.key: each for each in confirmed(held, first, solve).values()}
    assert checked.keys() >= {"treatment", "acid", "operating", "closure", "premium"}
    assert {each.check for each in checked.values()} == {"confirmed"}


def test_the_reversals_of_a_project_on_paper(sweep_of):
    answer = margins(sweep_of(expanding(300)), 5)
    found, short = reversals(answer, "Project"), 300 - MARGIN
    assert {key: row["change"] for key, row in found.items()} == approx(
        {"capital": -short / 300, "treatment": short, "acid": short / ACID_PER_T, "premium": short / (0.3 * 0.98)},
        rel=1e-3,
    )
    assert (found["capital"]["source"], found["capital"]["check"], found["acid"]["check"]) == (
        "published", "confirmed", "held",
    )  # fmt: skip
    assert "Capital cost (published)" in said(answer) and "confirmado al replanificar" in said(answer, "es")


def test_the_discount_rate_that_reverses_a_project_is_its_rate_of_return(sweep_of):
    projects = [EXPANSION | {"capex_usd_per_size": MARGIN / 1.15, "lead_years": 1}]
    case = case_of(last_year=2031, concentrate_forecast=[{"production_t": 150_000}], projects=projects)
    assert reversals(margins(sweep_of(case), 0), "Project")["discount_rate"]["change"] == approx(0.05, abs=1e-4)


def test_what_is_no_choice_is_firm_and_has_no_figure(sweep_of):
    case = expanding(100, smelters=[{"may_close": False}], commitments=[{"action": "forbid", "name": "Project"}])
    found = by_name(margins(sweep_of(case), 2))
    assert [(f.amount.change, f.amount.decided, f.more["forced"]) for f in found.values()] == [
        (math.inf, True, True), (-math.inf, True, True),
    ]  # fmt: skip


def test_it_carries_on_from_its_checkpoints_and_solves_a_damaged_one_again(sweep_of, monkeypatch):
    first, solved = margins(sweep := sweep_of(expanding(300)), 1), []
    lost, damaged, *_ = sorted((sweep.folder / "checkpoints").iterdir())
    shutil.rmtree(lost)
    next(damaged.glob("*.parquet")).write_bytes(b"cut short")
    run_jobs = job.run_jobs
    monkeypatch.setattr(job, "run_jobs", lambda jobs, threads: (solved.extend(jobs), run_jobs(jobs, threads))[1])
    again = margins(sweep_of(expanding(300)), 1)
    assert (len(solved), again.findings, again.records) == (2, first.findings, first.records)


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 6))])
def test_every_margin_is_that_of_trying_every_choice(sweep_of, seed):
    case = priced_case(seed)
    names, projects = list(case["smelters"].smelter), case["projects"].set_index("project")
    values = {each: best_of(case, each) for each in product(("close", "stay", "build"), repeat=len(names))}
    sweep = sweep_of(case, objective="national", acid_price=None)
    sweep.threads = 2
    found = by_name(margins(sweep, 0))
    for n, name in enumerate(names):
        close, stay, build = (
            max(v for each, v in values.items() if each[n] == choice) for choice in ("close", "stay", "build")
        )
        capex = projects.capex_usd_per_size[f"P{name}"] * projects.max_size[f"P{name}"]
        for decision, margin in (
            (name, max(stay, build) - close),
            (f"P{name}", max(build, close - capex) - max(close, stay)),
        ):
            amount = found[decision].amount
            assert (amount.change, amount.low, amount.high) == approx((margin,) * 3, abs=3000), decision


@pytest.mark.slow
def test_where_another_plan_does_better_the_change_is_corrected(sweep_of):
    """Today its least size loses least. Once a tonne pays at all, its greatest size covers the fixed cost sooner."""
    project = EXPANSION | {"min_size": 40_000, "fixed_capex_usd": 2e6, "capex_usd_per_size": 300}
    case = case_of(concentrate_forecast=[{"production_t": 150_000}], projects=[project])
    capital = reversals(margins(sweep_of(case), 5), "Project")["capital"]
    assert (capital["change"], capital["check"]) == (approx(MARGIN / 340 - 1, rel=1e-3), "confirmed")


@pytest.mark.slow
def test_a_project_is_not_said_to_win_by_an_early_closure_that_it_does_not_cause(sweep_of):
    """Built at once, the new furnace is so dear to run that its smelter would close."""
    furnaces = [{}, {"furnace": "Dear", "capacity_t": 0, "cost_usd_t": 400}]
    projects = [{"unit": "Dear", "min_size": 100_000, "replaces": "Furnace"}]
    case = case_of(last_year=2032, furnaces=furnaces, projects=projects, smelters=[{"fixed_cost_usd": 1e7}])
    sweep = sweep_of(case)
    with jobs_of(sweep) as solve:
        first = question._first_job(sweep, *sweep.plan([sweep.point()]))
        (project,) = (each for each in question._margins(sweep, first, solve) if each.decision.is_project)
    (soonest,) = (plan.decisions for plan in project.rivals if plan.decisions.built == {"Project": 2030})
    assert soonest.closes == {}


@pytest.mark.slow
def test_a_smelter_best_kept_open_by_idling_is_still_reversed_by_a_price(sweep_of):
    smelters = [{"fixed_cost_usd": 100_000 * (MARGIN + 40), "idle_cost_usd": 1e6}]
    answer = margins(sweep_of(case_of(smelters=smelters)), 0)
    assert by_name(answer)["Smelter"].amount.change == approx(-1e6)
    assert reversals(answer, "Smelter")["treatment"]["change"] == approx(40, rel=1e-3)


@pytest.mark.slow
def test_a_change_that_only_puts_a_closure_off_does_not_reverse_it(sweep_of):
    """It earns 50 a tonne in the first year, and then loses 10, 10 and 60."""
    prices = [{"year": 2030 + n, "treatment_usd_t": 80 + gain} for n, gain in enumerate((50, -10, -10, -60))]
    case = case_of(last_year=2033, prices=prices, smelters=[{"fixed_cost_usd": 100_000 * MARGIN}])
    assert reversals(margins(sweep_of(case), 0), "Smelter")["treatment"]["change"] == approx(60, rel=1e-3)


@pytest.mark.slow
def test_a_larger_smelter_that_would_reopen_first_does_not_hide_a_reversal(sweep_of):
    case = case_of(
        smelters=[
            {"fixed_cost_usd": 100_000 * (MARGIN + 40)},
            {"smelter": "B", "fixed_cost_usd": 200_000 * (MARGIN + 10)},
        ],
        furnaces=[{}, {"furnace": "B-Furnace", "smelter": "B", "capacity_t": 200_000, "min_utilisation": 1}],
        concentrate_forecast=[{"production_t": 300_000}],
    )
    answer = margins(sweep_of(case), 0)
    assert [reversals(answer, name)["treatment"]["change"] for name in ("Smelter", "B")] == approx([40, 10], rel=1e-3)
