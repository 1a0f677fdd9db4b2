"""Text files: their encoding and their delimiter."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from smelterplan.inputs.reading.grid import MAX_COLUMNS, Grid, check_size, grid_of, refusal
from smelterplan.language.text import Text

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAVE_AGAIN = Text("save it again as CSV UTF-8")
# Spanish letters in UTF-8, and what the old Mac and DOS code pages make of them inside a word read as Windows-1252.
_MISREAD = re.compile("[ÃÂ][\xa1-\xbf]|[a-z][‡Ž’—œ–‚¢£¤¡](?<![’–—])[a-z]|ci—n|\\ba–o")


def decode(file: str, content: bytes) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252. Raises InputError if it is in none of them."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1")):
        fix = Text("correct its ending, or save it again as CSV UTF-8")
        raise refusal(file, Text("it is a workbook or another binary file, not text"), fix)
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), None)
    start = content[:400]
    if encoding is None and start.count(0) > len(start) // 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            problem = Text("it is cut short or damaged: it is not all {encoding}")(encoding=encoding)
            raise refusal(file, problem, _SAVE_AGAIN) from error
        text = content.decode("cp1252", errors="replace")
        if odd := re.search("\ufffd", text) or _MISREAD.search(text):
            row = text.count("\n", 0, odd.start()) + 1
            raise refusal(
                file, Text("its encoding is neither all UTF-8 nor all Windows-1252"), _SAVE_AGAIN, row
            ) from error
    if "\0" in text:
        raise refusal(file, Text("it holds zero bytes, so it is damaged or is not text"), _SAVE_AGAIN)
    return text.lstrip("\ufeff")


def read_text(file: str, content: bytes, header_score: Callable[[Sequence[str]], int]) -> Grid:
    """Read a delimited text file, with the delimiter that its `sep=` line states or else the one that gives the best
    header.

    The figures are not used to choose the delimiter, since they may hold commas.
    """
    text = decode(file, content)
    check_size(file, rows=max(text.count("\n"), text.count("\r") // 2))
    if stated := re.match(r'"?sep=([,;\t|])"?[,;\t]*(\r\n|\r|\n)', text, re.IGNORECASE):
        return _grid(file, text[stated.end() :], stated[1])

    def score(delimiter: str) -> tuple[int, bool]:
        lines = io.StringIO(text[:100_000], newline="")
        rows = list(islice(csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 100))
        # Cut at its decimal commas, a row of figures between tabs could pass for headers that end in a year.
        scores = (header_score([cell for cell in row if not re.search("[\t;]", cell.strip())]) for row in rows)
        return max(scores, default=0), any(len(row) > 1 and not row[0] for row in rows)

    return _grid(file, text, max(",;\t|", key=score))


def _grid(file: str, text: str, delimiter: str) -> Grid:
    delimiters: list[int] = []
    grid = grid_of(file, _rows(file, text, delimiter, delimiters))
    return replace(grid, commas=np.array(delimiters)) if delimiter == "," else grid


def _rows(file: str, text: str, delimiter: str, delimiters: list[int]) -> Iterator[list[str]]:
    """The rows, without their trailing empty cells. Each row's count of delimiters is added to `delimiters`."""
    # Spaces after a closing quote are harmless, but the strict reader would refuse them.
    text = re.sub(rf'(?<!")" +(?=[{delimiter}\r\n]|\Z)', '"', text)
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), encoding="utf-8", newline=None)
    row = 0
    try:
        for cells in csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True):
            row += 1
            delimiters.append(len(cells) - 1)
            while cells and not cells[-1]:
                cells.pop()
            if len(cells) > MAX_COLUMNS:
                check_size(file, columns=len(cells))
            yield cells
    except csv.Error as error:
        problem = Text("a quotation mark is not closed or is out of place, or a cell is too long ({reason})")
        fix = Text('close it; inside quotes, write a quotation mark twice ("")')
        raise refusal(file, problem(reason=str(error)), fix, row + 1) from error
