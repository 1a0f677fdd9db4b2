"""Seeded random cases: every plan passes the audit, and SCIP's global optimum lies between it and its bound."""

import pytest

from smelterplan.errors import InfeasibleError
from tests.support.random_cases import random_case
from tests.support.solved import solved

pytestmark = pytest.mark.slow

scip = pytest.importorskip("benchmarks.rivals").scip


@pytest.mark.parametrize("seed", range(20))
def test_the_global_optimum_lies_between_plan_and_bound(seed):
    case = random_case(seed, years=1 + seed % 2, further=seed >= 8)
    exact = scip(case, seconds=4)
    try:
        outcome = solved(case, acid_price=30, threads=1).outcome
    except InfeasibleError:
        assert exact["status"].startswith("infeasible")
        return
    assert outcome.value_added_usd / 1e6 <= exact["bound"] + 1e-3
    assert exact["value"] <= outcome.bound_usd / 1e6 + 1e-3
    assert outcome.value_added_usd / 1e6 >= exact["value"] - 0.01 * max(100, abs(exact["value"]))


@pytest.mark.parametrize("seed", range(30, 42))
def test_with_tight_caps_any_gap_is_reached_and_no_bound_is_below_the_optimum(seed):
    case = random_case(seed, years=1 + seed % 2, further=seed % 3 == 0, tight=True)
    exact = scip(case, seconds=4)
    try:
        outcome = solved(case, acid_price=30, threads=1, gap=0.001).outcome
    except InfeasibleError:
        assert exact["value"] is None
        return
    assert outcome.proven and outcome.value_added_usd / 1e6 <= exact["bound"] + 1e-3
    assert exact["value"] <= outcome.bound_usd / 1e6 + 1e-3


@pytest.mark.parametrize("seed", range(50, 62))
def test_with_shared_limits_no_bound_is_below_the_optimum(seed):
    case = random_case(seed, years=1 + seed % 2, further=seed % 3 == 0, shared=True)
    exact = scip(case, seconds=4)
    try:
        outcome = solved(case, acid_price=30, threads=1).outcome
    except InfeasibleError:
        assert exact["value"] is None
        return
    assert outcome.proven and outcome.value_added_usd / 1e6 <= exact["bound"] + 1e-3
    assert exact["value"] is None or exact["value"] <= outcome.bound_usd / 1e6 + 1e-3


@pytest.mark.parametrize("seed", range(20, 26))
def test_the_status_in_the_market_is_true(seed):
    try:
        outcome = solved(random_case(seed, years=3, further=seed % 2), threads=1).outcome
    except InfeasibleError as error:
        assert error.causes
        return
    assert outcome.status == ("equilibrium" if outcome.gap <= 0.01 else "near_equilibrium")
    assert outcome.stop_reason != "time_limit"
