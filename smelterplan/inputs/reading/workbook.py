"""Workbooks of any kind, as a grid for each sheet. The content says which kind it is, whatever the file's ending."""

import io
import re
import zipfile
from collections.abc import Callable
from dataclasses import replace
from itertools import islice

from smelterplan.errors import InputError
from smelterplan.inputs.reading.grid import Grid, check_size, grid_of, refusal
from smelterplan.inputs.reading.ods import ods_sheets
from smelterplan.inputs.reading.xls import xls_sheets
from smelterplan.inputs.reading.xlsx import xlsx_sheets
from smelterplan.language.text import Text

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def read_workbook(file: str, content: bytes, wanted: Callable[[str], bool], rows: int | None = None) -> dict[str, Grid]:
    """A grid for each wanted sheet, by the sheet's name. With `rows`, only that many rows of each are read."""
    try:
        sheets = xls_sheets
        if not content.startswith(_OLD_EXCEL):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                check_size(file, size=sum(member.file_size for member in archive.infolist()), unpacked=True)
                sheets = ods_sheets if "content.xml" in archive.namelist() else xlsx_sheets
        from_1904 = _counts_from_1904(content)
        grids = {}
        for name, cells, merges in sheets(file, content, wanted):
            place = Text("{file}, sheet {sheet}")(file=file, sheet=name)
            grids[name] = replace(grid_of(place, islice(cells, rows)), merges=merges, from_1904=from_1904)
        return grids
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged workbook can fail anywhere in the zip, XML and library layers.
        problem = Text("it cannot be read as a workbook: it is damaged, cut short, or has a password ({reason})")
        fix = Text("open it in Excel and save it as .xlsx, with no password")
        raise refusal(file, problem(reason=repr(error)[:80]), fix) from error


def _counts_from_1904(content: bytes) -> bool:
    """Whether the workbook numbers its days from 1904, and not from 1900."""
    if content.startswith(_OLD_EXCEL):
        import xlrd

        return bool(xlrd.open_workbook(file_contents=content, on_demand=True, logfile=io.StringIO()).datemode)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        settings = archive.read("content.xml" if "content.xml" in archive.namelist() else "xl/workbook.xml")
    return bool(re.search(rb"""date1904=["'](1|true)|null-date [^>]*date-value=["']1904""", settings))
