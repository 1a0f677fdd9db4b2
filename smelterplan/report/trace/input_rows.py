"""The input rows behind a figure, as tables, each row with its source and the kind of that source."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from smelterplan.inputs.case import columns as declared
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.schema import SETTINGS, TABLES
from smelterplan.inputs.case.sources import SOURCE_KINDS, source_kind
from smelterplan.language import terms
from smelterplan.language.phrases import joined
from smelterplan.language.shipped import as_written
from smelterplan.language.text import Text, Words
from smelterplan.report.rendering.blocks import Block, Column, Table
from smelterplan.report.trace.citations import Cited

Used = dict[str, pd.DataFrame]
"""Rows of the case by table, with `source` filled in and a further column, `source_kind`."""

_MARKET_TABLES = ("prices", "acid_forecast", "acid_freight", "acid_contracts", "acid_history", "acid_price_history")
_KIND = Column(Text("Kind of source"))
_SOURCE = Column(Text("Source", "of an input row"))
_TABLE = Column(Text("Table"))


def used_rows(case: Case, cited: Mapping[str, Cited]) -> Used:
    """The cited rows. For `grades`, they are the lots that each grade is the mean of."""
    used = {}
    for name, table in TABLES.items():
        rows = case[name]
        if name == "concentrate_assays" and "grades" in cited:
            rows = rows[rows.concentrator.isin([concentrator for (concentrator,) in cited["grades"].rows])]
            years = rows.date.dt.year
            used[name] = rows[years > years.groupby(rows.concentrator).transform("max") - case.settings.assay_years]
        elif name in cited:
            keys = zip(*(rows[key] for key in table.keys), strict=True)
            used[name] = rows.loc[[key in cited[name].rows for key in keys]]
    return {name: _with_kinds(rows) for name, rows in used.items() if len(rows)}


def market_rows(case: Case) -> Used:
    """The rows that the market's acid prices rest on. Every price rests on all of them."""
    used = {name: case[name] for name in _MARKET_TABLES}
    for name in ("prices", "acid_forecast"):
        used[name] = used[name][used[name].year.isin(case.years)]
    return {name: _with_kinds(rows) for name, rows in used.items()}


def together(first: Used, second: Used) -> Used:
    """The rows of both, with none of them twice."""
    both = first | second
    for name in first.keys() & second.keys():
        rows = pd.concat([first[name], second[name]])
        both[name] = rows[~rows.index.duplicated()]
    return {name: both[name] for name in TABLES if name in both}


def kinds_sentence(used: Used) -> Text:
    """How many of the rows are published, derived, assumed and synthetic."""
    counts = Counter(kind for rows in used.values() for kind in rows.source_kind)
    part = Text("{kind}, {rows:0}")
    parts = [part(kind=terms.SOURCES[kind], rows=counts[kind]) for kind in SOURCE_KINDS if counts[kind]]
    return Text("The input rows behind it, by their source: {parts}.")(parts=joined(parts, "; "))


def counts_table(used: Used, title: Words) -> Table:
    """Each table's rows by their kind of source, for tables that are too long to list."""
    rows = [
        [_name(TABLES[name]), terms.SOURCE_OF_ONE[kind], len(group), _sources(group)]
        for name, frame in used.items()
        for kind, group in _by_kind(frame)
    ]
    return Table([_TABLE, _KIND, Column(Text("Rows"), "0"), _SOURCE], rows, title)


def row_tables(case: Case, cited: Mapping[str, Cited], used: Used) -> list[Block]:
    """A table for each of the case's, with the rows and columns that are used, and then the settings."""
    tables = [
        _grades_table(case, rows, cited["grades"].columns)
        if name == "concentrate_assays"
        else _rows_table(TABLES[name], rows, cited[name].columns)
        for name, rows in used.items()
    ]
    settings = cited["case"].columns | ({"assay_years"} if "grades" in cited else set())
    return [*tables, _settings_table(case, settings)]


def _rows_table(table: declared.Table, rows: pd.DataFrame, used: set[str]) -> Table:
    columns = [c for c in table.columns if c.name in table.keys or (c.name in used and rows[c.name].notna().any())]
    cells = [
        [*(_cell(column, row[column.name]) for column in columns), *_source_cells(row["source_kind"], row["source"])]
        for row in rows.to_dict("records")
    ]
    return Table([*map(_column, columns), _KIND, _SOURCE], cells, Text("The table {name}")(name=_name(table)))


def _grades_table(case: Case, lots: pd.DataFrame, used: set[str]) -> Table:
    """Each concentrator's grades, with a row for each kind of source among its lots."""
    assays = TABLES["concentrate_assays"]
    columns = [column for column in assays.columns if column.name in used]
    grades = case["grades"].set_index("concentrator").to_dict("index")
    cells = [
        [as_written(name), *(grades[name][c.name] for c in columns), len(group), *_source_cells(kind, _sources(group))]
        for name, own in lots.groupby("concentrator")
        for kind, group in _by_kind(own)
    ]
    heads = [Column(_name(assays["concentrator"])), *(Column(_name(column), "4") for column in columns)]
    title = Text("Grades: the weighted means of the latest lots in the table {name}")(name=_name(assays))
    return Table([*heads, Column(Text("Lots"), "0"), _KIND, _SOURCE], cells, title)


def _settings_table(case: Case, used: set[str]) -> Table:
    rows = [[_name(c), getattr(case.settings, c.name), c.description] for c in SETTINGS if c.name in used]
    columns = [Column(Text("Setting")), Column(Text("Value"), "exact"), Column(Text("Meaning"))]
    return Table(columns, rows, Text("Settings, for which a case records no source"))


def _with_kinds(rows: pd.DataFrame) -> pd.DataFrame:
    sources = rows.source.fillna("")
    return rows.assign(source=sources, source_kind=sources.map({text: source_kind(text) for text in set(sources)}))


def _by_kind(rows: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    present = set(rows.source_kind)
    return ((kind, rows[rows.source_kind == kind]) for kind in SOURCE_KINDS if kind in present)


def _sources(rows: pd.DataFrame) -> Words:
    """The commonest source of these rows, and how many others there are."""
    (commonest, _), *others = Counter(rows.source).most_common()
    if not others:
        return as_written(commonest)
    return Text("{source} (other sources: {count:0})")(source=as_written(commonest), count=len(others))


def _source_cells(kind: str, source: Words) -> list[Words]:
    return [terms.SOURCE_OF_ONE[kind], as_written(source)]


def _name(thing: declared.Table | declared.Column) -> Text:
    """The name that a table or a column has in a case written in the reader's language."""
    return Text("{name}")(name={"en": thing.name, "es": thing.spanish})


def _column(column: declared.Column) -> Column:
    return Column(_name(column), "exact" if column.kind == "number" else "")


def _cell(column: declared.Column, value: Any) -> Any:
    """A cell as the case has it."""
    if column.choices:
        return Text("{name}")(name={"en": value, "es": column.choices[value][0]})
    return as_written(value)
