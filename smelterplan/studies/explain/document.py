"""An explanation as a page, which goes on to all that `diff` says."""

from typing import Any

from smelterplan.language.terms import NATIONAL_VALUE, VALUE_ADDED, with_unit
from smelterplan.language.text import Text, Words
from smelterplan.report.diff import diff_runs
from smelterplan.report.rendering.blocks import Block, Bullets, Column, Document, Section, Series, Table, Waterfall
from smelterplan.studies.explain.explanation import Explanation, Part
from smelterplan.studies.explain.words import label_of, lead, name_of, reading_notes

_STEP = Column(Text("Step"))
_MILLIONS = Text("US$ million")


def document_of(explanation: Explanation) -> Document:
    diff = diff_runs(explanation.a.run, explanation.b.run)
    sections = []
    if explanation.parts:
        value = NATIONAL_VALUE if explanation.b.point.national else VALUE_ADDED
        steps = [_chart(explanation, value), _table(explanation, value), *_shared_steps(explanation)]
        sections = [
            Section(Text("From A to B, step by step"), [*steps, Bullets(list(reading_notes(explanation)))]),
            Section(Text("Where each decision flipped"), [_flips(explanation)]),
        ]
    sections += [Section(Text("The two runs compared"), diff.paragraphs), *diff.sections]
    return Document(Text("Why the plan changed"), lead(explanation), sections, diff.subtitle)


def _numbered(explanation: Explanation) -> list[tuple[Words, Part]]:
    numbered = Text("{number}. {what}")
    return [(numbered(number=n, what=label_of(part.changes)), part) for n, part in enumerate(explanation.parts, 1)]


def _chart(explanation: Explanation, value: Words) -> Waterfall:
    amounts = [part.amount for part in explanation.parts]
    return Waterfall(
        value,
        _MILLIONS,
        ["A", *(label for label, _ in _numbered(explanation)), "B"],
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
