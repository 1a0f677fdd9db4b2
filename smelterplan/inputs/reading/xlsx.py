"""Excel's own workbooks, ordinary or Strict. openpyxl reads them, and calamine reads a long sheet of plain values."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from itertools import repeat
from typing import Any, NamedTuple

from smelterplan.inputs.reading.grid import NO_VALUE, Merge
from smelterplan.inputs.reading.merged import merges_in
from smelterplan.inputs.reading.stored_cells import is_percentage, text_of, trimmed
from smelterplan.system.internals.openpyxl import sheet_xml

LONG_SHEET_BYTES = 4_000_000

_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/(main|relationships)")
_PERCENT_FORMAT = re.compile(rb'numFmtId="(9|10)"|formatCode="[^"]*%')
# calamine cannot tell an error from an empty cell, and would make room for every column up to a stray one.
_NOT_PLAIN = re.compile(rb"""t=["']e["']|\sr=["'][A-Z]{2}""")


class _Survey(NamedTuple):
    """What openpyxl does not report about a sheet that it streams."""

    has_formulas: bool
    is_long_and_plain: bool
    merges: list[Merge]


def xlsx_sheets(
    file: str, content: bytes, wanted: Callable[[str], bool]
) -> Iterator[tuple[str, Iterator[list[str]], list[Merge]]]:
    """The name, rows and merged ranges of each wanted sheet."""
    import openpyxl

    def opened(data_only: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False)

    with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        book = archive.read("xl/workbook.xml")
        content = _without_strict(archive) if _STRICT.search(book) else content
        # Programs that write formulas without working them out store 0, and ask Excel to do it on opening.
        uncalculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', book))
        has_percentages = "xl/styles.xml" in archive.namelist() and _PERCENT_FORMAT.search(
            archive.read("xl/styles.xml")
        )
        values = opened(data_only=True)
        formulas = None
        for sheet in (sheet for sheet in values.worksheets if wanted(sheet.title)):
            survey = _survey(sheet)
            if survey.has_formulas:
                formulas = formulas or opened(data_only=False)
                rows = _rows(file, sheet, formulas[sheet.title], uncalculated)
            elif survey.is_long_and_plain and not has_percentages:
                rows = _plain_rows(file, content, sheet.title)
            else:
                rows = _rows(file, sheet, None, uncalculated)
            yield sheet.title, rows, survey.merges


def _without_strict(archive: zipfile.ZipFile) -> bytes:
    """A Strict Open XML workbook with the ordinary namespaces, which is all that openpyxl needs to read it."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as ordinary:
        for name in archive.namelist():
            ordinary.writestr(name, _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/\2", archive.read(name)))
    return packed.getvalue()


def _survey(sheet: Any) -> _Survey:
    """Scan the sheet's XML in blocks. They overlap, so that a tag at a block's end is not missed."""
    has_formulas = False
    is_plain = True
    merges: list[Merge] = []
    overlap = b""
    size = 0
    with sheet_xml(sheet) as xml:
        while block := xml.read(1 << 20):
            text = overlap + block
            overlap = block[-200:]
            size += len(block)
            has_formulas = has_formulas or bool(re.search(rb"[<:]f[ >/]", text))
            is_plain = is_plain and not _NOT_PLAIN.search(text)
            if b"mergeCell" in text:
                merges += merges_in(text)
    return _Survey(has_formulas, is_plain and size > LONG_SHEET_BYTES, list(dict.fromkeys(merges)))


def _plain_rows(file: str, content: bytes, title: str) -> Iterator[list[str]]:
    """The rows of a sheet of plain values, read with calamine. Each is freed once it has been yielded."""
    from python_calamine import CalamineWorkbook

    with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
        rows = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
    rows.reverse()
    while rows:
        yield trimmed(file, [cell if type(cell) is str else text_of(cell) for cell in rows.pop()])


def _rows(file: str, sheet: Any, formulas: Any, uncalculated: bool) -> Iterator[list[str]]:
    """A sheet's rows, read with openpyxl. A formula with no stored result becomes NO_VALUE.

    `formulas` is the same sheet opened for its formulas, if it has any. With `uncalculated`, a stored 0 is no result.
    """
    # The size that a sheet states can be wrong, and rows past it would be skipped.
    sheet.reset_dimensions()
    if formulas:
        formulas.reset_dimensions()
    for row, written in zip(sheet.iter_rows(), formulas.iter_rows() if formulas else repeat(()), strict=False):
        cells = ["" if cell.value is None else _text(cell) for cell in row]
        for i, cell in enumerate(written):
            if cell.data_type != "f":
                continue
            # A formula that gives empty text is stored with the type `str`.
            has_no_result = row[i].value is None and row[i].data_type != "str"
            if has_no_result or (uncalculated and row[i].value == 0):
                cells[i] = NO_VALUE
        yield trimmed(file, cells)


def _text(cell: Any) -> str:
    return text_of(cell.value, cell.data_type == "n" and is_percentage(cell.number_format))
