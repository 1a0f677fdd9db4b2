"""What `study hedge` says."""

import math
from collections.abc import Sequence

from smelterplan.inputs.case.start import start_of
from smelterplan.language import terms
from smelterplan.language.phrases import dated, joined
from smelterplan.language.text import Text, Words
from smelterplan.planning.robustness.job import JobResult
from smelterplan.records import scale_of
from smelterplan.report.decisions import Decisions, changes
from smelterplan.report.facts import idle_years
from smelterplan.studies.hedge.plans import Hedging, same_early_decisions
from smelterplan.studies.points import Difference, Result
from smelterplan.studies.sentences import about, ranged

FINDINGS = {
    "expected": Text("Expected value"),
    "value_of_hedging": Text("Value of hedging"),
    "value_of_knowing": Text("Value of knowing"),
}
_NOTHING = Decisions({}, {}, {}, {}, {}, {})
_NO_CHANGE = Text("builds, idles and closes nothing")


def early_part(result: Result, learn_in: int) -> Decisions:
    """What is paid for, opened, closed or idled before that year."""
    plan = result.run.plan
    whole = result.decisions
    paid = set(plan["investments"].project[plan["investments"].paid_year < learn_in])
    built = {name: year for name, year in whole.built.items() if name in paid}
    opens = {name: year for name, year in whole.opens.items() if year < learn_in}
    closes = {name: year for name, year in whole.closes.items() if year < learn_in}
    idle = {
        name: [year for year in years if year < learn_in] for name, years in idle_years(result.point.case, plan).items()
    }
    idles = {name: terms.year_spans(years) for name, years in idle.items() if years}
    return Decisions(built, whole.sizes, whole.kinds, opens, closes, idles)


def done_early(result: Result, learn_in: int) -> Words:
    """What the plan does before `learn_in`, as a phrase that follows "the plan"."""
    operating = result.run.plan["smelter_years"].query("open and not idle and year < @learn_in")
    restarts = operating[operating.smelter.isin(start_of(result.point.case).idle)].groupby("smelter").year.min()
    parts: list[Words] = []
    if len(restarts):
        parts.append(Text("restarts {names}")(names=dated(restarts.to_dict())))
    parts.append(changes(_NOTHING, early_part(result, learn_in)) or _NO_CHANGE)
    return joined(parts, "; ")


def done_later(result: Result, learn_in: int) -> Words:
    """What the plan does from `learn_in` on, as a phrase that follows "the plan"."""
    return changes(early_part(result, learn_in), result.decisions) or _NO_CHANGE


def sentences(
    hedging: Hedging,
    results: Sequence[Result],
    unhedged: Sequence[JobResult],
    expected: Difference,
    hedging_gain: Difference,
    knowing: Difference,
) -> list[Words]:
    year = hedging.learn_in
    answer = Text(
        "Until the future is known in {year}, the best plan {early}. Its expected value is {value}, and it "
        "yields from {worst} to {best}."
    )
    values = [result.value for result in results]
    lines: list[Words] = [
        answer(
            year=year,
            early=done_early(results[0], year),
            value=about(expected),
            worst=about(min(values)),
            best=about(max(values)),
        ),
        _hedging(hedging, results[0], unhedged, hedging_gain),
        Text("Knowing the future today would be worth {amount}. No better forecast can be worth more.")(
            amount=ranged(knowing)
        ),
    ]
    if (gap := (expected.high - expected.low) / scale_of(expected.low)) > hedging.sweep.options.gap + 1e-9:
        warning = Text("Warning: it is not proven within the gap asked for, but within {gap:pct2}.")
        lines[0] = joined([lines[0], warning(gap=gap)])
    return lines


def _hedging(hedging: Hedging, hedged: Result, unhedged: Sequence[JobResult], gain: Difference) -> Words:
    """Say what the hedged plan gains on the plan made for the likeliest future alone."""
    alone = hedging.own[hedging.likeliest]
    year = hedging.learn_in
    fields = {"future": hedging.futures[hedging.likeliest].name, "early": done_early(alone, year), "year": year}
    if lost := [future.name for future, held in zip(hedging.futures, unhedged, strict=True) if held.infeasible]:
        return Text("The plan made for “{future}” alone {early} before {year}, and then no plan can meet {names}.")(
            names=lost, **fields
        )
    if same_early_decisions(alone.run.plan, hedged.run.plan, year):
        return Text(
            "The plan made for “{future}” alone starts the same way. No other start can gain more than {most:musd}."
        )(most=gain.high, **fields)
    if math.isnan(gain.change):
        return Text("The value of hedging is not known: time ran out on a future with the start made for “{future}”.")(
            **fields
        )
    return Text("Hedging gains {amount} on the plan made for “{future}” alone, which {early} before {year}.")(
        amount=ranged(gain), **fields
    )
