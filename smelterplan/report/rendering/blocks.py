"""What a study or a diff has to say, as plain data. It can be written as a page or printed in the terminal."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from smelterplan.language.text import Text, Words


@dataclass(frozen=True)
class Column:
    title: Words
    """With its unit."""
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
    """Detail: the page shows it on a click, and the terminal leaves it out."""


@dataclass(frozen=True)
class Bullets:
    items: Sequence[Words]


@dataclass(frozen=True)
class Series:
    """Values in the axis's unit; None is unknown. `low` and `high` are the range that the gaps allow."""

    name: Words
    values: Sequence[float | None]
    x: Sequence[float] = ()
    """For `Lines` only."""
    low: Sequence[float | None] = ()
    high: Sequence[float | None] = ()
    marks: Sequence[Words | None] = ()
    """For `Lines` only: what happens at each point. It is numbered in the chart and told below it."""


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


Block = Words | Bullets | Table | Lines | Bars
"""Words are a paragraph."""


@dataclass(frozen=True)
class Section:
    title: Words
    blocks: Sequence[Block]
    view: Words = ""
    """In a document that has two views, the one that it belongs to."""

    @property
    def heading(self) -> Words:
        return Text("{view} · {title}")(view=self.view, title=self.title) if self.view else self.title


@dataclass(frozen=True)
class Document:
    title: Words
    conclusion: Words | Sequence[Words]
    """The answer, in a paragraph or a few."""
    sections: Sequence[Section] = ()
    subtitle: Words = ""
    answer: Table | None = None
    """The conclusion in figures. It stands with the conclusion."""

    @property
    def paragraphs(self) -> list[Words]:
        return [self.conclusion] if isinstance(self.conclusion, str) else list(self.conclusion)
