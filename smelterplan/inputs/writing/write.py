"""Writing a case for people to edit: a folder of CSV files, or one workbook. Read back, it is the same case."""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter
from xlsxwriter.utility import quote_sheetname, xl_col_to_name

from smelterplan.errors import UsageError
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.columns import Column, Table
from smelterplan.inputs.case.schema import FORMAT_VERSION, NAMES, READING_SETTINGS, SETTINGS, TABLES
from smelterplan.inputs.case.settings import SETTINGS_FILE, settings_toml, stated_settings
from smelterplan.inputs.case.spelling import as_csv_text
from smelterplan.inputs.writing.index_sheet import INDEX_NAMES, Listed, write_index
from smelterplan.language.text import Text, show

_HEADER_ROW = 3
"""Counted from 0. Above it stand the table's description, and each column's description and unit."""
_LAST_ROW = 1_048_575


def write_folder(case: Case, folder: Path, lang: str = "en") -> None:
    """In Spanish, with semicolons and decimal commas, as a Spanish Excel opens them."""
    spanish = lang == "es"
    folder.mkdir(parents=True, exist_ok=True)
    settings = settings_toml(case.settings, decimal_mark="comma" if spanish else "point")
    (folder / SETTINGS_FILE).write_text(settings, encoding="utf-8")
    for table in TABLES.values():
        write_csv(table, case[table.name], folder, lang)


def write_csv(table: Table, frame: pd.DataFrame, folder: Path, lang: str) -> None:
    spanish = lang == "es"
    # Without the byte-order mark, Excel garbles accents.
    with (folder / f"{_name(table, lang)}.csv").open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, delimiter=";" if spanish else ",")
        writer.writerow(_name(column, lang) for column in table.columns)
        writer.writerows([_csv_cell(value, spanish) for value in row] for row in _rows(table, frame, lang))


def write_workbook(case: Case, path: Path, lang: str = "en") -> None:
    for name in TABLES:
        if len(case[name]) > _LAST_ROW - _HEADER_ROW:
            problem = Text("The table {name} has more rows than a sheet holds. Write the case as a folder.")
            raise UsageError(problem(name=name))
    with path.open("wb") as file, xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        styles = {
            "title": book.add_format({"bold": True, "font_size": 13}),
            "help": book.add_format({"font_color": "#595959", "text_wrap": True, "valign": "top", "font_size": 9}),
            "header": book.add_format({"bold": True, "bg_color": "#1F3A5F", "font_color": "#FFFFFF"}),
            "date": book.add_format({"num_format": "yyyy-mm-dd"}),
            "text": book.add_format({"num_format": "@"}),
            "large": book.add_format({"num_format": "#,##0"}),
        }
        sheets = _listed_sheets(case, lang)
        write_index(book, book.add_worksheet(INDEX_NAMES[lang]), case.settings.name, sheets, lang)
        _settings_sheet(book.add_worksheet(sheets["case"].name), case, styles, lang)
        for table in TABLES.values():
            _table_sheet(book.add_worksheet(_name(table, lang)), table, case[table.name], styles, lang)


def _listed_sheets(case: Case, lang: str) -> dict[str, Listed]:
    """What the index says of the settings' sheet and of each table's."""
    purpose = Text("The settings: the case's name, its years, the discount rate and the terms for concentrate.")
    sheets = {"case": Listed("caso" if lang == "es" else "case", purpose, len(SETTINGS) + len(READING_SETTINGS))}
    for table in TABLES.values():
        name = _name(table, lang)
        # The range starts at the header, so that it still holds a row that is inserted above the first.
        formula = f"=COUNTA({quote_sheetname(name)}!A{_HEADER_ROW + 1}:A{_LAST_ROW + 1})-1"
        sheets[table.name] = Listed(name, table.description, len(case[table.name]), formula)
    return sheets


def _name(thing: Table | Column, lang: str) -> str:
    return thing.spanish if lang == "es" else thing.name


def _choices(column: Column, lang: str) -> dict[str, str]:
    """How each allowed value is written. Its first other spelling is the Spanish one."""
    return {value: others[0] if lang == "es" else value for value, others in column.choices.items()}


def _rows(table: Table, frame: pd.DataFrame, lang: str) -> Iterator[list[Any]]:
    """Each row's cells, with None for an empty one, and each choice spelt in the language."""
    chosen = {column.name: frame[column.name].map(_choices(column, lang)) for column in table.columns if column.choices}
    for row in frame.assign(**chosen).itertuples(index=False, name=None):
        yield [None if pd.isna(value) else value for value in row]


def _csv_cell(value: Any, spanish: bool) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return ("sí" if value else "no") if spanish else str(value).lower()
    if isinstance(value, pd.Timestamp):
        return value.date().isoformat()
    if isinstance(value, str):
        return as_csv_text(value)
    return repr(value).removesuffix(".0").replace(".", "," if spanish else ".")


class _Exact(float):
    """XlsxWriter writes 16 digits, and some numbers need 17."""

    def __format__(self, _: str) -> str:
        return repr(float(self)).upper()


def _write_cell(sheet: Any, row: int, position: int, value: Any, styles: dict[str, Any]) -> None:
    if isinstance(value, str):
        sheet.write_string(row, position, value)
    elif isinstance(value, bool):
        sheet.write_boolean(row, position, value)
    elif isinstance(value, pd.Timestamp):
        sheet.write_datetime(row, position, value.to_pydatetime(), styles["date"])
    elif value is not None:
        sheet.write_number(row, position, _Exact(value))


def _settings_sheet(sheet: Any, case: Case, styles: dict[str, Any], lang: str) -> None:
    values = {"format_version": FORMAT_VERSION, **stated_settings(case.settings)}
    for position, width in enumerate((36, 30, 16, 70)):
        sheet.set_column(position, position, width)
    headers = (Text("setting"), Text("value"), Text("unit"), Text("meaning"))
    sheet.write_row(0, 0, [show(header, lang) for header in headers], styles["header"])
    for row, column in enumerate((*SETTINGS, *READING_SETTINGS), 1):
        sheet.write_string(row, 0, _name(column, lang))
        _write_cell(sheet, row, 1, values.get(column.name), styles)
        sheet.write_row(row, 2, (show(column.unit, lang), show(column.description, lang)), styles["help"])
        if rule := _cell_validation(column, lang):
            sheet.data_validation(row, 1, row, 1, rule)


def _table_sheet(sheet: Any, table: Table, frame: pd.DataFrame, styles: dict[str, Any], lang: str) -> None:
    for position, column in enumerate(table.columns):
        values = frame[column.name]
        large = column.kind == "number" and len(values) and values.median() >= 10_000
        style = "large" if large else {"name": "text"}.get(column.kind, column.kind)
        longest = values.str.len().fillna(0).max() if column.dtype == "str" and len(values) else 0
        sheet.set_column(
            position, position, min(60, max(17, len(_name(column, lang)) + 4, longest + 2)), styles.get(style)
        )
        if rule := _cell_validation(column, lang):
            sheet.data_validation(_HEADER_ROW + 1, position, _LAST_ROW, position, rule)
    sheet.write_string(0, 0, show(table.description, lang), styles["title"])
    sheet.set_row(1, 52)
    sheet.write_row(1, 0, [show(column.description, lang) for column in table.columns], styles["help"])
    sheet.write_row(2, 0, [_unit(column, lang) for column in table.columns], styles["help"])
    sheet.write_row(_HEADER_ROW, 0, [_name(column, lang) for column in table.columns], styles["header"])
    sheet.freeze_panes(_HEADER_ROW + 1, 1)
    sheet.autofilter(_HEADER_ROW, 0, _HEADER_ROW + len(frame), len(table.columns) - 1)
    for row, cells in enumerate(_rows(table, frame, lang), _HEADER_ROW + 1):
        for position, value in enumerate(cells):
            _write_cell(sheet, row, position, value, styles)


def _unit(column: Column, lang: str) -> str:
    unit = f"[{show(column.unit, lang)}]" if column.unit else ""
    may_be_empty = show(Text("may be empty"), lang)
    return f"{unit} {may_be_empty}".strip() if column.optional else unit


def _cell_validation(column: Column, lang: str) -> dict[str, Any] | None:
    """Excel's data validation for the column: a drop-down list, or a range of numbers."""
    if column.choices:
        return {"validate": "list", "source": list(_choices(column, lang).values())}
    if column.kind == "bool":
        return {"validate": "list", "source": ["sí", "no"] if lang == "es" else ["true", "false"]}
    if column.refers and len(NAMES[column.refers]) == 1:
        ((home, name),) = NAMES[column.refers]
        letter, sheet = xl_col_to_name(TABLES[home].names.index(name)), quote_sheetname(_name(TABLES[home], lang))
        source = f"={sheet}!${letter}${_HEADER_ROW + 2}:${letter}$5000"
        return {"validate": "list", "source": source, "error_type": "warning"}
    if column.allowed and column.low is not None:
        kind = "integer" if column.kind == "integer" else "decimal"
        bounds = {"criteria": "between", "minimum": column.low, "maximum": column.high}
        refusal = Text("Give a value that is {allowed}.")(allowed=column.allowed)
        return {"validate": kind, **bounds, "error_message": show(refusal, lang)}
    return None
