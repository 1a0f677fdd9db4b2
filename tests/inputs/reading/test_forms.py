"""Each accepted way of saving a table gives the right values, and each doubtful one is refused with its cause."""

import zipfile
from datetime import datetime

import pandas as pd
import pytest
import xlsxwriter

from smelterplan.inputs.reading import grid
from tests.support.reader import batch_of, faults_of, table_of, workbook

LANES = "origin,destination,cost_usd_t\nÑuble,Copiapó,12.5\n"
LIMITS = "smelter;pollutant;from_year;max_t;min_capture\n"
SOURCED = "smelter,pollutant,from_year,max_t,min_capture,source,note\n"
ASSAYS = "concentrator;date;dry_t;cu_pct;s_pct;as_pct\n"
HEADER = ["origin", "destination", "cost_usd_t"]


@pytest.mark.parametrize(
    "content",
    [
        *(LANES.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")),
        *(LANES.replace(",", mark) for mark in ";\t|"),
        *(LANES.replace("\n", end) for end in ("\r\n", "\r")),
        "sep=;\norigin;destination;cost_usd_t\nÑuble;Copiapó;12,5",
        'origin,destination,cost_usd_t\n"Ñuble" , "Copiapó","12,5"',
        " ORÍGEN ;Destino;Costo (US$/t)\n Ñuble\u00a0;Copiapo\u0301; 12,5 ",
        "Fletes, 2024; enero\n\n;cost_usd_t;;origin;destination;\n;;;;;\n;12,5;;Ñuble;Copiapó;\n\nFuente: Cochilco",
    ],
)
def test_text_forms(tmp_path, content):
    lanes = table_of(tmp_path / "Fletes de ácido.CSV", content)
    assert lanes[HEADER].to_numpy().tolist() == [["Ñuble", "Copiapó", 12.5]]


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        *((cell, 1234567.8) for cell in ("1.234.567,8", "1,234,567.8", "1 234 567,8", "1'234'567.8", "1,2345678E+06")),
        *((cell, -12.5) for cell in ("-12,5", "−12.5", "(12,5)", "12,5-", "US$ -12,5")),
        ("1.234.567", 1234567),
        ("0,125", 0.125),
        ("1234.567", 1234.567),
    ],
)
def test_numbers(tmp_path, cell, value):
    table = table_of(tmp_path / "acid_price_history.csv", f"year;international_usd_t\n2020;{cell}")
    assert table.international_usd_t.tolist() == [value]


@pytest.mark.parametrize(
    ("row", "style", "limit"),
    [
        ("A;so2;2020;1.234;0,95", {}, 1234),
        ("A;so2;2020;1.234;0.95", {}, 1.234),
        ("A;so2;2.020;1.234;", {}, 1234),
        ("A;so2;2020;1.234;", {"decimal_mark": "comma"}, 1234),
        ("A;so2;2020;1.234;", {"decimal_mark": "point"}, 1.234),
        ("A;so2;2020;1.234;0.95", {"decimal_mark": "comma"}, 1.234),
    ],
)
def test_the_whole_file_decides_the_mark_and_then_the_setting(tmp_path, row, style, limit):
    table = table_of(tmp_path / "emission_limits.csv", LIMITS + row, **style)
    assert (table.from_year[0], table.max_t[0]) == (2020, limit)


@pytest.mark.parametrize(
    "cell",
    ["2024-03-15", "15/03/2024", "15-3-24", "15.03.2024", "03/15/2024", "15-mar.-24", "15 de Marzo de 2024", "45366",
     "viernes, 15 de marzo de 2024", "March 15, 2024", "20240315", "2024-03-15T23:10:00Z", "15-03-2024 9:30 p. m."],
)  # fmt: skip
def test_dates(tmp_path, cell):
    assays = table_of(tmp_path / "concentrate_assays.csv", f"{ASSAYS}M;{cell};1;30%;30;1")
    assert (assays.date[0], assays.cu_pct[0]) == (pd.Timestamp(2024, 3, 15), 30)


@pytest.mark.parametrize(
    ("other", "style", "month"),
    [("25/12/2024", {}, 2), ("12/25/2024", {}, 1), ("12/12/2024", {"date_order": "day-first"}, 2)],
)
def test_the_whole_file_decides_the_date_order(tmp_path, other, style, month):
    content = f"{ASSAYS}M;01/02/2024;1;30;30;1\nM;{other};1;30;30;1"
    assert table_of(tmp_path / "concentrate_assays.csv", content, **style).date[0].month == month


def test_truth_choices_and_percentages(tmp_path):
    words = ["VERDADERO", "FALSO", "sí", "No", "SI", "0"]
    rows = [f"t;s{i};1;97,5%;30 %;1;{word}" for i, word in enumerate(words)]
    header = "technology;stage;gas_nm3_t;sulfur_share;arsenic_share;dust_kg_t;capturable"
    stages = table_of(tmp_path / "gas_stages.csv", "\n".join([header, *rows]))
    assert stages.capturable.tolist() == [True, False] * 3
    assert (stages.sulfur_share[0], stages.arsenic_share[0]) == (0.975, 0.3)
    limits = table_of(tmp_path / "emission_limits.csv", f"{LIMITS}NA;ARSÉNICO;2020;5;\nNA;SO₂;2020;5;")
    assert (limits.smelter.tolist(), limits.pollutant.tolist()) == (["NA", "NA"], ["arsenic", "so2"])


@pytest.mark.parametrize(
    "content",
    [
        "nodo;variable;2030;2031 (e)\nA;demanda_t;1;2\nA;oferta_t;3;4",
        "Balance 2030\n;node;2031;2030\nsupply_t;A;4;3\ndemand_t;a;2;1",
        "node,demand_t 2030,demand_t_2031,2030 supply_t,supply_t (2031)\nA,1,2,3,4",
    ],
)
def test_years_across_the_columns(tmp_path, content):
    table = table_of(tmp_path / "acid_forecast.csv", content)
    assert table[["year", "demand_t", "supply_t"]].to_numpy().tolist() == [[2030, 1, 3], [2031, 2, 4]]


def test_a_fault_among_years_across_names_its_own_cell(tmp_path):
    batch = batch_of(tmp_path / "acid_forecast.csv", "node;variable;2030;2031\nA;demand_t;1;2\nA;supply_t;3;x")
    fault = batch.raw["acid_forecast"].relocate(batch.faults[0])
    assert (fault.row, fault.column) == (3, "2031")


REFUSALS = [
    ("emission_limits", f"{LIMITS}A;so2;2020;1.234;", "row 2, column max_t: '1.234' is ambiguous"),
    ("emission_limits", f"{LIMITS}A;so2;2020;1,234;", "decimal_mark"),
    ("emission_limits", f"{LIMITS}A;so2;2020;1,5;0,9\nA;dust;2020;2.5;", "row 3, column max_t: '2.5' is written"),
    ("emission_limits", f"{LIMITS}A;so2;2020;30%;", "is a percentage"),
    *(("emission_limits", f"{LIMITS}A;so2;2020;{x};", "is not a number") for x in ("-", "s/i", "inf", "1.23.4")),
    ("emission_limits", f"{LIMITS}A;so2;2020;#¡REF!;", "Excel's error"),
    ("emission_limits", f"{LIMITS}TOTAL;;;5;", "row 2: this is a totals row"),
    ("emission_limits", LIMITS.replace("max_t", "max_tt"), "unknown column 'max_tt' (did you mean 'max_t'?)"),
    ("emission_limits", LIMITS.replace("min_capture", "máximo_t"), "max_t is there twice"),
    ("emission_limits", "", "it is empty"),
    ("emission_limits", f"{LIMITS}A;so2;2020;5;\n{LIMITS}B;so2;2020;5;", "row 3: this row repeats the header"),
    ("emission_limits", f"{LIMITS};;año;kt/mes;\nA;so2;2020;5;", "row 2: max_t is stated in 'kt/mes'"),
    ("emission_limits", f"{SOURCED}A,so2,2020,,0,95,,", "row 2, column min_capture: '0,95' could be one number"),
    ("emission_limits", f"{SOURCED}A,so2,2020,,0,95", "'0,95' could be one number or two, as the row has fewer"),
    ("emission_limits", f"{SOURCED}A,so2,2020,25,000,,,\nB,so2,2020,,0.9,,", "column max_t: '25,000' could be"),
    ("blend_limits", "smelter,element,min_pct,max_pct\nA,as,0,5,", "'0,5' could be one number or two"),
    ("emision_limits", LIMITS, "(did you mean 'emission_limits'?)"),
    ("concentrate_assays", f"{ASSAYS}M;01/02/2024;1;30;30;1", "date_order"),
    ("concentrate_assays", f"{ASSAYS}M;31/02/2024;1;30;30;1", "is not a date"),
    ("concentrate_assays", f"{ASSAYS}M;13/02/2024;1;30;30;1\nM;02/13/2024;1;30;30;1", "cannot be day-first"),
    ("acid_freight", LANES.replace("12.5", "12,5"), "row 2, column D: '5' is in a column with no header"),
    ("acid_freight", f"A,B,3\n{LANES}", "row 1: this looks like data"),
    ("acid_freight", LANES.replace("Ñ", '"Ñ'), "quotation mark"),
    ("acid_freight", LANES.encode() + "Peñón,B,1".encode("cp1252"), "neither all UTF-8"),
    ("acid_freight", b"origin,destination,cost_usd_t\nG\xc3\xbcemes,Pe\xf1a,1", "neither all UTF-8"),
    ("acid_freight", LANES.encode("utf-16")[:-1], "cut short"),
    ("acid_freight", "origin,destination\nA,B", "cost_usd_t is missing"),
    ("acid_forecast", "node;2030;2031\nA;1;2", "nothing says which figure"),
    ("acid_forecast", "node;variable;2030\nA;demand_t;1\nA;demand_t;2", "duplicate key"),
]


@pytest.mark.parametrize(("name", "content", "told"), REFUSALS)
def test_refusals(tmp_path, name, content, told):
    assert told in faults_of(tmp_path / f"{name}.csv", content)


def test_prices_that_look_like_years_are_not_taken_for_the_header(tmp_path):
    names = ["copper_usd_t", "treatment_usd_t", "refining_usd_t_cu", "acid_import_usd_t", "acid_export_usd_t"]
    content = "\n".join([";2030;2031", *(f"{name};2000;2100" for name in names)])
    assert table_of(tmp_path / "prices.csv", content).copper_usd_t.tolist() == [2000, 2100]


def test_a_table_may_have_no_rows(tmp_path):
    assert table_of(tmp_path / "concentrate_assays.csv", ASSAYS).empty


@pytest.mark.parametrize("content", [f"En miles de toneladas\n{LANES}", f"{LANES}Nota: cifras en miles"])
def test_a_unit_that_no_figure_could_be_in_is_refused(tmp_path, content):
    assert "says 'miles" in faults_of(tmp_path / "acid_freight.csv", content)


@pytest.mark.parametrize("rows", ["A,cu,27,35", "A,cu,27,35,2024,", "A,cu,27,35,,,\nB,cu,26.5,35,,,"])
def test_an_odd_count_of_commas_is_no_fault_by_itself(tmp_path, rows):
    limits = table_of(tmp_path / "blend_limits.csv", f"smelter,element,min_pct,max_pct,source,note\n{rows}")
    assert (limits.min_pct[0], limits.max_pct[0]) == (27, 35)


def test_a_label_merged_down_its_column_holds_for_each_row(tmp_path):
    rows = [["Balance"], ["nodo", "variable", 2030], ["A", "demanda_t", 1], [None, "oferta_t", 2],
            ["B", "demanda_t", 3], [None, "oferta_t", 4], ["Fuente: Cochilco"]]  # fmt: skip
    path = workbook(tmp_path / "acid_forecast.xlsx", {"Hoja1": rows}, merged=["A1:C1", "A3:A4", "A5:A6", "A7:C7"])
    assert table_of(path)[["node", "demand_t", "supply_t"]].to_numpy().tolist() == [["A", 1, 2], ["B", 3, 4]]


@pytest.mark.parametrize(("cells", "told"), [("E2:E3", "min_capture: '0.95'"), ("D2:E2", "max_t: '5'")])
def test_a_merged_figure_is_never_read_as_no_limit(tmp_path, cells, told):
    rows = [LIMITS.strip().split(";"), ["A", "so2", 2020, 5, 0.95], ["B", "so2", 2020, 5]]
    path = workbook(tmp_path / "emission_limits.xlsx", {"Hoja1": rows}, merged=[cells])
    assert f"row 2, column {told} is in the merged cells {cells}" in faults_of(path)


def test_a_mistake_down_a_long_file_is_counted(tmp_path):
    faults = batch_of(tmp_path / "acid_freight.csv", LANES + "A,B,x\n" * 1000).faults
    assert (len(faults), "950 more rows" in faults[-1].problem) == (50, True)


def test_excel_dates_percentages_and_numbers_as_text(tmp_path):
    rows = [ASSAYS.strip().split(";"), [7, datetime(2024, 2, 1, 9), 1.234, 0.305, "31,5", 0.9]]
    path = workbook(tmp_path / "concentrate_assays.xlsx", {"Hoja1": rows, "Hoja2": []}, {"D2": "0.0%", "F2": '0.0"%"'})
    assert table_of(path).iloc[0, :6].tolist() == ["7", pd.Timestamp(2024, 2, 1), 1.234, 30.5, 31.5, 0.9]


@pytest.mark.parametrize("stored", [None, 0, 3])
def test_a_formula_needs_its_stored_value(tmp_path, stored):
    path = workbook(tmp_path / "acid_freight.xlsx", {"Hoja1": [HEADER, ["A", "B", "=1+2"]]})
    if stored is not None:
        with xlsxwriter.Workbook(path) as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, HEADER)
            sheet.write_row(1, 0, ["A", "B"])
            sheet.write_formula(1, 2, "=1+2", None, stored)
    if stored:
        assert table_of(path).cost_usd_t[0] == 3
    else:
        assert "row 2, column cost_usd_t: the formula has no stored value" in faults_of(path)


def test_unknown_sheets_and_damaged_files_are_refused(tmp_path):
    path = workbook(tmp_path / "data.xlsx", {"acid_freight": [HEADER], "precio": [["x"]], "_scratch": [["x"]]})
    (fault,) = batch_of(path).faults
    assert (fault.file, "did you mean 'precios'" in fault.problem) == ("data.xlsx, sheet precio", True)
    assert "cannot be read as a workbook" in faults_of(path, path.read_bytes()[:900])
    assert "cannot be read as a Parquet" in faults_of(tmp_path / "prices.parquet", b"PAR1")
    assert "save it as one .xlsx" in faults_of(tmp_path / "prices.xlsb", b"x")


def test_limits_of_size(tmp_path, monkeypatch):
    monkeypatch.setattr(grid, "MAX_BYTES", 100_000)
    monkeypatch.setattr(grid, "MAX_ROWS", 100)
    with zipfile.ZipFile(tmp_path / "case.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 200_000)
    assert "unpacks to more than the limit of 100,000 bytes" in faults_of(tmp_path / "case.xlsx")
    assert "limit of 100 rows" in faults_of(tmp_path / "acid_freight.csv", LANES + "A,B,1\n" * 200)
    assert "limit of 100,000 bytes" in faults_of(tmp_path / "acid_freight.csv", "x" * 200_000)
    assert "limit of 500 columns" in faults_of(tmp_path / "acid_freight.csv", "x," * 600)
    pd.DataFrame({"year": range(200)}).to_parquet(tmp_path / "prices.parquet")
    assert "limit of 100 rows" in faults_of(tmp_path / "prices.parquet")


@pytest.mark.parametrize("ending", ["xlsx", "parquet"])
def test_one_long_text_in_many_cells_counts_in_full(tmp_path, monkeypatch, ending):
    monkeypatch.setattr(grid, "MAX_BYTES", 100_000)
    path, frame = tmp_path / f"prices.{ending}", pd.DataFrame({"note": ["x" * 10_000] * 50})
    frame.to_parquet(path) if ending == "parquet" else frame.to_excel(path, engine="xlsxwriter")
    assert "unpacks to more than the limit" in faults_of(path)


def test_tabs_between_figures_with_decimal_commas_that_look_like_years(tmp_path):
    figures = ("copper_usd_t", "treatment_usd_t", "refining_usd_t_cu", "acid_import_usd_t", "acid_export_usd_t")
    text = "variable\t2030\t2031\n" + "".join(f"{name}\t2145,5\t2030,5\n" for name in figures)
    assert table_of(tmp_path / "prices.csv", text).copper_usd_t.tolist() == [2145.5, 2030.5]


def test_years_across_that_name_no_figure_hold_the_one_that_is_needed(tmp_path):
    table = table_of(tmp_path / "acid_forecast.csv", "node,supply_t,2030,2031\nBuyer,0,5,6\n")
    assert (table.demand_t.tolist(), table.state_demand_t.count()) == ([5, 6], 0)
