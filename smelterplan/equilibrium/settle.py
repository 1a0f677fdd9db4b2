"""Operations and prices brought into step, with the integers fixed. Each step is one LP and one market clearing."""

from collections.abc import Callable

import numpy as np

from smelterplan.equilibrium.system import Point, System
from smelterplan.solve.clock import Clock
from smelterplan.solve.forms import linearised
from smelterplan.solve.highs import solve_lp
from smelterplan.solve.linear import Floats
from smelterplan.solve.operate import exact, polished
from smelterplan.solve.patterns import held
from smelterplan.solve.problem import Problem

STEPS = 10


def settle_roughly(
    system: System, point: Point, restrict: Callable[[Problem], Problem], clock: Clock, precision: float
) -> tuple[Point, Floats]:
    """A point that a step changes by less than `precision`, and the slopes there. It need not be an exact plan."""
    slopes, last = system.slopes(point, clock), np.inf
    for number in range(STEPS):
        with clock.stage("settling"):
            step = solve_lp(linearised(restrict(system.responding(point, slopes)), point.x), clock)
        if step.x is None:
            break
        gain, before, point = abs(step.value - point.value), point, system.point(step.x, clock)
        if gain <= precision:
            break
        change = np.abs(point.prices - before.prices).sum(axis=0)
        if number == 0:
            slopes = system.slopes(point, clock)
        elif len(slopes):
            # A year whose prices do not calm down has a steeper market than was measured.
            slopes = slopes * np.where(change > 0.7 * last, 2.0, 1.0)[:, None, None]
        last = change
    return point, slopes


def settle(system: System, plan: Floats, clock: Clock, polish: bool = True) -> Point:
    """From an exact plan, one with the same integers whose operations are the best at its own prices."""
    start = system.point(plan, clock)

    def restrict(problem: Problem) -> Problem:
        return held(problem, start.combination)

    point, slopes = settle_roughly(system, start, restrict, clock, system.slack(start.value) / 200)
    problem = restrict(system.responding(point, slopes))
    with clock.stage("settling"):
        best = exact(problem, point.x, clock)
    if polish or best.x is None:
        best = max(best, polished(problem, point.x, clock), key=lambda solution: solution.value)
    if best.x is None or (system.market is None and best.value < start.value):
        return start
    return system.point(best.x, clock)
