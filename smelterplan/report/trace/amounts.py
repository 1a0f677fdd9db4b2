"""The tables that add up to a figure: by line, by item, and term by term."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from smelterplan.audit.books import Books
from smelterplan.audit.money import BASELINE_ITEM, Entry, concentrate_value, present_value, present_value_factor
from smelterplan.inputs.case.pollutants import POLLUTANTS
from smelterplan.language import terms
from smelterplan.language.text import Text, Words
from smelterplan.records import MONEY_LINES
from smelterplan.report import periods
from smelterplan.report.rendering.blocks import Column, Table
from smelterplan.report.trace.figures import BASELINE, LINE_NAMES
from smelterplan.report.trace.items import ITEMS, VALUED_ITEMS

_ITEM = Text("Item")
_PRESENT_VALUE = Column(terms.with_unit(Text("Present value"), terms.MILLION_USD), "m2")


def by_line(books: Books, entries: Sequence[Entry], *, less_baseline: bool) -> Table:
    """The lines that add up to the NPV, or with `less_baseline` to the value added."""
    groups = {line: [entry for entry in entries if entry.line == line] for line in MONEY_LINES}
    rows = [[LINE_NAMES[line], present_value(books, group)] for line, group in groups.items() if group]
    if less_baseline:
        exportable = [entry for entry in entries if entry.item == BASELINE_ITEM]
        rows.append([LINE_NAMES[BASELINE], -present_value(books, exportable)])
    return _with_total([Column(Text("Line")), _PRESENT_VALUE], rows, Text("By line"))


def by_item(books: Books, entries: Sequence[Entry]) -> Table:
    """The present value of each item, over all its years."""
    groups: dict[tuple[int, str, str], list[Entry]] = defaultdict(list)
    for entry in entries:
        groups[_item_key(entry)].append(entry)
    where = _smelter_columns(entries)
    rows = [
        [_name(group[0]), *[group[0].smelter] * len(where), present_value(books, group)]
        for _, group in sorted(groups.items())
    ]
    return _with_total([Column(_ITEM), *where, _PRESENT_VALUE], rows, Text("By item, over all its years"))


def by_term(books: Books, entries: Sequence[Entry]) -> Table:
    """Quantity × price = amount, and its present value, for each item and year."""
    groups: dict[tuple[Any, ...], list[Entry]] = defaultdict(list)
    for entry in entries:
        groups[*_item_key(entry), entry.year, entry.price_usd].append(entry)
    where = _smelter_columns(entries)
    has_long_run = any(entry.year == books.case.long_run for entry in entries)
    rows = []
    for _, group in sorted(groups.items()):
        first = group[0]
        quantity = math.fsum(entry.quantity for entry in group)
        amount = quantity * first.price_usd
        discount = books.discount(first.year)
        factor = present_value_factor(books, first.line, first.year)
        rows.append(
            [
                _name(first),
                *[first.smelter] * len(where),
                periods.named(books.case, first.year),
                quantity,
                ITEMS[first.item].unit,
                first.price_usd,
                amount,
                discount,
                *([factor / discount] if has_long_run else []),
                amount * factor,
            ]
        )
    columns = [
        Column(_ITEM),
        *where,
        Column(terms.YEAR),
        Column(Text("Quantity"), "4" if entries and entries[0].line == "residual_value" else ""),
        Column(Text("Unit", "of measure")),
        Column(Text("× Price (US$)"), "2"),
        Column(Text("= Amount (US$ million)"), "m2"),
        Column(Text("× Discount factor"), "4"),
        *([Column(Text("× Times counted"), "=.6g")] if has_long_run else []),
        _PRESENT_VALUE,
    ]
    return _with_total(columns, rows, Text("Quantity times price, year by year"))


def concentrate_prices(books: Books, entries: Sequence[Entry]) -> Table | None:
    """How the price of a tonne of each concentrate is made up. None if no term has such a price."""
    valued = sorted({(entry.subject, entry.year) for entry in entries if entry.item in VALUED_ITEMS})
    if not valued:
        return None
    is_exported = entries[0].line == "concentrate_exports"
    concentrators = books.inputs("concentrators", "concentrator")
    rows = []
    for name, year in valued:
        parts = [*concentrate_value(books, name, year), *([-concentrators[name].export_cost_usd_t] * is_exported)]
        rows.append([name, periods.named(books.case, year), *parts, sum(parts)])
    titles = [Text("Payable copper"), Text("Refining charge"), Text("Treatment charge"), Text("Arsenic penalty")]
    titles += [Text("Cost of exporting")] if is_exported else []
    columns = [Column(terms.CONCENTRATOR), Column(terms.YEAR), *(Column(name, "2") for name in (*titles, terms.TOTAL))]
    return Table(columns, rows, terms.with_unit(Text("The price of a tonne of concentrate"), terms.USD_T), folded=True)


def _item_key(entry: Entry) -> tuple[int, str, str]:
    """Entries with the same key are shown under one name. The keys sort in the order of `ITEMS`."""
    names_subject = "{subject}" in ITEMS[entry.item].name.id
    return list(ITEMS).index(entry.item), entry.smelter, entry.subject if names_subject else ""


def _name(entry: Entry) -> Text:
    subject = POLLUTANTS[entry.subject].title if entry.item == "emitted" else entry.subject
    return ITEMS[entry.item].name(subject=subject)


def _smelter_columns(entries: Sequence[Entry]) -> list[Column]:
    """A column for the smelter, unless the terms are of none, as exports are."""
    return [Column(terms.SMELTER)] if any(entry.smelter for entry in entries) else []


def _with_total(columns: Sequence[Column], rows: Sequence[Sequence[Any]], title: Words) -> Table:
    """A table that ends with the sum of its last column."""
    total = [terms.TOTAL, *[""] * (len(columns) - 2), math.fsum(row[-1] for row in rows)]
    return Table(columns, [*rows, total], title, strong=[len(rows)])
