"""Numbers written with a decimal point or a decimal comma. One file has one style."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from smelterplan.inputs.case.columns import Column
from smelterplan.inputs.case.spelling import quoted
from smelterplan.inputs.reading.complaints import Complaints
from smelterplan.inputs.reading.grid import STORED

SETTLE_MARK = 'set decimal_mark = "point" or "comma" in the case\'s settings (case.toml)'

_MARKS = {"point": (".", ","), "comma": (",", ".")}
_SPACES = "[ \u00a0\u202f\u2009'’]"


def _pattern(style: str) -> str:
    decimal, thousands = _MARKS[style]
    whole = rf"\d+|[1-9]\d?\d?(\{thousands}\d\d\d)+|[1-9]\d?\d?({_SPACES}\d\d\d)+"
    return rf"[-+]?((({whole})(\{decimal}\d*)?|\{decimal}\d+)|(\d+(\{decimal}\d*)?|\{decimal}\d+)[eE][-+]?\d+)".replace(
        r"\d", "[0-9]"
    )


class _Cells:
    """A column's cells without their signs and symbols, and the styles that each could be in."""

    def __init__(self, column: Column, cells: pd.Series) -> None:
        self.column, self.cells = column, cells[cells != ""]
        self.stored = self.cells.str.startswith(STORED)
        text = self.cells.str.removeprefix(STORED).str.replace("[−–]", "-", regex=True)
        self.percent = text.str.endswith("%")
        text = text.str.removesuffix("%")
        if "usd" in column.name:
            text = text.str.replace(r"(?i)(US\$|USD)\s*", "", regex=True)
        self.text = text.str.strip().str.replace(r"^\((.*)\)$|^([^-]*[0-9])-$", r"-\1\2", regex=True)
        self.fits = {style: self.text.str.fullmatch(_pattern(style)) for style in _MARKS}
        # With one mark and three digits after it, as in 1.234, both styles fit and they disagree.
        self.either = self.fits["point"] & self.fits["comma"] & self.text.str.contains("[.,]") & ~self.stored
        if column.unit == "year":
            # No year is 1.998, so there the mark is a thousands mark.
            for style, (decimal, _) in _MARKS.items():
                self.fits[style] &= ~(self.either & self.text.str.contains(decimal, regex=False))
            self.either &= False

    def only(self, style: str) -> pd.Series:
        return self.fits[style] & ~(self.fits["point"] & self.fits["comma"]) & ~self.stored


def read_numbers(
    columns: Mapping[Column, pd.Series], setting: str | None, complaints: Complaints
) -> dict[str, pd.Series]:
    """The columns' values. What the file shows of its style comes first; `setting` settles it when it shows none."""
    if (plain := _plain_numbers(columns)) is not None:
        return plain
    parsed = [_Cells(column, cells) for column, cells in columns.items()]
    votes = {style: sum(int(cells.only(style).sum()) for cells in parsed) for style in _MARKS}
    style = max(votes, key=lambda name: (votes[name], name == setting)) if any(votes.values()) else setting
    if style is None:
        _complain_of_doubt(parsed, complaints)
    return {
        cells.column.name: _values(cells, style, complaints).reindex(index.index)
        for cells, index in zip(parsed, columns.values(), strict=True)
    }


def _plain_numbers(columns: Mapping[Column, pd.Series]) -> dict[str, pd.Series] | None:
    """The short way for a file of bare digits and decimal points, if it leaves no doubt of its style."""
    values, points, doubts = {}, 0, 0
    for column, cells in columns.items():
        text = pa.array(cells, pa.large_string())
        if _count(text, r"^(-?[0-9]+(\.[0-9]+)?)?$") < len(text) or (column.unit == "year" and _count(text, r"\.")):
            return None
        points += _count(text, r"\.")
        doubts += _count(text, r"^-?[1-9][0-9]?[0-9]?\.[0-9]{3}$")
        numbers = pc.if_else(pc.equal(text, ""), None, text).cast(pa.float64())
        values[column.name] = pd.Series(numbers.to_numpy(zero_copy_only=False), cells.index)
    return values if points > doubts or not doubts else None


def _count(text: pa.Array, pattern: str) -> int:
    return pc.sum(pc.match_substring_regex(text, pattern), min_count=0).as_py()


def _complain_of_doubt(parsed: list[_Cells], complaints: Complaints) -> None:
    for cells in parsed:
        complaints.add(
            cells.column,
            cells.cells[cells.either],
            lambda cell: (
                f"{quoted(cell)} is ambiguous: nothing in the file shows if its mark is for decimals or thousands"
            ),
            SETTLE_MARK,
            most=1,
        )


def _values(cells: _Cells, style: str | None, complaints: Complaints) -> pd.Series:
    column, (decimal, thousands) = cells.column, _MARKS[style or "point"]
    other = "point" if style == "comma" else "comma"
    good = cells.fits[style or "point"].where(~cells.stored, cells.fits["point"])
    complaints.add(
        column,
        cells.cells[cells.only(other)],
        lambda cell: f"{quoted(cell)} is written for a decimal {other}, but other numbers here have a decimal {style}",
        "write all of the file's numbers one way",
    )
    empty = "leave the cell empty if there is none" if column.optional else "write 0 if there is none"
    complaints.add(
        column,
        cells.cells[~good & ~cells.only(other)],
        lambda cell: f"{quoted(cell)} is not a number",
        f"write the figure alone{f', in {column.unit}' if '/' in column.unit else ''}; {empty}",
    )
    if column.unit not in ("fraction", "percent"):
        complaints.add(
            column,
            cells.cells[good & cells.percent],
            lambda cell: f"{quoted(cell)} is a percentage, and this column takes none",
            "write the plain figure",
        )
        good &= ~cells.percent
    if style is None:
        good &= ~cells.either
    bare = cells.text.str.replace(f"{_SPACES}|\\{thousands}", "", regex=True).str.replace(decimal, ".", regex=False)
    text = cells.text.where(cells.stored, bare)[good].str.removeprefix("+")
    values = pd.Series(np.array(pa.array(text).cast(pa.float64())), text.index)
    if column.unit == "fraction" and (shares := cells.percent[good]).any():
        # Moving the point gives the very number that 0.975 gives. Dividing 97.5 by 100 need not.
        values[shares] = [_hundredth(figure) for figure in text[shares]]
    return values


def _hundredth(figure: str) -> float:
    return float(figure) / 100 if "e" in figure.lower() else float(f"{figure}e-2")
