"""A study's folder: its page, its workbook, and the runs of its points."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from xlsxwriter import Workbook

from smelterplan.errors import UsageError
from smelterplan.report.document import Bullets, Column, Document, Table, write_page
from smelterplan.report.tables import is_number
from smelterplan.report.text import Text, printable, show
from smelterplan.runs.files import write_whole

PAGE, WORKBOOK, POINTS = "study.html", "study.xlsx", "points"

# Each style of the page: what it divides by, and Excel's format.
_FORMATS = {
    "m": (1e6, "#,##0.0"), "k": (1e3, "#,##0"), "0": (1, "#,##0"), "1": (1, "#,##0.0"), "pct2": (1, "0.00%"),
    "year": (1, "0"),
}  # fmt: skip


def check_folder(folder: Path) -> None:
    """Refuse a folder that holds anything but a study."""
    if folder.exists() and not folder.is_dir():
        raise UsageError(f"--out {folder} is a file. Name a new folder.")
    if any(folder.glob("[!.]*")) and not (folder / POINTS).is_dir():
        raise UsageError(f"--out {folder} holds other files, and is not a study. Name a new or empty folder.")


@contextmanager
def held(folder: Path) -> Iterator[None]:
    """The folder, for this process alone. One in which nothing was planned is removed again."""
    (folder / POINTS).mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(folder / ".lock").acquire(blocking=False)
    except Timeout:
        raise UsageError(f"Another smelterplan is working in {folder}. Wait for it to end.") from None
    try:
        with lock:
            yield
    finally:
        if not any((folder / POINTS).iterdir()):
            (folder / ".lock").unlink(missing_ok=True)
            with suppress(OSError):
                (folder / POINTS).rmdir()
                folder.rmdir()


def write_study(document: Document, folder: Path, lang: str) -> None:
    write_page(document, folder / PAGE, lang)
    write_whole(folder / WORKBOOK, _workbook(document, lang))


def _workbook(document: Document, lang: str) -> bytes:
    """The conclusion, and a sheet for each section's tables, in the units that their titles give."""
    buffer = io.BytesIO()
    with Workbook(buffer, {"in_memory": True}) as book:
        bold, prose = book.add_format({"bold": True}), book.add_format({"text_wrap": True, "valign": "top"})
        header = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bottom": 1})
        numbers = {style: book.add_format({"num_format": pattern}) for style, (_, pattern) in _FORMATS.items()}

        def write(sheet: Any, row: int, column: int, value: Any, look: Any = None, style: str = "") -> None:
            if is_number(value):
                sheet.write_number(row, column, value / _FORMATS.get(style, (1,))[0], numbers.get(style))
            elif value is not None:
                # XlsxWriter would take a text that starts with <r> for its own markup.
                text = re.sub(r"^(?=<r>)", " ", printable(show(value, lang)))
                sheet.write_string(row, column, text[:32_767], look)

        sheet = book.add_worksheet(show(Text("Conclusion", "Conclusión"), lang))
        sheet.set_column(0, 0, 120)
        for row, words in enumerate([document.title, document.subtitle, *document.paragraphs]):
            write(sheet, row, 0, words, prose if row else bold)
        for section in document.sections:
            blocks = [block for block in section.blocks if isinstance(block, Table | Bullets)]
            if not blocks:
                continue
            sheet, row = book.add_worksheet(show(section.title, lang)[:31].strip()), 0
            sheet.set_column(0, 0, 48)
            sheet.set_column(1, 120, 18)
            sheet.freeze_panes(2 if len(blocks) == 1 and isinstance(blocks[0], Table) else 0, 1)
            for block in blocks:
                table = block if isinstance(block, Table) else Table([Column("")], [[item] for item in block.items])
                write(sheet, row, 0, table.title or section.title, bold)
                for index, column in enumerate(table.columns):
                    write(sheet, row + 1, index, column.title, header)
                    for offset, cells in enumerate(table.rows, 2):
                        write(sheet, row + offset, index, cells[index], style=column.style.removeprefix("+"))
                row += len(table.rows) + 3
    return buffer.getvalue()
