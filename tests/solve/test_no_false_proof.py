"""Whatever a solver says, no bound is below the optimum and no solution breaks a row."""

import subprocess

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.opt import Solution, SolverResults, TerminationCondition
from pytest import approx
from scipy import sparse

from smelterplan.errors import SolveError
from smelterplan.pipeline.progress import Progress
from smelterplan.planning.equilibrium.priced_model import PricedModel
from smelterplan.records import Options
from smelterplan.solve import operations, other_solvers
from smelterplan.solve.clock import Clock
from smelterplan.solve.decomposition import Decomposition
from smelterplan.solve.highs import solve_milp
from smelterplan.solve.linear import LinearProgram
from tests.support.builder import tiny_case
from tests.support.solved import mines, solved
from tests.support.solvers import need_solver

# 3a + 2b with 2a + 2b ≤ 3, in whole numbers, is 3 at most. The relaxation gives 4, at (1, ½).
KNAPSACK = LinearProgram(
    np.array([3.0, 2.0]), np.zeros(2), np.ones(2), np.ones(2, bool), sparse.csr_array([[2.0, 2.0]]),
    np.array([-np.inf]), np.array([3.0]),
)  # fmt: skip


@pytest.fixture
def answering(monkeypatch):
    """Makes a solver of this name that gives this answer to the knapsack. Gives what we make of it, and was asked."""

    def run(name, condition, x=None, bound=None, raises=None):
        asked = {}

        class Fake:
            def solve(self, model, **arguments):
                asked.update(arguments)
                if raises:
                    raise raises
                results = SolverResults()
                results.solver.termination_condition, results.problem.upper_bound = condition, bound
                if x:
                    results.solution.insert(Solution())
                    model.solutions.load_from = lambda _: [
                        v.set_value(value, skip_validation=True) for v, value in zip(model.x.values(), x, strict=True)
                    ]
                return results

        monkeypatch.setattr(other_solvers, "check_solver", lambda _: None)
        monkeypatch.setattr(pyo, "SolverFactory", lambda _: Fake())
        return other_solvers.milp_solver(name)(KNAPSACK, Clock(100), 0.0, None, 7), asked

    return run


@pytest.mark.parametrize(
    ("name", "condition", "x", "bound"),
    [
        ("cbc", TerminationCondition.maxTimeLimit, (0, 1), -4.0),
        ("cbc", TerminationCondition.intermediateNonInteger, (1, 0.5), 4.0),
        ("cbc", TerminationCondition.infeasible, None, None),
        ("glpk", TerminationCondition.optimal, (0, 1), 2.0),
        ("gurobi", TerminationCondition.optimal, (1, 1), 5.0),
        ("gurobi", TerminationCondition.maxTimeLimit, (0, 1), 1.0),
        ("gurobi", TerminationCondition.maxTimeLimit, (0, 1), 1e100),
    ],
)
def test_a_doubtful_answer_is_left_to_highs(answering, name, condition, x, bound):
    found, _ = answering(name, condition, x, bound)
    assert (list(found.x), found.value, found.bound) == (approx([1, 0]), approx(3), approx(3))


@pytest.mark.parametrize(("name", "option"), [("gurobi", "TimeLimit"), ("cplex_direct", "timelimit")])
def test_a_known_interface_is_given_the_time_limit_and_its_bound_is_taken(answering, name, option):
    found, asked = answering(name, TerminationCondition.maxTimeLimit, (0, 1), 3.5)
    assert (found.value, found.bound) == (2, 3.5)
    assert 1 <= asked["options"][option] == asked["timelimit"] <= 7


def test_a_solver_that_was_ended_is_no_failure_and_one_that_fails_is_named(answering):
    assert answering("cbc", None, raises=subprocess.TimeoutExpired("cbc", 7))[0].bound == approx(3)
    with pytest.raises(SolveError, match=r"gurobi failed \(Model too large"):
        answering("gurobi", None, raises=RuntimeError("Model too large for size-limited license"))


@pytest.fixture(scope="module")
def smelters_and_optima(small):
    model = PricedModel(small, Options(acid_price=30))
    problem = model.at_prices(np.full(model.acid.shape, 30.0))
    parts = Decomposition(problem, solve_milp, Clock()).parts.values()
    return [(part, solve_milp(part, Clock(), 1e-4).value) for part in parts]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["cbc", "scip_direct"])
def test_at_a_time_limit_no_bound_is_below_the_optimum(smelters_and_optima, name):
    need_solver(name)
    for linear, optimum in smelters_and_optima:
        found = other_solvers.milp_solver(name)(linear, Clock(), 1e-4, None, 1)
        assert found.value - 1e-3 <= optimum <= found.bound + 1e-3
        assert found.x is None or linear.allows(found.x)


def test_a_failure_of_highs_is_not_blamed_on_the_time_limit(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError)
    with pytest.raises(SolveError, match="HiGHS failed") as raised:
        solved(tiny_case(), acid_price=31)
    assert "time" not in str(raised.value)


def test_without_ipopt_a_plan_is_proven_and_the_user_is_told(monkeypatch, capsys):
    case = tiny_case(**mines(as_pct=0.5))
    with_it = solved(case, acid_price=30, gap=1e-4)
    monkeypatch.setattr(operations, "has_ipopt", lambda: False)
    monkeypatch.setattr(operations, "improve_locally", None)
    without = solved(case, acid_price=30, gap=1e-4)
    assert without.outcome.proven and without.value == approx(with_it.value, rel=1e-4)
    monkeypatch.setattr("smelterplan.pipeline.progress.find_spec", lambda _: None)
    Progress().reading()
    assert capsys.readouterr().err.count("Ipopt is not installed") == 1
