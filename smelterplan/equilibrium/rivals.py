"""After a failed proof: the search among other decisions for a plan that is nearer to equilibrium."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from smelterplan.equilibrium.opening import plain_choices
from smelterplan.equilibrium.settle import settle
from smelterplan.equilibrium.system import Point, System
from smelterplan.solve.clock import Clock
from smelterplan.solve.decomposition import Column, Decomposition
from smelterplan.solve.patterns import Combination, swapped
from smelterplan.solve.search import Search

FIRST_TRIED = 4
MOST_TRIED = 20


@dataclass(frozen=True)
class Rival:
    point: Point
    gap: float
    """What the known patterns gain on it at its own prices. Its proven gap can only be wider."""
    response: Combination


class Rivals:
    """Decisions are settled with the market, and judged without a MILP. The `bounded` ones have had their proof."""

    def __init__(
        self,
        system: System,
        own: Rival,
        pool: Iterable[Column],
        visited: Sequence[Combination],
        bounded: Iterable[Combination],
        clock: Clock,
    ) -> None:
        self._system, self._own, self._visited, self._clock = system, own, visited, clock
        # To stay as it is, or to close, may be a smelter's best only at prices that no MILP has seen.
        self._pool = list(dict.fromkeys([*pool, *(column for c in plain_choices(system) for column in enumerate(c))]))
        self._precision = system.slack(own.point.value) / 25
        self._tried = {own.point.combination, *bounded}
        self._found: list[Rival] = []

    def best(self, gaining: Sequence[Combination], enough: float) -> Rival | None:
        """The rival with the least gap, or the first within `enough`. `gaining` beat the plan at its own prices."""
        fresh = [c for c in dict.fromkeys([*_towards(self._own), *gaining]) if c not in self._visited]
        left_behind = [c for c in dict.fromkeys(reversed(self._visited)) if c not in self._tried]
        for combination in (*fresh[:FIRST_TRIED], *left_behind[:FIRST_TRIED]):
            self._try(combination)
        for _ in range(MOST_TRIED):
            ranked = sorted([self._own, *self._found], key=lambda rival: rival.gap)
            # An equilibrium may need one smelter to build and another to close, which no one best response shows.
            near = [*(c for rival in ranked for c in _towards(rival)), *self._swaps(ranked)]
            untried = next((c for c in near if c not in self._tried), None)
            if ranked[0].gap <= enough or untried is None:
                break
            self._try(untried)
        return min(self._found, key=lambda rival: rival.gap, default=None)

    def _swaps(self, rivals: Iterable[Rival]) -> list[Combination]:
        return [swapped(rival.point.combination, *column) for rival in rivals for column in reversed(self._pool)]

    def _try(self, combination: Combination) -> None:
        system, clock = self._system, self._clock
        self._tried.add(combination)
        if clock.is_up():
            return
        search = Search(system.priced(self._own.point.prices), clock, self._precision, None)
        search.consider([combination])
        if search.best is None:
            return
        point = settle(system, search.best.x, clock, polish=False)
        taker = Search(system.priced(point.prices), clock, self._precision, point.found)
        taker.consider(self._visited)
        taker.climb(Decomposition(taker.problem, system.milp, clock), self._pool)
        assert taker.best
        self._found.append(Rival(point, system.gap(point.value, taker.value), taker.best.combination))


def _towards(rival: Rival) -> list[Combination]:
    """Its best response, and each smelter's part of that."""
    return [rival.response, *(swapped(rival.point.combination, *column) for column in enumerate(rival.response))]
