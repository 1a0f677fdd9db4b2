"""Sum up how a run ended, in either view. It imports no solver, so the process that directs a run loads none."""

from collections.abc import Sequence

from smelterplan.inputs.case.case import Case
from smelterplan.planning.equilibrium import certificate
from smelterplan.planning.equilibrium.solver_state import SolverState
from smelterplan.records import Iteration, Options, Outcome


def conclude(case: Case, options: Options, history: Sequence[Iteration]) -> Outcome:
    """Choose the iteration whose plan is delivered, and state what is proven of it."""
    if options.objective == "national":
        return _conclude_national(case, options, history)
    return certificate.conclude(case, options, history)


def _conclude_national(case: Case, options: Options, history: Sequence[Iteration]) -> Outcome:
    """Deliver the last iteration, which always has the best plan and the least bound."""
    last = history[-1]
    record = last.record
    return Outcome(
        status="national",
        stop_reason=SolverState.from_tables(last.state).stop_reason,
        iteration=record.number,
        npv_usd=record.value_added_usd + record.baseline_usd,
        value_added_usd=record.value_added_usd,
        baseline_usd=record.baseline_usd,
        bound_usd=None,
        gap=record.gap,
        proven=record.gap is not None and record.gap <= options.gap + 1e-9,
        iterations=len(history),
        price_residual_usd_t=certificate.price_residual(case, last.plan) if options.acid_price is None else None,
        national_value_usd=record.national_value_usd,
        national_bound_usd=record.national_bound_usd,
    )
