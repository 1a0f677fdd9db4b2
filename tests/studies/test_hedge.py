"""Hedges: worked on paper, against trying every early decision, and against the reference."""

import json
import math
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import smelterplan as sp
from benchmarks.lumpy import lumpy_case
from smelterplan.errors import InfeasibleError, InputError, UsageError
from smelterplan.inputs.case.build import input_tables
from smelterplan.inputs.scenarios.apply import apply_scenarios, apply_steps
from smelterplan.inputs.scenarios.steps import Step
from smelterplan.inputs.validation.validate import build_case
from smelterplan.planning.national import rounds
from smelterplan.planning.robustness import search
from smelterplan.runs.audit import audit_run
from smelterplan.studies.hedge.plans import Hedging
from smelterplan.studies.hedge.question import hedge
from tests.conftest import ROOT
from tests.support.solved import solved
from tests.support.studies import MARGIN, SO2_PER_T, case_of, said


def scenario(name, action, table=None, column=None, **cells):
    return {"scenario": name, "step": 1, "action": action, "table": table, "column": column, **cells}


SCENARIOS = [
    scenario("glut", "add", "prices", "treatment_usd_t", from_year=2031, value=-150),
    scenario("late", "set", "projects", "lead_years", value=0),
    scenario("short", "set", "case", "last_year", value=2030),
    scenario("banned", "forbid", rows="Project"),
    scenario("full", "set", "concentrate_forecast", "min_smelted_t", from_year=2031, value=150_000),
    scenario("clean", "set", "emission_limits", "max_t", rows="pollutant=so2", from_year=2031, value=1200),
    scenario("both", "include", rows="full|clean"),
]


def expansion(**more):
    """50,000 t more in 2031 cost US$100/t in 2030. In a glut a tonne earns US$150 less."""
    project = {"min_size": 50_000, "max_size": 50_000, "life_years": 1, "lead_years": 1}
    inputs = {"concentrate_forecast": [{"production_t": 150_000}], "projects": [project], "scenarios": SCENARIOS}
    return case_of(last_year=2031, **inputs | more)


def amounts(answer):
    return {finding.name: finding.amount for finding in answer.findings}


def test_on_paper(sweep_of):
    """The likelier future would build. The mean margin does not pay for it."""
    plain = [100_000 * (MARGIN + margin / 1.1) for margin in (MARGIN, MARGIN - 150)]
    gains = [50_000 * (margin / 1.1 - 100) for margin in (MARGIN, MARGIN - 150)]
    assert gains[0] > 0 > np.dot([0.55, 0.45], gains) and MARGIN > 150
    answer = hedge(sweep_of(expansion()), ["base=0,55", "GLUT=0.45"], 2031)
    assert {name: amount.change for name, amount in amounts(answer).items()} == approx(
        {
            "expected": np.dot([0.55, 0.45], plain),
            "value_of_hedging": -np.dot([0.55, 0.45], gains),
            "value_of_knowing": 0.55 * gains[0],
        }
    )
    assert all(amount.decided for amount in amounts(answer).values())
    assert "builds, idles and closes nothing" in said(answer) and "que construye Project (2031)" in said(answer, "es")


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["market", "national"])
def test_one_future_gives_its_own_plan_and_learning_at_once_the_mean_of_their_own(sweep_of, objective):
    case = expansion()
    plans = [
        solved(apply_scenarios(case, names), objective=objective, acid_price=30, gap=0) for names in ([], ["glut"])
    ]
    own = [plan.national_value if objective == "national" else plan.value for plan in plans]
    for futures, year, expected in (
        ({"glut": 1}, 2032, own[1]),
        ({"base": 0.3, "glut": 0.7}, 2030, np.dot([0.3, 0.7], own)),
    ):
        found = amounts(hedge(sweep_of(case, objective=objective), futures, year))
        assert [amount.change for amount in found.values()] == approx([expected, 0, 0])


def test_from_python_with_the_cases_own_futures_each_plan_is_an_audited_run(solver_here, tmp_path):
    case = expansion()
    futures = pd.DataFrame({"future": ["base", "glut"], "weight": [0.9, 0.1]})
    case = build_case(case.settings, input_tables(case) | {"futures": futures}, validate=False)
    study = sp.study(case, "hedge", out=tmp_path / "hedge", lang="es", workers=1)
    points = [point for point in json.loads((study.path / "study.json").read_text())["points"] if point.get("hedged")]
    assert [(point["future"], point["objective"]) for point in points] == [("base", "national"), ("glut", "national")]
    plans = [sp.open_plan(study.path / point["path"]) for point in points]
    assert [(audit_run(plan.path).findings, list(plan["investments"].project)) for plan in plans] == [
        ((), ["Project"])
    ] * 2
    expected = study["findings"].set_index("name").value_usd["expected"]
    assert expected == approx(np.dot([0.9, 0.1], [plan.summary["national_value_usd"] for plan in plans]))
    page = (study.path / "study.html").read_text(encoding="utf-8")
    assert "Firmar ahora" in page and "precios: cargo_tratamiento_usd_t" in page
    again = sp.study(case, "hedge", out=tmp_path / "hedge", workers=1)
    assert again["points"].equals(study["points"])


@pytest.mark.slow
def test_a_start_that_cannot_meet_a_future_makes_hedging_beyond_price(sweep_of):
    answer = hedge(sweep_of(expansion()), {"glut": 0.9, "full": 0.1}, 2031)
    assert amounts(answer)["value_of_hedging"].change == math.inf and "no plan can meet full" in said(answer)


@pytest.mark.slow
def test_a_hedge_that_needs_the_tree_goes_on_from_each_checkpoint(sweep_of, monkeypatch):
    """With no work at the root but one round, and one round a stretch."""
    asked = two_year_case(1), {"up": 0.4, "down": 0.6}, 2031
    whole = amounts(hedge(sweep_of(asked[0], "whole", objective="national"), *asked[1:]))["expected"]
    monkeypatch.setattr(search, "tighten_root", lambda tree, *_: tree.solve_pricing(tree.root, 100))
    monkeypatch.setattr(rounds, "ROUNDS", 1)
    monkeypatch.setattr(Hedging, "_job", lambda *given, job=Hedging._job: replace(job(*given), bound_usd=math.inf))
    sweep = sweep_of(asked[0], "in stretches", objective="national")
    found = amounts(hedge(sweep, *asked[1:]))["expected"]
    assert list(sweep.folder.glob("checkpoints/*-002")) and (found.low, found.high) == approx(
        (whole.low,) * 2, abs=3000
    )


def test_a_future_with_no_plan_is_named(sweep_of):
    with pytest.raises(InfeasibleError, match="The future both has no plan"):
        hedge(sweep_of(expansion()), {"base": 0.5, "both": 0.5}, 2031)


@pytest.mark.slow
def test_futures_that_need_different_starts_are_named(sweep_of):
    """Only the larger furnace smelts enough for one, and at its least feed it emits too much for the other."""
    case = expansion(furnaces=[{"min_utilisation": 1}], smelters=[{"may_close": False}])
    with pytest.raises(InfeasibleError, match=r"different decisions before 2031: full, clean\.$"):
        hedge(sweep_of(case), {"base": 0.4, "full": 0.3, "clean": 0.3}, 2031)


@pytest.mark.parametrize(
    ("futures", "year", "words"),
    [
        ("base=0.5 late=0.5", 2031, r"differ in their lead times \(Project\)"),
        ("base=0.5 short=0.5", 2031, r"differ in their years \(last_year\)"),
        ("base=0.5 banned=0.5", 2031, r"projects can be built \(Project\)"),
        ("base=0.5 glut=0.4", 2031, "add up to 0.9"),
        ("glut=0.5 Glut=0.5", 2031, "given twice"),
        ("base glut=1", 2031, "'base' is not a future with a weight"),
        ("base=1 glut=0", 2031, "'glut=0' is not"),
        ("glutt=1", 2031, "did you mean 'glut'"),
        ("base=1", 2040, "from 2030 to 2032"),
        ((), 2031, "Name the futures"),
    ],
)
def test_what_cannot_be_hedged_is_refused_before_any_solving(sweep_of, futures, year, words):
    with pytest.raises((UsageError, InputError), match=words):
        hedge(sweep := sweep_of(expansion()), futures, year)
    assert not sweep.folder.exists()


def two_year_case(seed):
    """Each smelter closes, stays or builds in the first year. In the second, prices go one of two ways."""
    case, random = lumpy_case(seed), np.random.default_rng(seed)
    tables = input_tables(case)
    for name in ("prices", "concentrate_forecast", "acid_forecast"):
        tables[name] = pd.concat([tables[name], tables[name].assign(year=2031)])
    tables["projects"] = tables["projects"].assign(capex_usd_per_size=random.uniform(50, 500, len(tables["projects"])))
    tables["scenarios"] = pd.DataFrame(
        scenario(name, "add", "prices", column, from_year=2031, value=value)
        for name, column, value in (
            ("up", "treatment_usd_t", random.uniform(50, 250)), ("down", "treatment_usd_t", random.uniform(-250, -50)),
        )
    )  # fmt: skip
    return build_case(type(case.settings)(**vars(case.settings) | {"last_year": 2031}), tables, validate=False)


def best_after(case, choices):
    steps = []
    for name, choice in zip(case["smelters"].smelter, choices, strict=True):
        later = Step("set", "projects", "earliest_year", f"P{name}", value=2031)
        steps += [Step("force", rows=f"P{name}", from_year=2030) if choice == "build" else later]
        steps += [Step("close", rows=name) if choice == "close" else Step("keep", rows=name, to_year=2030)]
    try:
        return solved(apply_steps(case, steps, "trial"), objective="national", gap=1e-6, threads=1).national_value
    except InfeasibleError:
        return -math.inf


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_it_is_the_best_of_every_early_decision(sweep_of, seed):
    case = two_year_case(seed)
    futures = [apply_scenarios(case, [name]) for name in ("up", "down")]
    starts = product(("close", "stay", "build"), repeat=len(case["smelters"]))
    values = np.array([[best_after(future, start) for future in futures] for start in starts])
    means = values @ [0.4, 0.6]
    found = amounts(hedge(sweep_of(case, objective="national", acid_price=None), {"up": 0.4, "down": 0.6}, 2031))
    expected = means.max(), means.max() - means[values[:, 1].argmax()], values.max(axis=0) @ [0.4, 0.6] - means.max()
    assert [amount.change for amount in found.values()] == approx(expected, abs=3000)
    assert found["expected"].high >= means.max() - 1


@pytest.mark.slow
def test_small_economics_matches_the_reference(cli, tmp_path):
    known = json.loads((ROOT / "tests" / "cases" / "further.json").read_text())["small-economics"]["hedge"]
    futures = [f"{name}={weight}" for name, weight in known["futures"].items()]
    flags = ["--futures", *futures, "--learn-in", known["learn_in"], "--out", tmp_path / "hedge"]
    code, printed = cli("study", "hedge", ROOT / "tests" / "cases" / "small-economics", *flags)
    assert code == 0, printed
    found = sp.open_study(tmp_path / "hedge")["findings"].set_index("name")
    value, bound = found.value_usd["expected"], found.high_usd["expected"]
    assert 0.997 * known["hedged"]["best_known_usd"] <= value <= known["hedged"]["bound_usd"]
    assert known["hedged"]["best_known_usd"] <= bound <= 1.01 * value
    foresight = value + found.value_usd["value_of_knowing"]
    assert 0.997 * known["foresight"]["best_known_usd"] <= foresight <= known["foresight"]["bound_usd"]


def test_a_size_that_one_future_cannot_use_is_still_open_to_the_hedge(sweep_of):
    """With no ore to speak of, the model would cut the project's size down, and the hedge could not build it."""
    dry = scenario("dry", "set", "concentrate_forecast", "production_t", value=100)
    project = {"min_size": 0, "max_size": 1e12, "capex_usd_per_size": 10, "life_years": 1, "lead_years": 1}
    answer = hedge(sweep_of(expansion(projects=[project], scenarios=[dry])), ["base=0.9", "dry=0.1"], learn_in=2031)
    expected = (0.9 * (1e5 + 1.5e5 / 1.1) + 0.1 * (100 + 100 / 1.1)) * MARGIN - 5e5
    assert amounts(answer)["expected"].change == approx(expected, rel=1e-4)


@pytest.mark.slow
def test_a_national_cap_holds_in_its_own_future_only(sweep_of):
    """The cap leaves no room for the project's 50,000 t. It is too unlikely to stop the project being built."""
    rows = "limit=Cap; pollutant=so2"
    capped = scenario("capped", "set", "shared_limits", "maximum", rows=rows, from_year=2031, value=1e5 * SO2_PER_T)
    answer = hedge(sweep_of(expansion(scenarios=[capped])), ["base=0.9", "capped=0.1"], 2031)
    plain = 100_000 * (MARGIN + MARGIN / 1.1)
    assert amounts(answer)["expected"].change == approx(plain + 50_000 * (0.9 * MARGIN / 1.1 - 100))
