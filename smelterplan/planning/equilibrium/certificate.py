"""Decide whether the loop has ended, which iteration's plan is delivered, and what is proven of that plan."""

import math
from collections.abc import Sequence

from smelterplan.inputs.case.case import Case
from smelterplan.market.clearing import market_of
from smelterplan.market.national_value import national_value
from smelterplan.planning.equilibrium.solver_state import SolverState
from smelterplan.records import Alternative, Iteration, Options, Outcome, Status, Tables


def is_last(iteration: Iteration) -> bool:
    return bool(SolverState.from_tables(iteration.state).stop_reason)


def conclude(case: Case, options: Options, history: Sequence[Iteration]) -> Outcome:
    """Once the loop has ended, deliver the plan with the least gap. Among equal gaps, the latest plan is taken."""
    stop_reason = SolverState.from_tables(history[-1].state).stop_reason
    chosen = min(reversed(history), key=lambda i: math.inf if i.record.gap is None else i.record.gap)
    record = chosen.record
    price_is_fixed = options.acid_price is not None
    proven = record.gap is not None and record.gap <= options.gap + 1e-9
    market_status: Status = "equilibrium" if proven else "near_equilibrium"
    status: Status = "fixed_price" if price_is_fixed else market_status
    flips = {name for iteration in history for name in SolverState.from_tables(iteration.state).flips}
    if not proven and stop_reason in ("time_limit", "iteration_limit"):
        # The loop was stopped early, so any decision that the last few plans disagree on is unsettled too.
        for recent in history[-3:]:
            flips |= {name for name, *_ in _decisions(recent.plan) ^ _decisions(chosen.plan)}
    return Outcome(
        status=status,
        stop_reason=stop_reason,
        iteration=record.number,
        npv_usd=record.value_added_usd + record.baseline_usd,
        value_added_usd=record.value_added_usd,
        baseline_usd=record.baseline_usd,
        bound_usd=record.bound_usd,
        gap=record.gap,
        proven=proven,
        iterations=len(history),
        price_residual_usd_t=None if price_is_fixed else price_residual(case, chosen.plan),
        flips=tuple(sorted(flips)),
        national_value_usd=national_value(case, chosen.plan, record.value_added_usd),
        alternatives=_alternatives(case, chosen, history) if status == "near_equilibrium" else (),
    )


def _alternatives(case: Case, chosen: Iteration, history: Sequence[Iteration]) -> tuple[Alternative, ...]:
    """List the chosen plan, what smelters would prefer at its prices, and the other plans whose proofs failed.

    Each set of decisions is listed once. The list is empty unless a response gains more than the gap, since otherwise
    the bound may merely be loose.
    """
    if not chosen.response:
        return ()
    # An iteration's own plan is settled with the market, so it is shown in place of a response with the same decisions.
    settled = {_decisions(iteration.plan): iteration for iteration in (*history, chosen)}
    plans = [chosen.plan, chosen.response, *(iteration.plan for iteration in history if iteration.response)]
    alternatives = []
    for decisions in dict.fromkeys(map(_decisions, plans)):
        is_response = decisions not in settled
        iteration = chosen if is_response else settled[decisions]
        plan = iteration.response if is_response else iteration.plan
        value = float(plan["money"].discounted_usd.sum()) - iteration.record.baseline_usd
        alternatives.append(Alternative(iteration.record.number, is_response, value, national_value(case, plan, value)))
    return tuple(alternatives) if len(alternatives) > 1 else ()


def price_residual(case: Case, plan: Tables) -> float:
    """Clear the market anew for the plan's acid, and return the mean distance from its stated prices, in US$/t."""
    stated = plan["smelter_years"].pivot(index="smelter", columns="year").loc[case["smelters"].smelter]
    cleared = market_of(case).prices(stated["acid_t"].to_numpy(float))
    return float(abs(stated["acid_price_usd_t"].to_numpy(float) - cleared).mean())


def _decisions(plan: Tables) -> frozenset[tuple[str, int, bool]]:
    """Return (name, year, is idle) for each project built, and for each year in which a smelter is open."""
    built = plan["investments"][["project", "year"]].assign(idle=False)
    opened = plan["smelter_years"].query("open")[["smelter", "year", "idle"]]
    return frozenset(row for table in (built, opened) for row in table.itertuples(index=False, name=None))
