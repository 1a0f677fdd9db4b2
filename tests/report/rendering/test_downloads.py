"""Charts as files that stand alone, and their data."""

import io
import math
from xml.etree import ElementTree

import openpyxl
import pytest
from matplotlib.image import imread

from smelterplan.language.text import YearSpan
from smelterplan.report.rendering.blocks import Lines, Section, Series, Waterfall
from smelterplan.report.rendering.chart_data import data_of
from smelterplan.report.rendering.downloads import file_name, write_charts
from smelterplan.report.rendering.workbook import table_workbook
from tests.support.documents import FORMULA, MARKUP


def cells(workbook):
    return list(openpyxl.load_workbook(workbook).active.values)


def test_a_chart_stands_alone_with_its_title_units_legend_notes_and_source(tmp_path):
    curves = [Series("joint", [1.5, 2.5], [10.0, 20.0], marks=[None, "closes"]), Series(MARKUP, [3, 4], [10.0, 20.0])]
    section = Section("Country", [Lines("Año: ../cost", "t a year", "US$ million", curves)])
    assert write_charts([section], "run 7", tmp_path, "es") == 1
    svg = ElementTree.parse(tmp_path / "01-ano-cost.svg").getroot()
    words = [text.text for text in svg.iter("{http://www.w3.org/2000/svg}text")]
    around = ["Año: ../cost", "joint", MARKUP, "US$ million", "t a year", "1. closes", "smelterplan · Country · run 7"]
    assert set(around) <= set(words)
    height, width, _ = imread(tmp_path / "01-ano-cost.png").shape
    assert (width, height) == pytest.approx((3 * int(svg.get("width")), 3 * int(svg.get("height"))), abs=1)
    assert cells(tmp_path / "01-ano-cost.xlsx")[1:4] == [
        ("t a year", "joint", "joint: Nota", MARKUP),
        (10, 1.5, None, 3),
        (20, 2.5, "closes", 4),
    ]


def test_data_are_numbers_in_any_language_and_names_are_never_formulas():
    chart = Lines("Price", "", "US$/t", [Series(FORMULA, [1234.5678, math.nan], [2030, YearSpan.of(2031, 2040)])], True)
    sheet = openpyxl.load_workbook(io.BytesIO(table_workbook(data_of(chart), ["US$/t"], "es"))).active
    assert list(sheet.values)[1:] == [
        ("Año", FORMULA),
        (2030, 1234.5678),
        ("2031 a 2040", None),
        (None, None),
        ("US$/t", None),
    ]
    assert sheet["B2"].data_type == "s"


def test_curves_through_different_points_get_rows_of_their_own():
    chart = Lines("", "x", "y", [Series("a", [1, 2], [10, 20]), Series("b", [3], [15], low=[2], high=[4])])
    assert data_of(chart).rows == [(10, 1, None, None, None), (20, 2, None, None, None), (15, None, 3, 2, 4)]


def test_a_waterfalls_data_have_each_step_and_the_level_after_it():
    chart = Waterfall("", "US$", ["A", "up", "down", "B"], 100.0, Series("", [5.0, -9.0]))
    assert data_of(chart).rows == [("A", None, 100), ("up", 5, 105), ("down", -9, 96), ("B", None, 96)]


def test_a_files_name_is_short_and_safe():
    assert file_name("Dióxido (SO₂): C:\\a/b?" + "x" * 99) == "dioxido-so2-c-a-b-" + "x" * 42
