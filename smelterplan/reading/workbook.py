"""Excel workbooks: the values that Excel shows, with percentages and formulas told apart."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cache
from itertools import repeat
from typing import Any

from smelterplan.errors import InputError
from smelterplan.internals.openpyxl import sheet_xml
from smelterplan.reading.grid import MAX_COLUMNS, NO_VALUE, STORED, Grid, Merge, check_size, grid_of, refusal
from smelterplan.reading.merged import merges_in


def read_workbook(file: str, content: bytes, wanted: Callable[[str], bool]) -> dict[str, Grid]:
    """Each wanted sheet, by its name."""
    import openpyxl

    def opened(data_only: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False)

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            check_size(file, size=sum(member.file_size for member in archive.infolist()), verb="unpacks to")
            # Programs that write formulas without working them out store 0, and ask Excel to do it on opening.
            pending = bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")))
            values, formulas, grids = opened(data_only=True), None, {}
            for sheet in values.worksheets:
                if wanted(sheet.title):
                    label, (has_formulas, merges) = f"{file}, sheet {sheet.title}", _survey(sheet)
                    if has_formulas:
                        formulas = formulas or opened(data_only=False)
                    rows = _rows(label, sheet, has_formulas and formulas and formulas[sheet.title], pending)
                    grids[sheet.title] = replace(grid_of(label, rows), merges=merges)
            return grids
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged workbook can fail anywhere in the zip, XML and openpyxl layers.
        problem = f"it cannot be read as a workbook: it is damaged, cut short, or has a password ({error!r:.80})"
        raise refusal(file, problem, "open it in Excel and save it as .xlsx, with no password") from error


def _survey(sheet: Any) -> tuple[bool, list[Merge]]:
    """Whether the sheet has formulas, and its merged cells. openpyxl tells neither of a sheet that it streams."""
    has_formulas, merges, tail = False, [], b""
    with sheet_xml(sheet) as xml:
        while block := xml.read(1 << 20):
            has_formulas = has_formulas or bool(re.search(rb"[<:]f[ >/]", tail + block))
            merges += merges_in(tail + block)
            tail = block[-200:]
    return has_formulas, list(dict.fromkeys(merges))


def _rows(file: str, sheet: Any, formulas: Any, pending: bool) -> Iterator[list[str]]:
    # The size that a sheet states can be wrong, and rows past it would be skipped.
    sheet.reset_dimensions()
    if formulas:
        formulas.reset_dimensions()
    for row, written in zip(sheet.iter_rows(), formulas.iter_rows() if formulas else repeat(()), strict=False):
        cells = ["" if cell.value is None else _text(cell) for cell in row]
        for i, cell in enumerate(written):
            # A formula that gives empty text is stored with the type `str`.
            if cell.data_type == "f" and (
                (row[i].value is None and row[i].data_type != "str") or (pending and row[i].value == 0)
            ):
                cells[i] = NO_VALUE
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > MAX_COLUMNS:
            check_size(file, columns=len(cells))
        yield cells


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if _is_percentage(cell.number_format):
        return f"{STORED}{Decimal(repr(value)).scaleb(2):f}%"
    return f"{STORED}{value!r}".removesuffix(".0")


@cache
def _is_percentage(number_format: str) -> bool:
    """A % in quotes or after a backslash is only shown, and does not multiply by 100."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format or "")
