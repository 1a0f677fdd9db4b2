"""A first draft of `published_blocks` and `published_names` for any workbook. Each guess is marked for checking."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from smelterplan.errors import UsageError
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.schema import NAMES, TABLES
from smelterplan.inputs.case.spelling import did_you_mean, fold, quoted, slug
from smelterplan.inputs.reading.blocks import Block, blocks_in, is_daily, key_of
from smelterplan.inputs.reading.files import content_of
from smelterplan.inputs.reading.grid import Grid
from smelterplan.inputs.reading.margins import is_total
from smelterplan.inputs.reading.unit_words import VOCABULARY, tokens_of
from smelterplan.inputs.reading.workbook import read_workbook
from smelterplan.language.text import Text

# The words of a title, and what a block with all of them most likely feeds. The first that fits is taken.
_GUESSES = (
    (("acid", "precio|price|(unitario|unit value).*import"), "acid_price_history", "international_usd_t"),
    (("acid", "proyecc|forecast", "consumo|demand|consumption"), "acid_forecast", "demand_t"),
    (("acid", "proyecc|forecast", "produc|oferta|supply"), "acid_forecast", "supply_t"),
    (("acid", "consumo|demand|consumption"), "acid_history", "demand_t"),
    (("acid", "produc|oferta|supply"), "acid_history", "supply_t"),
    (("cobre|copper", "precio|price"), "prices", "copper_usd_t"),
    (("cobre|copper|concentra", "produc"), "concentrate_forecast", "production_t"),
)
_CHECK = Text("a guess: check it", "es una suposición: revísela")


def draft(path: Path, case: Case, sheets: Sequence[str] = (), lang: str = "en") -> dict[str, pd.DataFrame]:
    """Draft the two tables for every block of years in `sheets`, or in all sheets if none is named.

    The notes that mark each guess are written in `lang`.
    """
    grids = _read_sheets(path, sheets)
    note = _CHECK.render(lang)
    found = {}
    for sheet, grid in grids.items():
        for number, block in enumerate((block for block in blocks_in(grid) if block.series), 1):
            name = sheet if number == 1 else f"{sheet} ({number})"
            table, column = _guess(block)
            name_rows = [{"block": name} | row for row in _names(block, table, case, note)]
            feeds_case = table and any(row["name"] for row in name_rows) and _title(block)
            block_row = {"block": name, "title": _title(block) or sheet, "heading": block.heading if number > 1 else ""}
            if feeds_case:
                block_row |= {"table": table, "column": column, "note": note}
            if feeds_case or sheets or len(grids) <= 5:
                # Sheets of one title are read as one block, and the last has the newest names.
                found[block_row["title"], block_row["heading"]] = block_row, name_rows
    if not found:
        raise UsageError(_why_no_blocks(path, grids, sheets))
    return {
        "published_blocks": pd.DataFrame([block_row for block_row, _ in found.values()]),
        "published_names": pd.DataFrame([row for _, name_rows in found.values() for row in name_rows]),
    }


def _read_sheets(path: Path, sheets: Sequence[str]) -> dict[str, Grid]:
    """The named sheets, or all if none is named. Raises UsageError if one is not in the workbook."""
    asked = {fold(name) for name in sheets}
    seen: list[str] = []

    def wanted(name: str) -> bool:
        seen.append(name)
        return not asked or fold(name) in asked

    grids = read_workbook(path.name, content_of(path), wanted)
    for name in sheets:
        if fold(name) not in map(fold, seen):
            message = Text("{file} has no sheet {sheet}{hint}.", "{file} no tiene la hoja {sheet}{hint}.")
            raise UsageError(message(file=path.name, sheet=quoted(name), hint=did_you_mean(name, seen)))
    return grids


def _why_no_blocks(path: Path, grids: dict[str, Grid], sheets: Sequence[str]) -> Text:
    if daily := [sheet for sheet, grid in grids.items() if is_daily(grid)]:
        return Text(
            "The sheet {sheet} has several figures a month. Only yearly and monthly series are read: give the"
            " mean of each month for a price, and the sum for tonnes.",
            "La hoja {sheet} tiene varias cifras por mes. Solo se leen series anuales y mensuales: indique el"
            " promedio de cada mes para un precio, y la suma para toneladas.",
        )(sheet=quoted(daily[0]))
    if sheets:
        message = Text(
            "The sheets named of {file} have no figures by year or by month, in a row or a column.",
            "Las hojas indicadas de {file} no tienen cifras por año ni por mes, en una fila o columna.",
        )
    else:
        message = Text(
            "No block of years in {file} seems to feed the case. Name its sheet with --sheet.",
            "Ningún bloque de años de {file} parece alimentar el caso. Indique su hoja con --sheet.",
        )
    return message(file=path.name)


def _title(block: Block) -> str:
    """The longest of the first titles that says more than a unit, up to any year or mark, which will change."""
    above = [text for row, cells in block.titles.items() if row < block.row for text in cells[:1]]
    saying = [text for text in above if not set(filter(str.isalpha, tokens_of(text))) <= VOCABULARY | {"por"}]
    longest = max(saying[:3], key=lambda text: (text.isupper(), len(text)), default="")
    return re.split(r"[\s,(-]*\b(?:19|20)\d\d\b|\s*\(\w\)", longest)[0].strip()


def _guess(block: Block) -> tuple[str, str]:
    """From its titles; or else from those with the headings of its series."""
    titles = fold(" ".join(cell for row, cells in block.titles.items() if row <= block.row for cell in cells))
    headings = " ".join(cell for each in block.series for cell in each.heading)
    fitting = (
        (table, column)
        for text in (titles, f"{titles} {fold(headings)}")
        for words, table, column in _GUESSES
        if all(re.search(each, text) for each in words)
    )
    return next(fitting, ("", ""))


def _names(block: Block, table: str, case: Case, note: str) -> Iterator[dict[str, Any]]:
    """A name of the case that stands whole within the publisher's is taken for it."""
    key = next((TABLES[table][key] for key in TABLES[table].keys if key != "year"), None) if table else None
    ours = (
        [name for home, column in NAMES[key.refers] for name in case[home][column].dropna()]
        if key and key.refers
        else []
    )
    series = list({key_of(each.name): each for each in reversed(block.series) if each.name}.values())[::-1]
    means = [each for each in series if re.search("promedio|average", fold(each.name))]
    copper = [each for each in series if re.search(r"cobre|copper|\bcu\b", fold(each.name))]
    acid = [each for each in series if "acid" in fold(each.name)]
    named = acid if table == "acid_price_history" else copper
    price = next(
        iter([each for each in named if any(each is mean for mean in means)] or means or named or series), None
    )
    for each in series:
        within = [name for name in ours if f"_{slug(name)}_" in f"_{slug(key_of(each.name))}_"]
        name = max(within, key=len, default="") if key else "price" * bool(table and each is price)
        if not is_total(each.name):
            yield {"published": each.name.split(" / ")[0].strip(), "name": name, "note": note if name else ""}
