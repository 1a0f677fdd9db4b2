"""Fitting a memo on two pages.

Only Word knows where its pages break, so the length is estimated, on the safe side. While the memo is too long, it is
shortened by the next step of `_ALLOWANCES`, and says what it leaves out. The answer and the caveats are never
shortened: if they alone need a third page, they get it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from smelterplan.language.text import Text, Words
from smelterplan.report.rendering import canvas
from smelterplan.report.rendering.blocks import Memo, Table
from smelterplan.report.rendering.display import Display
from smelterplan.report.rendering.tables import numeric_columns
from smelterplan.report.rendering.word_styles import CELL_PADDING, STYLES, TEXT_HEIGHT, TEXT_WIDTH

_PAGES = 2
_SPARE = 14
"""Points kept free on each page, for what the estimate misses."""
_CALIBRI_WIDTH = 0.82
"""At most how wide text is in Calibri, as a share of its width in the font that `canvas.text_width` measures."""
_WORD_SPARE = 3
"""Points added to a column's longest word. Some letters, such as M, are wider in Calibri than that share allows."""
_LONGEST_CELL = 320
"""The most characters in a table's cell, and in the title and the line under it."""
_TALLEST_CHART = 400
_RULE = 0.5


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: str


@dataclass(frozen=True)
class Grid:
    """A table as text. The first row is its headings, and `widths` are those of the text in each column."""

    rows: Sequence[Sequence[str]]
    widths: Sequence[float]
    numeric: Sequence[bool]
    strong: Sequence[int]


@dataclass(frozen=True)
class Image:
    png: bytes
    title: str
    height: float


Part = Paragraph | Grid | Image


class _Allowance(NamedTuple):
    """The most that a memo shows of each part that may be shortened. All are counts of rows but the chart's scale."""

    details: int
    figures: int
    changes: int
    assumptions: int
    runs: int
    chart: float


_ALLOWANCES = (
    _Allowance(details=16, figures=20, changes=16, assumptions=18, runs=8, chart=1.0),
    _Allowance(details=16, figures=20, changes=12, assumptions=14, runs=4, chart=1.0),
    _Allowance(details=12, figures=16, changes=10, assumptions=10, runs=4, chart=0.9),
    _Allowance(details=10, figures=14, changes=8, assumptions=8, runs=4, chart=0.8),
    _Allowance(details=8, figures=12, changes=6, assumptions=7, runs=4, chart=0.8),
    _Allowance(details=6, figures=10, changes=5, assumptions=6, runs=2, chart=0.7),
    _Allowance(details=4, figures=8, changes=4, assumptions=5, runs=2, chart=0.7),
    _Allowance(details=2, figures=6, changes=3, assumptions=4, runs=2, chart=0.7),
    _Allowance(details=1, figures=4, changes=2, assumptions=3, runs=2, chart=0.6),
    _Allowance(details=1, figures=2, changes=1, assumptions=2, runs=1, chart=0.5),
)


def laid_out(memo: Memo, chart: Image | None, display: Display) -> list[Part]:
    """The memo's parts in order, as fully as two pages allow."""
    for allowance in _ALLOWANCES:
        parts = list(_parts(memo, chart, allowance, display))
        if pages_of(parts) <= _PAGES:
            break
    return parts


def pages_of(parts: Sequence[Part]) -> int:
    """An estimate of the pages that these parts take. No part is split, and a heading stays with what follows it."""
    room = TEXT_HEIGHT - _SPARE
    pages = 1
    used = 0.0
    together = 0.0
    for part in parts:
        together += _height(part)
        if isinstance(part, Paragraph) and STYLES[part.style].keeps_with_next:
            continue
        if used and used + together > room:
            pages += 1
            used = 0.0
        whole_pages, used = divmod(used + together, room)
        pages += int(whole_pages)
        together = 0.0
    return pages


def _parts(memo: Memo, chart: Image | None, most: _Allowance, display: Display) -> Iterator[Part]:
    def paragraphs(style: str, *texts: Words) -> Iterator[Paragraph]:
        return (Paragraph(display.show(text), style) for text in texts if text)

    def table(table: Table | None, rows: int) -> Iterator[Part]:
        if table is None or not table.rows:
            return
        yield from paragraphs("Caption", table.title)
        shown = _rows_to_show(table, rows)
        yield _grid(table, shown, display)
        if len(shown) < len(table.rows):
            cut = Text("The table shows {shown} of {all} rows.")
            yield from paragraphs("Note", cut(shown=len(shown), all=len(table.rows)))

    yield Paragraph(_clipped(display.show(memo.title)), "Title")
    yield Paragraph(_clipped(display.show(memo.subtitle)), "Subtitle")
    yield from paragraphs("Heading 1", Text("The answer"))
    yield from paragraphs("Lead", *memo.answer[:1])
    yield from paragraphs("Body Text", *memo.answer[1:])
    if chart:
        yield Paragraph(_clipped(chart.title), "Caption")
        yield replace(chart, height=min(chart.height, _TALLEST_CHART) * most.chart)
    for figures in memo.figures:
        yield from table(figures, most.figures)
    if memo.details:
        yield from paragraphs("Heading 1", Text("In more detail"))
        yield from paragraphs("List Bullet", *memo.details[: most.details])
    if len(memo.details) > most.details:
        more = Text("Further findings, which may qualify these, are in the full report: {count}.")
        yield from paragraphs("Note", more(count=len(memo.details) - most.details))
    if memo.caveats:
        yield from paragraphs("Heading 1", Text("Before you quote this"))
        yield from paragraphs("List Bullet", *memo.caveats)
    yield from paragraphs("Heading 1", Text("Main assumptions"))
    yield from table(memo.changes, most.changes)
    yield from table(memo.assumptions, most.assumptions)
    yield from paragraphs("Note", memo.assumptions_note)
    yield from paragraphs("Heading 1", Text("Where this comes from"))
    yield from table(memo.runs, most.runs)
    yield from paragraphs("Note", memo.origin)


def _rows_to_show(table: Table, most: int) -> list[int]:
    """The first rows and the stressed ones, such as a total. A single row is not worth leaving out."""
    if len(table.rows) <= most + 1:
        return list(range(len(table.rows)))
    others = [index for index in range(len(table.rows)) if index not in table.strong]
    return sorted([*table.strong, *others[: max(1, most - len(table.strong))]])


def _clipped(text: str) -> str:
    return text if len(text) <= _LONGEST_CELL else text[: _LONGEST_CELL - 1] + "…"


def _grid(table: Table, shown: Sequence[int], display: Display) -> Grid:
    lines = [[column.title for column in table.columns], *(table.rows[index] for index in shown)]
    rows = [
        [_clipped(display.show(cell, column.style)) for cell, column in zip(line, table.columns, strict=True)]
        for line in lines
    ]
    numeric = [is_number and index > 0 for index, is_number in enumerate(numeric_columns(table))]
    strong = [place for place, index in enumerate(shown, 1) if index in table.strong]
    return Grid(rows, _column_widths(rows), numeric, strong)


def _column_widths(rows: Sequence[Sequence[str]]) -> list[float]:
    """Give each column room for its longest word, and share the rest by how much more its longest cell would take."""
    size = STYLES["Table Text"].size
    columns = list(zip(*rows, strict=True))
    room = TEXT_WIDTH - 2 * CELL_PADDING * len(columns)
    words = [[word for cell in column for word in cell.split(" ")] for column in columns]
    least = [min(room / 4, _WORD_SPARE + max(_width(word, size, bold=True) for word in column)) for column in words]
    # A heading may take two lines at no loss.
    wanted = [
        1 + max(_width(heading, size, bold=True) * 0.6, *(_width(cell, size, bold=True) for cell in cells))
        for heading, *cells in columns
    ]
    wanted = [max(low, min(high, room / 2)) for low, high in zip(least, wanted, strict=True)]
    if sum(least) < room < sum(wanted):
        share = (room - sum(least)) / (sum(wanted) - sum(least))
        return [low + share * (high - low) for low, high in zip(least, wanted, strict=True)]
    widths = wanted if sum(wanted) <= room else least
    return [width * room / sum(widths) for width in widths]


def _scale(size: float, bold: bool) -> float:
    """The points on paper for each pixel that `canvas.text_width` measures."""
    return _CALIBRI_WIDTH * size / canvas.FONT * (1.03 if bold else 1)


def _width(text: str, size: float, bold: bool) -> float:
    return canvas.text_width(text) * _scale(size, bold)


def _text_height(text: str, style: str, width: float, bold: bool = False) -> float:
    look = STYLES[style]
    lines = canvas.wrapped(text, (width - look.indent) / _scale(look.size, bold or look.bold))
    return look.before + max(1, len(lines)) * look.line + look.after


def _height(part: Part) -> float:
    if isinstance(part, Paragraph):
        return _text_height(part.text, part.style, TEXT_WIDTH)
    if isinstance(part, Image):
        return part.height + 3
    height = 0.0
    for index, row in enumerate(part.rows):
        is_bold = index == 0 or index in part.strong
        cells = zip(row, part.widths, strict=True)
        height += _RULE + max(_text_height(text, "Table Text", width, is_bold) for text, width in cells)
    return height
