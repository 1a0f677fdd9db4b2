"""What a study has found in one view. `study` puts the views together."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from smelterplan.language.text import Words
from smelterplan.records import Tables
from smelterplan.report.memo.assumptions import Topic
from smelterplan.report.rendering.blocks import Chart, Section, Table
from smelterplan.studies.points import Difference, Result

Records = Sequence[Mapping[str, Any]]
"""A table of study.json."""


@dataclass(frozen=True)
class Finding:
    """One amount of money that a study reports: a row of its answer's table, and of `findings` in study.json."""

    name: str
    label: Words
    amount: Difference | None
    before: Result | None
    after: Result | None
    """Who pays is worked out from the change between the plans `before` and `after`."""
    more: Mapping[str, Any] = field(default_factory=dict)
    """Further keys for study.json."""

    @property
    def compared_plans(self) -> tuple[Result, Result] | None:
        """`before` and `after`, if the amount is known and both have a plan."""
        if self.amount and self.before and self.before.has_plan and self.after and self.after.has_plan:
            return self.before, self.after
        return None


@dataclass(frozen=True)
class Focus:
    """What an answer's memo dwells on."""

    chart: Chart | None = None
    """The main chart, if that is not the first in the answer's sections."""
    topics: Sequence[Topic] = ()
    """The assumptions that the question turns on, which come first."""
    caveats: Sequence[Words] = ()
    """Sentences from the answer's sections that the memo must not be without."""
    results: Sequence[Result] = ()
    """The plans that are the answer, if its findings compare none."""


@dataclass(frozen=True)
class Answer:
    title: Words
    sentences: Sequence[Words]
    """The first is the answer, in one sentence. The rest are its details."""
    table: Table | None
    """The answer in figures. Beside another view's, only the two columns after the rows' names are shown."""
    findings: Sequence[Finding]
    sections: Sequence[Section]
    shown: Sequence[Result]
    """The results that the answer rests on."""
    records: Mapping[str, Records] = field(default_factory=dict)
    """Further tables for study.json, by name."""
    across_views: Callable[[Sequence["Answer"]], tuple[list[Section], Mapping[str, Records]]] = lambda _: ([], {})
    """Given the answer of every view, it returns further sections and further tables for study.json."""
    opening: Sequence[Words] = ()
    """Paragraphs that answer the question better than any one view does. They stand before the views' answers."""
    closing: Sequence[Words] = ()
    """Paragraphs that stand just after the views' answers."""
    other_plans: Sequence[Tables] = ()
    """Plans that the answer rests on, but that are not among `shown`."""
    focus: Focus = Focus()
