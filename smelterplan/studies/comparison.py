"""Comparing several plans with one reference plan, for the studies `scenarios`, `sensitivity` and `technology`."""

from collections.abc import Sequence
from dataclasses import replace

from smelterplan.language.phrases import joined
from smelterplan.language.text import Text, Words, show
from smelterplan.report.decisions import changes
from smelterplan.report.rendering.blocks import Bars, Block, Column, Section
from smelterplan.studies import blocks, taxes
from smelterplan.studies.answer import Answer, Finding
from smelterplan.studies.points import Point, Result, difference
from smelterplan.studies.sentences import about, ranged, value_name, without_plan
from smelterplan.studies.sweep import Sweep


def comparison_answer(title: Words, sentences: Sequence[Words], reference: Result, results: Sequence[Result]) -> Answer:
    """An answer with one finding for each result: what it gains on the reference."""
    findings = [Finding(show(r.label, "en"), r.label, difference(reference, r), reference, r) for r in results]
    against = Text("The gain on “{label}”")(label=reference.label)
    table = blocks.answer_table(against, findings, reference.point.national)
    return Answer(title, sentences, table, findings, _sections(reference, results), [reference, *results])


def span_sentence(reference: Result, results: Sequence[Result], what: Text) -> Words:
    """The least and the greatest difference, in one sentence that starts with `what`."""
    found = [(gain, result.label) for result in results if (gain := difference(reference, result))]
    found.sort(key=lambda pair: pair[0].change)
    if not reference.has_plan:
        return without_plan(reference)
    if not found:
        return Text("No other plan can be compared with it.")
    least, first = found[0]
    most, last = found[-1]
    if len(found) == 1:
        one = Text("{what} {amount} under “{label}”.")
        return one(what=what, amount=ranged(least, "+musd"), label=first)
    return Text("{what} between {least}, under “{first}”, and {most}, under “{last}”.")(
        what=what, least=about(least, "+musd"), first=first, most=about(most, "+musd"), last=last
    )


def compared_with_case(sweep: Sweep, title: Words, points: Sequence[Point], changes_by: Text) -> Answer:
    """Plan the points, and compare each with the case as it stands. `changes_by` starts the first sentence."""
    reference, *results = sweep.compare([sweep.point(), *points])
    taxes_only = [result for result in results if taxes.changes_only_taxes(sweep.case, result.point.case)]
    # A tax makes no difference to the country's own plan, and a figure of 0 would be mistaken for its effect.
    transfers = taxes_only if sweep.national else []
    reported = [result for result in results if result not in transfers]
    stands = Text("As the case stands, the plan is worth {value:musd}. Each change is measured from that.")
    lead = taxes.ONLY_A_TRANSFER
    if reported:
        lead = joined([span_sentence(reference, reported, changes_by), *_baseline_span(reference, reported)])
    if len(reported) == 1 and reference.has_plan and reported[0].has_plan:
        lead = joined([lead, _decisions_against(reference, reported[0])])
    sentences: list[Words] = [lead]
    if reference.has_plan:
        sentences.append(stands(value=reference.value))
    sentences += [_against(reference, result) for result in reported]
    if reported and transfers:
        sentences.append(taxes.ONLY_A_TRANSFER)
    answer = comparison_answer(title, sentences, reference, results)
    if sweep.national:
        assert answer.table
        transfer = Text("a transfer")
        rows = [
            [row[0], transfer, ""] if result in transfers else row
            for result, row in zip(results, answer.table.rows, strict=True)
        ]
        return replace(answer, table=replace(answer.table, rows=rows) if reported else None)
    return _with_reactions(answer, reference, results, leading=len(taxes_only) == len(results))


def _with_reactions(answer: Answer, reference: Result, results: Sequence[Result], leading: bool) -> Answer:
    """Add to the market's answer what any change in taxes does for the country. If `leading`, that comes first."""
    reactions = taxes.reactions(reference, results)
    if not reactions:
        return answer
    gains = [taxes.country_gain(reference, result) for result in results]
    findings = [replace(f, more={"national_change_usd": gain}) for f, gain in zip(answer.findings, gains, strict=True)]
    if not leading:
        return replace(answer, findings=findings, closing=reactions)
    assert answer.table
    country = Column(Text("To the country, once the smelters react"), "+m")
    return replace(answer, findings=findings, opening=reactions, table=blocks.with_column(answer.table, country, gains))


def _baseline_span(reference: Result, results: Sequence[Result]) -> list[Words]:
    """A sentence on the change in NPV, if the value of the state's concentrate changes too.

    A copper price changes that value far more than it changes the value of smelting, so the answer must say so.
    """
    if not any(_baseline_moves(reference, result) for result in results):
        return []
    changes = [found.change for result in results if (found := difference(reference, result, npv=True))]
    one = Text("With the value of the state's concentrate, which moves too, the change is {least}.")
    several = Text(
        "With the value of the state's concentrate, which moves too, the change is between {least} and {most}."
    )
    if not changes:
        return []
    sentence = one if len(changes) == 1 else several
    return [sentence(least=about(min(changes), "+musd"), most=about(max(changes), "+musd"))]


def _against(reference: Result, result: Result) -> Words:
    """Say how one plan differs from the reference, in value and in decisions."""
    if not result.has_plan:
        return without_plan(result)
    found = difference(reference, result)
    npv = difference(reference, result, npv=True)
    if found is None or npv is None:
        alone = Text("{label}: the plan is worth {value:musd}, with no plan over the same years to compare it with.")
        return alone(label=result.label, value=result.value)
    line = Text("{label}: value added changes by {change}.")
    if reference.point.national:
        line = Text("{label}: the national value changes by {change}.")
    parts: list[Words] = [line(label=result.label, change=ranged(found, "+musd"))]
    if not found.decided:
        parts.append(Text("Its sign is undecided."))
    if _baseline_moves(reference, result):
        moved = Text("The value of the state's concentrate moves too, so the NPV changes by {change}.")
        if reference.point.national:
            moved = Text("The value of the state's concentrate moves too: with it, the change is {change}.")
        parts.append(moved(change=ranged(npv, "+musd")))
    return joined([*parts, _decisions_against(reference, result)])


def _decisions_against(reference: Result, result: Result) -> Words:
    if changed := changes(reference.decisions, result.decisions):
        return Text("The plan {changes}.")(changes=changed)
    return Text("Investments and closures stay the same.")


def _baseline_moves(a: Result, b: Result) -> bool:
    return a.has_plan and b.has_plan and abs(a.run.summary["baseline_usd"] - b.run.summary["baseline_usd"]) > 1e3


def _sections(reference: Result, results: Sequence[Result]) -> list[Section]:
    value: list[Block] = [blocks.values(reference, results)]
    if found := [(result.label, change) for result in results if (change := difference(reference, result))]:
        name = value_name(reference.point.national)
        title = Text("{name}, against “{label}”")(name=name, label=reference.label)
        series = blocks.ranged_series(name, [change for _, change in found])
        value.insert(0, Bars(title, blocks.DISCOUNTED, [label for label, _ in found], [series], "+1"))
    if not reference.point.national and any(_baseline_moves(reference, result) for result in results):
        value.append(blocks.values(reference, results, npv=True))
    every = [reference, *results]
    return [Section(Text("Value"), value), blocks.decisions(every), blocks.emissions(every)]
