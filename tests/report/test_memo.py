"""What the memos of a run and of a diff say, on tiny cases."""

import re
from types import SimpleNamespace

import pytest

from smelterplan.cli import main
from smelterplan.inputs.scenarios.apply import apply_scenarios
from smelterplan.language.text import show
from smelterplan.records import Options
from smelterplan.report.headline import headline
from smelterplan.report.memo import changes
from smelterplan.report.memo.assumptions import assumptions_of
from smelterplan.report.memo.changes import scenario_changes
from smelterplan.report.memo.run import memo_of
from smelterplan.report.run import MEMO
from smelterplan.runs.folder import open_run
from tests.support.memos import caption, prose, rows
from tests.support.runs import write_run
from tests.support.studies import ACID_PRICE, MARGIN, case_of


def shown(table):
    return [[show(cell, "en") for cell in row] for row in table.rows]


def test_a_runs_memo_has_the_answer_the_chart_the_assumptions_and_the_run(reported):
    run = reported("closing")
    memo = run.path / MEMO
    assert "The plan builds nothing. It closes Smelter in 2030." in prose(memo)
    assert "Value added: −US$2.0 million." in prose(memo)
    assert caption(memo) == "When each smelter runs and each project is built"
    assert ["Treatment charge (US$/t)", "80 in every year", "no source"] in rows(memo)
    origin = ["This plan", "closing", run.case.fingerprint[:16], "Market", "Equilibrium", "0.00%", "passed"]
    assert origin in rows(memo)
    assert not re.findall(r"\bnan\b|\bNone\b|[{}]", prose(memo) + str(rows(memo)))


def test_what_is_unproven_close_or_synthetic_is_among_the_caveats(reported):
    run = open_run(reported("unproven").path)
    call = {"name": "Smelter", "kind": "closure", "closes_instead": 2031, "loss_usd": 2e5}
    sources = {"published": 1, "derived": 0, "assumed": 0, "synthetic": 3, "unlabelled": 0}
    run.summary.update(close_calls=[call], sources=sources)
    caveats = " ".join(memo_of(run, headline(run)).caveats)
    assert "Not proven." in caveats
    assert "Close call: A plan that closes Smelter in 2031 is worth only US$0.2 million less." in caveats
    assert "Assumed or synthetic input: 75% of the rows." in caveats


def test_each_assumption_has_every_kind_of_source_behind_it(reported):
    prices = [
        {"year": 2030, "treatment_usd_t": 20, "source": "published: a yearbook"},
        {"year": 2031, "treatment_usd_t": 60, "source": "supuesto"},
        {"year": 2040, "treatment_usd_t": 900, "source": "synthetic"},
    ]
    case = case_of(last_year=2031, prices=prices, emission_prices=[{"damage_usd_t": 3000, "source": "derived"}])
    table = shown(assumptions_of(case, [reported("fixed").plan], ACID_PRICE, first=["damage"]))
    assert table[:2] == [
        ["Damage from SO₂ (US$/t)", "Smelter: 3,000", "derived"],
        ["Treatment charge (US$/t)", "20 in 2030, 60 in 2031; mean 40", "published and assumed"],
    ]


def test_a_scenarios_steps_are_listed_once_with_those_that_it_includes():
    dearer = {"action": "scale", "table": "hornos", "column": "costo_usd_t", "value": 1.15, "from_year": None}
    steps = [
        {"scenario": "both", "step": 1, "action": "include", "rows": "Dearer"},
        {"scenario": "both", "step": 2, "action": "close", "rows": "Smelter", "from_year": 2030, "source": "assumed"},
        {"scenario": "dearer", "step": 1, **dearer},
    ]
    assert shown(scenario_changes(case_of(scenarios=steps), ["both", "dearer", "a study's point"])) == [
        ["dearer", "Cost of smelting (furnaces.cost_usd_t, US$/t)", "× 1.15", "no source"],
        ["both", "Must be closed", "Smelter, from 2030", "assumed"],
    ]


def test_changed_cells_are_summed_up_with_the_source_of_their_own_rows(monkeypatch):
    def run_at(cap_t, charge):
        limits = [{"max_t": cap_t, "source": "derived"}, {"from_year": 2032, "max_t": 7, "source": "published"}]
        case = case_of(last_year=2034, prices=[{"treatment_usd_t": charge}], emission_limits=limits)
        return SimpleNamespace(case=case, options=Options())

    a, b = run_at(100, 80), run_at(90, 40)
    limit, charge = shown(changes.changes_between(a, b))
    assert limit[1].endswith("100\xa0→\xa090 (× 0.9)") and limit[2] == "derived"
    assert charge[1] == "5 rows: 80\xa0→\xa040 (× 0.5)"
    monkeypatch.setattr(changes, "_MOST_COMPARED", 4)
    assert shown(changes.changes_between(a, b))[1][1] == "4 rows or more"


@pytest.mark.slow
def test_a_diff_writes_its_memo_and_its_charts(tmp_path, solver_here, monkeypatch):
    monkeypatch.setenv("SMELTERPLAN_HOME", str(tmp_path))
    step = {"scenario": "dear", "step": 1, "action": "scale", "table": "furnaces", "column": "cost_usd_t", "value": 1.2}
    case = case_of(scenarios=[step])
    options = Options(gap=1e-6, acid_price=ACID_PRICE, threads=1)
    a = write_run(tmp_path / "a", case, options)
    b = write_run(tmp_path / "b", apply_scenarios(case, ["dear"]), options)
    memo = tmp_path / "new" / "why.docx"
    command = ["diff", str(a.path), str(b.path), "--memo", str(memo)]

    assert main([*command, "--charts", str(tmp_path / "charts")]) == 0
    assert "Value added changes by −US$1.0 million" in prose(memo)
    assert caption(memo) == "Value added: B − A, by source"
    assert ["Cost of smelting (furnaces.cost_usd_t, US$/t)", "Furnace: 50\xa0→\xa060 (× 1.2)", "assumed"] in rows(memo)
    assert {("A", "a"), ("B", "b")} <= {tuple(row[:2]) for row in rows(memo)}
    assert "explain" not in prose(memo)
    assert sorted(path.name for path in (tmp_path / "charts").iterdir()) == [
        f"01-value-added-b-a-by-source.{ending}" for ending in ("png", "svg", "xlsx")
    ]

    assert main([*command, "--explain"]) == 0
    assert f"Value added goes from US${MARGIN / 10:.1f} million to US${MARGIN / 10 - 1:.1f} million." in prose(memo)
    assert "That is −US$1.0 million from Cost of smelting." in prose(memo)
    assert "The inputs that explain the change" in prose(memo)
    assert caption(memo) == "Value added, from A to B"


@pytest.mark.parametrize(
    ("flags", "fix"), [(["--memo", "memo.doc"], "must end in .docx"), (["--charts", __file__], "Name a folder")]
)
def test_a_wrong_place_for_the_files_is_refused_before_any_work(flags, fix, capsys):
    assert main(["diff", "no-a", "no-b", *flags]) == 2
    assert fix in capsys.readouterr().err
