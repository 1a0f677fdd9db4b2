"""Writing a document, or one table, as an Excel workbook."""

import io
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from xlsxwriter import Workbook

from smelterplan.language.text import Text, Words
from smelterplan.report.rendering.blocks import Bullets, Column, Document, Table
from smelterplan.report.rendering.display import Display
from smelterplan.report.rendering.tables import is_number

# For each number style that a column may have: the divisor of its values, and the matching Excel format.
_FORMATS = {
    "m": (1e6, "#,##0.0"), "k": (1e3, "#,##0"), "0": (1, "#,##0"), "1": (1, "#,##0.0"), "pct2": (1, "0.00%"),
    "year": (1, "0"),
}  # fmt: skip
LONGEST_CELL = 32_767
"""The most characters that Excel allows in a cell."""
_LONGEST_SHEET_NAME = 31


class _Writer:
    """Writes cells and tables. Numbers are scaled to the units that the titles give, such as millions."""

    def __init__(self, book: Workbook, lang: str) -> None:
        self.display = Display(lang)
        self.bold = book.add_format({"bold": True})
        self.header = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bottom": 1})
        self.numbers = {style: book.add_format({"num_format": pattern}) for style, (_, pattern) in _FORMATS.items()}

    def cell(self, sheet: Any, row: int, column: int, value: Any, font: Any = None, style: str = "") -> None:
        if is_number(value):
            divisor = _FORMATS[style][0] if style in _FORMATS else 1
            sheet.write_number(row, column, value / divisor, self.numbers.get(style))
        elif value is not None:
            # XlsxWriter would take a text that starts with <r> for its own markup.
            text = re.sub(r"^(?=<r>)", " ", self.display.show(value))
            sheet.write_string(row, column, text[:LONGEST_CELL], font)

    def table(self, sheet: Any, row: int, table: Table, title: Words) -> None:
        self.cell(sheet, row, 0, title, self.bold)
        for index, column in enumerate(table.columns):
            self.cell(sheet, row + 1, index, column.title, self.header)
            for offset, cells in enumerate(table.rows, 2):
                self.cell(sheet, row + offset, index, cells[index], style=column.style.removeprefix("+"))


def table_workbook(table: Table, notes: Sequence[Words], lang: str) -> bytes:
    """An .xlsx file of one table, with notes under it. A figure that is not known is an empty cell."""
    rows = [[None if isinstance(cell, float) and not is_number(cell) else cell for cell in row] for row in table.rows]
    buffer = io.BytesIO()
    with Workbook(buffer, {"in_memory": True}) as book:
        # With a fixed date, the same table always gives the same bytes.
        book.set_properties({"created": datetime(1980, 1, 1)})
        writer = _Writer(book, lang)
        sheet = book.add_worksheet(writer.display.show(Text("Data")))
        sheet.set_column(0, 0, 36)
        sheet.set_column(1, max(1, len(table.columns)), 20)
        writer.table(sheet, 0, replace(table, rows=rows), table.title)
        for row, note in enumerate(filter(None, notes), len(rows) + 3):
            writer.cell(sheet, row, 0, note)
    return buffer.getvalue()


def workbook_of(document: Document, lang: str) -> bytes:
    """An .xlsx file with a sheet for the conclusion, and one for the tables and lists of each section."""
    buffer = io.BytesIO()
    with Workbook(buffer, {"in_memory": True}) as book:
        writer = _Writer(book, lang)
        display = writer.display
        prose = book.add_format({"text_wrap": True, "valign": "top"})
        sheet = book.add_worksheet(display.show(Text("Conclusion")))
        sheet.set_column(1, 120, 18)
        sheet.set_column(0, 0, 70 if document.answer else 120)
        for row, words in enumerate([document.title, document.subtitle, *document.paragraphs]):
            writer.cell(sheet, row, 0, words, prose if row else writer.bold)
        if document.answer:
            writer.table(sheet, len(document.paragraphs) + 3, document.answer, document.answer.title)
        for number, section in enumerate(document.sections, 1):
            blocks = [block for block in section.blocks if isinstance(block, Table | Bullets)]
            if not blocks:
                continue
            # If both views have a section of this title, the later one's sheet gets the bare title. So a sheet has the
            # same name whether the document has one view or two.
            is_repeated = any(later.title == section.title for later in document.sections[number:])
            name = display.show(section.heading if is_repeated else section.title)
            sheet = book.add_worksheet(name[:_LONGEST_SHEET_NAME].strip())
            sheet.set_column(0, 0, 48)
            sheet.set_column(1, 120, 18)
            is_one_table = len(blocks) == 1 and isinstance(blocks[0], Table)
            sheet.freeze_panes(2 if is_one_table else 0, 1)
            row = 0
            for block in blocks:
                table = block if isinstance(block, Table) else Table([Column("")], [[item] for item in block.items])
                writer.table(sheet, row, table, replace(section, title=table.title or section.title).heading)
                row += len(table.rows) + 3
    return buffer.getvalue()
