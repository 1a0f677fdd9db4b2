"""Numbers written with a decimal point or a decimal comma. One file has one style."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from smelterplan.inputs.case.columns import Column
from smelterplan.inputs.reading.complaints import Complaints
from smelterplan.inputs.reading.grid import STORED
from smelterplan.language.text import Text

SETTLE_MARK = Text('set decimal_mark = "point" or "comma" in the case\'s settings (case.toml)')

_MARKS = {"point": (".", ","), "comma": (",", ".")}
_DIGITS = r"-?[0-9]+(\.[0-9]+)?"
_PLAIN = rf"^({_DIGITS}|{STORED}{_DIGITS}(e[-+]?[0-9]+)?)?$"
_SPACES = "[ \u00a0\u202f\u2009'’]"


def _pattern(style: str) -> str:
    """The regular expression of a number whose decimal mark is `style`: `point` or `comma`."""
    decimal, thousands = _MARKS[style]
    whole = rf"\d+|[1-9]\d?\d?(\{thousands}\d\d\d)+|[1-9]\d?\d?({_SPACES}\d\d\d)+"
    fixed = rf"({whole})(\{decimal}\d*)?|\{decimal}\d+"
    scientific = rf"(\d+(\{decimal}\d*)?|\{decimal}\d+)[eE][-+]?\d+"
    return rf"[-+]?(({fixed})|{scientific})".replace(r"\d", "[0-9]")


class _Cells:
    """A column's filled cells, stripped of % and currency symbols, and the styles that each could be written in."""

    def __init__(self, column: Column, cells: pd.Series) -> None:
        self.column = column
        self.cells = cells[cells != ""]
        self.stored = self.cells.str.startswith(STORED)
        text = self.cells.str.removeprefix(STORED).str.replace("[−–]", "-", regex=True)
        self.percent = text.str.endswith("%")
        text = text.str.removesuffix("%")
        if "usd" in column.name:
            text = text.str.replace(r"(?i)(US\$|USD)\s*", "", regex=True)
        # Accountants write a negative number as (12.5) or 12.5-.
        self.text = text.str.strip().str.replace(r"^\((.*)\)$|^([^-]*[0-9])-$", r"-\1\2", regex=True)
        self.fits = {style: self.text.str.fullmatch(_pattern(style)) for style in _MARKS}
        # With one mark and three digits after it, as in 1.234, both styles fit and they disagree.
        self.ambiguous = self.fits["point"] & self.fits["comma"] & self.text.str.contains("[.,]") & ~self.stored
        if column.unit == "year":
            # No year is 1.998, so there the mark is a thousands mark.
            for style, (decimal, _) in _MARKS.items():
                self.fits[style] &= ~(self.ambiguous & self.text.str.contains(decimal, regex=False))
            self.ambiguous &= False

    def only(self, style: str) -> pd.Series:
        """Which cells are text that can be read in `style` and not in the other."""
        return self.fits[style] & ~(self.fits["point"] & self.fits["comma"]) & ~self.stored


def read_numbers(
    columns: Mapping[Column, pd.Series], setting: str | None, complaints: Complaints
) -> dict[str, pd.Series]:
    """The columns' numbers, by column name. Cells that cannot be read are reported, and left empty.

    Each number that can be read in only one style, such as 0,95, is a vote for that style. `setting` decides the style
    if there is no such number, and breaks a tie.
    """
    if (plain := _plain_numbers(columns)) is not None:
        return plain
    parsed = [_Cells(column, cells) for column, cells in columns.items()]
    votes = {style: sum(int(cells.only(style).sum()) for cells in parsed) for style in _MARKS}
    style = max(votes, key=lambda name: (votes[name], name == setting)) if any(votes.values()) else setting
    if style is None:
        _report_ambiguous(parsed, complaints)
    return {
        cells.column.name: _values(cells, style, complaints).reindex(original.index)
        for cells, original in zip(parsed, columns.values(), strict=True)
    }


def _plain_numbers(columns: Mapping[Column, pd.Series]) -> dict[str, pd.Series] | None:
    """A fast path for a file of stored numbers, or of bare digits and decimal points.

    None if it has more, or its style is in doubt.
    """
    values = {}
    with_point = ambiguous = 0
    for column, cells in columns.items():
        text = pa.array(cells, pa.large_string())
        written_with_point = _count(text, r"^-?[0-9]+\.")
        if _count(text, _PLAIN) < len(text) or (column.unit == "year" and written_with_point):
            return None
        with_point += written_with_point
        ambiguous += _count(text, r"^-?[1-9][0-9]?[0-9]?\.[0-9]{3}$")
        numbers = pc.if_else(pc.equal(text, ""), None, pc.utf8_ltrim(text, STORED)).cast(pa.float64())
        values[column.name] = pd.Series(numbers.to_numpy(zero_copy_only=False), cells.index)
    return values if with_point > ambiguous or not ambiguous else None


def _count(text: pa.Array, pattern: str) -> int:
    return pc.sum(pc.match_substring_regex(text, pattern), min_count=0).as_py()


def _report_ambiguous(parsed: list[_Cells], complaints: Complaints) -> None:
    """Report the first number of each column whose value depends on which mark is the decimal one."""
    problem = Text("{cell} is ambiguous: nothing in the file shows if its mark is for decimals or thousands")
    for cells in parsed:
        complaints.add(cells.column, cells.cells[cells.ambiguous], problem, SETTLE_MARK, most=1)


def _values(cells: _Cells, style: str | None, complaints: Complaints) -> pd.Series:
    """The numbers of the cells that can be read in the file's style. The other cells are reported."""
    column = cells.column
    decimal, thousands = _MARKS[style or "point"]
    good = cells.fits[style or "point"].where(~cells.stored, cells.fits["point"])
    if style == "comma":
        in_other_style = cells.only("point")
        problem = Text("{cell} is written for a decimal point, but other numbers here have a decimal comma")
    else:
        in_other_style = cells.only("comma")
        problem = Text("{cell} is written for a decimal comma, but other numbers here have a decimal point")
    complaints.add(column, cells.cells[in_other_style], problem, Text("write all of the file's numbers one way"))
    unreadable = ~good & ~in_other_style
    complaints.add(column, cells.cells[unreadable], Text("{cell} is not a number"), _how_to_write(column))
    if column.unit not in ("fraction", "percent"):
        problem = Text("{cell} is a percentage, and this column takes none")
        complaints.add(column, cells.cells[good & cells.percent], problem, Text("write the plain figure"))
        good &= ~cells.percent
    if style is None:
        good &= ~cells.ambiguous
    bare = cells.text.str.replace(f"{_SPACES}|\\{thousands}", "", regex=True).str.replace(decimal, ".", regex=False)
    text = cells.text.where(cells.stored, bare)[good].str.removeprefix("+")
    values = pd.Series(np.array(pa.array(text).cast(pa.float64())), text.index)
    if column.unit == "fraction" and (percentages := cells.percent[good]).any():
        # Moving the decimal point gives exactly the float that 0.975 gives. Dividing 97.5 by 100 may not.
        values[percentages] = [_hundredth(figure) for figure in text[percentages]]
    return values


def _how_to_write(column: Column) -> Text:
    """The fix for a cell of this column that is not a number."""
    if_none = Text("leave the cell empty if there is none") if column.optional else Text("write 0 if there is none")
    if "/" in column.unit:
        return Text("write the figure alone, in {unit}; {if_none}")(unit=column.unit, if_none=if_none)
    return Text("write the figure alone; {if_none}")(if_none=if_none)


def _hundredth(figure: str) -> float:
    return float(figure) / 100 if "e" in figure.lower() else float(f"{figure}e-2")
