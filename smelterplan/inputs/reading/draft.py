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
from smelterplan.inputs.reading.margins import is_total
from smelterplan.inputs.reading.unit_words import VOCABULARY, tokens_of
from smelterplan.inputs.reading.workbook import read_workbook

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
_CHECK = "a guess: check it"


def draft(path: Path, case: Case, sheets: Sequence[str] = ()) -> dict[str, pd.DataFrame]:
    """The two tables, for every block of years in these sheets, or in all."""
    asked, seen = {fold(name) for name in sheets}, list[str]()

    def wanted(name: str) -> bool:
        seen.append(name)
        return not asked or fold(name) in asked

    grids = read_workbook(path.name, content_of(path), wanted)
    for name in (name for name in sheets if fold(name) not in map(fold, seen)):
        raise UsageError(f"{path.name} has no sheet {quoted(name)}{did_you_mean(name, seen)}.")
    found = {}
    for sheet, grid in grids.items():
        for number, block in enumerate((block for block in blocks_in(grid) if block.series), 1):
            name, (table, column) = sheet if number == 1 else f"{sheet} ({number})", _guess(block)
            rows = [{"block": name} | row for row in _names(block, table, case)]
            used = table and any(row["name"] for row in rows) and _title(block)
            about = {"block": name, "title": _title(block) or sheet, "heading": block.heading if number > 1 else ""}
            guess = {"table": table, "column": column, "note": _CHECK} if used else {}
            if used or asked or len(grids) <= 5:
                # Sheets of one title are read as one block, and the last has the newest names.
                found[about["title"], about["heading"]] = about | guess, rows
    if not found and (daily := [sheet for sheet, grid in grids.items() if is_daily(grid)]):
        raise UsageError(
            f"The sheet {quoted(daily[0])} has several figures a month. Only yearly and monthly series are read: "
            "give the mean of each month for a price, and the sum for tonnes."
        )
    if not found and asked:
        raise UsageError(f"The sheets named of {path.name} have no figures by year or by month, in a row or a column.")
    if not found:
        raise UsageError(f"No block of years in {path.name} seems to feed the case. Name its sheet with --sheet.")
    blocks, names = [about for about, _ in found.values()], [row for _, rows in found.values() for row in rows]
    return {"published_blocks": pd.DataFrame(blocks), "published_names": pd.DataFrame(names)}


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


def _names(block: Block, table: str, case: Case) -> Iterator[dict[str, Any]]:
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
            yield {"published": each.name.split(" / ")[0].strip(), "name": name, "note": _CHECK if name else ""}
