"""Passing plans and bounds between points of the national view, so that a stricter one is never worth more.

A plan that meets a stricter point meets a freer one, and has the same national value there. A bound on the freer
point bounds the stricter. Neither holds in the market, where each plan is valued at prices of its own.
"""

from collections.abc import Callable, Sequence

from smelterplan.solve.gap import sound_bound_usd
from smelterplan.studies.points import Point, Result

Within = Callable[[Point, Point], bool]
"""Whether every plan of the first point is a plan of the second."""
Meets = Callable[[Result, Point], bool]
"""Whether a plan happens to meet another point."""


def never(*_: object) -> bool:
    return False


def shared(results: Sequence[Result], within: Within, meets: Meets = never) -> list[Result]:
    """Each result with the best plan that meets it, and the least bound that holds for it."""
    planned = [result for result in results if result.has_plan and result.point.national]

    def improved(own: Result) -> Result:
        others = [other for other in planned if other is not own]
        allowed = [other for other in others if within(other.point, own.point) or meets(other, own.point)]
        freer = [other for other in others if within(own.point, other.point)]
        best = max([own, *allowed], key=lambda each: each.value)
        bound = sound_bound_usd(best.value, *(each.bound for each in [own, *freer]))
        return Result(own.point, best.run, bound, frozenset(other.point.question for other in freer))

    return [improved(result) if result in planned else result for result in results]
