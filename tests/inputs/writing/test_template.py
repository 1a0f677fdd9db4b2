"""A case written by `init` is read back as the same case, and the reference page is current."""

from pathlib import Path

import openpyxl
import pytest

from smelterplan.cli import main
from smelterplan.inputs.case.schema import READING_SETTINGS, SETTINGS, TABLES
from smelterplan.inputs.reading.load import load_case
from smelterplan.inputs.writing.index_sheet import OFTEN_CHANGED
from smelterplan.inputs.writing.reference import reference
from smelterplan.inputs.writing.write import write_folder, write_workbook
from tests.support.builder import awkward_case


@pytest.fixture(scope="module")
def awkward():
    return awkward_case()


@pytest.mark.parametrize(("write", "name", "lang"), [(write_folder, "a", "es"), (write_workbook, "a.xlsx", "es")])
def test_a_template_is_the_same_case(awkward, tmp_path, write, name, lang):
    write(awkward, tmp_path / name, lang)
    read = load_case(tmp_path / name)
    assert read.fingerprint == awkward.fingerprint
    assert [warning for warning in read.warnings if "such a unit" in warning.problem] == []


def test_a_workbook_has_units_and_drop_downs_and_no_formulas(awkward, tmp_path):
    write_workbook(awkward, tmp_path / "a.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["concentrators"]
    assert (sheet["D3"].value, sheet["A5"].value, sheet["A5"].data_type) == ("[US$/t]", "=Ñ;1", "s")
    assert {'"state,private"', "smelters!$A$5:$A$5000"} <= {
        rule.formula1 for rule in sheet.data_validations.dataValidation
    }


def test_a_spanish_workbook_is_all_in_spanish(awkward, tmp_path):
    write_workbook(awkward, tmp_path / "a.xlsx", "es")
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["concentradoras"]
    assert [cell.value for cell in sheet["B"][1:]] == ["De quién es el concentrado.", None, "propietario", "estatal"]
    assert '"estatal,privada"' in {rule.formula1 for rule in sheet.data_validations.dataValidation}
    columns = [*SETTINGS, *READING_SETTINGS, *(column for table in TABLES.values() for column in table.columns)]
    assert all(thing.description.render("es") != thing.description for thing in (*columns, *TABLES.values()))


@pytest.mark.parametrize(
    ("lang", "first", "lanes"), [("en", "_index", "acid_freight"), ("es", "_índice", "fletes_ácido")]
)
def test_the_index_comes_first_and_links_to_every_other_sheet(awkward, tmp_path, lang, first, lanes):
    write_workbook(awkward, tmp_path / "a.xlsx", lang)
    book = openpyxl.load_workbook(tmp_path / "a.xlsx", data_only=True)
    assert book.sheetnames[0] == book.active.title == first
    rows = [row for row in book.active.iter_rows() if row[0].hyperlink]
    assert sorted(row[0].value for row in rows) == sorted(book.sheetnames[1:])
    assert all(row[0].hyperlink.location.replace("'", "") == f"{row[0].value}!A1" for row in rows)
    listed = {row[0].value: [cell.value for cell in row[1:]] for row in rows}
    assert listed[lanes] == [6, TABLES["acid_freight"].description.render(lang), None]
    assert sum(often is not None for _, _, often in listed.values()) == len(OFTEN_CHANGED)


def test_init_never_overwrites_and_check_reads_what_it_wrote(small, small_path, tmp_path, capsys):
    command = ["init", str(tmp_path / "mine"), "--from", str(small_path)]
    assert (main(command), main(command)) == (0, 2)
    assert "already there" in capsys.readouterr().err
    assert main(["check", str(tmp_path / "mine")]) == 0
    printed = capsys.readouterr().out
    assert "The case small is valid." in printed
    assert f"{small['grades'].cu_pct[0]:.2f}" in printed


def test_the_reference_page_is_current():
    page = Path(__file__).parents[3] / "docs" / "inputs.md"
    assert page.read_text(encoding="utf-8") == reference(), (
        "run: python -m smelterplan.inputs.writing.reference docs/inputs.md"
    )
