"""The split relaxation holds every true plan, whatever the cuts, and closes on the exact model as they are added."""

import numpy as np
import pytest

from smelterplan.planning.equilibrium.priced_model import PricedModel
from smelterplan.planning.equilibrium.solver_state import SolverState
from smelterplan.records import Options
from smelterplan.solve.clock import Clock
from smelterplan.solve.highs import solve_lp, solve_milp
from smelterplan.solve.linearisation import levels
from smelterplan.solve.patterns import combination_of, with_decisions_fixed
from smelterplan.solve.pieces import split_relaxation
from tests.support.random_cases import random_case
from tests.support.solved import solved


def planned(seed):
    case = random_case(seed, years=1, further=seed % 2, tight=True)
    state = SolverState.from_tables(solved(case, acid_price=30, threads=1).history[-1].state)
    model = PricedModel(case, Options(acid_price=30))
    problem, x = model.at_prices(np.full(model.acid.shape, 30.0)), state.x.copy()
    x[problem.products.level] = levels(problem, x)
    return problem, x, state


@pytest.mark.parametrize("seed", [0, 5, 12, 13])
def test_a_true_plan_lies_in_the_relaxation_however_it_is_cut(seed):
    (problem, x, _), random = planned(seed), np.random.default_rng(seed)
    cuts = {level: tuple(np.sort(random.uniform(size=random.integers(1, 4)))) for level in problem.family("level")}
    for one_piece in (False, True):
        linear = split_relaxation(problem, cuts, one_piece).linear
        found = solve_milp(linear.fixed(np.arange(len(x)), x), Clock(), 1e-6)
        assert found.value == pytest.approx(problem.linear.cost @ x)


def test_the_cuts_that_a_run_stores_remove_most_of_the_slack():
    problem, x, state = planned(13)
    fixed = with_decisions_fixed(problem, combination_of(problem, x))
    plain, cut = (solve_lp(split_relaxation(fixed, cuts).linear, Clock()).value for cuts in ({}, state.cuts))
    value = problem.linear.cost @ x
    assert value - 1e-6 <= cut < value + (plain - value) / 4
