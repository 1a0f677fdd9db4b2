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
from smelterplan.inputs.reading.blocks import Block, Series, blocks_in, is_daily, name_key
from smelterplan.inputs.reading.files import content_of
from smelterplan.inputs.reading.grid import Grid
from smelterplan.inputs.reading.margins import is_total
from smelterplan.inputs.reading.unit_words import VOCABULARY, tokens_of
from smelterplan.inputs.reading.workbook import read_workbook
from smelterplan.language.text import Text

# Patterns, and the table and column that a block most likely feeds if its titles match them all. The first fit wins.
_GUESSES = (
    (("acid", "precio|price|(unitario|unit value).*import"), "acid_price_history", "international_usd_t"),
    (("acid", "proyecc|forecast", "consumo|demand|consumption"), "acid_forecast", "demand_t"),
    (("acid", "proyecc|forecast", "produc|oferta|supply"), "acid_forecast", "supply_t"),
    (("acid", "consumo|demand|consumption"), "acid_history", "demand_t"),
    (("acid", "produc|oferta|supply"), "acid_history", "supply_t"),
    (("cobre|copper", "precio|price"), "prices", "copper_usd_t"),
    (("cobre|copper|concentra", "produc"), "concentrate_forecast", "production_t"),
)
_CHECK = Text("a guess: check it")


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
            message = Text("{file} has no sheet {sheet}{hint}.")
            raise UsageError(message(file=path.name, sheet=quoted(name), hint=did_you_mean(name, seen)))
    return grids


def _why_no_blocks(path: Path, grids: dict[str, Grid], sheets: Sequence[str]) -> Text:
    if daily := [sheet for sheet, grid in grids.items() if is_daily(grid)]:
        return Text(
            "The sheet {sheet} has several figures a month. Only yearly and monthly series are read: give the"
            " mean of each month for a price, and the sum for tonnes."
        )(sheet=quoted(daily[0]))
    if sheets:
        message = Text("The sheets named of {file} have no figures by year or by month, in a row or a column.")
    else:
        message = Text("No block of years in {file} seems to feed the case. Name its sheet with --sheet.")
    return message(file=path.name)


def _title(block: Block) -> str:
    """The title by which to recognise the block in later editions.

    It is the longest of the first three titles that say more than a unit, and one in capitals is preferred. It is cut
    before any year or note's mark, since those change between editions.
    """
    above = [text for row, cells in block.titles.items() if row < block.row for text in cells[:1]]
    informative = [text for text in above if not set(filter(str.isalpha, tokens_of(text))) <= VOCABULARY | {"por"}]
    longest = max(informative[:3], key=lambda text: (text.isupper(), len(text)), default="")
    return re.split(r"[\s,(-]*\b(?:19|20)\d\d\b|\s*\(\w\)", longest)[0].strip()


def _guess(block: Block) -> tuple[str, str]:
    """The table and column that the block most likely feeds, or empty strings.

    Its titles are tried alone first, and then together with the headings of its series.
    """
    titles = fold(" ".join(cell for row, cells in block.titles.items() if row <= block.row for cell in cells))
    headings = fold(" ".join(cell for series in block.series for cell in series.heading))
    for text in (titles, f"{titles} {headings}"):
        for patterns, table, column in _GUESSES:
            if all(re.search(pattern, text) for pattern in patterns):
                return table, column
    return "", ""


def _names(block: Block, table: str, case: Case, note: str) -> Iterator[dict[str, Any]]:
    """The block's rows of `published_names`, with a guess at the case's name for each series.

    The guess is the longest name of the case that appears whole within the publisher's name. A table of prices has
    no names, so there one series is chosen as the price.
    """
    key = next((TABLES[table][key] for key in TABLES[table].keys if key != "year"), None) if table else None
    case_names = []
    if key and key.refers:
        case_names = [name for home, column in NAMES[key.refers] for name in case[home][column].dropna()]
    # Built in reverse, so that the first of several series with one name is kept.
    by_name = {name_key(series.name): series for series in reversed(block.series) if series.name}
    distinct = list(reversed(by_name.values()))
    price = _likeliest_price(distinct, table)
    for series in distinct:
        if is_total(series.name):
            continue
        if key:
            within = [name for name in case_names if f"_{slug(name)}_" in f"_{slug(name_key(series.name))}_"]
            name = max(within, key=len, default="")
        else:
            name = "price" if table and series is price else ""
        yield {"published": series.name.split(" / ")[0].strip(), "name": name, "note": note if name else ""}


def _likeliest_price(candidates: list[Series], table: str) -> Series | None:
    """The first series that names an average and the table's product; or else an average, the product, or anything."""
    product = "acid" if table == "acid_price_history" else r"cobre|copper|\bcu\b"
    averages = [series for series in candidates if re.search("promedio|average", fold(series.name))]
    of_product = [series for series in candidates if re.search(product, fold(series.name))]
    averages_of_product = [series for series in averages if re.search(product, fold(series.name))]
    return next(iter(averages_of_product or averages or of_product or candidates), None)
