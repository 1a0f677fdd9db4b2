"""Rows that are not data: titles, footnotes, totals, units and repeated headers."""

import re
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from smelterplan.case.columns import Column, Table
from smelterplan.case.fault_lists import MOST_LISTED
from smelterplan.case.spelling import fold, quoted
from smelterplan.errors import Fault
from smelterplan.reading.grid import plain, refusal

_TOTAL = r"(?i)(sub ?|gran |grand )?(total(es|s)?|suma?)( (general|nacional|pa[ií]s|chile|anual|\d{4}))?:?"
_FOOTNOTE = re.compile(r"(fuentes?|sources?|notas?|notes?)\b.*:|[#*]|\(\*\)")
_SCALED = re.compile(r"\b(miles|millones|thousands|millions?|kt|kton|ktmf?|musd|mmusd)\b|\bmm?us\$")
_UNIT = re.compile(r"[(\[]?(%|\$|us\$|usd|k?t(on|oneladas|onnes|m[sf]?)?|kg|k?nm3|miles|millones)([ /].{0,25})?[)\]]?")
_FREE_TEXT = ("source", "note", "scenario", "action")
"""Columns in which `total` or `suma` is an ordinary word."""


def check_titles(table: Table, file: str, titles: pd.DataFrame, top: int) -> None:
    """Rows above the header are skipped, so make sure that they are titles."""
    for row, *cells in titles.itertuples():
        filled = [plain(cell) for cell in cells if cell]
        figures = [cell for cell in filled if re.fullmatch(r"[-+]?[\d.,]+ ?%?", cell)]
        if figures and len(filled) >= max(2, sum(not column.optional for column in table.columns)):
            problem = f"this looks like data, but it is above the header in row {top}"
            raise refusal(file, problem, "move it below the header, or remove it", row)


def split_footnotes(body: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    end = len(body)
    while end:
        filled = [cell for cell in body.iloc[end - 1] if cell]
        if len(filled) != 1 or not _FOOTNOTE.match(fold(filled[0])):
            break
        end -= 1
    return body.iloc[:end], body.iloc[end:]


def scale_warnings(file: str, skipped: pd.DataFrame, what: str) -> Iterator[Fault]:
    for row, *cells in skipped.itertuples():
        if scale := _SCALED.search(fold(" ".join(map(plain, cells)))):
            problem = f"the {what} says {quoted(scale[0])}, but figures are read in the units of the column names"
            yield Fault(file, problem, f"convert the figures, or correct the {what}", row)


def only_data(
    file: str, body: pd.DataFrame, header: Mapping[int, str], named: Mapping[int, Column], faults: list[Fault]
) -> pd.DataFrame:
    """`body` without the rows that cannot be data. Each of them adds to `faults`."""
    totals, headers = np.zeros(len(body), bool), np.zeros(len(body), int)
    for position, text in header.items():
        if position not in named or named[position].name not in _FREE_TEXT:
            totals |= body[position].str.fullmatch(_TOTAL).to_numpy()
        if position in named:
            headers += (body[position] == text).to_numpy()
    first = body.head(1)[[p for p in header if p not in named or named[p].kind == "number"]]
    units = [row for row, *cells in first.itertuples() if _are_units([fold(cell) for cell in cells if cell])]
    refused: list[int] = []
    for rows, problem, fix in (
        (body.index[totals], "this is a totals row, which would be counted twice", "remove it"),
        (body.index[headers >= max(2, len(named))], "this row repeats the header", "remove it"),
        (units, "this row holds units", "check that they are those of the column names, and move it above the header"),
    ):
        faults += [Fault(file, problem, fix, row) for row in rows[:MOST_LISTED]]
        refused += list(rows)
    return body.drop(refused) if refused else body


def _are_units(cells: list[str]) -> bool:
    return any(map(_UNIT.fullmatch, cells)) and not any(re.search(r"(?<![a-z])\d", cell) for cell in cells)
