"""Operations and prices brought into step, with the integers fixed. Each step is one LP and one market clearing."""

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


def settle(system: System, plan: Floats, clock: Clock, polish: bool = True) -> Point:
    """From an exact plan, one with the same integers whose operations are the best at its own prices."""
    start = system.point(plan, clock)
    point, slopes = _steps(system, start, clock)
    problem = _around(system, point, slopes)
    with clock.stage("settling"):
        best = exact(problem, point.x, clock)
    if polish or best.x is None:
        best = max(best, polished(problem, point.x, clock), key=lambda solution: solution.value)
    if best.x is None or (system.market is None and best.value < start.value):
        return start
    return system.point(best.x, clock)


def _around(system: System, point: Point, slopes: Floats) -> Problem:
    return held(system.responding(point.prices, point.acid_t, slopes), point.combination)


def _steps(system: System, point: Point, clock: Clock) -> tuple[Point, Floats]:
    """A point that a further step barely changes, and the slopes there. It need not be an exact plan."""
    precision, slopes = system.slack(point.value) / 200, system.slopes(point.acid_t, clock)
    last = np.full(len(system.discount), np.inf)
    for _ in range(STEPS):
        with clock.stage("settling"):
            step = solve_lp(linearised(_around(system, point, slopes), point.x), clock)
        if step.x is None:
            break
        gain, before, point = abs(step.value - point.value), point, system.point(step.x, clock)
        if gain <= precision:
            break
        change = np.abs(point.prices - before.prices).sum(axis=0)
        if system.market:
            # A year whose prices do not calm down has a steeper market than was measured.
            slopes = slopes * np.where(change > 0.7 * last, 2.0, 1.0)[:, None, None]
        last = change
    return point, slopes
