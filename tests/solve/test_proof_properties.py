"""Huge figures, contradictions, the clock and remedies. `benchmarks/proofs.py` tries the properties on many seeds."""

import math

import numpy as np
import pytest
from pytest import approx

import smelterplan as sp
from smelterplan.errors import InfeasibleError, InputError
from smelterplan.planning.equilibrium.priced_model import PricedModel
from smelterplan.records import Options
from smelterplan.solve import decomposition
from smelterplan.solve.branch_and_bound import WarmStart, branch_and_bound
from smelterplan.solve.clock import Clock
from smelterplan.solve.decomposition import Decomposition, LagrangianBound
from smelterplan.solve.gap import sound_bound
from smelterplan.solve.highs import Solution, WarmLp, solve_milp
from tests.solve.test_fast_solves import plants
from tests.support import properties
from tests.support.builder import tiny_case
from tests.support.random_cases import random_case
from tests.support.runs import FAULTS, fault_case
from tests.support.solved import MARGIN, solved, tiny

MUST_RUN = {"smelters": [{"may_close": False}], "furnaces": [{"min_utilisation": 0.5}]}


@pytest.mark.slow
@pytest.mark.parametrize("check", properties.PROPERTIES)
def test_a_property_holds(check):
    endings = [check(seed) for seed in range(100, 106)]
    assert "holds" in endings and not any(map(str.isupper, endings))


def test_a_size_typed_as_no_limit_plans_as_a_sane_one():
    outcome = solved(sp.load(FAULTS / "whole/huge-max-size"), acid_price=30).outcome
    assert outcome.proven and outcome.value_added_usd == approx(-117.7e6, abs=5e4)


def test_each_limit_may_be_huge():
    result = tiny(
        concentrate_forecast=[{"production_t": 3e5}],
        smelters=[{"max_feed_t": 1e13}],
        projects=[{"max_size": 1e13, "fixed_capex_usd": 1e6, "capex_usd_per_size": 10, "life_years": 1}],
        precipitators=[{"capacity_nm3_h": 1e13}],
        acid_plants=[{"capacity_nm3_h": 1e13}],
        emission_limits=[{"pollutant": name, "max_t": 1e13} for name in ("so2", "arsenic", "dust")],
        budgets=[{"max_capex_usd": 1e13}],
    )
    assert result.built() == {"Project": (2030, 200_000)} and result.value == approx(3e5 * MARGIN - 3e6)
    assert result.column("emissions", "limit_t") == [1e13] * 3


def test_a_real_amount_beyond_trust_is_refused_by_name():
    with pytest.raises(InputError, match=r"furnaces, row \d+, column capacity_t: 1000000000000 is too large"):
        tiny_case(furnaces=[{"capacity_t": 1e12}])


def test_a_bound_below_a_plan_is_discarded_for_a_weaker_one_and_logged(caplog):
    assert sound_bound(500, 499.9999, 600) == 500 and not caplog.records
    assert sound_bound(500, 499, 600, 700) == 600 and "is discarded" in caplog.text
    assert sound_bound(500, -math.inf) == math.inf


def test_a_tree_whose_lps_lie_is_handed_to_highs(monkeypatch, caplog):
    linear = plants(1)
    best = solve_milp(linear, Clock(), 1e-6)
    monkeypatch.setattr(WarmLp, "solve", lambda *_: Solution(bound=best.value - 5))
    found = branch_and_bound(linear, Clock(), 1e-6, best.x, np.inf, WarmStart())
    assert found.bound == approx(best.bound, abs=1e-4) and "is discarded" in caplog.text


@pytest.mark.parametrize("objective", ["market", "national"])
def test_an_iteration_whose_bounds_are_false_states_none(monkeypatch, caplog, objective):
    true = Decomposition.lagrangian_bound

    def false(*arguments):
        found = true(*arguments)
        return LagrangianBound(found.bound - 50, found.patterns)

    monkeypatch.setattr(Decomposition, "lagrangian_bound", false)
    first = tiny(objective=objective).history[0].record
    assert first.value_added_usd > 0 and first.gap is None and "is discarded" in caplog.text


def test_a_round_at_the_deadline_bounds_without_cuts_and_on_a_clock(monkeypatch):
    model = PricedModel(random_case(31, years=2, tight=True), Options(acid_price=30))
    problem, solves = model.at_prices(np.full((2, 2), 30.0)), []
    cuts = dict.fromkeys(problem.family("level"), (0.2, 0.4, 0.6, 0.8))
    parts, lp = Decomposition(problem, solve_milp, Clock(5), cuts), decomposition.solve_lp
    monkeypatch.setattr(Decomposition, "_solve_part", lambda *_: Solution())
    monkeypatch.setattr(decomposition, "solve_lp", lambda *given: solves.append(given) or lp(*given))
    assert np.isfinite(parts.lagrangian_bound(np.zeros(len(problem.shared_rows)), {}, 1, {}).bound)
    assert sum(len(linear.cost) for linear, _ in solves) == len(problem.columns)
    assert all(clock.left <= 5 + decomposition.OVERTIME_SECONDS for _, clock in solves)


@pytest.mark.slow
def test_a_case_made_by_following_a_remedy_has_a_plan_and_margins(solver_here):
    case = sp.load(FAULTS / "whole/barely-feasible")
    assert solved(case, acid_price=30, gap=0.9).outcome.proven
    done = sp.study(
        case, "margins", acid_price=30, objective="market", gap=0.9, tighten_to=0.9, confirm=0, time_limit=20
    )
    assert done["findings"].set_index("name").verdict["A"] == "firm_yes"


@pytest.mark.slow
def test_closing_what_may_not_close_gets_no_bound_of_the_free_case(solver_here):
    done = sp.study(sp.load(FAULTS / "whole/keep-may-not-close"), "keep", smelter="A", objective="national", gap=0.05)
    assert done["findings"].low_usd[0] <= -580.75e6


@pytest.mark.slow
def test_check_and_plan_both_name_a_missing_acid_plant(tmp_path):
    case = sp.load(fault_case("no-acid-plant", tmp_path / "case"))
    assert "Carla has no acid plant, and no project for one" in [warning.problem for warning in case.warnings]
    with pytest.raises(InfeasibleError, match="The cause: Carla has no acid plant, and no project for one"):
        solved(case, acid_price=30)


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ({"precipitators": [{"capacity_nm3_h": 0}]}, "Smelter has no precipitator, and no project for one"),
        (
            {"acid_plants": [{"capacity_nm3_h": 0}], "projects": [{"unit": "AcidPlant", "lead_years": 1}]},
            "Smelter has no acid plant, and cannot have one before 2031",
        ),
        (
            {"gas_stages": [{"sulfur_share": 0.7}, {"stage": "leaks", "sulfur_share": 0.2, "capturable": False}]},
            "in every furnace that Smelter can have by then, too much so2 is not capturable",
        ),
    ],
)
def test_the_cause_behind_a_limit_is_named(inputs, cause):
    with pytest.raises(InfeasibleError) as raised:
        tiny(last_year=2031, emission_limits=[{"min_capture": 0.9}], **MUST_RUN, **inputs)
    assert raised.value.causes[1:] == (f"The cause: {cause}.",)


def test_a_remedy_names_the_long_run_by_its_years():
    with pytest.raises(InfeasibleError, match="Smelter, 2030 to 2040: raise"):
        tiny(years_after_horizon=10, emission_limits=[{"max_t": 100}], **MUST_RUN)
