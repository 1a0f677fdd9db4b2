from io import BytesIO

import openpyxl
import pytest

from smelterplan.inputs.reading.load import load_case, shipped_case
from smelterplan.inputs.writing.write import write_workbook
from smelterplan.warehouse.vintages import list_vintages
from tests.support.app import Desk

CHECK = "Save, and check again"


@pytest.fixture
def spoilt(small, tmp_path):
    """Makes the small case's Spanish workbook, with these cells of `fundiciones` and a sheet of notes."""

    def make(**cells):
        path = tmp_path / "mío.xlsx"
        write_workbook(small, path, "es")
        book = openpyxl.load_workbook(path)
        book.create_sheet("notas")["A1"] = "my own notes"
        for cell, value in cells.items():
            book["fundiciones"][cell] = value
        book.save(path)
        return path

    return make


def at_fault(page):
    return page.tree.xpath("//*[@aria-invalid]/@aria-label")


def test_faults_are_shown_at_their_cells_and_mended_there(desk, small, spoilt):
    page = desk.drop(spoilt(D5="lots", C6=9000, I6="=1+1"))
    assert at_fault(page) == ["fundiciones, row 5, D", "fundiciones, row 6, C", "fundiciones, row 6, I"]
    page = page.press(CHECK, {"fundiciones, row 5, D": "46,070,000", "fundiciones, row 6, C": "8000"})
    # An empty cell there would mean no limit, so the formula that has no value must stay a fault.
    assert at_fault(page) == ["fundiciones, row 6, I"]
    page = page.press(CHECK, {"fundiciones, row 6, I": ""})
    mended = openpyxl.load_workbook(BytesIO(desk.client.get(f"{page.path}/file").content))
    assert mended["notas"]["A1"].value == "my own notes" and mended["fundiciones"]["D5"].value == 46_070_000
    page.press("Work on this case")
    assert desk.drafts.get(2).case.fingerprint == small.fingerprint


def test_a_setting_is_shown_at_its_cell_and_a_stray_sheet_can_be_renamed(desk, spoilt):
    path = spoilt()
    book = openpyxl.load_workbook(path)
    book["caso"]["B6"] = 8
    book.create_sheet("Hoja1")["A1"] = "sums"
    book.save(path)
    page = desk.drop(path)
    assert at_fault(page) == ["caso, row 6, B"] and "unknown sheet" in page.text
    page = page.press(CHECK, {"caso, row 6, B": "8%", f"name {len(book.sheetnames) - 1}": "_Hoja1"})
    page.press("Work on this case")
    assert desk.drafts.get(2).case.settings.discount_rate == 0.08


def test_typed_text_is_never_a_formula_and_two_tabs_do_not_overwrite_each_other(desk, spoilt):
    first = desk.drop(spoilt(D5="lots"))
    second = desk.open(first.path)
    first.press(CHECK, {"fundiciones, row 5, M": "=A1"})
    refused = second.press(CHECK, {"fundiciones, row 5, D": "5"})
    assert "another tab" in refused.error and refused.field("fundiciones, row 5, M").value == "=A1"
    page = refused.press(CHECK)
    sheet = openpyxl.load_workbook(BytesIO(desk.client.get(f"{page.path}/file").content))["fundiciones"]
    assert (sheet["D5"].value, sheet["M5"].value, sheet["M5"].data_type) == (5, "=A1", "s")


def test_new_figures_are_shown_beside_the_old_and_change_no_vintage(desk, small, tmp_path):
    path = tmp_path / "prices.csv"
    small["prices"].assign(copper_usd_t=small["prices"].copper_usd_t * 1000).to_csv(path, index=False)
    page = desk.drop(path)
    assert "In force New" in page.text.replace("forceNew", "force New") and page.tree.xpath("//p[@class='warning']")
    assert desk.drafts.get(1).revision == 1
    page.press("Take these figures")
    assert desk.case["prices"].copper_usd_t[0] == 2_430_000 and list_vintages(desk.workspace).empty


@pytest.mark.parametrize(
    ("name", "told"),
    [
        ("../../x.xlsx", "x.xlsx: it cannot be read as a workbook"),
        ("a.exe", "unknown file"),
        ("CON.csv", "another name"),
    ],
)
def test_a_file_that_is_not_read_is_refused_by_name(desk, name, told):
    assert told in desk.open("/cases/1").press("Read the file", file=(name, b"PK, and no more")).text
    assert {path.name for path in desk.workspace.parent.iterdir()} == {"workspace"}


@pytest.mark.slow
def test_cochilcos_yearbook_goes_into_the_chile_case(shared, tmp_path):
    desk = Desk(tmp_path, load_case(shipped_case()))
    page = desk.drop(shared / "cochilco" / "copper-price-yearly.xlsx")
    assert "fault" not in page.text
    page = desk.drop(shared / "cochilco" / "yearbook-2005-2024.xlsx")
    assert "fault" not in page.text and ("nothing new" in page.text or "new figures for chile" in page.text)
