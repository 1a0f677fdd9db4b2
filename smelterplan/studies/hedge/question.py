"""`study hedge`: what to sign now, when the future is known only later."""

import math
from collections.abc import Sequence

from smelterplan.errors import AuditError, InfeasibleError, SolveError
from smelterplan.language.phrases import joined, verbatim
from smelterplan.language.text import Text
from smelterplan.planning.robustness.job import JobResult
from smelterplan.records import scale_of
from smelterplan.solve.gap import ROUNDING, sound_bound_usd
from smelterplan.studies.answer import Answer, Finding, Focus
from smelterplan.studies.blocks import answer_table
from smelterplan.studies.hedge import blocks, words
from smelterplan.studies.hedge.futures import Asked, Future, check_shared, futures_of, year_of_learning
from smelterplan.studies.hedge.plans import Hedging, same_early_decisions
from smelterplan.studies.hedge.runs import hedged_run
from smelterplan.studies.jobs import NO_PLAN_IN_TIME, jobs_of
from smelterplan.studies.points import Difference, Result
from smelterplan.studies.record import point_row
from smelterplan.studies.sweep import Sweep


class NoHedgeError(InfeasibleError):
    heading = Text("No one set of early decisions meets every future.")


_HEDGED_GAP = Text("The gap of a hedged plan is against its future's own best plan, so it includes what hedging costs.")


def hedge(sweep: Sweep, futures: Asked = (), learn_in: int | None = None) -> Answer:
    """Find the decisions before `learn_in` that do best over the futures, and what hedging and knowing are worth."""
    asked = futures_of(sweep, futures)
    year = year_of_learning(asked[0].point.case, learn_in)
    check_shared(asked, year)
    with jobs_of(sweep) as solve:
        own = sweep.plan([future.point for future in asked])
        _refuse_any_without_plan(asked, own)
        hedging = Hedging(sweep, asked, own, year, solve)
        likeliest_run = own[hedging.likeliest].run
        unhedged = hedging.held(likeliest_run.plan, likeliest_run.manifest["run_id"])
        suits_every_future = all(held.plans for held in unhedged)
        found = hedging.hedged([held.plans[0] for held in unhedged] if suits_every_future else [])
        if found.infeasible:
            names = ", ".join(future.name for future in hedging.in_conflict())
            conflict = Text("These futures need different decisions before {year}: {names}.")
            raise NoHedgeError([conflict(year=year, names=names)])
    if not found.plans:
        raise SolveError(NO_PLAN_IN_TIME)
    if not all(same_early_decisions(found.plans[0].tables, plan.tables, year) for plan in found.plans):
        raise AuditError(Text("The hedge fails its audit: its futures do not share their early decisions."))
    results = [
        hedged_run(sweep.folder, future.name, alone, plan, value, year)
        for future, alone, plan, value in zip(asked, own, found.plans, hedging.values(found.plans), strict=True)
    ]
    outcomes = blocks.outcomes(hedging, results, unhedged)
    findings = _findings(hedging, outcomes, found, unhedged)
    return Answer(
        Text("What to sign now, and what to wait on"),
        words.sentences(hedging, results, unhedged, *(finding.amount for finding in findings if finding.amount)),
        answer_table(Text("The hedged plan"), findings, sweep.national, "m"),
        findings,
        blocks.sections(hedging, results, outcomes, from_case=not futures),
        own,
        {
            "points": [point_row(r) | {"future": f.name, "hedged": True} for f, r in zip(asked, results, strict=True)],
            "futures": [outcome._asdict() | {"learn_in": year} for outcome in outcomes],
        },
        other_plans=[result.run.plan for result in results],
        focus=Focus(topics=("capital",), caveats=[_HEDGED_GAP], results=results),
    )


def _refuse_any_without_plan(futures: Sequence[Future], own: Sequence[Result]) -> None:
    def causes(status: str) -> list[Text]:
        heading = Text("The future {name} has no plan, even by itself:")
        lines = []
        for future, result in zip(futures, own, strict=True):
            if result.status == status:
                lines += [heading(name=future.name), *map(verbatim, result.run.causes)]
        return lines

    if infeasible := causes("infeasible"):
        raise NoHedgeError(infeasible)
    if failed := causes("failed"):
        raise SolveError(joined(failed, "\n  "))


def _findings(
    hedging: Hedging, outcomes: Sequence[blocks.Outcome], found: JobResult, unhedged: Sequence[JobResult]
) -> list[Finding]:
    """The expected value, the value of hedging and the value of knowing the future.

    The last two are usually called the value of the stochastic solution and the expected value of perfect information.
    Neither can be negative: knowing the future allows every hedged plan, and the unhedged plan is one of those.
    """
    value = hedging.mean([outcome.hedged_usd for outcome in outcomes])
    foresight = hedging.mean([outcome.own_best_usd for outcome in outcomes])
    own = zip(outcomes, hedging.own, strict=True)
    foresight_bound = hedging.mean([sound_bound_usd(outcome.own_best_usd, result.bound) for outcome, result in own])
    held = hedging.mean([outcome.unhedged_usd for outcome in outcomes])
    held_bound = hedging.mean([future.bound_usd for future in unhedged])
    bound = sound_bound_usd(max(value, held), found.bound_usd)
    noise = ROUNDING * scale_of(value)

    def gain(change: float, low: float, high: float) -> Difference:
        # With one future, or nothing to decide before it is known, all three plans are the same.
        if len(outcomes) == 1 or hedging.learn_in == hedging.own[0].point.case.years[0]:
            return Difference(0.0, 0.0, 0.0, True)
        return Difference(max(change, 0.0), max(low, 0.0), max(high, 0.0), low > noise)

    hedging_gain = gain(value - held, value - held_bound, bound - held)
    if math.isinf(held) and not any(future.infeasible for future in unhedged):
        # Time ran out on a future before it had an unhedged plan, so the gain is not known.
        hedging_gain = Difference(math.nan, hedging_gain.low, math.inf, hedging_gain.decided)
    amounts = {
        "expected": Difference(value, value, bound, math.isfinite(bound)),
        "value_of_hedging": hedging_gain,
        "value_of_knowing": gain(foresight - value, foresight - bound, foresight_bound - value),
    }
    return [Finding(name, words.FINDINGS[name], amount, None, None) for name, amount in amounts.items()]
