import io
import subprocess
import sys

import matplotlib

from smelterplan.report.rendering.blocks import Column, Document, Section, Table
from smelterplan.report.rendering.page import write_page
from smelterplan.report.rendering.terminal import print_document
from tests.support.documents import MARKUP, study


def test_the_terminal_gets_tables_and_the_conclusion_as_plain_text():
    out = io.StringIO()
    print_document(study(), "es", out)
    text = out.getvalue()
    assert text.count(MARKUP) == 3
    assert text.endswith("El fisco gana US$\u00a01.234,5 millones.\n")
    assert "\x1b" not in text
    assert "folded away" not in text


def test_a_narrow_terminal_splits_no_name(monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("COLUMNS", "30")
    columns = [Column("Run"), Column("Status"), Column("Value added (US$ million)", "m")]
    table = Table(columns, [["20261218-193951-chile", "near_equilibrium", 1234.5e6]])
    print_document(Document("Runs", [], [Section("All", [table])]), "en", out := io.StringIO())
    assert ["20261218-193951-chile", "near_equilibrium", "1,234.5"] in map(str.split, out.getvalue().splitlines())


def test_a_page_draws_each_chart_and_tells_its_marks(tmp_path):
    write_page(study(), tmp_path / "new" / "study.html", "es")
    html = (tmp_path / "new" / "study.html").read_text(encoding="utf-8")
    assert html.count("<figure") == 5
    assert "1. construye &lt;/text&gt;" in html
    assert "3. closes Carla" in html
    assert ">1.200,5</text>" in html
    assert "<img" not in html


def test_a_users_matplotlib_settings_neither_matter_nor_change(tmp_path):
    write_page(study(), tmp_path / "plain.html")
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        write_page(study(), tmp_path / "styled.html")
        assert matplotlib.rcParams["font.size"] == 30
    assert (tmp_path / "plain.html").read_bytes() == (tmp_path / "styled.html").read_bytes()


def test_describing_a_document_loads_no_chart_library():
    code = "import sys, smelterplan.report.rendering.terminal; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
