import pytest
from openpyxl import load_workbook

from smelterplan.records import PLAN_TABLES
from smelterplan.report.sheets import FIELDS, SHEETS
from tests.support.documents import FORMULA, MARKUP, RICH


def book_of(run):
    return load_workbook(run.path / "plan.xlsx")


def test_every_plan_table_and_column_has_a_name():
    assert set(PLAN_TABLES) <= set(SHEETS)
    assert {column for columns in PLAN_TABLES.values() for column in columns} <= set(FIELDS)


@pytest.mark.slow
@pytest.mark.parametrize("lang", ["en", "es"])
def test_each_table_is_a_sheet_of_real_numbers_under_a_frozen_header(reported, lang):
    run = reported("market", lang)
    book = book_of(run)
    assert {sheet.freeze_panes for sheet in book} == {"A2"}
    for name, table in run.plan.items():
        columns = {cells[0].value: cells[1:] for cells in book[SHEETS[name].render(lang)].columns}
        for column in table.select_dtypes("float"):
            cells = columns[FIELDS[column].title.render(lang)]
            assert len(cells) == len(table)
            assert {cell.number_format for cell in cells if cell.value is not None} <= {FIELDS[column].format}
            stored = sorted(cell.value for cell in cells if cell.value is not None)
            assert stored == pytest.approx(sorted(table[column].dropna()), rel=1e-12)


@pytest.mark.slow
def test_the_summary_has_the_runs_figures(reported):
    run = reported("market")
    book = book_of(run)
    rows = {}
    for name, value, unit in book["Summary"].values:
        rows.setdefault(name, (value, unit))
    assert rows["Value added"] == (pytest.approx(run.summary["value_added_usd"]), "US$")
    assert rows["Gap"][0] == pytest.approx(run.summary["gap"])
    discounted = [row[-1] for row in book["Money"].values][1:]
    assert rows["Net present value (NPV)"][0] == pytest.approx(sum(discounted))


def test_an_unknown_bound_is_an_empty_cell(reported):
    rows = {name: value for name, value, _ in book_of(reported("unproven"))["Summary"].values}
    assert rows["Proven upper bound"] is None
    assert rows["Gap"] is None


@pytest.mark.slow
def test_names_are_never_formulas(reported):
    cells = [cell for sheet in book_of(reported("hostile", "es")) for row in sheet.rows for cell in row]
    assert {FORMULA, MARKUP, RICH} <= {cell.value for cell in cells}
    assert {cell.data_type for cell in cells} == {"s", "n", "b"}
    assert not any(cell.hyperlink for cell in cells)
