"""What a reader must know before quoting a study."""

import math
from collections.abc import Iterator, Sequence

from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.sources import source_counts
from smelterplan.language.text import Text, Words
from smelterplan.records import Options
from smelterplan.report.horizon_warning import LARGE_SHARE, horizon_warning, residual_value_usd
from smelterplan.studies.answer import Answer, Finding
from smelterplan.studies.points import Result
from smelterplan.studies.sweep import Sweep


def caveats(sweeps: Sequence[Sweep], shown: Sequence[Result]) -> Iterator[Words]:
    results = [result for sweep in sweeps for result in sweep.results.values()]
    if failed := list(dict.fromkeys(result.label for result in results if result.status == "failed")):
        yield Text("Warning: these plans failed: {names}. The same command tries them again.")(names=failed)
    planned = {result.run.path: result for result in shown if result.has_plan}.values()
    if gaps := [result.gap for result in planned if result.gap > sweeps[0].options.gap + 1e-9]:
        yield Text(
            "Warning: {count} of {all} plans are not proven within the gap asked for; the widest gap is {gap:pct2}. "
            "The ranges allow for it: in the market, at each plan's own acid prices."
        )(count=len(gaps), all=len(planned), gap=Text("unknown") if math.inf in gaps else max(gaps))
    first_with_run = {result.run.path: result for result in reversed(shown)}
    yield from filter(None, map(_unsettled, first_with_run.values()))
    yield from input_caveats(sweeps[0].case, sweeps[0].options)


def input_caveats(case: Case, options: Options) -> Iterator[Words]:
    counts = source_counts(case)
    if weak := counts.rows[counts.kind.isin(["assumed", "synthetic"])].sum():
        yield Text(
            "{share:pct0} of the input rows are assumed or synthetic. The ranges cover only the solver's gaps, not "
            "doubt about the inputs."
        )(share=weak / counts.rows.sum())
    synthetic_contracts = counts.query("table == 'acid_contracts' and kind == 'synthetic'")
    if options.acid_price is None and len(synthetic_contracts):
        yield Text("The acid contracts behind the market's prices are synthetic. National values do not rest on them.")


def horizon_caveat(case: Case, answers: Sequence[Answer]) -> list[Text]:
    """The warning about the horizon, for all the plans that these answers rest on."""
    results = [result for answer in answers for result in answer.shown if result.has_plan]
    plans = [*(result.run.plan for result in results), *(plan for answer in answers for plan in answer.other_plans)]
    residual = max((_residual_in(finding) for answer in answers for finding in answer.findings), default=0.0)
    return horizon_warning(case, plans, max((abs(result.value) for result in results), default=0.0), residual)


def _residual_in(finding: Finding) -> float:
    """The part of a finding that is residual value, if that is a large part of it, and otherwise 0."""
    if (plans := finding.compared_plans) is None:
        return 0.0
    assert finding.amount
    before, after = plans
    part = abs(residual_value_usd(after.run.plan) - residual_value_usd(before.run.plan))
    return part if part >= max(LARGE_SHARE * abs(finding.amount.change), 1e-3 * after.scale) else 0.0


def _unsettled(result: Result) -> Text | None:
    """A warning for a run that found no equilibrium, if the plans that it tried differ by more than the gap.

    Plans on the two sides of a decision that keeps flipping can differ by far more than the gap of either.
    """
    if result.status != "near_equilibrium" or not result.run.summary["flips"]:
        return None
    values = [record.value_added_usd for record in result.run.records]
    values += [alternative.value_added_usd for alternative in result.run.alternatives]
    if max(values) - min(values) <= result.run.options.gap * result.scale:
        return None
    return Text(
        "No equilibrium was found for “{label}”, where the plans tried differ on {names}. At their own acid prices "
        "they add from {low:musd} to {high:musd}; the study uses the one with the least gap."
    )(label=result.label, names=result.run.summary["flips"], low=min(values), high=max(values))
