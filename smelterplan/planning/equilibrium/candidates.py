"""After a failed proof: the search among other decisions for a plan that is nearer to equilibrium.

Each candidate's operations are settled with the market. Its gap is then estimated without a MILP, from what the known
patterns gain on it at its own prices. This is a heuristic: the most promising candidate gets a proof of its own.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from smelterplan.planning.equilibrium.best_response import BestResponseCheck
from smelterplan.planning.equilibrium.priced_model import PricedSolution
from smelterplan.planning.equilibrium.settling import settle
from smelterplan.planning.equilibrium.solver_state import SolverState
from smelterplan.solve.decomposition import Decomposition
from smelterplan.solve.gap import gap_of
from smelterplan.solve.patterns import Combination, differences, simple_combinations, swapped

FIRST_TRIED = 4
MOST_TRIED = 20


@dataclass(frozen=True)
class Candidate:
    plan: PricedSolution
    gap: float
    """What the known patterns gain on it at its own prices. Its proven gap can only be wider."""
    best_response: Combination


def with_flips(check: BestResponseCheck) -> SolverState:
    """The state after a failed proof, with the decisions that the best response would change."""
    best, state = check.price_taker.best, check.state_with(check.plan)
    assert best
    flips = tuple(differences(check.model.problem, check.plan.combination, best.combination))
    return replace(state, flips=flips, response=best.x if flips and check.refuted else None)


def after_failed_proof(
    check: BestResponseCheck, least_gap: float, bounded: Sequence[Combination], reserve: float
) -> SolverState:
    """That state, with a candidate that may beat `least_gap`. The `bounded` have had a proof."""
    model, price_taker, state = check.model, check.price_taker, with_flips(check)
    if not (price_taker.improvements and price_taker.best):
        return state
    if not state.flips and check.plan.combination not in bounded:
        # Only the blends are better.
        return replace(state, next_candidate=settle(model, price_taker.best.x, check.clock).x)
    failed = Candidate(check.plan, gap_of(check.plan.value, price_taker.value), price_taker.best.combination)
    gaining = [found.combination for found in sorted(price_taker.improvements, key=lambda found: -found.value)]
    # A candidate's bound will lie about as far above its best response as this plan's does.
    looseness = gap_of(price_taker.value, check.tree.bound)
    enough = max(model.options.gap - looseness, looseness / 2)
    with check.clock.reserving(reserve):
        candidate = _CandidateSearch(check, failed, bounded).best(gaining, enough)
    if candidate is None or candidate.gap + looseness >= least_gap:
        return state
    return replace(state, next_candidate=settle(model, candidate.plan.x, check.clock).x)


class _CandidateSearch:
    def __init__(self, check: BestResponseCheck, failed: Candidate, bounded: Iterable[Combination]) -> None:
        self._check, self._failed = check, failed
        # To stay as it is, or to close, may be a smelter's best only at prices that no MILP has seen.
        combinations = simple_combinations(check.model.problem, check.model.data)
        simple = (pattern for combination in combinations for pattern in enumerate(combination))
        self._pool = list(dict.fromkeys([*check.tree.pool, *simple]))
        self._tried = {failed.plan.combination, *bounded}
        self._found: list[Candidate] = []

    def best(self, gaining: Sequence[Combination], enough: float) -> Candidate | None:
        """The one with the least gap, or the first within `enough`. `gaining` beat the failed plan at its prices."""
        visited = self._check.visited
        fresh = [c for c in dict.fromkeys([*_towards_response(self._failed), *gaining]) if c not in visited]
        left_behind = [c for c in dict.fromkeys(reversed(visited)) if c not in self._tried]
        for combination in (*fresh[:FIRST_TRIED], *left_behind[:FIRST_TRIED]):
            self._try(combination)
        for _ in range(MOST_TRIED):
            ranked = sorted([self._failed, *self._found], key=lambda candidate: candidate.gap)
            # An equilibrium may need one smelter to build and another to close, which no one best response shows.
            swaps = (swapped(each.plan.combination, *pattern) for each in ranked for pattern in reversed(self._pool))
            near = [*(c for each in ranked for c in _towards_response(each)), *swaps]
            untried = next((c for c in near if c not in self._tried), None)
            if ranked[0].gap <= enough or untried is None:
                break
            self._try(untried)
        return min(self._found, key=lambda candidate: candidate.gap, default=None)

    def _try(self, combination: Combination) -> None:
        check, model, clock = self._check, self._check.model, self._check.clock
        self._tried.add(combination)
        if clock.is_up():
            return
        operations = check.search_at(check.plan.prices, None)
        operations.try_combinations([combination])
        if operations.best is None:
            return
        plan = settle(model, operations.best.x, clock, polish=False)
        price_taker = check.search_at(plan.prices, plan)
        price_taker.try_combinations(check.visited)
        price_taker.hill_climb(Decomposition(price_taker.problem, model.milp, clock), self._pool)
        assert price_taker.best
        self._found.append(Candidate(plan, gap_of(plan.value, price_taker.value), price_taker.best.combination))


def _towards_response(candidate: Candidate) -> list[Combination]:
    """Its best response, and each smelter's part of that."""
    own, response = candidate.plan.combination, candidate.best_response
    return [response, *(swapped(own, *pattern) for pattern in enumerate(response))]
