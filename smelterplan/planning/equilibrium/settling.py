"""Operations and prices brought into step, with the integers fixed. Each step is one LP and one market clearing."""

import numpy as np

from smelterplan.planning.equilibrium.priced_model import PricedModel, PricedSolution
from smelterplan.solve.clock import Clock
from smelterplan.solve.highs import solve_lp
from smelterplan.solve.linear import Floats
from smelterplan.solve.linearisation import linearised
from smelterplan.solve.operations import improved_by_ipopt, polished, with_blends_fixed
from smelterplan.solve.patterns import with_decisions_fixed
from smelterplan.solve.problem import Problem

STEPS = 10


def settle(model: PricedModel, plan: Floats, clock: Clock, polish: bool = True) -> PricedSolution:
    """From an exact plan, one with the same integers whose operations are the best at its own prices."""
    start = model.price(plan, clock)
    solution, slopes = _steps(model, start, clock)
    problem = _around(model, solution, slopes)
    with clock.stage("settling"):
        best = with_blends_fixed(problem, solution.x, clock)
    if best.x is None:
        best = improved_by_ipopt(problem, solution.x, clock)
    elif polish:
        best = max(best, polished(problem, best.x, clock, _precision(model, start)), key=lambda found: found.value)
    if best.x is None or (model.market is None and best.value < start.value):
        return start
    return model.price(best.x, clock)


def _precision(model: PricedModel, solution: PricedSolution) -> float:
    return model.target.tolerance(solution.value) / 200


def _around(model: PricedModel, solution: PricedSolution, slopes: Floats) -> Problem:
    problem = model.with_price_response(solution.prices, solution.acid_t, slopes)
    return with_decisions_fixed(problem, solution.combination)


def _steps(model: PricedModel, solution: PricedSolution, clock: Clock) -> tuple[PricedSolution, Floats]:
    """A solution that a further step barely changes, and the slopes there. It need not be an exact plan."""
    precision, slopes = _precision(model, solution), model.slopes(solution.acid_t, clock)
    last = np.full(len(model.weights), np.inf)
    for _ in range(STEPS):
        with clock.stage("settling"):
            step = solve_lp(linearised(_around(model, solution, slopes), solution.x), clock)
        if step.x is None:
            break
        gain, before, solution = abs(step.value - solution.value), solution, model.price(step.x, clock)
        if gain <= precision:
            break
        change = np.abs(solution.prices - before.prices).sum(axis=0)
        if model.market:
            # A year whose prices do not calm down has a steeper market than was measured.
            slopes = slopes * np.where(change > 0.7 * last, 2.0, 1.0)[:, None, None]
        last = change
    return solution, slopes
