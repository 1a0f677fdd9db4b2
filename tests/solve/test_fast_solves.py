"""Our branch and bound, and PIQP, against HiGHS's own answers."""

from dataclasses import replace
from itertools import count

import numpy as np
import pytest
from pytest import approx
from scipy import sparse

from smelterplan.planning.equilibrium.priced_model import PricedModel
from smelterplan.records import Options
from smelterplan.solve import branch_and_bound as bounding
from smelterplan.solve.branch_and_bound import WarmStart, branch_and_bound
from smelterplan.solve.clock import Clock
from smelterplan.solve.decomposition import Decomposition
from smelterplan.solve.highs import Solution, WarmLp, solve_lp, solve_milp
from smelterplan.solve.interior import solve_interior
from smelterplan.solve.linear import LinearProgram
from smelterplan.solve.relaxation import relaxed


def plants(seed, count=12):
    """Each plant works only if it is built, and they share three resources. The rows' units are far apart."""
    rng = np.random.default_rng(seed)
    needs, sizes = rng.uniform(0.5, 2, (3, count)), rng.uniform(100, 900, count)
    matrix = np.block([[np.eye(count), -np.diag(sizes)], [needs, 200 * needs]])
    units = 10.0 ** rng.integers(-3, 4, count + 3)
    return LinearProgram(
        cost=np.r_[rng.uniform(0.05, 0.1, count), -rng.uniform(5, 20, count)],
        lower=np.zeros(2 * count),
        upper=np.r_[np.full(count, np.inf), np.ones(count)],
        integer=np.arange(2 * count) >= count,
        matrix=sparse.csr_array(units[:, None] * matrix),
        row_lower=np.full(count + 3, -np.inf),
        row_upper=units * np.r_[np.zeros(count), np.full(3, 3000)],
    )


def solve(linear, gap=1e-6, start=None, warm_start=None, clock=None):
    return branch_and_bound(linear, clock or Clock(), gap, start, np.inf, warm_start or WarmStart())


def optimum(linear):
    return solve_milp(linear, Clock(), 1e-7).value


@pytest.mark.parametrize("gap", [1e-6, 5.0])
def test_the_optimum_lies_between_value_and_bound_whatever_was_learnt_elsewhere(gap):
    warm_start = WarmStart()
    for seed in range(20):
        linear = plants(seed, count=12 + seed // 10)
        found, best = solve(linear, gap, warm_start=warm_start), optimum(linear)
        assert linear.allows(found.x) and found.value == approx(linear.cost @ found.x)
        assert found.value - 1e-5 <= best <= found.bound + 1e-5 <= found.value + gap + 2e-5


def test_a_poor_start_is_bettered_and_one_too_good_only_weakens_the_bound():
    linear = plants(1)
    assert solve(linear, start=np.zeros(24)).value == approx(optimum(linear))
    assert solve(linear, start=np.r_[1.01 * solve(linear).x[:12], np.zeros(12)]).bound >= optimum(linear)


def test_a_milp_with_only_fractional_solutions_is_infeasible():
    half = sparse.csr_array(np.r_[np.zeros(12), np.ones(12)][None, :])
    assert solve(plants(1).with_rows(half, 2.4, 2.6)).infeasible


def test_a_large_tree_or_a_failed_lp_goes_to_highs(monkeypatch):
    linear, lp = plants(2), WarmLp.solve
    with monkeypatch.context() as patch:
        patch.setattr(bounding, "MOST_NODES", 2)
        large = solve(linear)
    monkeypatch.setattr(WarmLp, "solve", lambda self, low, *rest: Solution() if low.any() else lp(self, low, *rest))
    for found in (large, solve(linear)):
        assert (found.value, found.bound) == approx((optimum(linear),) * 2, abs=1e-5)


@pytest.mark.parametrize("nodes", [0, 1, 2, 5, 9])
def test_a_tree_that_time_cuts_short_still_bounds_every_solution(monkeypatch, nodes):
    linear, clock, asked = plants(3), Clock(), iter(range(10**6))
    monkeypatch.setattr(clock, "is_up", lambda: next(asked) >= nodes)
    found = solve(linear, clock=clock)
    assert found.value - 1e-5 <= optimum(linear) <= found.bound
    assert np.isfinite(found.bound) == bool(nodes)


@pytest.fixture(scope="module")
def problem(small):
    model = PricedModel(small, Options(acid_price=30))
    return model.at_prices(np.full(model.acid.shape, 30.0))


def test_each_smelter_of_a_case_agrees_with_highs(problem):
    for part in Decomposition(problem, solve_milp, Clock()).parts.values():
        found, best = solve(part, 0.01), solve_milp(part, Clock(), 0.01)
        assert found.value <= best.bound + 1e-4 and best.value <= found.bound + 1e-4 <= found.value + 0.0102


def test_interior_duals_price_the_shared_rows_exactly(problem):
    linear, rows = relaxed(problem), problem.shared_rows
    found, exact = solve_interior(linear, Clock(), rows), solve_lp(linear, Clock()).value
    priced = replace(linear, cost=linear.cost - found.duals @ linear.matrix[rows])
    own = np.delete(np.arange(linear.matrix.shape[0]), rows)
    apart = solve_lp(priced.only_rows(own), Clock()).value + found.duals @ linear.row_upper[rows]
    assert (found.value, apart) == approx((exact, exact), rel=1e-4)


def test_a_row_that_leaves_no_choice_is_priced_at_its_margin():
    """A closed smelter delivers no acid, though a kt would be worth 0.07."""
    linear = LinearProgram(
        cost=np.array([0, 0.07, 1]),
        lower=np.zeros(3),
        upper=np.array([0, 500, np.inf]),
        integer=np.zeros(3, bool),
        matrix=sparse.csr_array([[-1.0, 1, 0], [0, 0, 1]]),
        row_lower=np.array([0, -np.inf]),
        row_upper=np.array([0, 10.0]),
    )
    found = solve_interior(linear, Clock(), np.array([0]))
    assert found.value == approx(10, abs=2e-3) and found.duals == approx([0.07], rel=0.2)


def test_an_infeasible_program_gets_the_simplex_methods_verdict():
    assert solve_interior(plants(1).with_rows(sparse.csr_array(np.ones((1, 24))), 1e6, np.inf), Clock()).infeasible


def test_a_milp_whose_seconds_are_spent_still_finds_a_solution_and_a_bound():
    linear, clock = plants(3), Clock()
    found = branch_and_bound(linear, clock, 0, None, 0, WarmStart())
    assert linear.allows(found.x)
    assert found.value - 1e-5 <= optimum(linear) <= found.bound < np.inf
    assert clock.ran_out


def test_an_interior_solve_is_given_only_the_iterations_that_there_is_time_for(problem, monkeypatch):
    """Each reading of the clock takes a hundredth of a second, so nothing here depends on the machine's speed."""
    ticks = count()
    monkeypatch.setattr("smelterplan.solve.clock.monotonic", lambda: next(ticks) / 100)
    linear = relaxed(problem)
    hurried, in_time = Clock(0.06), Clock(0.8)
    assert (solve_interior(linear, hurried).x, hurried.ran_out) == (None, True)
    assert (solve_interior(linear, in_time).x == solve_interior(linear, Clock()).x).all()
    assert not in_time.ran_out
