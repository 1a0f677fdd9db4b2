"""LibreOffice's workbooks, read from their XML, since the libraries do not mark percentages or merged cells."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from xml.etree.ElementTree import Element

from smelterplan.inputs.reading.grid import NO_VALUE, Merge, check_size
from smelterplan.inputs.reading.stored_cells import text_of

_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)


def ods_sheets(
    file: str, content: bytes, wanted: Callable[[str], bool]
) -> Iterator[tuple[str, Iterator[list[str]], list[Merge]]]:
    """The name, rows and merged ranges of each wanted sheet. The ranges are complete only once the rows are read."""
    from defusedxml import ElementTree

    with zipfile.ZipFile(io.BytesIO(content)) as archive, archive.open("content.xml") as xml:
        root = ElementTree.parse(xml).getroot()
    for table in root.iterfind(f"*/{_OFFICE}spreadsheet/{_TABLE}table"):
        if wanted(name := table.get(f"{_TABLE}name")):
            merges: list[Merge] = []
            yield name, _rows(file, table, merges), merges


def _count(element: Element, name: str) -> int:
    return int(element.get(f"{_TABLE}number-{name}", 1))


def _rows(file: str, table: Element, merges: list[Merge]) -> Iterator[list[str]]:
    """The sheet's rows as text. Its merged ranges are added to `merges` on the way.

    The file repeats empty rows and cells to the sheet's very end, so they are produced only if something follows them.
    """
    last_yielded = 0
    next_row = 1
    for row in table.iter(f"{_TABLE}table-row"):
        first = next_row
        cells: list[str] = []
        position = 0
        for cell in row:
            down = _count(cell, "rows-spanned")
            across = _count(cell, "columns-spanned")
            repeats = _count(cell, "columns-repeated")
            if down > 1 or across > 1:
                merges.append(Merge(range(first, first + down), range(position, position + across)))
            if cell.tag == f"{_TABLE}table-cell" and (text := _text(cell)):
                check_size(file, columns=position + repeats)
                cells += [""] * (position - len(cells)) + [text] * repeats
            position += repeats
        next_row += _count(row, "rows-repeated")
        if cells:
            check_size(file, rows=next_row)
            yield from (cells if number >= first else [] for number in range(last_yielded + 1, next_row))
            last_yielded = next_row - 1


def _text(cell: Element) -> str:
    kind = cell.get(f"{_OFFICE}value-type")
    for tag, text in (("s", " "), ("tab", "\t"), ("line-break", "\n")):
        for gap in cell.iter(f"{_TEXT}{tag}"):
            gap.text = text
    shown = "\n".join("".join(line.itertext()) for line in cell.iterfind(f"{_TEXT}p"))
    # A formula that fails is stored as the number 0. A column that is too narrow shows only # signs.
    if re.fullmatch(r"#[^#]+|Err:\d+", shown):
        return "#VALUE!" if shown.startswith("Err") else shown
    if kind in ("float", "currency", "percentage"):
        return text_of(float(cell.attrib[f"{_OFFICE}value"]), kind == "percentage")
    if kind in ("date", "boolean"):
        return cell.attrib[f"{_OFFICE}{kind}-value"][:10]
    return NO_VALUE if cell.get(f"{_TABLE}formula") and kind is None and not shown else shown
