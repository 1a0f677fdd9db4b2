"""Shown in Spanish, the faults and warnings of reading have no English left."""

import re
import shutil
from dataclasses import replace

import pytest

from smelterplan.errors import InputError, SmelterplanError, UsageError
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.reading import grid
from smelterplan.inputs.reading.batch import read_batch
from smelterplan.inputs.reading.cells import Style
from smelterplan.inputs.reading.draft import draft
from smelterplan.inputs.reading.files import read_grid
from smelterplan.inputs.reading.load import load_case, locate_case
from smelterplan.inputs.reading.published import feeds_of
from tests.inputs.reading.test_forms import ASSAYS, HEADER, LANES, LIMITS, REFUSALS
from tests.inputs.reading.test_units import REFUSED_UNITS
from tests.support.reader import batch_of, csv_files, workbook
from tests.support.runs import FAULTS, SMALL

ENGLISH = re.compile(
    r"\b(the|an|is|are|was|has|it|its|this|that|of|in|to|for|from|with|by|and|or|not|but|if|than|one|each|more|did"
    r"|fix|files?|sheets?|rows?|columns?|cells?|unknown|dry|percent|fraction|per)\b|/year",
    re.IGNORECASE,
)
# The user's own text, commands, paths and flags.
NOT_OURS = re.compile(r"'[^']*'|`[^`]*`|\S*/\S*/\S*|--\w+")

STAGES = "technology;stage;gas_nm3_t;sulfur_share;arsenic_share;dust_kg_t;capturable\n"
SETTINGS = "format_version = 0\ndecimal_mark = 'x'\nnme = 1\nfirst_year = 2030.5\nprimer_ano = 1\nlast_year = 'x'"
BAD_FILES = [
    *((f"{name}.csv", content) for name, content, _ in (*REFUSALS, *REFUSED_UNITS)),
    ("gas_stages.csv", f"{STAGES}t;s\x01;x;1;1;1;quizás"),
    ("acid_freight.csv", LANES + "A,B,x\n" * 60),
    ("acid_freight.csv", "x," * 600),
    ("acid_freight.csv", "x,y"),
    ("acid_freight.csv", b"PK\x03\x04"),
    ("acid_freight.csv", f"{LANES}\0"),
    ("acid_freight.csv", f'{LANES}A,B,1.5\nA,C,"2,5"'),
    ("acid_freight.csv", "origin;destination;cost_usd_t\nA;B;1,5\nA;C;2,5\nA;D;2.5"),
    ("acid_forecast.csv", "node;variable;2030\nA;demand_t;1\nA;oferta_tt;2"),
    ("acid_forecast.csv", "node;variable;supply_t;2030\nA;demand_t;1;1\nA;state_demand_t;2;1"),
    ("acid_forecast.csv", "node;unidad;year;demand_t;supply_t\nA;sacos;2030;1;1"),
    ("acid_price_history.csv", "year;international_usd_t\n2020-01-01;1\n2020-02-01;1"),
    ("concentrate_assays.csv", f"{ASSAYS}M;02/13/2024;1;1;1;1\nM;02/14/2024;1;1;1;1\nM;13/02/2024;1;1;1;1"),
    ("concentrate_assays.csv", "Con 8% de humedad\n" + ASSAYS.replace("dry_t", "Peso (TMH)") + "M;2024-03-15;1;1;1;1"),
    ("concentrate_forecast.csv", "Miles de toneladas\n;2030\nAlta;5"),
    ("concentrate_forecast.csv", "Miles de toneladas de cobre fino\n;2030\nAlta;5"),
    ("emission_limits.csv", f"{LIMITS}A;so2;2020;5;\nTotal;so2;2020;5;"),
    ("smelter_calendar.csv", "smelter;year;availability (%)\nA;1999;0,9"),
    ("case.toml", SETTINGS),
    ("case.toml", "name ="),
    ("prices.parquet", b"PAR1"),
    ("prices.xlsx", b"PK\x03\x04"),
    ("prices.xlsb", b"x"),
]
BAD_WORKBOOKS = [
    {"acid_freight": [HEADER, ["A", "B", "=1+2"]], "precio": [["x"]]},
    {"acid_freight": [["origin", "destination", "=1+2"]]},
    {"acid_freight": [HEADER], "fletes de ácido": [HEADER]},
    {"caso": [["nombre", "x"], ["tasa_descuento", "x"]]},
    {"Hoja1": [["x"]]},
    {"_borrador": [["x"]]},
]


def english_in(message):
    """The English words in the Spanish of a message."""
    return [found[0] for found in ENGLISH.finditer(NOT_OURS.sub("", message.render("es")))]


def assert_spanish(faults):
    assert faults
    for fault in faults:
        # A library's own error is quoted in the field `reason`, and stays in English.
        problem = fault.problem(reason="")
        assert english_in(fault.message(problem=problem)) == [], fault.message.render("es")
        assert problem.render("es") != problem and fault.fix.render("es") != fault.fix


def raised_by(function, *arguments):
    with pytest.raises(SmelterplanError) as raised:
        function(*arguments)
    return raised.value


@pytest.mark.parametrize(("name", "content"), BAD_FILES, ids=range(len(BAD_FILES)))
def test_bad_files(tmp_path, name, content):
    batch = batch_of(tmp_path / name, content)
    assert_spanish([batch.reworded(fault) for fault in (*batch.faults, *batch.warnings)])


@pytest.mark.parametrize("sheets", BAD_WORKBOOKS)
def test_bad_workbooks(tmp_path, sheets):
    batch = batch_of(workbook(tmp_path / "datos.xlsx", sheets))
    assert_spanish([batch.reworded(fault) for fault in batch.faults])


def test_the_stored_faulty_files():
    batches = [read_batch([path], Style()) for path in sorted(FAULTS.glob("*/*.*"))]
    assert_spanish([fault for batch in batches for fault in (*batch.faults, *batch.warnings)])


def test_merged_cells_and_limits_of_size(tmp_path, monkeypatch):
    path = workbook(tmp_path / "acid_freight.xlsx", {"x": [HEADER, ["A", "B", 1]]}, merged=["B2:C2"])
    assert_spanish(batch_of(path).faults)
    monkeypatch.setattr(grid, "MAX_BYTES", 10_000)
    (fault,) = batch_of(path).faults
    assert fault.problem.render("es") == "al descomprimirse supera el límite de 10.000 bytes"


def test_cases_that_are_missing_or_incomplete(tmp_path):
    for folder in ("empty", "part"):
        (tmp_path / folder).mkdir()
    (table,) = csv_files(tmp_path / "part", acid_freight=LANES)
    book = workbook(tmp_path / "caso.xlsx", {"acid_freight": [HEADER], "x": [["x"]]})
    for path in (tmp_path / "nowhere", tmp_path / "empty", table.parent, table, book):
        assert_spanish(raised_by(load_case, path).faults)
    assert_spanish(raised_by(locate_case, "chili").faults)
    assert_spanish(raised_by(read_grid, book, TABLES["prices"]).faults)
    assert_spanish(raised_by(read_grid, tmp_path / "nowhere.csv", TABLES["prices"]).faults)


def test_a_fault_that_validation_finds_has_the_sheet_and_the_users_names(tmp_path):
    folder = shutil.copytree(SMALL, tmp_path / "case")
    header, *rows = (line.split(",") for line in (folder / "concentrate_forecast.csv").read_text("utf-8").splitlines())
    (folder / "concentrate_forecast.csv").unlink()
    rows[0][header.index("min_smelted_t")] = "900000000"
    table = TABLES["concentrate_forecast"]
    workbook(folder / "datos.xlsx", {table.spanish: [[table[name].spanish for name in header], *rows]})
    with pytest.raises(InputError) as raised:
        load_case(folder)
    spanish = raised.value.message.render("es")
    assert f"datos.xlsx, hoja {table.spanish}, fila 2" in spanish
    assert table["production_t"].spanish in spanish and "production_t" not in spanish


YEARS = [None, 1998, 1999]
NORTH = ["Norte", 1, 2]
TONNES = ["(Miles de TM)"]


@pytest.mark.parametrize(
    ("declared", "name", "rows"),
    [
        ("Otro,concentrate_forecast,production_t", "Estatal1", [TONNES, YEARS, NORTH]),
        ("Faenas,smelters,fixed_cost_usd", "Estatal1", [TONNES, YEARS, NORTH]),
        ("Faenas,concentrate_forecast,production_t", "", [TONNES, YEARS, NORTH]),
        *(
            ("Faenas,concentrate_forecast,production_t", "Estatal1", rows)
            for rows in (
                [TONNES],
                [YEARS, NORTH],
                [["(Pesos)"], YEARS, NORTH],
                [TONNES, YEARS, ["Nortes", 1, 2]],
                [TONNES, YEARS, ["Total", 1, 2]],
                [TONNES, YEARS, NORTH, NORTH],
                [TONNES, YEARS, ["Norte", 1, "x"]],
                [TONNES, [*YEARS, 2000, 2001, 2001], NORTH],
            )
        ),
    ],
)
def test_a_publishers_workbook(tmp_path, small, declared, name, rows):
    files = csv_files(
        tmp_path,
        published_blocks=f"block,title,table,column\nminas,{declared}",
        published_names=f"block,published,name\nminas,Norte,{name}",
    )
    book = workbook(tmp_path / "anuario.xlsx", {"Tabla 7": [["Faenas"], *rows]})
    batch = read_batch([*files, book], Style(), refreshing=True)
    assert batch.faults == []
    assert list(feeds_of(batch, small.settings, {name: small[name] for name in TABLES} | batch.tables)) == []
    # One fault is in the column that is named `column`.
    assert_spanish([replace(fault, column=None) for fault in batch.faults])


def test_drafting(tmp_path, small):
    book = workbook(tmp_path / "anuario.xlsx", {"Tabla 7": [["x"]]})
    daily = FAULTS / "map-daily-series" / "diario.xlsx"
    for path, sheets in ((book, []), (book, ["Tabla 7"]), (book, ["Tabla 8"]), (daily, ["diario"])):
        error = raised_by(draft, path, small, sheets)
        assert isinstance(error, UsageError) and english_in(error.message) == []
    blocks = draft(FAULTS / "dollars-per-mt" / "commodities.xlsx", small, lang="es")["published_blocks"]
    assert blocks.note.tolist() == ["es una suposición: revísela"]
