"""`study margins`: what each project and smelter is worth to the plan."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from smelterplan.errors import SolveError
from smelterplan.inputs.case.case import Case
from smelterplan.language.text import Text, show
from smelterplan.planning.robustness.margins import SCREENED, BestPlan
from smelterplan.planning.robustness.setting import Setting
from smelterplan.report.decisions import changes
from smelterplan.studies.answer import Answer, Finding
from smelterplan.studies.arguments import year_in_horizon
from smelterplan.studies.jobs import NO_PLAN_IN_TIME, Solve, jobs_of
from smelterplan.studies.margins import blocks, words
from smelterplan.studies.margins.margin import CLOSE_CALL, VERDICTS, Margin, decisions_in, is_large, margins_of
from smelterplan.studies.margins.reversals import Reversal, confirmed, nearest_first, nearest_of_each, reversals_of
from smelterplan.studies.points import Result
from smelterplan.studies.sentences import without_plan
from smelterplan.studies.sweep import Sweep

_TITLE = Text("How firm each decision is")


def margins(sweep: Sweep, confirm: int, by: int | None = None) -> Answer:
    """Find each decision's margin, and the changes of inputs that would reverse it.

    For the `confirm` decisions that the least change reverses, that change is checked by planning again.
    """
    by = _decision_year(sweep.case, by)
    with jobs_of(sweep) as solve:
        (result,) = sweep.plan([sweep.point()])
        if not result.has_plan:
            return Answer(_TITLE, [without_plan(result)], None, [], [], [result])
        first = _first_job(sweep, result)
        found = _margins(sweep, first, solve, by)
        reversals = {margin: reversals_of(margin) for margin in found if _matters(sweep, margin)}
        if nearest := _distinct(nearest_of_each(reversals))[:confirm]:
            line = Text("Reversals to confirm by planning again: {n}")
            sweep.say(line(n=len(nearest)))
        checked = confirmed(nearest, first, solve)
    reversals = {
        margin: nearest_first(checked.get(reversal, reversal) for reversal in unchecked)
        for margin, unchecked in reversals.items()
    }
    return Answer(
        _TITLE,
        words.sentences(found, reversals, result),
        blocks.answer_table(found, sweep.national),
        [_finding(margin) for margin in found],
        [blocks.margins(found), blocks.reversals(reversals)],
        [result],
        {"reversals": [_record(reversal) for its_reversals in reversals.values() for reversal in its_reversals]},
        other_plans=[margin.rivals[0].tables for margin in found if margin.is_token],
    )


def _decision_year(case: Case, by: int | None) -> int | None:
    """The year of `--by`, or else the case's `decide_by`. None means the whole plan, as the long run's year does."""
    if by is None:
        return case.settings.decide_by if case.settings.decide_by in case.years else None
    return None if by == case.long_run else year_in_horizon(case, by, "--by")


def _first_job(sweep: Sweep, result: Result) -> BestPlan:
    """The job that proves the delivered plan further, and that every decision's other side is compared with.

    In the market, the delivered plan's acid prices are held. Plans are stated with an acid price of 0, so that no
    market has to be cleared for them, and the setting adds their sales.
    """
    run = result.run
    prices = None
    if not sweep.national:
        stated = run.plan["smelter_years"].pivot(index="smelter", columns="year", values="acid_price_usd_t")
        prices = stated.loc[sweep.case["smelters"].smelter].to_numpy(float)
    setting = Setting(sweep.case, replace(sweep.options, acid_price=0.0), prices)
    finer = sweep.options.gap if sweep.finer_gap is None else min(sweep.finer_gap, sweep.options.gap)
    state = run.iteration(run.summary["iteration"]).state
    return BestPlan(setting, finer, run.manifest["run_id"], [run.plan], state, result.bound)


def _margins(sweep: Sweep, first: BestPlan, solve: Solve, by: int | None = None) -> list[Margin]:
    decisions = decisions_in(sweep.case, by)
    sweep.say(Text("Decisions to take the other way: {n}")(n=len(decisions)))
    (best,) = solve([first])
    if not best.plans:
        raise SolveError(NO_PLAN_IN_TIME)
    found = margins_of([(first, best, decision) for decision in decisions], solve)
    return sorted(found, key=lambda m: (VERDICTS.index(m.verdict), m.decision.is_project, -_size(m)))


def _size(margin: Margin) -> float:
    return margin.amount.high if math.isnan(margin.amount.change) else margin.amount.change


def _matters(sweep: Sweep, margin: Margin) -> bool:
    """Whether to seek its reversals: it is a close call, a smelter, a furnace, or a project that the plan pays for."""
    costly = margin.taken or is_large(sweep.case, margin.decision)
    return bool(margin.rivals) and (costly or margin.verdict == CLOSE_CALL)


def _distinct(reversals: Sequence[Reversal]) -> list[Reversal]:
    """Keep one of each group of reversals that happen together, as those of a new smelter and its projects do."""
    first: dict[object, Reversal] = {}
    for reversal in reversals:
        first.setdefault((reversal.lever.key, reversal.pair), reversal)
    return list(first.values())


def _finding(margin: Margin) -> Finding:
    otherwise = changes(margin.ours[0].decisions, margin.rivals[0].decisions) if margin.rivals else None
    more = {
        "kind": "project" if margin.decision.is_project else "smelter",
        "by": margin.decision.by,
        "verdict": margin.verdict,
        "taken": margin.taken,
        "forced": margin.is_forced,
        "screened": margin.other_side.stop_reason == SCREENED,
        "otherwise": otherwise and show(otherwise, "en"),
    }
    return Finding(margin.decision.name, words.label(margin), margin.amount, None, None, more)


def _record(reversal: Reversal) -> dict[str, Any]:
    return {
        "name": reversal.margin.decision.name,
        "input": reversal.lever.key,
        "change": reversal.change,
        "unit": reversal.lever.unit,
        "share": reversal.share,
        "source": reversal.source,
        "check": reversal.check,
    }
