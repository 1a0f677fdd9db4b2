"""From fixed integers to an exact plan, by successive linear programming.

Each LP is the model's tangent at the last solution. The final one has the blends fixed: then the model is linear, and
its solution is exact.
"""

import threading

import numpy as np

from smelterplan.solve.clock import Clock
from smelterplan.solve.highs import Solution, solve_lp
from smelterplan.solve.ipopt import has_ipopt, improve_locally
from smelterplan.solve.linear import Floats
from smelterplan.solve.linearisation import fixed_grades, linearised, near
from smelterplan.solve.problem import Problem
from smelterplan.solve.relaxation import relaxed

STEPS = 8
CAREFUL_STEPS = 24
# Its linear solver, MUMPS, is not thread-safe.
_ONE_IPOPT = threading.Lock()


def best_operations(problem: Problem, clock: Clock, precision: float, to_beat: float = -np.inf) -> Solution:
    """A good plan for a problem whose integers are fixed.

    It gives up on one that cannot be worth `to_beat`. There is then no `x`, and `value` is how near it came.
    """
    relaxation = solve_lp(relaxed(problem), clock)
    if relaxation.x is None or relaxation.value <= to_beat:
        return Solution(value=relaxation.value)
    return operations_from(problem, relaxation.x, relaxation.value, clock, precision, to_beat)


def operations_from(
    problem: Problem, x: Floats, value: float, clock: Clock, precision: float, to_beat: float = -np.inf
) -> Solution:
    """The same, from the blends of a relaxed solution that is worth `value`."""
    for _ in range(STEPS):
        step = solve_lp(linearised(problem, x), clock)
        if step.x is None:
            break
        x, change, value = step.x, abs(step.value - value), step.value
        if value + change <= to_beat:
            return Solution(value=value)
        if change <= precision and (plan := with_blends_fixed(problem, x, clock)).x is not None:
            return plan
    return with_blends_fixed(problem, x, clock)


def by_careful_steps(problem: Problem, x: Floats, enough: float, clock: Clock) -> Solution:
    """The best plan met as the blends of `x` move by ever shorter steps, until one is worth `enough`.

    Free steps can swing for ever between far corners of equal worth. That loses the plans of a barely feasible case.
    """
    best = Solution()
    for number in range(CAREFUL_STEPS):
        step = solve_lp(near(problem, x, reach=0.3 / 2**number), clock)
        if step.x is None or best.value >= enough:
            break
        x = step.x
        best = max(best, with_blends_fixed(problem, x, clock), key=lambda found: found.value)
    return best


def with_blends_fixed(problem: Problem, x: Floats, clock: Clock) -> Solution:
    """The best plan with the blends of `x`, if there is one."""
    return solve_lp(fixed_grades(problem, x), clock)


def polished(problem: Problem, x: Floats, clock: Clock, precision: float) -> Solution:
    """Ipopt's plan from the exact plan `x`. There is none if the tangent there shows no gain of `precision` to seek."""
    with clock.stage("search"):
        tangent = solve_lp(linearised(problem, x), clock)
    if tangent.x is not None and tangent.value <= problem.linear.cost @ x + precision:
        return Solution()
    return improved_by_ipopt(problem, x, clock)


def improved_by_ipopt(problem: Problem, x: Floats, clock: Clock) -> Solution:
    """The plan with the blends that Ipopt finds from `x`."""
    with clock.stage("ipopt"):
        if clock.is_up() or not has_ipopt():
            return Solution()
        start = np.r_[x, np.zeros(len(problem.linear.cost) - len(x))]
        with _ONE_IPOPT:
            point = improve_locally(problem, start, clock)
        return with_blends_fixed(problem, point, clock)
