"""The content of a study or a diff, as plain data. It can be written as a page or a memo, or printed."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from smelterplan.language.text import Text, Words


@dataclass(frozen=True)
class Column:
    title: Words
    """The heading, including the unit."""
    style: str = ""
    """How its numbers are written: a style of `text.show`."""


@dataclass(frozen=True)
class Table:
    """Cells are numbers, names, messages, lists or None. The first column names the row."""

    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    title: Words = ""
    strong: Sequence[int] = ()
    """The rows to stress, such as a total or the plan of least regret."""
    heat: bool = False
    """Shade the numbers by their size, as in a regret table."""
    folded: bool = False
    """Whether the table is a detail, which the page shows on a click and the terminal leaves out."""


@dataclass(frozen=True)
class Bullets:
    items: Sequence[Words]


@dataclass(frozen=True)
class Series:
    """One curve or one set of bars, in the axis's unit. A value of None is unknown.

    `low` and `high` are the ends of each value's range, as far as the optimality gaps leave it uncertain.
    """

    name: Words
    values: Sequence[float | None]
    x: Sequence[float] = ()
    """For `Lines` only."""
    low: Sequence[float | None] = ()
    high: Sequence[float | None] = ()
    marks: Sequence[Words | None] = ()
    """For `Lines` only: what happens at each point. It is numbered in the chart and explained below it."""
    joined: bool = True
    """For `Lines` only: whether a line joins the points."""


@dataclass(frozen=True)
class Lines:
    """Curves, such as the cost of a standard against emissions. Axis titles carry their units."""

    title: Words
    x_title: Words
    y_title: Words
    series: Sequence[Series]
    years: bool = False
    """Whether x is a year."""
    from_zero: bool = True
    """Whether the vertical scale must include 0."""


@dataclass(frozen=True)
class Bars:
    """Horizontal bars, one for each series in each category, such as joint against independent planning."""

    title: Words
    axis_title: Words
    categories: Sequence[Words]
    series: Sequence[Series]
    style: str = "1"


@dataclass(frozen=True)
class Waterfall:
    """The way from one value to another, as a horizontal bar for each step, which starts where the last one ended."""

    title: Words
    axis_title: Words
    categories: Sequence[Words]
    """The names of the start, of each step, and of the end."""
    start: float
    steps: Series
    """Each step's change, and the ends of that change's range."""
    neutral: Sequence[int] = ()
    """The steps that are neither a gain nor a loss, which are drawn in grey."""


Chart = Lines | Bars | Waterfall
Block = Words | Bullets | Table | Chart
"""A block that is a message or a string is shown as a paragraph."""


@dataclass(frozen=True)
class Section:
    title: Words
    blocks: Sequence[Block]
    view: Words = ""
    """The view that the section belongs to, market or country, in a document that has both."""

    @property
    def heading(self) -> Words:
        return Text("{view} · {title}")(view=self.view, title=self.title) if self.view else self.title


@dataclass(frozen=True)
class Memo:
    """What goes to a meeting. The most important comes first in every list and table, since the ends may be cut."""

    title: Words
    subtitle: Words
    date: datetime
    """When its latest run was started."""
    answer: Sequence[Words]
    """Paragraphs, which are always shown whole."""
    caveats: Sequence[Words]
    """What qualifies the answer. These too are always shown whole."""
    assumptions: Table
    assumptions_note: Words
    runs: Table
    origin: Words
    """A few sentences under the table of runs: the case, the audit and the software."""
    details: Sequence[Words] = ()
    figures: Sequence[Table] = ()
    chart: Chart | None = None
    changes: Table | None = None
    """What a scenario changes, or what differs between two runs."""


@dataclass(frozen=True)
class Document:
    title: Words
    conclusion: Words | Sequence[Words]
    """The answer, in a paragraph or a few."""
    sections: Sequence[Section] = ()
    subtitle: Words = ""
    answer: Table | None = None
    """The conclusion in figures, which is shown next to the conclusion in words."""
    memo: Memo | None = None
    """Its short form, which its page offers as a Word file."""

    @property
    def paragraphs(self) -> list[Words]:
        return [self.conclusion] if isinstance(self.conclusion, str) else list(self.conclusion)
