"""Bring a plan's operations and its acid prices into agreement, with its integers fixed.

This is a damped fixed-point iteration. Each step solves one LP, the model's tangent with the price response around the
last solution, and then clears the market for the new output. At a fixed point the response term vanishes, so the
operations are a price-taker's best at their own prices. A last LP with the blends fixed makes the plan exact.
"""

import numpy as np

from smelterplan.planning.equilibrium.price_response import with_secant
from smelterplan.planning.equilibrium.priced_model import PricedModel, PricedSolution
from smelterplan.solve.clock import Clock
from smelterplan.solve.interior import solve_quickly
from smelterplan.solve.linear import Floats
from smelterplan.solve.linearisation import linearised
from smelterplan.solve.operations import improved_by_ipopt, polished, with_blends_fixed
from smelterplan.solve.patterns import with_decisions_fixed
from smelterplan.solve.problem import Problem

STEPS = 10


def settle(model: PricedModel, plan: Floats, clock: Clock, polish: bool = True) -> PricedSolution:
    """From an exact plan, return one with the same integers whose operations are the best at its own prices.

    With `polish`, Ipopt may improve the blends at the end. If no exact plan results, the given one is returned.
    """
    start = model.price(plan, clock)
    solution, slopes = _iterate(model, start, clock)
    problem = _problem_around(model, solution, slopes)
    with clock.stage("settling"):
        best = with_blends_fixed(problem, solution.x, clock)
    if best.x is None:
        best = improved_by_ipopt(problem, solution.x, clock)
    elif polish:
        best = max(best, polished(problem, best.x, clock, _precision(model, start)), key=lambda result: result.value)
    # The two values can be compared only at a fixed acid price. In a market they are at different prices.
    is_worse = model.market is None and best.value < start.value
    if best.x is None or is_worse:
        return start
    return model.price(best.x, clock)


def _precision(model: PricedModel, solution: PricedSolution) -> float:
    return model.target.tolerance(solution.value) / 200


def _problem_around(model: PricedModel, solution: PricedSolution, slopes: Floats) -> Problem:
    problem = model.with_price_response(solution.prices, solution.acid_t, slopes)
    return with_decisions_fixed(problem, solution.combination)


def _iterate(model: PricedModel, solution: PricedSolution, clock: Clock) -> tuple[PricedSolution, Floats]:
    """Return a solution that a further step barely changes, and the slopes last used. It need not be an exact plan."""
    precision = _precision(model, solution)
    damping = Damping(model.slopes(solution.acid_t, clock))
    for _ in range(STEPS):
        with clock.stage("settling"):
            step = solve_quickly(linearised(_problem_around(model, solution, damping.slopes), solution.x), clock)
        if step.x is None:
            break
        before = solution
        solution = model.price(step.x, clock)
        if abs(step.value - before.value) <= precision:
            break
        damping.learn(before, solution)
    return solution, damping.slopes


class Damping:
    """The `slopes` of a fixed-point iteration on prices. They are made steeper in years that do not calm down."""

    def __init__(self, slopes: Floats) -> None:
        self.slopes = slopes.copy()
        self._last_moves = np.full(len(slopes), np.inf)

    def learn(self, before: PricedSolution, after: PricedSolution) -> None:
        for t, last_move in enumerate(self._last_moves):
            price_change = after.prices[:, t] - before.prices[:, t]
            move = self._last_moves[t] = np.abs(price_change).sum()
            if move > 0.7 * last_move:
                self.slopes[t] = with_secant(2 * self.slopes[t], after.acid_t[:, t] - before.acid_t[:, t], price_change)
