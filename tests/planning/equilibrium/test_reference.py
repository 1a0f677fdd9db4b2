"""The reference cases, against the figures of a separate implementation."""

import json
import shutil
from itertools import count

import pandas as pd
import pytest

from smelterplan.inputs.reading.load import load_case
from smelterplan.market.clearing import Market
from smelterplan.planning.equilibrium.first_iteration import starting_prices
from smelterplan.planning.equilibrium.loop import step
from smelterplan.planning.equilibrium.priced_model import PricedModel
from smelterplan.records import Options
from smelterplan.solve import clock
from tests.conftest import ROOT
from tests.support.solved import solved

CASES = ROOT / "benchmarks" / "cases"
REFERENCE = json.loads((CASES / "reference.json").read_text())


def agrees(outcome, name):
    reference = REFERENCE[name]
    assert 0.997 * reference["best_known_usd"] <= outcome.value_added_usd <= reference["bound_usd"]
    assert outcome.bound_usd >= reference["best_known_usd"]
    assert outcome.baseline_usd == pytest.approx(reference["baseline_usd"], abs=1)
    assert (outcome.status, outcome.proven) == ("fixed_price", True)


@pytest.fixture(scope="module")
def equilibrium(small):
    return solved(small, start_price=-20)


def test_small_to_a_gap_that_takes_branching(small):
    agrees(solved(small, acid_price=30, gap=0.0005).outcome, "small")


@pytest.mark.slow
def test_ten_years():
    agrees(solved(load_case(CASES / "ten-years"), acid_price=30).outcome, "ten-years")


@pytest.mark.slow
def test_small_ends_at_its_own_prices(equilibrium):
    outcome, years = equilibrium.outcome, equilibrium.plan["smelter_years"]
    assert (outcome.status, outcome.stop_reason) == ("equilibrium", "prices_settled")
    acid = years.pivot(index="smelter", columns="year", values="acid_t").to_numpy()
    assert Market(equilibrium.case).prices(acid).ravel() == pytest.approx(years.acid_price_usd_t.to_numpy())


@pytest.mark.slow
def test_the_start_does_not_pick_the_answer(small, equilibrium):
    assert solved(small, start_price=120).value == pytest.approx(equilibrium.value, rel=0.01)


@pytest.mark.slow
def test_row_order_and_threads_change_nothing(small_path, equilibrium, tmp_path):
    shutil.copyfile(small_path / "case.toml", tmp_path / "case.toml")
    for file in small_path.glob("*.csv"):
        pd.read_csv(file, dtype=str).sample(frac=1, random_state=1).to_csv(tmp_path / file.name, index=False)
    again = solved(load_case(tmp_path), start_price=-20, threads=1)
    for name, table in equilibrium.plan.items():
        pd.testing.assert_frame_equal(again.plan[name], table, check_exact=True)


@pytest.mark.slow
def test_an_iteration_depends_only_on_the_checkpoints(equilibrium):
    *earlier, last = equilibrium.history
    assert step(equilibrium.case, equilibrium.options, earlier).record.bound_usd == last.record.bound_usd


@pytest.mark.slow
def test_a_re_plan_starts_from_the_last_prices(small, equilibrium):
    prices = starting_prices(PricedModel(small, Options()), equilibrium.plan)
    assert prices.ravel().tolist() == equilibrium.plan["prices"].price_out_usd_t.tolist()


@pytest.mark.slow
@pytest.mark.parametrize("readings", [3, 30, 100])
def test_time_running_out_at_any_point_leaves_an_honest_result(small, monkeypatch, readings):
    """The clock jumps past the limit at its nth reading, so nothing here depends on the machine's speed."""
    ticks = count()
    monkeypatch.setattr(clock, "monotonic", lambda: 1e4 * (next(ticks) >= readings))
    outcome = solved(small, threads=1).outcome
    assert (outcome.status, outcome.stop_reason, outcome.proven) == ("near_equilibrium", "time_limit", False)
    assert outcome.bound_usd > outcome.value_added_usd
