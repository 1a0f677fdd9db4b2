"""Find an exactly feasible plan for fixed integers, by successive linear programming.

Each LP is the model's tangent at the last solution, starting from the McCormick relaxation's. When the value settles,
one more LP is solved with the blends fixed. The model is then linear, so that LP's solution is exactly feasible however
rough the steps before it were. The plan is a local optimum at best, and proves nothing.
"""

import threading

import numpy as np

from smelterplan.solve.clock import Clock
from smelterplan.solve.highs import Solution, solve_lp
from smelterplan.solve.interior import solve_quickly
from smelterplan.solve.ipopt import has_ipopt, improve_locally
from smelterplan.solve.linear import Floats
from smelterplan.solve.linearisation import fixed_grades, linearised, linearised_within
from smelterplan.solve.problem import Problem
from smelterplan.solve.relaxation import relaxed

STEPS = 8
"""The most tangent LPs that are solved for one plan."""
SHORT_STEPS = 24
"""The most that are solved within a shrinking trust region."""
# Ipopt's linear solver, MUMPS, is not thread-safe.
_ONE_IPOPT = threading.Lock()


def best_operations(problem: Problem, clock: Clock, precision: float, to_beat: float = -np.inf) -> Solution:
    """Return a good plan for a problem whose integers are fixed. Steps end when the value moves by `precision` or less.

    It gives up once the plan is not going to beat `to_beat`. The result then has no `x`, and `value` is the last seen.
    """
    relaxation = solve_quickly(relaxed(problem), clock)
    if relaxation.x is None or relaxation.value <= to_beat:
        return Solution(value=relaxation.value)
    return operations_from(problem, relaxation.x, relaxation.value, clock, precision, to_beat)


def operations_from(
    problem: Problem, x: Floats, value: float, clock: Clock, precision: float, to_beat: float = -np.inf
) -> Solution:
    """Like `best_operations`, but start from the blends of a relaxed solution `x` that is worth `value`."""
    for _ in range(STEPS):
        step = solve_quickly(linearised(problem, x), clock)
        if step.x is None:
            break
        change = abs(step.value - value)
        x = step.x
        value = step.value
        if value + change <= to_beat:
            return Solution(value=value)
        if change <= precision and (plan := with_blends_fixed(problem, x, clock)).x is not None:
            return plan
    return with_blends_fixed(problem, x, clock)


def operations_in_short_steps(problem: Problem, x: Floats, enough: float, clock: Clock) -> Solution:
    """Move the blends of `x` within a trust region that halves at each step, and return the best plan met on the way.

    It stops once a plan is worth `enough`. Steps with no trust region can swing for ever between distant vertices of
    equal value, and so miss the plans of a barely feasible case.
    """
    best = Solution()
    for number in range(SHORT_STEPS):
        step = solve_lp(linearised_within(problem, x, radius=0.3 / 2**number), clock)
        if step.x is None or best.value >= enough:
            break
        x = step.x
        best = max(best, with_blends_fixed(problem, x, clock), key=lambda plan: plan.value)
    return best


def with_blends_fixed(problem: Problem, x: Floats, clock: Clock) -> Solution:
    """Return the best plan with the blends of `x`, if there is one."""
    return solve_lp(fixed_grades(problem, x), clock)


def polished(problem: Problem, x: Floats, clock: Clock, precision: float) -> Solution:
    """Try to improve the exact plan `x` with Ipopt. Returns no plan if the tangent at `x` gains `precision` or less."""
    with clock.stage("search"):
        tangent = solve_quickly(linearised(problem, x), clock)
    if tangent.x is not None and tangent.value <= problem.linear.cost @ x + precision:
        return Solution()
    return improved_by_ipopt(problem, x, clock)


def improved_by_ipopt(problem: Problem, x: Floats, clock: Clock) -> Solution:
    """Return the best plan with the blends that Ipopt finds from `x`. There is none if Ipopt is not installed."""
    with clock.stage("ipopt"):
        if clock.is_up() or not has_ipopt():
            return Solution()
        start = np.r_[x, np.zeros(len(problem.linear.cost) - len(x))]
        with _ONE_IPOPT:
            point = improve_locally(problem, start, clock)
        return with_blends_fixed(problem, point, clock)
