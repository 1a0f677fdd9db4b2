"""What a header names: a declared column, perhaps in another unit. And which row, or pair of rows, is the header."""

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
from smelterplan.inputs.reading.measures import kind_of
from smelterplan.inputs.reading.unit_search import units_among
from smelterplan.inputs.reading.unit_words import VOCABULARY, tokens_of
from smelterplan.inputs.reading.years import year_header
from smelterplan.language.text import Text

NOTE_MARK = re.compile(r"\s*(\(\w\w?\)|\(?\*+\)?)$")
"""What refers a cell to a note below the table."""

_OTHER_HEADERS = {"sources": "source", "fuentes": "source", "notes": "note", "notas": "note", "observaciones": "note"}
_OTHER_STEMS = {
    "dry_t": ("", "peso", "weight", "tonelaje"),
    "as_pct": ("arsenico", "arsenic"),
    "copper_usd_t": ("precio cobre", "copper price"),
}
_ENDINGS = {"grade": "_pct$", "fraction": "$"} | dict.fromkeys(
    ("mass", "money", "price", "flow", "size"), "(_(t|usd|cu|as|pct|nm3|h))+$"
)
"""By kind, the part of a column's name that is its unit. Columns of other kinds go by their own names alone."""
_SILENT = ("de", "del", "en", "in", "(", ")", "[", "]", ",", ":", "-", ".")


class Header(NamedTuple):
    rows: range
    texts: dict[int, str]
    """By position."""


@cache
def _spellings(table: Table) -> dict[str, str]:
    columns = table.columns
    return _OTHER_HEADERS | {slug(name): column.name for column in columns for name in (column.name, column.spanish)}


@cache
def stems_of(table: Table) -> dict[tuple[str, ...], str]:
    """The words of each figure's name without its unit, as in `producción`."""
    stems = {}
    for column in (column for column in table.columns if kind_of(column) in _ENDINGS):
        ending = _ENDINGS[str(kind_of(column))]
        own = [re.sub(ending, "", name) for name in (column.name, column.spanish)]
        for stem in _OTHER_STEMS[column.name] if column.name == "dry_t" else (*own, *_OTHER_STEMS.get(column.name, ())):
            stems[tuple(tokens_of(stem))] = column.name
    return stems


def exact_column(table: Table, text: str) -> str | None:
    """The column whose own name this is, unit and all."""
    if re.search(r"[€£¥¢‰]|(?<!us)\$", text.lower()):
        return None
    forms = (text, text.lower(), without_mark(text))
    return next(filter(None, (_spellings(table).get(slug(form)) for form in forms)), None)


def without_mark(text: str) -> str:
    """`(kt)` is a unit, and no mark."""
    mark = NOTE_MARK.search(text)
    return text[: mark.start()] if mark and not set(tokens_of(mark[0])) & (VOCABULARY - {"c", "d", "s"}) else text


@lru_cache(maxsize=8192)
def column_named(table: Table, text: str) -> str | None:
    """The column that a header names, in any unit or none. A header that starts with _ is the user's own."""
    if text.startswith("_") or not text:
        return None
    if name := exact_column(table, text):
        return name
    words = [word for word in tokens_of(without_mark(text)) if word not in _SILENT]
    for stem, name in sorted(stems_of(table).items(), key=lambda item: -len(item[0])):
        rest = words[len(stem) :]
        if tuple(words[: len(stem)]) == stem and set(rest) <= VOCABULARY:
            units = list(units_among(rest))
            if any(unit.kind == "mass" for unit in units) if not stem else units or not rest:
                return name
    return None


def header_score(table: Table, cells: Sequence[str]) -> int:
    """How many of the table's columns these cells name. Years count as one, and as two if they run in order."""
    short = [cell.strip() for cell in cells if 0 < len(cell) < 100]
    named = {column_named(table, cell) for cell in short} - {None}
    years = "year" in table.keys and "year" not in named and [year for year in map(year_header, short) if year]
    if not years:
        return len(named)
    # With years across, a figure's name starts a row of data, whose prices may look like years.
    named = {name for name in named if name and table[name].kind != "number"}
    in_order = len(years) > 1 and all(b == a + 1 for (a, _), (b, _) in pairwise(years))
    return (
        len(named)
        + in_order
        + bool(len(years) > 1 or named or years[0][1] or (len(cells) > 1 and year_header(cells[-1])))
    )


def find_header(table: Table, grid: Grid) -> Header:
    """The row that names most columns; with the row above or below it, if together they leave less unexplained."""
    head = {row: dict(zip(grid.cells.columns, cells, strict=True)) for row, *cells in grid.cells.head(100).itertuples()}
    head = {row: {p: " ".join(plain(text).split()) for p, text in cells.items()} for row, cells in head.items()}
    scores = {row: (header_score(table, list(cells.values())), _exact(table, cells)) for row, cells in head.items()}
    if not any(score for score, _ in scores.values()) and "year" in table.keys:
        # With names across and an empty corner, the header is known only by the year below it.
        firsts = {row: next(iter(cells.values())) for row, cells in head.items()}
        scores |= {a: (1, 0) for a, b in pairwise(head) if year_header(firsts[b]) and not firsts[a]}
    if not any(score for score, _ in scores.values()):
        wanted = ", ".join(column.name for column in table.columns if not column.optional)
        problem = (
            Text(
                "no header row was found in its first 100 rows",
                "no se encontró un encabezado en sus primeras 100 filas",
            )
            if scores
            else Text("it is empty", "está vacío")
        )
        fix = Text(
            "start it with the header {header}, even if it has no rows",
            "comience con el encabezado {header}, aunque no tenga filas",
        )(header=wanted)
        raise refusal(grid.file, problem, fix)
    top = max(scores, key=scores.__getitem__)
    if not any(column_named(table, text) for text in head[top].values()) and _is_data(head[top]):
        # Its date and its figure only look like years. The header is above the first row of figures.
        top = next((a for a, b in pairwise(head) if _is_data(head[b]) and not _is_data(head[a])), top)
    if NO_VALUE in head[top].values():
        raise refusal(
            grid.file,
            Text("a header is a formula with no stored value", "un encabezado es una fórmula sin valor guardado"),
            Text("open it in Excel and save it", "ábralo en Excel y guárdelo"),
            top,
        )
    choices = [Header(range(top, top + 1), head[top])]
    for upper in (top - 1, top):
        if upper in head and upper + 1 in head and _could_be_one_header(head[upper], head[upper + 1]):
            choices.append(Header(range(upper, upper + 2), _joined(table, head[upper], head[upper + 1])))
    return min(choices, key=lambda header: _unexplained(table, header.texts))


def _is_data(cells: Mapping[int, str]) -> bool:
    """Whether a row starts with a date, and goes on with figures that are no years."""
    first, *others = *cells.values(), ""
    figures = [text for text in others if re.fullmatch(r"[-+]?[\d.,]+", text) and not year_header(text)]
    return bool(figures) and bool(readings_of(first)[0] or year_header(first))


def _exact(table: Table, cells: Mapping[int, str]) -> int:
    """Breaks a tie between a header and the labels above it. A row of data may start with a figure's name."""
    names = {exact_column(table, text) for text in cells.values() if len(text) < 100} - {None}
    return len(names) * (len(names) > 1)


def _could_be_one_header(upper: Mapping[int, str], lower: Mapping[int, str]) -> bool:
    """Not if either holds a figure. Nor if the lower is a row of data with nothing under the years or names."""
    cells = (*upper.values(), *lower.values())
    if any(re.fullmatch(r"[-+]?[\d.,]+ ?%?", text) and not year_header(text) for text in cells):
        return False
    filled = [position for position, text in upper.items() if text and not text.startswith("_")]
    years = [position for position in filled if year_header(upper[position])]
    return any(lower[position] for position in years or filled[2:] or lower)


def _joined(table: Table, upper: Mapping[int, str], lower: Mapping[int, str]) -> dict[int, str]:
    """An upper label reaches over the empty cells to its right, as when they are merged."""
    texts, group = {}, ""
    for position, below in lower.items():
        above = group = upper[position] or (group if below else "")
        both = f"{above} {below}".strip()
        forms = (both, below) if _with_figure(table, both) and above != both else (both, below, above)
        texts[position] = next((t for t in forms if column_named(table, t) or figure_and_year(table, t)), both)
    return texts


def figure_and_year(table: Table, text: str) -> tuple[int, str | None] | None:
    """With years across the columns: a header's year, and the figure that it names."""
    found = year_header(text) if "year" in table.keys else None
    if not found:
        return None
    name = column_named(table, found[1])
    is_figure = name and table[name].kind == "number"
    return (found[0], name) if is_figure or set(tokens_of(found[1])) <= {*VOCABULARY, *_SILENT} else None


def figure_and_name(table: Table, text: str) -> tuple[str, str | None]:
    """With names across the columns: a header's name, and the figure that stands before or after it."""
    words = text.split()
    for cut in range(len(words) - 1, 0, -1):
        for figure, name in ((words[:cut], words[cut:]), (words[-cut:], words[:-cut])):
            if (column := column_named(table, " ".join(figure))) and table[column].kind == "number":
                return " ".join(name).strip(":- "), column
    return text, None


def _unexplained(table: Table, texts: Mapping[int, str]) -> int:
    """Headers that say nothing or say it twice, and keys that none names."""
    filled = [text for text in texts.values() if text and not text.startswith("_")]
    names = [column_named(table, text) for text in filled]
    across = _with_figure if "year" in names else figure_and_year
    meanings = [name or across(table, text) for name, text in zip(names, filled, strict=True)]
    twice = sum(count - 1 for meaning, count in Counter(meanings).items() if meaning)
    missing = sum(key not in names for key in table.keys if key != "year")
    no_year = "year" in table.keys and "year" not in names and not any(isinstance(m, tuple) for m in meanings)
    return meanings.count(None) + twice + missing + len(texts) * no_year


def _with_figure(table: Table, text: str) -> tuple[str, str | None] | None:
    found = figure_and_name(table, text)
    return found if found[1] and len(table.keys) == 2 and not year_header(found[0]) else None
