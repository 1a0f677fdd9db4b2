"""LibreOffice's workbooks. The libraries that read them do not tell a percentage or a merged cell from a plain one."""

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
    """A sheet's merges are complete once its rows have been read."""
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
    """Empty rows and cells are repeated to the sheet's very end, so they count only where something follows them."""
    given, number = 0, 1
    for row in table.iter(f"{_TABLE}table-row"):
        cells: list[str] = []
        position = 0
        for cell in row:
            down, across, repeats = (
                _count(cell, name) for name in ("rows-spanned", "columns-spanned", "columns-repeated")
            )
            if down > 1 or across > 1:
                merges.append(Merge(range(number, number + down), range(position, position + across)))
            if cell.tag == f"{_TABLE}table-cell" and (text := _text(cell)):
                check_size(file, columns=position + repeats)
                cells += [""] * (position - len(cells)) + [text] * repeats
            position += repeats
        number += _count(row, "rows-repeated")
        if cells:
            check_size(file, rows=number)
            first = number - _count(row, "rows-repeated")
            yield from (cells if each >= first else [] for each in range(given + 1, number))
            given = number - 1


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
