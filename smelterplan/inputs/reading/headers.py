"""Finding the row or pair of rows that is a table's header, and the declared column that each of its cells names."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

from smelterplan.inputs.case.columns import Table
from smelterplan.inputs.case.spelling import slug
from smelterplan.inputs.reading.dates import readings_of
from smelterplan.inputs.reading.grid import NO_VALUE, Grid, plain, refusal
from smelterplan.inputs.reading.measures import measure_of
from smelterplan.inputs.reading.unit_search import units_among
from smelterplan.inputs.reading.unit_words import VOCABULARY, tokens_of
from smelterplan.inputs.reading.years import year_header
from smelterplan.language.text import Text

NOTE_MARK = re.compile(r"\s*(\(\w\w?\)|\(?\*+\)?)$")
"""A mark such as (1) or * at the end of a cell, which refers to a note below the table."""

_OTHER_HEADERS = {"sources": "source", "fuentes": "source", "notes": "note", "notas": "note", "observaciones": "note"}
_OTHER_STEMS = {
    "dry_t": ("", "peso", "weight", "tonelaje"),
    "as_pct": ("arsenico", "arsenic"),
    "copper_usd_t": ("precio cobre", "copper price"),
}
_ENDINGS = {"grade": "_pct$", "fraction": "$"} | dict.fromkeys(
    ("mass", "money", "price", "flow", "size"), "(_(t|usd|cu|as|pct|nm3|h))+$"
)
"""For each measure, the part of a column's name that is its unit. Other columns are known only by their full names."""
_IGNORED = ("de", "del", "en", "in", "(", ")", "[", "]", ",", ":", "-", ".")
"""Tokens that do not change what a header names."""


class Header(NamedTuple):
    rows: range
    texts: dict[int, str]
    """Each column's header, by its position."""


@cache
def _spellings(table: Table) -> dict[str, str]:
    columns = table.columns
    return _OTHER_HEADERS | {slug(name): column.name for column in columns for name in (column.name, column.spanish)}


@cache
def stems_of(table: Table) -> dict[tuple[str, ...], str]:
    """Each figure's column, by its stems. A stem is the tokens of a name without its unit, such as `producción`."""
    stems = {}
    for column in (column for column in table.columns if measure_of(column) in _ENDINGS):
        ending = _ENDINGS[str(measure_of(column))]
        # The name `dry_t` is all unit, so it has no stem of its own.
        names = () if column.name == "dry_t" else (column.name, column.spanish)
        for stem in (*(re.sub(ending, "", name) for name in names), *_OTHER_STEMS.get(column.name, ())):
            stems[tuple(tokens_of(stem))] = column.name
    return stems


def exact_column(table: Table, text: str) -> str | None:
    """The column whose full name, with its unit, is `text`, in either language."""
    if re.search(r"[€£¥¢‰]|(?<!us)\$", text.lower()):
        return None
    forms = (text, text.lower(), without_mark(text))
    return next(filter(None, (_spellings(table).get(slug(form)) for form in forms)), None)


def without_mark(text: str) -> str:
    """The text without a note's mark at its end. A unit such as `(kt)` is not a mark, and stays."""
    mark = NOTE_MARK.search(text)
    return text[: mark.start()] if mark and not set(tokens_of(mark[0])) & (VOCABULARY - {"c", "d", "s"}) else text


@lru_cache(maxsize=8192)
def column_named(table: Table, text: str) -> str | None:
    """The column that a header names, with any unit or none. A header that starts with _ names no column."""
    if text.startswith("_") or not text:
        return None
    if name := exact_column(table, text):
        return name
    words = [word for word in tokens_of(without_mark(text)) if word not in _IGNORED]
    for stem, name in sorted(stems_of(table).items(), key=lambda item: -len(item[0])):
        rest = words[len(stem) :]
        if tuple(words[: len(stem)]) == stem and set(rest) <= VOCABULARY:
            units = list(units_among(rest))
            # A stem is followed by a unit or by nothing. With the empty stem, the header must be a unit of mass.
            fits = bool(units or not rest) if stem else any(unit.kind == "mass" for unit in units)
            if fits:
                return name
    return None


def header_score(table: Table, cells: Sequence[str]) -> int:
    """How much a row looks like the table's header: the number of columns that its cells name.

    Years across the columns count as one column, and as two if they are consecutive.
    """
    short = [cell.strip() for cell in cells if 0 < len(cell) < 100]
    named = {column_named(table, cell) for cell in short} - {None}
    years = "year" in table.keys and "year" not in named and [year for year in map(year_header, short) if year]
    if not years:
        return len(named)
    # With years across, a figure's name starts a row of data, whose prices may look like years.
    named = {name for name in named if name and table[name].kind != "number"}
    in_order = len(years) > 1 and all(b == a + 1 for (a, _), (b, _) in pairwise(years))
    # A lone year counts only beside a column's name, with words of its own, or at the end of a longer row.
    years_count = bool(len(years) > 1 or named or years[0][1] or (len(cells) > 1 and year_header(cells[-1])))
    return len(named) + in_order + years_count


def find_header(table: Table, grid: Grid) -> Header:
    """Find the row, among the first 100, that names the most columns. Raises InputError if none names any.

    The row above or below it is part of the header too, if the two together leave fewer columns unexplained.
    """
    head = {row: dict(zip(grid.cells.columns, cells, strict=True)) for row, *cells in grid.cells.head(100).itertuples()}
    head = {row: {p: " ".join(plain(text).split()) for p, text in cells.items()} for row, cells in head.items()}
    scores = {
        row: (header_score(table, list(cells.values())), _count_exact_names(table, cells))
        for row, cells in head.items()
    }
    if not any(score for score, _ in scores.values()) and "year" in table.keys:
        # With names across and an empty corner, the header is known only by the year below it.
        firsts = {row: next(iter(cells.values())) for row, cells in head.items()}
        scores |= {a: (1, 0) for a, b in pairwise(head) if year_header(firsts[b]) and not firsts[a]}
    if not any(score for score, _ in scores.values()):
        wanted = ", ".join(column.name for column in table.columns if not column.optional)
        problem = Text("no header row was found in its first 100 rows") if scores else Text("it is empty")
        fix = Text("start it with the header {header}, even if it has no rows")(header=wanted)
        raise refusal(grid.file, problem, fix)
    top = max(scores, key=scores.__getitem__)
    if not any(column_named(table, text) for text in head[top].values()) and _is_data(head[top]):
        # This row's date and figure only look like years. The header is above the first row of figures.
        top = next((a for a, b in pairwise(head) if _is_data(head[b]) and not _is_data(head[a])), top)
    if NO_VALUE in head[top].values():
        raise refusal(
            grid.file,
            Text("a header is a formula with no stored value"),
            Text("open it in Excel and save it"),
            top,
        )
    choices = [Header(range(top, top + 1), head[top])]
    for upper in (top - 1, top):
        if upper in head and upper + 1 in head and _could_be_one_header(head[upper], head[upper + 1]):
            choices.append(Header(range(upper, upper + 2), _joined(table, head[upper], head[upper + 1])))
    return min(choices, key=lambda header: _unexplained(table, header.texts))


def _is_data(cells: Mapping[int, str]) -> bool:
    """Whether a row starts with a date or a year, and goes on with figures that are not years."""
    first, *others = *cells.values(), ""
    figures = [text for text in others if re.fullmatch(r"[-+]?[\d.,]+", text) and not year_header(text)]
    return bool(figures) and bool(readings_of(first)[0] or year_header(first))


def _count_exact_names(table: Table, cells: Mapping[int, str]) -> int:
    """How many columns a row names exactly, which breaks a tie between a header and the labels above it.

    A single name counts as none, since a row of data may start with a figure's name.
    """
    names = {exact_column(table, text) for text in cells.values() if len(text) < 100} - {None}
    return len(names) if len(names) > 1 else 0


def _could_be_one_header(upper: Mapping[int, str], lower: Mapping[int, str]) -> bool:
    """Whether two adjacent rows could form one header.

    They cannot if either holds a figure, or if the lower is a row of data with nothing under the years or names.
    """
    cells = (*upper.values(), *lower.values())
    if any(re.fullmatch(r"[-+]?[\d.,]+ ?%?", text) and not year_header(text) for text in cells):
        return False
    filled = [position for position, text in upper.items() if text and not text.startswith("_")]
    years = [position for position in filled if year_header(upper[position])]
    return any(lower[position] for position in years or filled[2:] or lower)


def _joined(table: Table, upper: Mapping[int, str], lower: Mapping[int, str]) -> dict[int, str]:
    """Each column's header, from two rows. An upper label covers the empty cells to its right, as if merged."""
    texts = {}
    above = ""
    for position, below in lower.items():
        above = upper[position] or (above if below else "")
        both = f"{above} {below}".strip()
        forms = (both, below) if _with_figure(table, both) and above != both else (both, below, above)
        understood = (form for form in forms if column_named(table, form) or figure_and_year(table, form))
        texts[position] = next(understood, both)
    return texts


def figure_and_year(table: Table, text: str) -> tuple[int, str | None] | None:
    """For a table with years across the columns: the year in a header, and the figure that it names, if any."""
    found = year_header(text) if "year" in table.keys else None
    if not found:
        return None
    year, beside = found
    name = column_named(table, beside)
    is_figure = name and table[name].kind == "number"
    return (year, name) if is_figure or set(tokens_of(beside)) <= {*VOCABULARY, *_IGNORED} else None


def figure_and_name(table: Table, text: str) -> tuple[str, str | None]:
    """For a table with names across the columns: the name in a header, and the figure before or after it, if any."""
    words = text.split()
    for cut in range(len(words) - 1, 0, -1):
        for figure, name in ((words[:cut], words[cut:]), (words[-cut:], words[:-cut])):
            if (column := column_named(table, " ".join(figure))) and table[column].kind == "number":
                return " ".join(name).strip(":- "), column
    return text, None


def _unexplained(table: Table, texts: Mapping[int, str]) -> int:
    """How badly a candidate header fits: the count of its cells that name nothing or repeat another, and of missing
    keys.

    A missing year counts as much as a whole header that names nothing.
    """
    filled = [text for text in texts.values() if text and not text.startswith("_")]
    names = [column_named(table, text) for text in filled]
    read_across = _with_figure if "year" in names else figure_and_year
    meanings = [name or read_across(table, text) for name, text in zip(names, filled, strict=True)]
    repeated = sum(count - 1 for meaning, count in Counter(meanings).items() if meaning)
    missing = sum(key not in names for key in table.keys if key != "year")
    no_year = "year" in table.keys and "year" not in names and not any(isinstance(m, tuple) for m in meanings)
    return meanings.count(None) + repeated + missing + (len(texts) if no_year else 0)


def _with_figure(table: Table, text: str) -> tuple[str, str | None] | None:
    """The name and the figure in a header such as `demand_t North`, if it has both and the table has two keys."""
    found = figure_and_name(table, text)
    return found if found[1] and len(table.keys) == 2 and not year_header(found[0]) else None
