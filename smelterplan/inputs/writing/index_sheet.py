"""The first sheet of a case's workbook, which says what each other sheet is for."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from xlsxwriter.utility import quote_sheetname

from smelterplan.language.text import Text, show

INDEX_NAMES = {"en": "_index", "es": "_índice"}
"""The reader of every release passes over a sheet whose name starts with an underscore."""

TOPICS = {
    Text("The case and its prices"): ("case", "prices"),
    Text("Smelters and their plants"): (
        "smelters", "furnaces", "gas_stages", "precipitators", "acid_plants", "smelter_calendar", "blend_limits",
    ),
    Text("Investments and decisions"): ("projects", "budgets", "commitments"),
    Text("Standards and taxes"): ("emission_limits", "emission_prices", "shared_limits", "limit_weights"),
    Text("Mines and their concentrate"): (
        "concentrators", "concentrate_forecast", "concentrate_assays", "concentrate_freight",
    ),
    Text("The market for acid"): (
        "acid_nodes", "acid_forecast", "acid_freight", "acid_contracts", "acid_history", "acid_price_history",
    ),
    Text("Scenarios and futures"): ("scenarios", "futures"),
    Text("Reading a publisher's workbook"): ("published_blocks", "published_names"),
}  # fmt: skip
"""Every table, and `case` for the settings, under its topic."""

OFTEN_CHANGED = {
    "case": Text("The years planned, and the discount rate."),
    "prices": Text("Treatment and refining charges, and the prices of copper and acid."),
    "smelters": Text("A smelter's fixed, refining and closure costs. Its cost for each tonne smelted is by furnace."),
    "furnaces": Text("Capacity, the cost of each tonne smelted, and each furnace's own fixed costs."),
    "projects": Text("Capital costs, sizes and first years."),
    "commitments": Text("Keep or close a smelter; build or forbid a project."),
    "emission_limits": Text("A cap, or the least share captured."),
    "emission_prices": Text("A tax on each tonne emitted, or the harm that it does."),
    "scenarios": Text("A named change, which leaves the other sheets as they are."),
}


class Listed(NamedTuple):
    """A sheet, as the index lists it."""

    name: str
    purpose: Text
    rows: int
    counting_formula: str | None = None
    """Keeps the number of rows right while the workbook is edited."""


def write_index(book: Any, sheet: Any, title: str, sheets: Mapping[str, Listed], lang: str) -> None:
    """Fill the index. `sheets` has an entry for each name in `TOPICS`."""
    cell = {"valign": "top", "text_wrap": True}
    header = {"bold": True, "bg_color": "#1F3A5F", "font_color": "#FFFFFF"}
    topic_style = book.add_format({"bold": True, "bg_color": "#DCE4EE"})
    for position, width in enumerate((30, 8, 68, 58)):
        sheet.set_column(position, position, width)
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.write_string(0, 0, title, book.add_format({"bold": True, "font_size": 13}))
    advice = Text("Click a name to open its sheet. Most users change only the yellow ones. This index is not read.")
    sheet.write_string(1, 0, show(advice, lang))
    titles = (Text("Sheet"), Text("Rows"), Text("What it holds"), Text("What most users change in it"))
    for position, words in enumerate(titles):
        sheet.write_string(3, position, show(words, lang), book.add_format(header | _placing(position)))
    sheet.freeze_panes(4, 0)

    row = 4
    for topic, tables in TOPICS.items():
        sheet.write_row(row, 0, [show(topic, lang), "", "", ""], topic_style)
        for table in tables:
            row += 1
            listed = sheets[table]
            style = cell | ({"bg_color": "#FFF6DD"} if table in OFTEN_CHANGED else {})
            link = book.add_format(style | {"font_color": "#0B57A4", "underline": True, "indent": 1})
            sheet.write_url(row, 0, f"internal:{quote_sheetname(listed.name)}!A1", link, listed.name)
            count = book.add_format(style | {"num_format": "#,##0"})
            if listed.counting_formula:
                sheet.write_formula(row, 1, listed.counting_formula, count, listed.rows)
            else:
                sheet.write_number(row, 1, listed.rows, count)
            texts = [show(listed.purpose, lang), show(OFTEN_CHANGED.get(table, ""), lang)]
            sheet.write_row(row, 2, texts, book.add_format(style | _placing(2)))
        row += 1


def _placing(position: int) -> dict[str, Any]:
    """Numbers stand to the right, and text is set off from the column before it."""
    return {"align": "right"} if position == 1 else {"indent": 1}
