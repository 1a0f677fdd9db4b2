"""The national plan, on paper and against a separate implementation."""

import json
from dataclasses import replace
from itertools import count

import pytest

from smelterplan.audit.plan import audit_plan
from smelterplan.errors import InfeasibleError
from smelterplan.inputs.reading.load import load_case
from smelterplan.inputs.scenarios.apply import apply_scenarios
from smelterplan.market.national_value import national_tables
from smelterplan.planning.national import rounds, steps
from smelterplan.solve import branch_and_price, clock
from tests.conftest import ROOT
from tests.support.builder import tiny_case
from tests.support.solved import ACID_T, COPPER_MARGIN, MARGIN, SO2, solved, tiny

REFERENCE = json.loads((ROOT / "tests" / "cases" / "further.json").read_text())
# A tonne of the builder's acid takes the place of imports at 80, and costs 5 to make. Freight is 10 either way.
WORTH = COPPER_MARGIN + 75 * ACID_T
SO2_T = 0.3 * 0.9 * 0.02 * SO2


def national(**overrides):
    return tiny(acid_price=None, objective="national", **overrides)


def test_the_country_keeps_a_smelter_that_the_market_closes():
    dear = {"smelters": [{"fixed_cost_usd": 1e5 * MARGIN + 1e6}]}
    assert tiny(**dear).national_value == 0
    result = national(**dear)
    assert result.national_value == pytest.approx(1e5 * (WORTH - MARGIN) - 1e6)
    outcome = result.outcome
    assert (outcome.status, outcome.bound_usd, outcome.proven) == ("national", None, True)
    assert outcome.national_bound_usd == pytest.approx(result.national_value)


def test_acid_is_made_only_as_far_as_it_is_worth_its_cost():
    """Beyond the buyer's 50,000 t a tonne earns 10 abroad, and costs 30 to make."""
    result = national(acid_plants=[{"cost_usd_t": 30}], acid_forecast=[{"node": "Smelter"}, {"demand_t": 50_000}])
    assert result.column("smelter_years", "acid_t") == pytest.approx([50_000])
    assert result.national_value == pytest.approx(1e5 * COPPER_MARGIN + 50_000 * (80 - 30))


def test_a_tax_moves_the_smelter_and_a_damage_the_country():
    """Smelting pays neither once a tonne of SO2 costs 50,000."""
    taxed, harmful = ({"emission_prices": [{column: 50_000}]} for column in ("tax_usd_t", "damage_usd_t"))
    assert (tiny(**taxed).value, national(**taxed).national_value) == pytest.approx((0, 1e5 * WORTH))
    assert (tiny(**harmful).value, national(**harmful).national_value) == pytest.approx((1e5 * MARGIN, 0))
    assert tiny(**harmful).national_value == pytest.approx(1e5 * (WORTH - 50_000 * SO2_T))


def test_the_latest_row_of_emission_prices_applies_as_a_whole():
    rows = [{"tax_usd_t": 100, "damage_usd_t": 300}, {"from_year": 2031, "damage_usd_t": 500}]
    result = tiny(last_year=2031, emission_prices=rows)
    assert result.column("money", "usd", line="emission_taxes") == pytest.approx([-1e5 * SO2_T * 100])
    assert result.national_value == pytest.approx(1e5 * (WORTH - 300 * SO2_T + (WORTH - 500 * SO2_T) / 1.1))


def test_no_contract_enters_the_national_value():
    contracts = tiny_case(validate=False)["acid_contracts"]
    other = national(acid_contracts=contracts.assign(price_usd_t=contracts.price_usd_t / 2).to_dict("records"))
    assert other.value != pytest.approx(national().value)
    assert other.national_value == pytest.approx(national().national_value)


def test_an_infeasible_case_has_the_same_cause():
    with pytest.raises(InfeasibleError, match="so2 limit max_t"):
        national(smelters=[{"may_close": False}], furnaces=[{"min_utilisation": 1}], emission_limits=[{"max_t": 10}])


def test_the_audit_recomputes_each_line_and_the_total():
    result = national(emission_prices=[{"tax_usd_t": 100, "damage_usd_t": 300}])
    plan = {**result.plan, **national_tables(result.case, result.plan)[0]}

    def found(plan, value=result.national_value):
        return [str(each) for each in audit_plan(result.case, plan, result.options, national_value_usd=value)]

    assert found(plan) == []
    assert "totals, national_value_usd" in found(plan, result.national_value + 1000)[0]
    lines = plan["national_lines"]
    assert len(lines) == 4
    for line in lines.line:
        (finding,) = found({**plan, "national_lines": lines.assign(usd=lines.usd + 1000 * (lines.line == line))})
        assert finding.startswith(f"national_lines (line {line}, year 2030), usd")
    untaxed = plan["money"].query("line != 'emission_taxes'")
    assert "line emission_taxes" in found({**plan, "money": untaxed})[0]


def agrees(outcome, reference):
    assert 0.997 * reference["best_known_usd"] <= outcome.national_value_usd <= reference["bound_usd"]
    assert outcome.national_bound_usd >= reference["best_known_usd"]
    assert outcome.proven


@pytest.mark.slow
def test_small_and_each_iteration_depends_only_on_the_checkpoint_before(small, monkeypatch):
    monkeypatch.setattr(rounds, "ROUNDS", 3)
    monkeypatch.setattr(branch_and_price, "WHOLE_MILP_COLUMNS", 0)
    result = solved(small, objective="national", gap=0.005)
    agrees(result.outcome, REFERENCE["small"]["national"])
    earlier = result.history[:-1]
    values, bounds = ([getattr(i.record, f"national_{key}_usd") for i in result.history] for key in ("value", "bound"))
    assert len(earlier) > 1 and values == sorted(values) and bounds == sorted(bounds, reverse=True)
    again = steps.step(small, replace(result.options, threads=1), earlier).record
    assert (again.national_value_usd, again.national_bound_usd) == (values[-1], bounds[-1])


@pytest.mark.slow
def test_small_with_the_further_economics_in_both_views():
    case, reference = load_case(ROOT / "tests" / "cases" / "small-economics"), REFERENCE["small-economics"]
    fixed = solved(case, acid_price=30).outcome
    assert 0.997 * reference["best_known_usd"] <= fixed.value_added_usd <= reference["bound_usd"]
    assert fixed.bound_usd >= reference["best_known_usd"] and fixed.proven
    assert fixed.baseline_usd == pytest.approx(reference["baseline_usd"], abs=1)
    agrees(solved(case, objective="national").outcome, reference["national"])


@pytest.mark.slow
def test_chile_as_it_was_first_released():
    case, reference = load_case(ROOT / "tests" / "cases" / "chile-64616c3"), REFERENCE["chile at 64616c3"]
    base, strict = (solved(each, objective="national") for each in (case, apply_scenarios(case, ["capture-98"])))
    agrees(base.outcome, reference["national"])
    agrees(strict.outcome, reference["national, capture-98"])
    assert 75.6e6 <= base.national_value - strict.national_value <= 79.5e6
    assert solved(case).national_value == pytest.approx(reference["delivered_equilibrium_national_value_usd"], rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("readings", [3, 30, 100])
def test_with_no_time_left_it_is_no_worse_than_the_plan_that_it_starts_from(small, monkeypatch, readings):
    start, ticks = solved(small, acid_price=30, threads=1), count()
    monkeypatch.setattr(clock, "monotonic", lambda: 1e4 * (next(ticks) >= readings))
    outcome = solved(small, start.plan, objective="national", threads=1, gap=0.001).outcome
    assert outcome.national_value_usd >= start.national_value - 1
    assert (outcome.stop_reason, outcome.proven) == ("time_limit", False)
    assert outcome.gap > 0.001
