"""What a study has found in one view. `study` puts the views together."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from smelterplan.language.text import Words
from smelterplan.records import Tables
from smelterplan.report.rendering.blocks import Section, Table
from smelterplan.studies.points import Difference, Result

Records = Sequence[Mapping[str, Any]]
"""A table of study.json."""


@dataclass(frozen=True)
class Finding:
    name: str
    label: Words
    amount: Difference | None
    before: Result | None
    after: Result | None
    """Who pays is worked out from the plan `before` to this one."""
    more: Mapping[str, Any] = field(default_factory=dict)
    """Further keys for study.json."""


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
    """The results that it rests on."""
    records: Mapping[str, Records] = field(default_factory=dict)
    across_views: Callable[[Sequence["Answer"]], tuple[list[Section], Mapping[str, Records]]] = lambda _: ([], {})
    """What the study adds once it has the answer of every view."""
    opening: Sequence[Words] = ()
    """Paragraphs that answer the question better than any one view does. They stand before the views' answers."""
    closing: Sequence[Words] = ()
    """Paragraphs that stand just after the views' answers."""
    other_plans: Sequence[Tables] = ()
    """Plans that the answer rests on, but that are not among `shown`."""
