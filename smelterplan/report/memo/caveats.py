"""What qualifies the answer of a run, or of several."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from smelterplan.language.phrases import joined
from smelterplan.language.terms import STATUSES, with_unit
from smelterplan.language.text import Text, Words
from smelterplan.report.alternatives import NO_EQUILIBRIUM
from smelterplan.report.cards import Card, inputs_card, limits_card, proof_card
from smelterplan.report.close_calls import close_call_lines
from smelterplan.report.country import horizon_lines
from smelterplan.report.memo.origin import NamedRun
from smelterplan.runs.folder import Run

_MOST_CALLS_IN_WORDS = 3


class _Doubt(NamedTuple):
    title: Words
    words: Words


def caveats_of(runs: Sequence[NamedRun], beside: Sequence[NamedRun] = ()) -> list[Words]:
    """Each doubt once. If there are several runs, it names those that it is about.

    The runs `beside` are the country's best plans of the same inputs, so only their solving adds any doubt.
    """
    about: dict[_Doubt, list[Words]] = {}
    for name, run in (*runs, *beside):
        for doubt in _of_solving(run) if run.has_plan else ():
            about.setdefault(doubt, []).append(name)
    for name, run in runs:
        for doubt in _of_input(run):
            about.setdefault(doubt, []).append(name)
    line = Text("{name}: {what}")
    caveats: list[Words] = []
    for doubt, names in about.items():
        is_the_only_run = len(runs) == 1 and names == [runs[0][0]]
        caveats.append(line(name=doubt.title if is_the_only_run else with_unit(doubt.title, names), what=doubt.words))
    return caveats


def _of_solving(run: Run) -> Iterator[_Doubt]:
    proof = proof_card(run)
    if proof.caution or run.summary["status"] == "near_equilibrium":
        status = Text("{figure}.")(figure=STATUSES[run.summary["status"]])
        words = _in_words(proof, proof.lines)
        yield _Doubt(Text("How sure"), joined([NO_EQUILIBRIUM if run.alternatives else status, words]))
    if len(run.close_calls) > _MOST_CALLS_IN_WORDS:
        many = Text("The decision on each of these can be reversed for {usd:musd} or less: {names}.")
        names = list(dict.fromkeys(call.name for call in run.close_calls))
        yield _Doubt(Text("Close call"), many(usd=max(call.loss_usd for call in run.close_calls), names=names))
    elif lines := close_call_lines(run):
        yield _Doubt(Text("Close call"), joined(lines))


def _of_input(run: Run) -> Iterator[_Doubt]:
    if run.has_plan:
        yield from (_Doubt(Text("Horizon"), line) for line in horizon_lines(run))
        if (limits := limits_card(run)).caution:
            yield _Doubt(limits.title, _in_words(limits, limits.lines))
    if (inputs := inputs_card(run)).caution:
        # Where there are several lines, the first only counts the rows whose share is the card's figure.
        yield _Doubt(inputs.title, _in_words(inputs, inputs.lines[1:] or inputs.lines))
    if count := len(run.summary["warnings"]):
        yield _Doubt(Text("Warning"), Text("The run's report lists warnings about the input: {count}.")(count=count))


def _in_words(card: Card, lines: Sequence[Words]) -> Words:
    return joined([Text("{figure}.")(figure=card.figure), *lines])
