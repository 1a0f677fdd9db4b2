"""plan.xlsx: a summary sheet, and a sheet for each table of the plan."""

import io
from dataclasses import asdict
from functools import cache
from string import ascii_uppercase
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter import Workbook

from smelterplan.language import terms
from smelterplan.language.phrases import joined
from smelterplan.language.shipped import as_written
from smelterplan.language.text import Text, Words
from smelterplan.records import NATIONAL_TABLES
from smelterplan.report import periods, shared_limits
from smelterplan.report.chapters import provenance
from smelterplan.report.close_calls import close_call_lines
from smelterplan.report.country import COUNTRYS_BEST, national_run
from smelterplan.report.decisions import changes, decisions_of
from smelterplan.report.headline import Headline, basis, circumstances
from smelterplan.report.rendering.display import Display
from smelterplan.report.rendering.tables import is_number
from smelterplan.report.rendering.workbook import LONGEST_CELL
from smelterplan.report.sheets import FIELDS, PERCENT, PLAIN, SHEETS, WHOLE, Field
from smelterplan.runs.folder import Run

_HEADER = {"bold": True, "text_wrap": True, "valign": "vcenter", "bg_color": "#f1ede6", "bottom": 1}


def workbook_of(run: Run, top: Headline, lang: str) -> bytes:
    buffer = io.BytesIO()
    with Workbook(buffer, {"in_memory": True}) as book:
        writer = _Writer(book, lang)
        writer.summary(run, top)
        if run.has_plan:
            tables = _tables(run)
            for name, title in SHEETS.items():
                if name in tables:
                    writer.table(title, _with_long_run_named(run, tables[name]))
            if run.alternatives:
                writer.table(Text("Plans that alternate"), _alternatives(run))
        writer.names()
    return buffer.getvalue()


def _alternatives(run: Run) -> pd.DataFrame:
    """A row for each alternating plan: its two values, and how its decisions differ from those of the first."""
    first = decisions_of(run.case, run.plan)
    rows = [
        (
            letter,
            alternative.value_added_usd,
            alternative.national_value_usd,
            changes(first, decisions_of(run.case, run.plan_of(alternative))),
        )
        for letter, alternative in zip(ascii_uppercase, run.alternatives, strict=False)
    ]
    # A column of pandas' own string type would keep only a message's English.
    return pd.DataFrame(rows, columns=["plan", "value_added_usd", "national_value_usd", "changes"], dtype=object)


def _tables(run: Run) -> dict[str, pd.DataFrame]:
    """The plan's tables and its iterations, with their columns named as in `FIELDS`."""
    built = run.plan["investments"].rename(columns={"year": "service_year"})
    built = built.assign(size_unit=built.kind).sort_values(["service_year", "project"])
    records = pd.DataFrame([asdict(record) for record in run.records])
    figures = ["number", "kind", "price_change_usd_t", "value_added_usd", "bound_usd", "gap", "seconds"]
    figures += [name for name in ("national_value_usd", "national_bound_usd") if records[name].notna().any()]
    national = {
        name: run.plan[name].rename(columns={"line": "national_line"}) for name in NATIONAL_TABLES if name in run.plan
    }
    return {
        **run.plan,
        **national,
        "investments": built[
            ["project", "smelter", "unit", "kind", "size", "size_unit", "paid_year", "service_year", "capex_usd"]
        ],
        "iterations": records[figures],
        **_shared_limit_tables(run),
    }


def _shared_limit_tables(run: Run) -> dict[str, pd.DataFrame]:
    parts = shared_limits.parts(run)
    if parts.empty:
        return {}
    return {
        "shared_limits": shared_limits.totals(run)[["limit", "pollutant", "year", "use", "maximum", "value_usd"]],
        "limit_use": parts[["limit", "year", "smelter", "emission_t", "weight", "use"]],
    }


def _with_long_run_named(run: Run, table: pd.DataFrame) -> pd.DataFrame:
    """The table, with the long run's year replaced by its span, such as "2047 to 2076"."""
    if "year" not in table:
        return table
    years = [periods.heading(periods.named(run.case, t)) if t == run.case.long_run else t for t in table.year.tolist()]
    return table.assign(year=pd.Series(years, table.index, dtype=object))


def _summary_rows(run: Run) -> list[tuple[Any, Any, Any, str]]:
    """Each row's name, value, unit and number format. A value that is not known stays empty."""
    summary = run.summary
    settings = run.case.settings
    rows: list[tuple[Any, Any, Any, str]] = [
        (Text("Case"), settings.name, "", ""),
        (Text("First year"), settings.first_year, "", PLAIN),
        (Text("Last year"), settings.last_year, "", PLAIN),
        (Text("Run"), as_written(run.name), "", ""),
        (Text("Status"), terms.STATUSES[summary["status"]], "", ""),
        (terms.VALUE_ADDED, summary["value_added_usd"], "US$", WHOLE),
        (terms.BOUND, summary["bound_usd"], "US$", WHOLE),
        (terms.GAP, summary["gap"], "", PERCENT),
        (Text("Gap asked for"), run.options.gap, "", PERCENT),
        (terms.BASELINE, summary["baseline_usd"], "US$", WHOLE),
        (terms.NPV, summary["npv_usd"], "US$", WHOLE),
        (Text("Discount rate"), settings.discount_rate, "", PERCENT),
    ]
    if run.has_plan:
        invested = run.plan["investments"].capex_usd.sum()
        rows.append((Text("Investment, undiscounted"), invested, "US$", WHOLE))
    source = Text("Input: {kind}")
    rows += [(source(kind=terms.SOURCES[k]), n, Text("rows"), WHOLE) for k, n in summary["sources"].items()]
    if "national_value_usd" in summary:
        rows.append((terms.NATIONAL_VALUE, summary["national_value_usd"], "US$", WHOLE))
    if best := run if run.is_national else national_run(run):
        if best is not run:
            name = terms.with_unit(terms.NATIONAL_VALUE, COUNTRYS_BEST)
            rows.append((name, best.summary["national_value_usd"], "US$", WHOLE))
        rows.append((terms.NATIONAL_BOUND, best.summary["national_bound_usd"], "US$", WHOLE))
    if run.case.long_run is not None:
        rows.append((Text("Long run"), periods.heading(periods.periods(run.case)[-1]), "", ""))
    return rows


def _summary_words(run: Run, top: Headline) -> list[tuple[Any, list[Any]]]:
    """The summary's paragraphs, each as a label and its sentences."""
    with_full_stop = Text("{figure}.")
    return [
        (Text("The plan"), [*circumstances(run), *top.lead, *top.country]),
        (Text("Basis"), [basis(run), *periods.long_run_note(run.case)]),
        *((Text("Close call"), [line]) for line in close_call_lines(run)),
        *((Text("Horizon"), [line]) for line in top.warnings),
        *((card.title, [with_full_stop(figure=card.figure), *card.lines]) for card in top.cards),
        (Text("Audit"), [provenance.audit_result(run)]),
        *((Text("Cause"), [as_written(cause)]) for cause in run.causes),
        *((Text("Warning"), [as_written(warning)]) for warning in run.warnings),
    ]


class _Writer:
    def __init__(self, book: Workbook, lang: str) -> None:
        self.book = book
        self.display = Display(lang)
        self.header = book.add_format(_HEADER)
        self.right_header = book.add_format({**_HEADER, "align": "right"})
        self.number = cache(lambda pattern: book.add_format({"num_format": pattern or "General", "align": "right"}))

    def cell(self, sheet: Any, row: int, column: int, value: Any, style: Any = None) -> None:
        """Write a value by its type. `sheet.write` is avoided, because it may take a name for a formula or a link."""
        if isinstance(value, bool | np.bool_):
            sheet.write_boolean(row, column, bool(value), style)
        elif is_number(value):
            sheet.write_number(row, column, value, style)
        elif isinstance(value, str) and (text := self.display.show(value)[:LONGEST_CELL]):
            if text.startswith("<r>"):
                # XlsxWriter takes such a string for its own rich text, and would not escape it.
                sheet.write_rich_string(row, column, text[0], self.book.add_format(), text[1:])
            else:
                sheet.write_string(row, column, text, style)

    def sheet(self, title: Words) -> Any:
        sheet = self.book.add_worksheet(self.display.show(title))
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def summary(self, run: Run, top: Headline) -> None:
        sheet = self.sheet(Text("Summary"))
        rows = _summary_rows(run)
        sheet.hide_gridlines(2)
        for column, width in enumerate((40, 30, 60)):
            sheet.set_column(column, column, width)
        for column, title in enumerate((Text("Summary"), Text("Value"), Text("Unit"))):
            self.cell(sheet, 0, column, title, self.right_header if column == 1 else self.header)
        for row, (name, value, unit, pattern) in enumerate(rows, 1):
            self.cell(sheet, row, 0, name)
            self.cell(sheet, row, 1, value, self.number(pattern))
            self.cell(sheet, row, 2, unit)
        prose = self.book.add_format({"text_wrap": True, "valign": "top"})
        label = self.book.add_format({"text_wrap": True, "valign": "top", "bold": True})
        for row, (name, sentences) in enumerate(_summary_words(run, top), len(rows) + 2):
            text = self.display.show(joined(sentences))
            self.cell(sheet, row, 0, name, label)
            sheet.merge_range(row, 1, row, 2, "", prose)
            self.cell(sheet, row, 1, text, prose)
            # Excel does not fit a merged cell's height to its text.
            sheet.set_row(row, min(400, 15 * (len(text) // 90 + 1) + 4))

    def table(self, title: Text, table: pd.DataFrame) -> None:
        sheet = self.sheet(title)
        sheet.set_row(0, 48)
        for column, name in enumerate(table.columns):
            field = FIELDS.get(name, Field(name))
            values = [field.codes.get(value, value) for value in table[name].tolist()]
            style = None if field.format == "General" else self.number(field.format)
            self.cell(sheet, 0, column, field.title, self.header)
            for row, value in enumerate(values, 1):
                self.cell(sheet, row, column, value, style)
            longest = max((len(self.display.show(value)) for value in values if isinstance(value, str)), default=0)
            sheet.set_column(column, column, 12 if field.format == PLAIN else min(50, max(17, longest + 2)))
        sheet.autofilter(0, 0, len(table), len(table.columns) - 1)

    def names(self) -> None:
        """Add a sheet that gives the name in the case for each name that the earlier sheets translated, if any."""
        if table := self.display.names_table():
            sheet = self.sheet(table.title)
            sheet.set_column(0, 1, 44)
            for column, heading in enumerate(table.columns):
                self.cell(sheet, 0, column, heading.title, self.header)
                for row, cells in enumerate(table.rows, 1):
                    self.cell(sheet, row, column, cells[column])
