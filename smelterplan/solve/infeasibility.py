"""Why there is no plan, found with an elastic model.

Each row that holds a user's limit gets a slack variable, and only the slacks have a cost. The usual search then finds
the plan that breaks the limits least, and its slacks say what to change. If the bound shows that some slack is
always needed, the case is proven infeasible.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from smelterplan.errors import InfeasibleError, SolveError
from smelterplan.language.phrases import joined
from smelterplan.language.text import Text
from smelterplan.model import tightening
from smelterplan.model.build import build_model
from smelterplan.model.data import Data
from smelterplan.model.rules import Limit, Model
from smelterplan.solve.branch_and_price import branch_to_target, tighten_root
from smelterplan.solve.breaches import causes_behind, remedy_of
from smelterplan.solve.clock import Clock
from smelterplan.solve.compiling import compile_model
from smelterplan.solve.decomposition import Decomposition, MilpSolver
from smelterplan.solve.highs import solve_lp
from smelterplan.solve.interior import solve_interior
from smelterplan.solve.linear import Floats
from smelterplan.solve.local_search import Incumbent, LocalSearch, precision_for
from smelterplan.solve.operations import best_operations, improved_by_ipopt, with_blends_fixed
from smelterplan.solve.patterns import with_decisions_fixed
from smelterplan.solve.problem import Name, Problem
from smelterplan.solve.relaxation import relaxed
from smelterplan.solve.tree import Tree

DECISION_COST = 1e5
"""Undoing a decision that the planner imposed costs as much as breaking a limit a thousandfold: it comes last."""
CHEAP_COMMITMENT = 0.001
"""The cost of breaking a commitment, in the search for a remedy that leaves the limits as they are."""
NEGLIGIBLE = 1e-6
"""A smaller slack is no breach."""


def any_plan(data: Data, problem: Problem, milp: MilpSolver, clock: Clock) -> Floats:
    """Some plan of a problem whose search found none. Raises InfeasibleError, with the causes, if there is none."""
    if clock.is_up():
        raise _no_plan(clock, Text("The time limit was reached before any plan was found. Raise --time-limit."))
    model = build_model(data, within_limits=False)
    elastic, rows = _elastic(compile_model(model, data))
    nearest, bound = _least_breach(elastic, milp, clock)
    if nearest is None:
        if bound == -np.inf:
            raise InfeasibleError(
                [Text("No change of a limit would do. Look for commitments that contradict each other.")]
            )
        raise _no_plan(clock, Text("No plan was found, nor the reason why. Raise --time-limit."))
    breaches = _breaches(rows, nearest)
    if not breaches and (x := _with_same_shipments(problem, nearest, clock)) is not None:
        return x
    causes = remedy_of(data, model, nearest.x, breaches)
    if bound < -NEGLIGIBLE:
        causes += causes_behind(model, breaches)
        if other := _other_remedy(data, model, elastic, rows, breaches, milp, clock):
            causes.append(Text("Or instead: {changes}")(changes=joined(other)))
        raise InfeasibleError(causes)
    heading = Text("No plan was found, though one is not ruled out. The nearest needs these changes:")
    raise SolveError(joined([heading, *causes], "\n  "))


def _no_plan(clock: Clock, out_of_time: Text) -> SolveError:
    if not clock.solver_error:
        return SolveError(out_of_time)
    message = Text(
        "No plan was found, because HiGHS failed ({error}). Look for an input that is out by many orders "
        "of magnitude, and run `smelterplan doctor`."
    )
    return SolveError(message(error=clock.solver_error))


def _breaches(rows: list[Name], plan: Incumbent) -> dict[Name, float]:
    return {row: amount for row, amount in zip(rows, plan.x[-len(rows) :], strict=False) if amount > NEGLIGIBLE}


def _other_remedy(
    data: Data,
    model: Model,
    elastic: Problem,
    rows: list[Name],
    breaches: dict[Name, float],
    milp: MilpSolver,
    clock: Clock,
) -> list[Text]:
    """The other side of a conflict: the limits to ease if commitments were broken, or else the commitments to drop.

    The commitments are the planner's decisions and `min_smelted_t`.
    Closing a smelter that may not close stays a last resort.
    """
    cost = elastic.linear.cost.copy()
    upper = elastic.linear.upper.copy()
    first_slack = len(elastic.columns) - len(rows)
    decisions = {first_slack + n: row for n, row in enumerate(rows) if model.limits[row].role != "limit"}
    commitments = [column for column, row in decisions.items() if model.limits[row].role == "commitment"]
    broke_a_decision = bool(breaches.keys() & decisions.values())
    if broke_a_decision:
        upper[list(decisions)] = 0
    elif commitments:
        cost[commitments] = -CHEAP_COMMITMENT
    else:
        return []
    plan, _ = _least_breach(elastic.with_linear(replace(elastic.linear, cost=cost, upper=upper)), milp, clock)
    if plan is None:
        return []
    is_another_remedy = broke_a_decision or (plan.x[commitments] > NEGLIGIBLE).any()
    return remedy_of(data, model, plan.x, _breaches(rows, plan)) if is_another_remedy else []


def _cost(limit: Limit) -> float:
    """The cost of a unit of slack: 1 for each percent of the limit."""
    if limit.stated is None:
        return DECISION_COST
    size = limit.stated / limit.per_unit if limit.size is None else limit.size
    return 100 / max(size, 1e-2)


def _elastic(problem: Problem) -> tuple[Problem, list[Name]]:
    """The elastic problem, and the names of the rows that have a slack. The slacks are its last columns."""
    problem = problem.without_rows(*(family.__name__ for family in tightening.REPEATING_LIMITS))
    costs = {r: _cost(problem.limits[row]) for r, row in enumerate(problem.rows) if row in problem.limits}
    numbers = np.array(list(costs), dtype=np.int64)
    linear = problem.linear
    signs = np.where(np.isfinite(linear.row_upper[numbers]), -1.0, 1.0)
    slacks = sparse.csr_array((signs, (numbers, np.arange(len(numbers)))), shape=(len(problem.rows), len(numbers)))
    linear = replace(linear, cost=0 * linear.cost).with_columns(-np.array(list(costs.values())), 1e9, matrix=slacks)
    rows = [problem.rows[r] for r in numbers]
    elastic = replace(
        problem,
        linear=linear,
        columns=[*problem.columns, *(("slack", (family, *index)) for family, index in rows)],
        column_smelter=np.r_[problem.column_smelter, np.maximum(problem.row_smelter[numbers], 0)],
    )
    return elastic, rows


def _least_breach(elastic: Problem, milp: MilpSolver, clock: Clock) -> tuple[Incumbent | None, float]:
    """The elastic problem's best plan, if one is found, and its bound. A value is minus the cost of the breaches."""
    relaxation = solve_interior(relaxed(elastic), clock, elastic.shared_rows)
    if relaxation.x is None:
        return None, relaxation.bound
    duals = relaxation.duals
    tree = Tree(Decomposition(elastic, milp, clock), duals)
    tolerance = min(max(0.01 * abs(relaxation.value), 1e-3), 1.0)
    search = LocalSearch(elastic, clock, precision_for(tolerance), None)
    with clock.reserving(min(0.1 * clock.left, 10)):
        tighten_root(tree, search, tolerance, lambda: tree.bound - search.value <= -0.01 * tree.bound)
        branch_to_target(tree, search, tolerance, lambda: -2 * NEGLIGIBLE)
    if search.best is None:
        return None, tree.bound
    best = search.best
    plan = improved_by_ipopt(with_decisions_fixed(elastic, best.combination), best.x, clock)
    if plan.x is not None and plan.value > best.value:
        best = Incumbent(best.combination, plan.x, plan.value)
    return best, tree.bound


def _with_same_shipments(problem: Problem, nearest: Incumbent, clock: Clock) -> Floats | None:
    """A plan of the real problem, from an elastic plan that breaks nothing."""
    problem = with_decisions_fixed(problem, nearest.combination)
    shipments = problem.numbers("shipment")
    blends = solve_lp(relaxed(problem).fixed(shipments, nearest.x[shipments]), clock)
    plan = with_blends_fixed(problem, blends.x, clock) if blends.x is not None else blends
    return plan.x if plan.x is not None else best_operations(problem, clock, NEGLIGIBLE).x
