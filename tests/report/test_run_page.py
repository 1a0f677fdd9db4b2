import html
import re

import pytest

from smelterplan.cli import main
from smelterplan.market.regression import estimate
from smelterplan.records import Options
from smelterplan.report import facts
from smelterplan.report.run import write_report
from smelterplan.runs import summary, writing
from smelterplan.runs.folder import open_run
from tests.support.builder import tiny_case
from tests.support.memos import prose
from tests.support.runs import start_run


def words(run):
    """The page's text, as a reader meets it."""
    page = (run.path / "report.html").read_text(encoding="utf-8")
    page = re.sub(r"<(style|script|template).*?</\1>|<[^>]*>", " ", page, flags=re.DOTALL)
    return " ".join(html.unescape(page).split())


@pytest.mark.parametrize(
    "name", [pytest.param("market", marks=pytest.mark.slow), "one_year", "fixed", "unproven", "closing"]
)
def test_no_page_shows_a_missing_value_or_an_unfilled_field(reported, name):
    assert not re.findall(r"\bnan\b|\binf\b|None\b(?! apply)|[{}]|Text\(", words(reported(name)))


@pytest.mark.slow
def test_the_page_names_every_project_and_asks_for_no_other_file(reported):
    run = reported("market")
    text, projects = words(run), list(run.plan["investments"].project)
    assert projects
    assert [project for project in projects if project not in text] == []
    links = re.findall(r'(?:src|href)="([^"]*)"', (run.path / "report.html").read_text(encoding="utf-8"))
    assert {link[0] for link in links} == {"#", "d"}


@pytest.mark.slow
def test_the_regressions_are_drawn_with_their_estimates(reported, small):
    text, fitted = words(reported("market")), estimate(small)
    assert f"ε: on the international price {fitted.epsilon:.2f}" in text
    assert f"million t of deficit {fitted.gamma * 1e6:.2f}" in text
    assert f"Centre β: on its scarcity (US$/t) {fitted.beta['Centre']:.2f}" in text
    assert text.count("demand/supply, less the country's") == len(fitted.beta)


def test_a_fixed_price_is_not_called_an_equilibrium(reported):
    text = words(reported("fixed"))
    assert "Acid is sold at a fixed US$30.00/t" in text
    assert "How sure: Fixed acid price" in text
    assert "quilibrium" not in text
    assert "Acid along Chile" not in text


def test_a_binding_limit_is_shown_with_its_cost(reported):
    run = reported("fixed")
    value = facts.limits(run).value_usd
    assert value.min() > 0
    assert "Yearly limits in force: 2. Reached with no margin: 2." in words(run)
    assert f"Sulfur dioxide (SO₂) 2030–2031 {value.min():,.0f} {value.max():,.0f}" in words(run)


def test_a_plan_with_no_bound_claims_nothing(reported):
    text = words(reported("unproven"))
    assert "Near equilibrium Not proven" in text
    assert "the time allowed ran out" in text
    assert "Within" not in text


def test_no_limits_is_not_said_to_be_limits_met(reported):
    text = words(reported("one_year"))
    assert "The plan builds nothing. No smelter closes." in text
    assert "None apply" in text
    assert "All met" not in text
    assert "No sources given" in text


def test_a_closure_in_the_first_year_is_a_closure(reported):
    text = words(reported("closing"))
    assert "It closes Smelter in 2030." in text
    assert "Value added −US$2.0 million" in text


@pytest.mark.slow
def test_decisions_that_flip_are_listed(reported):
    text = words(reported("hostile", "es"))
    assert " y Alfa-upgrade (ver Iteraciones)" in text
    assert re.search(r"\(el plan\).* Alfa-upgrade (\d{4}|no se construye)", text)


def test_the_share_of_made_up_input_is_counted_and_never_rounded_away(copied):
    run = open_run(copied)
    run.summary.update(sources={"published": 990, "derived": 5, "assumed": 1, "synthetic": 2, "unlabelled": 2})
    run.summary.update(synthetic_contracts=2)
    write_report(run)
    assert "input 1% of the rows Of 1,000 rows: 1 assumed, 2 synthetic. With no source: 2." in words(run)
    assert "Acid prices rest on synthetic contracts." in words(run)


def test_a_run_with_no_plan_says_why(tmp_path):
    run = start_run(tmp_path / "run", tiny_case(validate=False), Options())
    run = writing.end_run(run, summary.summary_of_failure(run, "infeasible", ["Raise the limit by 5 t."]))
    write_report(run)
    assert "No plan meets every limit of this case. Why Raise the limit by 5 t." in words(run)
    assert (run.path / "plan.xlsx").exists()
    assert "Raise the limit by 5 t." in prose(run.path / "memo.docx")


def test_the_command_writes_the_files_again(copied, capsys):
    (copied / "plan.xlsx").unlink()
    (copied / "memo.docx").unlink()
    assert main(["report", str(copied)]) == 0
    assert str(copied / "plan.xlsx") in capsys.readouterr().out
    assert (copied / "plan.xlsx").exists() and (copied / "memo.docx").exists()
    first = (copied / "report.html").read_bytes()
    assert main(["report", str(copied), "--lang", "es"]) == 0
    assert "El plan no construye nada." in (copied / "report.html").read_text(encoding="utf-8")
    assert main(["report", str(copied)]) == 0
    assert (copied / "report.html").read_bytes() == first


def test_a_changed_run_gets_no_report(copied, capsys):
    before = (copied / "report.html").read_bytes()
    path = copied / "summary.json"
    path.write_bytes(path.read_bytes().replace(b'"npv_usd": ', b'"npv_usd": 9'))
    assert main(["report", str(copied)]) == 1
    assert "summary.json has changed" in capsys.readouterr().err
    assert (copied / "report.html").read_bytes() == before


def test_an_unfinished_run_and_a_plain_folder_are_refused(tmp_path, capsys):
    start_run(tmp_path / "run", tiny_case(validate=False), Options())
    assert main(["report", str(tmp_path / "run")]) == 2
    assert "unfinished" in capsys.readouterr().err
    assert main(["report", str(tmp_path)]) == 2
    assert "is not a run" in capsys.readouterr().err
