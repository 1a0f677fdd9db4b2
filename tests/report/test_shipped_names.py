"""The shipped cases' names and notes, as a Spanish reader sees them."""

import io
import re
from functools import cache
from pathlib import Path

import pandas as pd
import pytest
from openpyxl import load_workbook

import smelterplan as sp
from smelterplan.errors import Fault
from smelterplan.language.shipped import NAMES, NOTES, as_written, translatable
from smelterplan.language.text import Text, show
from smelterplan.report.diff import diff_runs
from smelterplan.report.periods import money_of
from smelterplan.report.preview import preview_document
from smelterplan.report.rendering.blocks import Bars, Column, Document, Section, Series, Table
from smelterplan.report.rendering.display import Display
from smelterplan.report.rendering.page import write_page
from smelterplan.report.rendering.terminal import print_document
from smelterplan.report.rendering.workbook import workbook_of
from smelterplan.report.run import write_report
from smelterplan.runs.folder import open_run
from tests.support.studies import MARGIN, case_of

DATA = Path(__file__).parents[2] / "data"
CASES = ["chile", "chile-1998"]
NAME_COLUMNS = {
    "concentrators": ["concentrator"],
    "smelters": ["smelter"],
    "furnaces": ["furnace", "technology"],
    "gas_stages": ["stage"],
    "precipitators": ["precipitator"],
    "acid_plants": ["acid_plant"],
    "projects": ["project"],
    "acid_nodes": ["node", "region"],
}
# Words that a Chilean reader takes as they are. A name with any other word needs an entry in `shipped.NAMES`.
SPANISH_WORDS = """
    altonorte andacollo andina antofagasta atacama blanca blancos bronces caletones candelaria carola caserones cenizas
    centinela cerro chagres chuquicamata cobre collahuasi del dominador el enami escondida flash fundicion gorda hales
    kozan las los luces maitenes mantos mantoverde matta ministro negro noracid norte nueva ojos paipote pelambres
    potrerillos punta quebrada radomiro salado salvador sierra soldado spence talcuna teniente tomic vallenar ventanas
"""


@cache
def shipped_names():
    return {
        name
        for case in CASES
        for table, columns in NAME_COLUMNS.items()
        for column in columns
        for name in pd.read_csv(DATA / case / f"{table}.csv")[column].dropna()
    }


def printed(document):
    print_document(document, "es", out := io.StringIO())
    return out.getvalue()


def test_every_shipped_name_with_an_english_word_has_an_entry():
    spanish = set(SPANISH_WORDS.split())
    english = {name for name in shipped_names() if set(re.findall(r"\w+", name.lower())) - spanish}
    assert english == set(NAMES)


def test_each_name_shown_leads_back_to_one_name_in_the_case():
    shown = [Display("es").show(name) for name in shipped_names()]
    assert len(set(shown)) == len(shown)
    assert [name for name in NAMES if name.render("es") == name] == []


@pytest.mark.parametrize("name", CASES)
def test_a_shipped_cases_description_and_money_are_translated_and_its_scenarios_are_not(name):
    case = sp.load(DATA / name)
    assert case.settings.description in NOTES
    assert Display("es").show(case.settings.description).endswith("son sintéticos.")
    assert show(money_of(case), "es").startswith("US$ reales de ")
    assert not set(pd.read_csv(DATA / name / "scenarios.csv").scenario) & set(NAMES)


def test_names_are_translated_in_fields_and_lists_unless_marked_as_written():
    message = Text("{names}: {fault}")(names=["World", "Mine"], fault=as_written(Text("{node}")(node="Centre")))
    display = Display("es")
    assert display.show(message) == "Resto del mundo y Mine: Centre"
    assert display.names_table().rows == [["Resto del mundo", "World"]]
    assert translatable("Mine") == "Mine"


def test_english_is_shown_as_it_is_and_needs_no_table_of_names():
    display = Display("en")
    assert display.show("Caletones-hoods") == "Caletones-hoods"
    assert display.names_table() is None


def test_a_document_is_translated_in_the_terminal_the_page_its_charts_and_the_workbook(tmp_path):
    table = Table([Column("")], [["Caletones-hoods"]])
    chart = Bars("", "", ["World"], [Series("", [1.0])])
    document = Document("Title", [], [Section("Section", [table, chart])])
    write_page(document, tmp_path / "page.html", "es")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "Caletones-campanas" in printed(document)
    assert "Caletones-campanas" in page and ">Resto del mundo</text>" in page
    assert ("Caletones-campanas",) in load_workbook(io.BytesIO(workbook_of(document, "es")))["Section"].values


def test_a_preview_keeps_the_names_of_the_files_in_its_cells_and_faults():
    before, after = (case_of(projects=[{"project": "Caletones-hoods", "life_years": years}]) for years in (10, 20))
    doubt = Fault("projects.csv", Text("{name}")(name="Caletones-hoods"), Text("…"))
    text = printed(preview_document(before, after, 1, [doubt]))
    assert text.count("Caletones-hoods") == 2
    assert "campanas" not in text


def run_with_hoods(capex_usd_per_size):
    project = {"project": "Caletones-hoods", "min_size": 50_000, "max_size": 50_000, "life_years": 1}
    projects = [project | {"capex_usd_per_size": capex_usd_per_size}]
    return open_run(
        sp.plan(case_of(concentrate_forecast=[{"production_t": 2e5}], projects=projects), acid_price=30).path
    )


@pytest.mark.usefixtures("solver_here")
def test_a_spanish_report_gives_the_name_in_the_case_only_in_its_table_of_names():
    run = run_with_hoods(1)
    write_report(run, "es")
    report, _, names = (run.path / "report.html").read_text(encoding="utf-8").partition('<div id="names">')
    assert "Caletones-campanas" in report and "Caletones-hoods" not in report
    assert names.startswith("<details>") and "Caletones-campanas" in names and "Caletones-hoods" in names
    book = load_workbook(run.path / "plan.xlsx")
    assert book["Inversiones"]["A2"].value == "Caletones-campanas"
    assert ("Caletones-campanas", "Caletones-hoods") in book["Nombres en el caso"].values

    write_report(run, "en")
    assert 'id="names"' not in (run.path / "report.html").read_text(encoding="utf-8")
    assert "Names in the case" not in load_workbook(run.path / "plan.xlsx")


@pytest.mark.usefixtures("solver_here")
def test_a_diff_translates_a_decision_and_quotes_a_changed_cell():
    text = printed(diff_runs(run_with_hoods(1), run_with_hoods(2 * MARGIN)))
    assert "Decisiones que difieren: Caletones-campanas." in text
    assert re.search(r"projects +Caletones-hoods +capex_usd_per_size", text)
