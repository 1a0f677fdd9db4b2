"""A document in the terminal."""

from typing import IO, Any

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text as RichText

from smelterplan.report.rendering.blocks import Bullets, Document, Table
from smelterplan.report.rendering.display import Display
from smelterplan.report.rendering.tables import numeric_columns

_PIPE_WIDTH = 160
_GAP = 3


def print_document(document: Document, lang: str = "en", file: IO[str] | None = None) -> None:
    """Print the tables and then the conclusion. Charts and folded tables are left to the page."""
    console = Console(file=file, markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = _PIPE_WIDTH
    display = Display(lang)

    def say(words: Any, style: str = "", prefix: str = "") -> None:
        console.print(RichText(prefix + display.show(words), style), soft_wrap=not console.is_terminal)

    say(document.title, "bold")
    if document.subtitle:
        say(document.subtitle)
    for section in document.sections:
        blocks = [b for b in section.blocks if isinstance(b, str | Bullets | Table)]
        blocks = [b for b in blocks if not (isinstance(b, Table) and b.folded)]
        if blocks:
            console.print()
            say(section.heading, "bold")
        for block in blocks:
            if isinstance(block, Table):
                if block.title:
                    say(block.title, "italic")
                _print_table(console, block, display)
            elif isinstance(block, Bullets):
                for item in block.items:
                    say(item, prefix="- ")
            else:
                say(block)
    if document.answer:
        console.print()
        say(document.answer.title, "bold")
        _print_table(console, document.answer, display)
    console.print()
    for paragraph in document.paragraphs:
        say(paragraph)


def _print_table(console: Console, table: Table, display: Display) -> None:
    """Cells wrap between words. A name or a number is never split, even if the table then outgrows the window."""
    lines = [
        [display.show(cell, column.style) for cell, column in zip(row, table.columns, strict=True)]
        for row in ([column.title for column in table.columns], *table.rows)
    ]
    columns = list(zip(*lines, strict=True))
    least = [max(cell_len(word) for cell in column for word in cell.split(" ")) or 1 for column in columns]
    widths = [max(1, *map(cell_len, column)) for column in columns]
    gaps, window = _GAP * (len(columns) - 1), console.width
    while sum(widths) + gaps > window and widths != least:
        widths[max(range(len(widths)), key=lambda i: widths[i] - least[i])] -= 1
    drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for title, width, numeric in zip(lines[0], widths, numeric_columns(table), strict=True):
        drawn.add_column(RichText(title), justify="right" if numeric else "left", overflow="fold", width=width)
    for index, cells in enumerate(lines[1:]):
        drawn.add_row(*map(RichText, cells), style="bold" if index in table.strong else None)
    console.width = max(window, sum(widths) + gaps + 2)
    console.print(drawn)
    console.width = window
