"""The smelter-market iteration. `step` depends only on the checkpoints before it, so a run can stop after any."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from smelterplan.case.case import Case
from smelterplan.equilibrium.certificate import conclude
from smelterplan.equilibrium.memory import Memory
from smelterplan.equilibrium.opening import first_plan, starting_prices
from smelterplan.equilibrium.review import Review
from smelterplan.equilibrium.settle import settle
from smelterplan.equilibrium.system import System, system_of
from smelterplan.errors import SolveError
from smelterplan.records import GAP_FLOOR_USD, Iteration, Options, Outcome, Record, Tables
from smelterplan.solve.clock import Clock
from smelterplan.solve.linear import Floats
from smelterplan.solve.patterns import combination_of

SEARCHES = 12
"""After this many iterations the plan in hand is proven, whether or not it could be bettered."""
PROOFS = 5


def solve(case: Case, options: Options, previous: Tables | None = None) -> tuple[Outcome, list[Iteration]]:
    """Iterate to the end. The delivered plan is that of `history[outcome.iteration - 1]`."""
    history = [step(case, options, [], previous)]
    while (outcome := conclude(case, options, history)) is None:
        history.append(step(case, options, history, previous))
    return outcome, history


def step(case: Case, options: Options, history: Sequence[Iteration], previous: Tables | None = None) -> Iteration:
    """The next iteration. `previous` is an earlier run's plan, to start from."""
    system = system_of(case, options)
    clock = Clock(options.time_limit - sum(i.record.seconds for i in history), options.threads)
    if not history:
        prices = starting_prices(system, previous)
        point, memory, bound = first_plan(system, prices, previous, clock, _reserve(options))
        if system.market:
            return _checkpoint(system, history, prices, memory, np.inf, clock)
        if system.gap(point.value, bound) <= options.gap:
            memory = replace(memory, stop_reason="fixed_price")
        return _checkpoint(system, history, prices, memory, bound, clock)
    last = Memory.of(history[-1].state)
    clock.ran_out = last.cut_short
    prices = system.by_smelter_year(history[-1].plan["prices"], "price_out_usd_t")
    if len(last.rival):
        return _checkpoint(system, history, prices, replace(last, x=last.rival, rival=np.zeros(0)), np.inf, clock)
    memory, bound = (_in_market if system.market else _at_fixed_price)(system, history, last, clock)
    return _checkpoint(system, history, prices, memory, bound, clock)


def _reserve(options: Options) -> float:
    """The seconds kept for bounding the last plan. A bound at a fixed price holds for every plan, and needs none."""
    return min(0.25 * options.time_limit, 45.0) if options.acid_price is None else 0.0


def _at_fixed_price(system: System, history: Sequence[Iteration], last: Memory, clock: Clock) -> tuple[Memory, float]:
    known = history[-1].record.bound_usd
    review = Review(system, last, [], np.inf if known is None else known / 1e6, clock)
    if not review.proven:
        review.prove()
    best = review.taker.best
    point = settle(system, best.x, clock) if best and review.taker.improvements else review.point
    return replace(review.memory(point), stop_reason="fixed_price"), review.tree.bound


def _in_market(system: System, history: Sequence[Iteration], last: Memory, clock: Clock) -> tuple[Memory, float]:
    visited = [combination_of(system.problem, Memory.of(i.state).x) for i in history]
    review = Review(system, last, visited, np.inf, clock)
    gaps = [i.record.gap for i in history if i.record.gap is not None]
    searching = not gaps and len(history) < SEARCHES
    if searching and (better := review.better_plan(_reserve(system.options))):
        return review.memory(better), np.inf
    review.prove()
    bound = review.tree.bound
    if review.proven:
        reason = "prices_settled" if searching or gaps else "iteration_limit"
        return replace(review.memory(review.point), stop_reason=reason), bound
    bounded = [combination for combination, i in zip(visited, history, strict=True) if i.record.gap is not None]
    least_gap = min([system.gap(review.point.value, bound), *gaps])
    memory = review.after_failure(least_gap, bounded, _reserve(system.options))
    if not len(memory.rival):
        return replace(memory, stop_reason="prices_repeat" if memory.flips else "prices_settled"), bound
    if clock.left < _reserve(system.options) / 2:
        clock.ran_out = True
    elif len(gaps) + 1 < PROOFS:
        return memory, bound
    return replace(memory, stop_reason="iteration_limit"), bound


def _checkpoint(
    system: System, history: Sequence[Iteration], prices_in: Floats, memory: Memory, bound: float, clock: Clock
) -> Iteration:
    with clock.stage("tables"):
        plan, baseline = system.tables(memory.x, prices_in)
    value = float(plan["money"].discounted_usd.sum()) - baseline
    if 1e6 * bound < value - 1e-6 * max(abs(value), GAP_FLOOR_USD):
        raise SolveError(f"The solver's bound, US${bound:,.3f} million, is below a plan's value, {value / 1e6:,.3f}.")
    bound_usd = max(1e6 * bound, value) if np.isfinite(bound) else None
    out_of_time = clock.is_up() if not memory.stop_reason else clock.ran_out
    memory = replace(memory, cut_short=clock.ran_out, stop_reason="time_limit" if out_of_time else memory.stop_reason)
    record = Record(
        number=len(history) + 1,
        kind="proof" if history and bound_usd is not None else "search",
        prices_from=len(history) or None,
        step=1.0,
        price_change_usd_t=float((plan["prices"].price_out_usd_t - plan["prices"].price_in_usd_t).abs().mean()),
        value_added_usd=value,
        baseline_usd=baseline,
        bound_usd=bound_usd,
        gap=None if bound_usd is None else system.gap(value / 1e6, bound_usd / 1e6),
        seconds=clock.elapsed,
        timings=dict(clock.timings),
    )
    return Iteration(record, plan, memory.tables())
