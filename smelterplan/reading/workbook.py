"""Excel workbooks: the values that Excel shows, with percentages and formulas told apart."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from functools import cache
from itertools import repeat
from typing import Any

from smelterplan.errors import InputError
from smelterplan.reading.grid import MAX_COLUMNS, NO_VALUE, STORED, Grid, check_size, grid_of, refusal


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
            values, formulas = opened(data_only=True), opened(data_only=False) if _has_formulas(archive) else None
            return {
                sheet.title: grid_of(label, _rows(label, sheet, formulas and formulas[sheet.title], pending))
                for sheet in values.worksheets
                if wanted(sheet.title) and (label := f"{file}, sheet {sheet.title}")
            }
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged workbook can fail anywhere in the zip, XML and openpyxl layers.
        problem = f"it cannot be read as a workbook: it is damaged, cut short, or has a password ({error!r:.80})"
        raise refusal(file, problem, "open it in Excel and save it as .xlsx, with no password") from error


def _has_formulas(archive: zipfile.ZipFile) -> bool:
    for name in archive.namelist():
        if name.endswith(".xml") and "worksheets/" in name:
            with archive.open(name) as sheet:
                tail = b""
                while block := sheet.read(1 << 20):
                    if re.search(rb"[<:]f[ >/]", tail + block):
                        return True
                    tail = block[-2:]
    return False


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
