"""After a failed proof, search among other decisions for a plan that is nearer to equilibrium.

This is a best-first neighbourhood search on the equilibrium gap. Each candidate's operations are settled with the
market. Its gap is then estimated without any MILP, from what the known patterns gain over it at its own prices. The
search is only a heuristic: the most promising candidate gets a proof of its own in a later iteration.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from smelterplan.planning.equilibrium.best_response import BestResponseCheck
from smelterplan.planning.equilibrium.priced_model import PricedSolution
from smelterplan.planning.equilibrium.settling import settle
from smelterplan.planning.equilibrium.solver_state import SolverState
from smelterplan.solve.decomposition import Decomposition
from smelterplan.solve.gap import gap_of
from smelterplan.solve.local_search import Incumbent
from smelterplan.solve.patterns import Combination, differing_decisions, halfway, simple_combinations, swapped

FIRST_TRIED = 4
"""The search starts with this many responses to the failed plan, and the plans of earlier iterations."""
MOST_NEIGHBOURS = 20
"""It then tries at most this many neighbours of the most promising candidates."""


@dataclass(frozen=True)
class Candidate:
    plan: PricedSolution
    gap: float
    """What the known patterns gain over the plan at its own prices. Its proven gap can only be wider."""
    best_response: Combination


def state_with_flips(check: BestResponseCheck) -> SolverState:
    """Return the state after a failed proof, naming the decisions that the best response would change."""
    state = check.state_with(check.plan)
    response = check.price_taker.best
    assert response
    flips = tuple(differing_decisions(check.model.problem, check.plan.combination, response.combination))
    return replace(state, flips=flips, response=response.x if flips and check.refuted else None)


def state_with_candidate(
    check: BestResponseCheck, least_gap: float, bounded: Sequence[Combination], reserve: float
) -> SolverState:
    """Return the state after a failed proof, with a `next_candidate` if one promises a gap below `least_gap`.

    `bounded` are the decisions whose proofs have been tried before. `reserve` seconds are left for the next proof.
    """
    model = check.model
    price_taker = check.price_taker
    state = state_with_flips(check)
    if not (price_taker.improvements and price_taker.best):
        return state
    if not state.flips and check.plan.combination not in bounded:
        # The response takes the same decisions, and only its blends are better.
        return replace(state, next_candidate=settle(model, price_taker.best.x, check.clock).x)
    failed = Candidate(check.plan, gap_of(check.plan.value, price_taker.value), price_taker.best.combination)
    responses = [plan.combination for plan in sorted(price_taker.improvements, key=lambda plan: -plan.value)]
    # A candidate's bound will lie about as far above its best response as this plan's does.
    looseness = gap_of(price_taker.value, check.tree.bound)
    if check.is_outdone(least_gap):  # Its proof was then cut short.
        looseness = min(looseness, model.options.gap / 2)
    good_enough = max(model.options.gap - looseness, looseness / 2)
    with check.clock.reserving(reserve):
        candidate = _CandidateSearch(check, failed, bounded).best(responses, good_enough)
    if candidate is None or candidate.gap + looseness >= least_gap:
        return state
    # Settling it further could move its prices away from those at which it is so promising.
    return replace(state, next_candidate=candidate.plan.x)


class _CandidateSearch:
    def __init__(self, check: BestResponseCheck, failed: Candidate, bounded: Iterable[Combination]) -> None:
        self._check = check
        self._failed = failed
        # To stay as it is, or to close, may be a smelter's best only at prices that no MILP has seen.
        combinations = simple_combinations(check.model.problem, check.model.data)
        simple = (column for combination in combinations for column in enumerate(combination))
        self._pool = list(dict.fromkeys([*check.tree.pool, *simple]))
        self._tried = {failed.plan.combination, *bounded}
        self._candidates: list[Candidate] = []
        self._plans: list[Incumbent] = [check.plan, *check.price_taker.improvements]
        """Every plan met so far. Each is a possible response at any prices, and is valued there without an LP."""

    def best(self, responses: Sequence[Combination], good_enough: float) -> Candidate | None:
        """Return the candidate with the least gap. The search stops early once a gap is `good_enough`.

        `responses` are decisions that beat the failed plan at its own prices, the best first.
        """
        visited = self._check.visited
        unvisited = [c for c in dict.fromkeys([*_towards_response(self._failed), *responses]) if c not in visited]
        for combination in unvisited[:FIRST_TRIED]:
            self._try(combination)
        left_behind = {c: x for c, x in zip(visited, self._check.earlier, strict=True) if c not in self._tried}
        for combination, x in left_behind.items():
            # These are settled already.
            self._tried.add(combination)
            self._add(self._check.model.price(x, self._check.clock))
        for _ in range(MOST_NEIGHBOURS):
            ranked = sorted([self._failed, *self._candidates], key=lambda candidate: candidate.gap)
            neighbour = self._untried_neighbour(ranked)
            if ranked[0].gap <= good_enough or neighbour is None:
                break
            self._try(neighbour)
        return min(self._candidates, key=lambda candidate: candidate.gap, default=None)

    def _untried_neighbour(self, ranked: Sequence[Candidate]) -> Combination | None:
        """Prefer a move towards some candidate's best response. Failing that, swap in any pattern of the pool."""
        neighbours = [combination for candidate in ranked for combination in _towards_response(candidate)]
        # A decision that undoes its own case may hold if it is taken later, or only in part.
        neighbours += halfway(self._check.model.problem, ranked[0].plan.combination, ranked[0].best_response)
        # An equilibrium may need one smelter to build and another to close, which no one best response shows.
        for candidate in ranked:
            neighbours += [swapped(candidate.plan.combination, *column) for column in reversed(self._pool)]
        return next((combination for combination in neighbours if combination not in self._tried), None)

    def _try(self, combination: Combination) -> None:
        """Plan these decisions' operations, settle them with the market, and keep the result as a candidate."""
        check = self._check
        model, clock = check.model, check.clock
        self._tried.add(combination)
        if clock.is_up():
            return
        operations = check.search_at(check.plan.prices, None)
        operations.try_combinations([combination])
        if operations.best:
            self._add(settle(model, operations.best.x, clock, polish=False))

    def _add(self, plan: PricedSolution) -> None:
        """Estimate a settled plan's gap, and keep it as a candidate."""
        check = self._check
        model, clock = check.model, check.clock
        price_taker = check.search_at(plan.prices, plan)
        cost = price_taker.problem.linear.cost
        known = max((plan, *self._plans), key=lambda other: cost @ other.x)
        least_gap = min(candidate.gap for candidate in (self._failed, *self._candidates))
        # Only a candidate that is still in the running is worth the LPs that seek a better response.
        if gap_of(plan.value, float(cost @ known.x)) <= least_gap + model.options.gap:
            price_taker.try_combinations([*check.visited, known.combination])
            price_taker.hill_climb(Decomposition(price_taker.problem, model.milp, clock), self._pool)
        price_taker.offer(known.x)
        assert price_taker.best
        self._plans += [plan, price_taker.best]
        self._candidates.append(Candidate(plan, gap_of(plan.value, price_taker.value), price_taker.best.combination))


def _towards_response(candidate: Candidate) -> list[Combination]:
    """Return the candidate's best response, and then the candidate with each one smelter's part of that response."""
    response = candidate.best_response
    return [response, *(swapped(candidate.plan.combination, *column) for column in enumerate(response))]
