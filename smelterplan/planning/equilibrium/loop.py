"""The smelter-market loop: a damped best-response iteration, which goes on until a plan is proven at its own prices.

The first iteration finds a plan. Each later one checks the last plan at the prices that its own acid fetches, and
gives either a better plan (a *search*) or a bound (a *proof*). If a proof fails, the next iteration takes up a
candidate that may be nearer to equilibrium, and the one after that tries to prove it.

With lumpy decisions the iteration need not converge, and an equilibrium need not exist. So a result never rests on how
the loop stopped, but only on the bound from `best_response`. `step` depends only on the checkpoints before it, so a run
can be stopped and resumed after any iteration.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from smelterplan.inputs.case.case import Case
from smelterplan.planning.equilibrium.best_response import BestResponseCheck
from smelterplan.planning.equilibrium.candidates import state_with_candidate, state_with_flips
from smelterplan.planning.equilibrium.first_iteration import first_plan, starting_prices
from smelterplan.planning.equilibrium.priced_model import PricedModel, priced_model_of
from smelterplan.planning.equilibrium.settling import settle
from smelterplan.planning.equilibrium.solver_state import SolverState
from smelterplan.planning.equilibrium.stated_plan import stated_bound, stated_plan
from smelterplan.records import Iteration, Options, Record, Tables
from smelterplan.solve.clock import Clock
from smelterplan.solve.gap import gap_of
from smelterplan.solve.linear import Floats
from smelterplan.solve.stored_plan import by_smelter_year

MOST_SEARCHES = 12
"""After this many iterations the loop tries to prove the plan in hand, whether or not a search could improve it."""
MOST_PROOFS = 5


def step(case: Case, options: Options, history: Sequence[Iteration], previous: Tables | None = None) -> Iteration:
    """Compute the next iteration. `previous` is an earlier run's plan, to start from."""
    model = priced_model_of(case, options)
    clock = Clock(options.time_limit - sum(i.record.seconds for i in history), options.threads)
    if not history:
        prices = starting_prices(model, previous)
        plan, state, bound = first_plan(model, prices, previous, clock, _proof_reserve(options))
        if model.market:
            return _checkpoint(model, history, prices, state, np.inf, clock)
        if gap_of(plan.value, bound) <= options.gap:
            state = replace(state, stop_reason="fixed_price")
        return _checkpoint(model, history, prices, state, bound, clock)
    last = SolverState.from_tables(history[-1].state)
    clock.ran_out = last.cut_short
    prices = by_smelter_year(model.data, history[-1].plan["prices"], "price_out_usd_t")
    if len(last.next_candidate):
        state = replace(last, x=last.next_candidate, next_candidate=np.zeros(0))
        return _checkpoint(model, history, prices, state, np.inf, clock)
    if model.market:
        state, bound = _search_or_prove(model, history, last, clock)
    else:
        state, bound = _prove_at_fixed_price(model, history, last, clock)
    return _checkpoint(model, history, prices, state, bound, clock)


def _proof_reserve(options: Options) -> float:
    """Return the seconds kept for bounding the last plan. At a fixed price none are: any bound holds for every plan."""
    return min(0.25 * options.time_limit, 45.0) if options.acid_price is None else 0.0


def _prove_at_fixed_price(
    model: PricedModel, history: Sequence[Iteration], last: SolverState, clock: Clock
) -> tuple[SolverState, float]:
    """Close the gap that the first iteration left, and return the final state and the bound."""
    bound_usd = history[-1].record.bound_usd
    check = BestResponseCheck(model, last, [], np.inf if bound_usd is None else bound_usd / 1e6, clock)
    if not check.proven:
        check.prove(patient=True)
    best = check.price_taker.best
    plan = settle(model, best.x, clock) if best and check.price_taker.improvements else check.plan
    check.tree.discard_false_bounds(plan)
    return replace(check.state_with(plan), stop_reason="fixed_price"), check.tree.bound


def _search_or_prove(
    model: PricedModel, history: Sequence[Iteration], last: SolverState, clock: Clock
) -> tuple[SolverState, float]:
    """Find a better plan, or else bound the last one. Returns the new state and the bound, infinite after a search."""
    earlier = [SolverState.from_tables(iteration.state).x for iteration in history]
    check = BestResponseCheck(model, last, earlier, np.inf, clock)
    gaps = [i.record.gap for i in history if i.record.gap is not None]
    # Once a proof has been tried, new plans come only from the candidates that failed proofs leave.
    searching = not gaps and len(history) < MOST_SEARCHES
    if searching and (better := check.better_plan(_proof_reserve(model.options))):
        return check.state_with(better), np.inf
    check.prove(patient=False, least_gap=min(gaps, default=np.inf))
    if not check.proven:
        state, reason = _after_failed_proof(check, history, gaps)
        if not reason or check.refuted:
            return replace(state, stop_reason=reason), check.tree.bound
        # No other plan is left to try, and nothing shows that this one cannot be proven.
        check.prove(patient=True)
        if not check.proven:
            state = state_with_flips(check)
            return replace(state, stop_reason="prices_repeat" if state.flips else "prices_settled"), check.tree.bound
    reason = "prices_settled" if searching or gaps else "iteration_limit"
    return replace(check.state_with(check.plan), stop_reason=reason), check.tree.bound


def _after_failed_proof(
    check: BestResponseCheck, history: Sequence[Iteration], gaps: list[float]
) -> tuple[SolverState, str]:
    """Return the state, with the next candidate if there is one, and the reason to stop, which is empty to go on."""
    bounded = [c for c, i in zip(check.visited, history, strict=True) if i.record.gap is not None]
    least_gap = min([gap_of(check.plan.value, check.tree.bound), *gaps])
    reserve = _proof_reserve(check.model.options)
    state = state_with_candidate(check, least_gap, bounded, reserve)
    if not len(state.next_candidate):
        return state, "prices_repeat" if state.flips else "prices_settled"
    if check.clock.left < reserve / 2:
        check.clock.ran_out = True
    elif len(gaps) + 1 < MOST_PROOFS:
        return state, ""
    return state, "iteration_limit"


def _checkpoint(
    model: PricedModel, history: Sequence[Iteration], prices_in: Floats, state: SolverState, bound: float, clock: Clock
) -> Iteration:
    """Turn a state into an iteration's tables and record. `prices_in` are the acid prices that it was planned at."""
    tabulate = partial(stated_plan, model.case, model.options, model.data, model.problem)
    with clock.stage("tables"):
        stated = tabulate(state.x, prices_in)
        plan = stated.tables
        value = stated.value_added_usd
        prices_out = by_smelter_year(model.data, plan["prices"], "price_out_usd_t")
        response = {} if state.response is None else tabulate(state.response, prices_out).tables
    bound_usd = stated_bound(bound, value)
    # A loop that has ended blames the limit if any work was cut short. One that would go on stops if no time is left,
    # unless no plan has a bound yet: one more iteration then gives a loose one.
    has_bound = bound_usd is not None or any(i.record.bound_usd is not None for i in history)
    out_of_time = clock.ran_out if state.stop_reason else clock.is_up() and has_bound
    state = replace(state, cut_short=clock.ran_out, stop_reason="time_limit" if out_of_time else state.stop_reason)
    record = Record(
        number=len(history) + 1,
        kind="proof" if history and bound_usd is not None else "search",
        prices_from=len(history) or None,
        step=1.0,
        price_change_usd_t=float((plan["prices"].price_out_usd_t - plan["prices"].price_in_usd_t).abs().mean()),
        value_added_usd=value,
        baseline_usd=stated.baseline_usd,
        bound_usd=bound_usd,
        gap=None if bound_usd is None else gap_of(value / 1e6, bound_usd / 1e6),
        seconds=clock.elapsed,
        timings=dict(clock.timings),
        national_value_usd=stated.national_value_usd,
    )
    return Iteration(record, plan, state.tables(), response)
