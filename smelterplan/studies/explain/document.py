"""An explanation as a page, which goes on to all that `diff` says."""

from dataclasses import replace
from typing import Any

from smelterplan.language.phrases import joined
from smelterplan.language.shipped import as_written
from smelterplan.language.terms import NATIONAL_VALUE, VALUE_ADDED, with_unit
from smelterplan.language.text import Text, Words
from smelterplan.report.diff import diff_runs
from smelterplan.report.memo.diff import decisions_in_words
from smelterplan.report.memo.origin import runs_table
from smelterplan.report.rendering.blocks import (
    Block,
    Bullets,
    Column,
    Document,
    Memo,
    Section,
    Series,
    Table,
    Waterfall,
)
from smelterplan.report.value_changes import verdicts
from smelterplan.studies.caveats import input_caveats
from smelterplan.studies.explain.explanation import Explanation, Part
from smelterplan.studies.explain.words import label_of, lead, name_of, reading_notes

_TITLE = Text("Why the plan changed")
_STEP = Column(Text("Step"))
_MILLIONS = Text("US$ million")


def document_of(explanation: Explanation) -> Document:
    diff = diff_runs(explanation.a.run, explanation.b.run)
    sections = []
    chart = None
    if explanation.parts:
        value = NATIONAL_VALUE if explanation.b.point.national else VALUE_ADDED
        chart = _chart(explanation, value)
        steps = [chart, _table(explanation, value), *_shared_steps(explanation)]
        sections = [
            Section(Text("From A to B, step by step"), [*steps, Bullets(list(reading_notes(explanation)))]),
            Section(Text("Where each decision flipped"), [_flips(explanation)]),
        ]
    sections += [Section(Text("The two runs compared"), diff.paragraphs), *diff.sections]
    assert diff.memo
    return Document(_TITLE, lead(explanation), sections, diff.subtitle, memo=_memo(explanation, diff.memo, chart))


def _memo(explanation: Explanation, of_diff: Memo, chart: Waterfall | None) -> Memo:
    """The diff's memo, with the reasons first, the steps as its chart, and the plans between A and B among its runs."""
    a, b = explanation.a.run, explanation.b.run
    total, *reasons = lead(explanation, plainly=True)
    between = [(part.after.label, part.after.run) for part in explanation.parts[:-1]]
    where = Text("The plans between A and B are in {path}")
    folder = [Text("{figure}.")(figure=where(path=as_written(explanation.folder.name)))] if explanation.folder else []
    # The diff's memo has its own words for the doubts about the input.
    of_input = list(input_caveats(b.case, b.options))
    if chart:
        chart = replace(chart, title=Text("{value}, from A to B")(value=chart.title))
    changes = of_diff.changes
    if changes and explanation.parts:
        changes = replace(changes, title=Text("The inputs that explain the change, from A to B"))
    return replace(
        of_diff,
        title=_TITLE,
        answer=[joined([total, *decisions_in_words(a, b)]), joined(reasons), joined(verdicts(a, b))],
        chart=chart,
        caveats=[*of_diff.caveats, *(note for note in reading_notes(explanation) if note not in of_input)],
        changes=changes,
        runs=replace(of_diff.runs, rows=[*of_diff.runs.rows, *runs_table(between).rows]),
        origin=joined([of_diff.origin, *folder]),
    )


def _numbered(explanation: Explanation, plainly: bool = False) -> list[tuple[Words, Part]]:
    numbered = Text("{number}. {what}")
    return [
        (numbered(number=n, what=label_of(part.changes, plainly)), part) for n, part in enumerate(explanation.parts, 1)
    ]


def _chart(explanation: Explanation, value: Words) -> Waterfall:
    amounts = [part.amount for part in explanation.parts]
    return Waterfall(
        value,
        _MILLIONS,
        ["A", *(label for label, _ in _numbered(explanation, plainly=True)), "B"],
        explanation.a.value / 1e6,
        Series(
            value,
            [amount.change / 1e6 for amount in amounts],
            low=[amount.low / 1e6 for amount in amounts],
            high=[amount.high / 1e6 for amount in amounts],
        ),
        neutral=[index for index, part in enumerate(explanation.parts) if part.moves_horizon],
    )


def _table(explanation: Explanation, value: Words) -> Table:
    def verdict(part: Part) -> Words:
        if part.moves_horizon:
            return Text("different years")
        if not part.amount.decided:
            return Text("undecided")
        return Text("a proven rise") if part.amount.change > 0 else Text("a proven fall")

    def row(label: Words, part: Part) -> list[Any]:
        return [label, part.amount.change, part.amount.low, part.amount.high, part.after.value, verdict(part)]

    whole = Part(tuple(change for part in explanation.parts for change in part.changes), explanation.a, explanation.b)
    rows = [
        ["A", None, None, None, explanation.a.value, ""],
        *(row(label, part) for label, part in _numbered(explanation)),
        row(Text("B, after all steps"), whole),
    ]
    columns = [
        _STEP,
        Column(Text("Change"), "+m"),
        Column(Text("At least"), "+m"),
        Column(Text("At most"), "+m"),
        Column(Text("Value after it"), "m"),
        Column(Text("Reading")),
    ]
    return Table(columns, rows, with_unit(value, _MILLIONS), strong=[0, len(rows) - 1])


def _shared_steps(explanation: Explanation) -> list[Block]:
    """A table of all the inputs in each step that has several, since its label may name only some."""
    rows = [
        [number, [name_of(change) for change in part.changes]]
        for number, part in enumerate(explanation.parts, 1)
        if len(part.changes) > 2
    ]
    return [Table([_STEP, Column(Text("Inputs"))], rows, Text("Steps with several inputs"))] if rows else []


def _flips(explanation: Explanation) -> Block:
    rows = [
        [flip.name, label, flip.before, flip.after] for label, part in _numbered(explanation) for flip in part.flips
    ]
    if not rows:
        return Text("No decision changes at any step.")
    columns = [Column(Text("Project or smelter")), _STEP, Column(Text("Before it")), Column(Text("After it"))]
    return Table(columns, sorted(rows, key=lambda row: row[0]))
