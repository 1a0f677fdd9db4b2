"""What `study margins` says."""

from collections.abc import Mapping, Sequence

from smelterplan.inputs.case.case import Case
from smelterplan.language.phrases import joined
from smelterplan.language.terms import SOURCE_OF_ONE
from smelterplan.language.text import Text, Words
from smelterplan.report import periods
from smelterplan.report.decisions import changes
from smelterplan.studies.margins.margin import CLOSE_CALL, FIRM_NO, FIRM_YES, Margin
from smelterplan.studies.margins.reversals import CONFIRMED, CORRECTED, HELD, REFUTED, Reversal, nearest_of_each
from smelterplan.studies.points import Result
from smelterplan.studies.sentences import ranged

VERDICTS = {
    FIRM_YES: Text("firm yes"),
    CLOSE_CALL: Text("close call"),
    FIRM_NO: Text("firm no"),
}
CHECKS = {
    HELD: Text("not planned again"),
    CONFIRMED: Text("confirmed by planning again"),
    CORRECTED: Text("corrected by planning again, not confirmed"),
    REFUTED: Text("wrong: planned again, the sides are not level there"),
}
_CHANGES = {
    "share": Text("{x:+pct}"),
    "usd_t": Text("{x:+1}\u00a0US$/t"),
    "rate": Text("{points:+1}\u00a0points"),
}


def label(margin: Margin) -> Text:
    decision = margin.decision
    case = margin.ours[0].setting.case
    if not decision.is_project:
        text = Text("{name} open in {year}")
    elif decision.by:
        text = Text("Sign {name} by {year}")
    else:
        text = Text("Build {name}")
    words = text(name=decision.name, year=periods.named(case, decision.by or case.periods[-1]))
    if decision.is_project and _is_ruled_out(case, decision.smelter):
        return Text("{words}, for a smelter that may not run")(words=words)
    return words


def _is_ruled_out(case: Case, smelter: str) -> bool:
    """Whether a commitment has the smelter closed from the first year on."""
    closing = case["commitments"].query("action in ('close', 'closed') and name == @smelter")
    closes_later = closing.year > case.years[0]  # This is false for an empty year too.
    return bool((~closes_later).any())


def change_of(reversal: Reversal) -> Text:
    return _CHANGES[reversal.lever.unit](x=reversal.change, points=100 * reversal.change)


def sentences(
    margins: Sequence[Margin], reversals: Mapping[Margin, Sequence[Reversal]], delivered: Result
) -> list[Words]:
    close = [margin for margin in margins if margin.verdict == CLOSE_CALL]
    real = [margin for margin in close if not margin.is_token]
    tokens = [margin for margin in close if margin.is_token]
    lines = [_answer(margins, real, tokens)]
    ranked = [reversal for reversal in nearest_of_each(reversals) if reversal.check != REFUTED]
    if ranked:
        easiest = Text("The easiest to reverse is “{label}”: {input} {change}.")
        lines[0] = joined(
            [lines[0], easiest(label=label(ranked[0].margin), input=ranked[0].lever.name, change=change_of(ranked[0]))]
        )
    for reversal in ranked[:3]:
        line = Text(
            "“{label}” is worth {amount}. The least change that reverses it: {input} ({source}), {change}; {check}."
        )
        lines.append(
            line(
                label=label(reversal.margin),
                amount=ranged(reversal.margin.amount, "+musd"),
                input=reversal.lever.name,
                source=SOURCE_OF_ONE[reversal.source],
                change=change_of(reversal),
                check=CHECKS[reversal.check],
            )
        )
    if any(margin.is_token for margin in margins):
        lines.append(
            Text(
                "A poor project loses least in the last year, so its margin is the least that it would lose. With --by "
                "YEAR, or the setting decide_by, the margin is that of signing it by a year of your choice."
            )
        )
    best = margins[0].ours[0]
    if any(margin.taken != margin.decision.taken_in(delivered.run.plan) for margin in margins):
        better = Text("A plan worth {gain:musd} more than the delivered one was found on the way. It {changes}.")
        lines.append(better(gain=best.value - delivered.value, changes=changes(delivered.decisions, best.decisions)))
    if not delivered.point.national:
        lines.append(
            Text(
                "Acid prices are held at those of the delivered plan, so a margin leaves out the decision's effect on "
                "them."
            )
        )
    return lines


def _answer(margins: Sequence[Margin], close: Sequence[Margin], tokens: Sequence[Margin]) -> Words:
    """The answer's first paragraph. `tokens` are the close calls that are close only if built in the last year."""

    def quoted(chosen: Sequence[Margin]) -> list[Words]:
        return [Text("“{label}”")(label=label(margin)) for margin in chosen]

    yes = [margin for margin in margins if margin.verdict == FIRM_YES]
    no = [margin for margin in margins if margin.verdict == FIRM_NO]
    closing = [m for m in no if not m.decision.is_project and m.decision.name in m.ours[0].decisions.closes]
    count = Text("{firm} of {all} decisions are firm.")
    if by := margins[0].decision.by:
        count = Text("Of the {all} decisions to take by {by}, {firm} are firm.")
    parts = [count(firm=len(yes) + len(no), all=len(margins), by=by)]
    if yes:
        parts.append(Text("Yes to {names}.")(names=quoted(yes)))
    if closing:
        parts.append(Text("No to {names}.")(names=quoted(closing)))
    if close:
        parts.append(Text("Close calls: {names}.")(names=quoted(close)))
    if rejected := sum(margin.decision.is_project for margin in no):
        parts.append(Text("Projects firmly rejected: {n}.")(n=rejected))
    if tokens:
        line = Text("Projects that are close only because they lose next to nothing if built in the last year: {n}.")
        parts.append(line(n=len(tokens)))
    return joined(parts)
