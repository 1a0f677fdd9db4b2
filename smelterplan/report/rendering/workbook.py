"""Writing a document as an Excel workbook."""

import io
import re
from dataclasses import replace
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


def workbook_of(document: Document, lang: str) -> bytes:
    """An .xlsx file with a sheet for the conclusion, and one for the tables and lists of each section.

    Numbers are scaled to the units that the titles give, such as millions.
    """
    buffer = io.BytesIO()
    display = Display(lang)
    with Workbook(buffer, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        prose = book.add_format({"text_wrap": True, "valign": "top"})
        header = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bottom": 1})
        numbers = {style: book.add_format({"num_format": pattern}) for style, (_, pattern) in _FORMATS.items()}

        def write(sheet: Any, row: int, column: int, value: Any, font: Any = None, style: str = "") -> None:
            if is_number(value):
                divisor = _FORMATS[style][0] if style in _FORMATS else 1
                sheet.write_number(row, column, value / divisor, numbers.get(style))
            elif value is not None:
                # XlsxWriter would take a text that starts with <r> for its own markup.
                text = re.sub(r"^(?=<r>)", " ", display.show(value))
                sheet.write_string(row, column, text[:LONGEST_CELL], font)

        def write_table(sheet: Any, row: int, table: Table, title: Words) -> None:
            write(sheet, row, 0, title, bold)
            for index, column in enumerate(table.columns):
                write(sheet, row + 1, index, column.title, header)
                for offset, cells in enumerate(table.rows, 2):
                    write(sheet, row + offset, index, cells[index], style=column.style.removeprefix("+"))

        sheet = book.add_worksheet(display.show(Text("Conclusion")))
        sheet.set_column(1, 120, 18)
        sheet.set_column(0, 0, 70 if document.answer else 120)
        for row, words in enumerate([document.title, document.subtitle, *document.paragraphs]):
            write(sheet, row, 0, words, prose if row else bold)
        if document.answer:
            write_table(sheet, len(document.paragraphs) + 3, document.answer, document.answer.title)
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
                write_table(sheet, row, table, replace(section, title=table.title or section.title).heading)
                row += len(table.rows) + 3
    return buffer.getvalue()
