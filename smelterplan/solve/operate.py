"""From fixed integers to an exact plan. The last step is always an LP with the blends fixed, which is exact."""

import numpy as np

from smelterplan.solve.clock import Clock
from smelterplan.solve.forms import fixed_grades, linearised, relaxed
from smelterplan.solve.highs import Solution, solve_lp
from smelterplan.solve.ipopt import improve_locally
from smelterplan.solve.linear import Floats
from smelterplan.solve.problem import Problem

STEPS = 8


def operate(problem: Problem, clock: Clock, precision: float, to_beat: float = -np.inf) -> Solution:
    """A good plan for a problem whose integers are fixed. It gives up on one that cannot be worth `to_beat`."""
    relaxation = solve_lp(relaxed(problem), clock)
    if relaxation.x is None or relaxation.value <= to_beat:
        return Solution()
    x, value = relaxation.x, relaxation.value
    for _ in range(STEPS):
        step = solve_lp(linearised(problem, x), clock)
        if step.x is None:
            break
        x, change, value = step.x, abs(step.value - value), step.value
        if value + change <= to_beat:
            return Solution()
        if change <= precision and (plan := exact(problem, x, clock)).x is not None:
            return plan
    return exact(problem, x, clock)


def exact(problem: Problem, x: Floats, clock: Clock) -> Solution:
    """The best plan with the blends of `x`, if there is one."""
    return solve_lp(fixed_grades(problem, x), clock)


def polished(problem: Problem, x: Floats, clock: Clock) -> Solution:
    """The plan with the blends that Ipopt finds from `x`. For the main thread only: MUMPS is not thread-safe."""
    with clock.stage("ipopt"):
        start = np.r_[x, np.zeros(len(problem.linear.cost) - len(x))]
        return Solution() if clock.is_up() else exact(problem, improve_locally(problem, start, clock), clock)
