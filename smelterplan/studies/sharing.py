"""Passing plans and bounds between points of the national view, so that a stricter one is never worth more.

A plan that is feasible for a stricter point is feasible for its relaxation, and has the same national value there. A
bound on the relaxation also bounds the stricter point. Neither holds in the market, where each plan is valued at prices
of its own.
"""

from collections.abc import Callable, Sequence

from smelterplan.solve.gap import sound_bound_usd
from smelterplan.studies.points import Point, Result

Within = Callable[[Point, Point], bool]
"""Whether every plan of the first point is a plan of the second."""
Meets = Callable[[Result, Point], bool]
"""Whether a result's plan happens to be feasible for another point."""


def never(*_: object) -> bool:
    return False


def shared(results: Sequence[Result], within: Within, meets: Meets = never) -> list[Result]:
    """Give each national result the best plan that is feasible for it, and the least bound that holds for it."""
    planned = [result for result in results if result.has_plan and result.point.national]

    def improved(result: Result) -> Result:
        others = [other for other in planned if other is not result]
        feasible = [other for other in others if within(other.point, result.point) or meets(other, result.point)]
        freer = [other for other in others if within(result.point, other.point)]
        best = max([result, *feasible], key=lambda candidate: candidate.value)
        bound = sound_bound_usd(best.value, result.bound, *(other.bound for other in freer))
        return Result(result.point, best.run, bound, frozenset(other.point.question for other in freer))

    return [improved(result) if result in planned else result for result in results]
