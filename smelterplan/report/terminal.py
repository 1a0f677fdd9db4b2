"""A document in the terminal."""

from typing import IO, Any

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text as RichText

from smelterplan.report.document import Bullets, Document, Table
from smelterplan.report.tables import numeric_columns
from smelterplan.report.text import Text, printable, show

_PIPE_WIDTH = 160


def print_to(file: IO[str] | None, document: Document, lang: str) -> None:
    console = Console(file=file, markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = _PIPE_WIDTH

    def say(words: Any, style: str = "", prefix: str = "") -> None:
        console.print(RichText(prefix + printable(show(words, lang)), style), soft_wrap=not console.is_terminal)

    say(document.title, "bold")
    if document.subtitle:
        say(document.subtitle)
    for section in document.sections:
        blocks = [b for b in section.blocks if isinstance(b, Text | str | Bullets | Table)]
        blocks = [b for b in blocks if not (isinstance(b, Table) and b.folded)]
        if blocks:
            console.print()
            say(section.title, "bold")
        for block in blocks:
            if isinstance(block, Table):
                if block.title:
                    say(block.title, "italic")
                console.print(_table(block, lang))
            elif isinstance(block, Bullets):
                for item in block.items:
                    say(item, prefix="- ")
            else:
                say(block)
    console.print()
    for paragraph in document.paragraphs:
        say(paragraph)


def _table(table: Table, lang: str) -> RichTable:
    drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column, numeric in zip(table.columns, numeric_columns(table), strict=True):
        title = RichText(printable(show(column.title, lang)))
        drawn.add_column(title, justify="right" if numeric else "left", overflow="fold")
    for index, row in enumerate(table.rows):
        cells = (show(cell, lang, column.style) for cell, column in zip(row, table.columns, strict=True))
        drawn.add_row(*(RichText(printable(cell)) for cell in cells), style="bold" if index in table.strong else None)
    return drawn
