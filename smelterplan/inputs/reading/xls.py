"""Workbooks in Excel's format of before 2007."""

import io
from collections.abc import Callable, Iterator
from typing import Any

from smelterplan.inputs.reading.grid import Merge
from smelterplan.inputs.reading.stored_cells import is_percentage, text_of, trimmed


def xls_sheets(
    file: str, content: bytes, wanted: Callable[[str], bool]
) -> Iterator[tuple[str, Iterator[list[str]], list[Merge]]]:
    """The name, rows and merged ranges of each wanted sheet."""
    import xlrd

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return text_of(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            shown = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return text_of(cell.value, is_percentage(shown and shown.format_str))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return str(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    for sheet in (sheet for sheet in book.sheets() if wanted(sheet.name)):
        merges = [Merge(range(top + 1, end + 1), range(left, right)) for top, end, left, right in sheet.merged_cells]
        yield sheet.name, (trimmed(file, list(map(text, row))) for row in sheet.get_rows()), merges
