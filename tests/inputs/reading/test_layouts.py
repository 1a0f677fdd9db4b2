"""Layouts that institutions publish and analysts type. Each gives the same table as the plain one."""

import io
import re
import zipfile
from datetime import date

import pytest

from smelterplan.inputs.reading import xlsx
from tests.support.reader import batch_of, faults_of, table_of, workbook

FORECAST = [["Alta", 2030, 100_000, 0], ["Alta", 2031, 110_000, 0], ["Baja", 2030, 20_000, 0], ["Baja", 2031, 0, 0]]
ROWS = "Alta;100000;110000\nBaja;20000;0\n"


def forecast(path, content=None):
    return table_of(path, content).iloc[:, :4].to_numpy().tolist()


@pytest.mark.parametrize(
    "content",
    [
        f";2030;2031\n{ROWS}",
        f"Faena / Mine;2030;2031\n{ROWS}",
        *(f"concentradora;2030{m};2031{m}\n{ROWS}" for m in (" (p)", "e", "*", " (1)", " proy.", " p/", "²", "-01-01")),
        f"concentradora;Producción;\n;2030;2031\n{ROWS}",
        f";2030;2031\nconcentradora;producción_t;producción_t\n{ROWS}",
        "Año;Alta;Baja;Total\n2030;100000;20000;120000\n2031 (p);110000;0;110000",
        ";Alta;Baja\n01-01-2030;100000;20000\n01-01-2031;110000;0",
        "concentradora;2030;2031;Total\nAlta;100000;110000;210000\nBaja;20000;0;20000\nTotal;120000;110000;230000",
        "_id;concentradora;2030;2031;_cálculo\n1;Alta;100000;110000;x\n2;Baja;20000;0;#N/A\n;;;;7",
        f";2030;2031\n{ROWS}\n(1) Cifras estimadas\nn.d. Sin dato\nFuente: oficina ficticia\n   y registros propios",
        f";2030;2031\n{ROWS}Las cifras de este cuadro son preliminares\n1/ Estimado;por la oficina",
        ";2030;2031\nAlta (1);100000;110000\nBaja;20000;0\n(1) Incluye 30 miles de toneladas de terceros",
        f"Mines within 200 miles\n;2030;2031\n{ROWS}",
    ],
)
def test_the_same_forecast(tmp_path, content):
    assert forecast(tmp_path / "concentrate_forecast.csv", content) == FORECAST


@pytest.mark.parametrize(
    "content",
    [
        "nodo;Demanda (t);;Oferta (t);\n;2030;2031;2030;2031\nA;1;2;3;4",
        ";2030;;2031;\nnodo;demanda_t;oferta_t;demanda_t;oferta_t\nA;1;3;2;4",
        "año;variable;A\n2030;demanda_t;1\n2031;demanda_t;2\n2030;oferta_t;3\n2031;oferta_t;4",
        ";demanda_t;oferta_t\naño;A;A\n2030;1;3\n2031;2;4",
        "nodo;año;Demanda;Oferta\n;;(t);(t)\nA;2030;1;3\nA;2031;2;4",
    ],
)
def test_two_figures_under_a_header_of_two_rows(tmp_path, content):
    table = table_of(tmp_path / "acid_forecast.csv", content)
    assert table.iloc[:, :4].to_numpy().tolist() == [["A", 2030, 1, 3], ["A", 2031, 2, 4]]


def test_a_note_merged_under_the_table(tmp_path):
    rows = [[None, 2030, 2031], ["Alta", 100000, 110000], ["Baja", 20000, 0], ["Cifras preliminares"]]
    assert forecast(workbook(tmp_path / "concentrate_forecast.xlsx", {"x": rows}, merged=["A4:C4"])) == FORECAST


def test_a_name_with_no_figures_is_not_taken_for_a_note(tmp_path):
    table = batch_of(tmp_path / "acid_freight.csv", "origin,destination,cost_usd_t\nA,B,1\nC").tables["acid_freight"]
    assert table.origin.tolist() == ["A", "C"]


def test_years_as_dates_and_one_fault_for_months(tmp_path):
    header, path = ["year", "international_usd_t"], tmp_path / "acid_price_history.xlsx"
    yearly = [header, [date(2020, 1, 1), 50], [date(2021, 1, 1), 60]]
    assert table_of(workbook(path, {"x": yearly})).year.tolist() == [2020, 2021]
    monthly = [header, *([date(2020, month, 1), 50] for month in range(1, 13))]
    (fault,) = batch_of(workbook(path, {"x": monthly})).faults
    assert "one row a year" in fault.problem


def test_dates_as_customs_writes_them(tmp_path):
    rows = "".join(f"C{day};{day};I;1;1\n" for day in ("04051986", "25081986", "4051987", "19860504"))
    table = table_of(tmp_path / "acid_contracts.csv", f"contract;date;region;quantity_t;price_usd_t\n{rows}")
    assert sorted(table.date.dt.strftime("%Y-%m-%d")) == ["1986-05-04", "1986-05-04", "1986-08-25", "1987-05-04"]


def test_a_column_of_the_users_own_is_told_how_to_stay(tmp_path):
    told = faults_of(tmp_path / "acid_freight.csv", "origin,destination,cost_usd_t,Responsable\nA,B,1,x")
    assert "unknown column 'Responsable'. Fix: start its name with _" in told


ASSAYS = [["concentrator", "date", "dry_t", "cu_pct", "s_pct", "as_pct"], ["M", date(2024, 2, 1), 1.234, 30.5, 31, 0.9]]


def lot(path):
    row = table_of(path).iloc[0, :6].tolist()
    return [row[0], row[1].date(), *row[2:]]


def test_strict_open_xml(tmp_path):
    plain = workbook(io.BytesIO(), {"x": ASSAYS})
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(tmp_path / "concentrate_assays.xlsx", "w") as strict:
        for name in source.namelist():
            usual = rb"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/(main|relationships)"
            strict.writestr(name, re.sub(usual, rb"http://purl.oclc.org/ooxml/\1/\2", source.read(name)))
    assert lot(tmp_path / "concentrate_assays.xlsx") == ASSAYS[1]


def test_a_long_sheet_is_read_as_a_short_one_is(tmp_path, monkeypatch):
    path = workbook(tmp_path / "concentrate_assays.xlsx", {"x": [[], *([None, *row] for row in ASSAYS)]})
    monkeypatch.setattr(xlsx, "LONG_SHEET_BYTES", 0)
    monkeypatch.setattr(xlsx, "_rows", None)
    assert lot(path) == ASSAYS[1] and batch_of(path).tables["concentrate_assays"]["_row"].tolist() == [3]


def test_xls_with_a_date_and_a_percentage(tmp_path):
    xlwt = pytest.importorskip("xlwt")
    book = xlwt.Workbook()
    sheet, formats = book.add_sheet("Hoja1"), {1: "dd-mm-yyyy", 3: "0.0%"}
    for column, (name, value) in enumerate(zip(*ASSAYS, strict=True)):
        sheet.write(0, column, name)
        sheet.write(
            1, column, 0.305 if column == 3 else value, xlwt.easyxf(num_format_str=formats.get(column, "General"))
        )
    book.save(tmp_path / "concentrate_assays.xls")
    assert lot(tmp_path / "concentrate_assays.xls") == ASSAYS[1]


def ods(path, *rows):
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    end = '<table:table-cell table:number-columns-repeated="16000"/>'
    body = "".join(f"<table:table-row>{''.join(cells)}{end}</table:table-row>" for cells in rows)
    body += f'<table:table-row table:number-rows-repeated="1048000">{end}</table:table-row>'
    sheets = f'<office:spreadsheet><table:table table:name="Hoja1">{body}</table:table></office:spreadsheet>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "content.xml", f"<office:document {spaces}><office:body>{sheets}</office:body></office:document>"
        )
    return path


def cell(value, kind="float", more=""):
    if isinstance(value, str):
        return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
    name = "date-value" if kind == "date" else "value"
    return f'<table:table-cell office:value-type="{kind}" office:{name}="{value}" {more}/>'


def test_ods_with_a_percentage_and_a_merged_figure(tmp_path):
    path, header = tmp_path / "concentrate_assays.ods", list(map(cell, ASSAYS[0]))
    start = [cell("M"), cell(date(2024, 2, 1), "date"), cell(1.234), cell(0.305, "percentage")]
    assert lot(ods(path, header, [*start, cell(31), cell(0.9)])) == ASSAYS[1]
    merged = [cell(31, more='table:number-columns-spanned="2"'), "<table:covered-table-cell/>"]
    assert "merged cells E2:F2" in faults_of(ods(path, header, start + merged))
