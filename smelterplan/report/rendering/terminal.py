"""Printing a document in the terminal."""

from typing import IO, Any

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text as RichText

from smelterplan.report.rendering.blocks import Block, Bullets, Document, Table
from smelterplan.report.rendering.display import Display
from smelterplan.report.rendering.tables import numeric_columns

_PIPE_WIDTH = 160
"""The width to assume when the output goes to a file or a pipe."""
_COLUMN_GAP = 3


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
        blocks = [block for block in section.blocks if _is_printed(block)]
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


def _is_printed(block: Block) -> bool:
    return not block.folded if isinstance(block, Table) else isinstance(block, str | Bullets)


def _print_table(console: Console, table: Table, display: Display) -> None:
    """Print a table, wrapping cells between words. Words are never split, even if the table outgrows the window."""
    lines = [
        [display.show(cell, column.style) for cell, column in zip(row, table.columns, strict=True)]
        for row in ([column.title for column in table.columns], *table.rows)
    ]
    columns = list(zip(*lines, strict=True))
    longest_words = [max(cell_len(word) for cell in column for word in cell.split(" ")) or 1 for column in columns]
    widths = [max(1, *map(cell_len, column)) for column in columns]
    gaps = _COLUMN_GAP * (len(columns) - 1)
    window = console.width
    while sum(widths) + gaps > window and widths != longest_words:
        roomiest = max(range(len(widths)), key=lambda i: widths[i] - longest_words[i])
        widths[roomiest] -= 1
    drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for title, width, numeric in zip(lines[0], widths, numeric_columns(table), strict=True):
        drawn.add_column(RichText(title), justify="right" if numeric else "left", overflow="fold", width=width)
    for index, cells in enumerate(lines[1:]):
        drawn.add_row(*map(RichText, cells), style="bold" if index in table.strong else None)
    console.width = max(window, sum(widths) + gaps + 2)
    console.print(drawn)
    console.width = window
