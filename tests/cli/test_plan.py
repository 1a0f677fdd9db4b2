"""`smelterplan plan`: what it prints, what it stores, and what it refuses."""

import json
import re
import shutil
import socket
import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pytest

from smelterplan.records import PLAN_TABLES
from smelterplan.runs import writing
from smelterplan.runs.folder import open_run
from smelterplan.system.files import hash_files
from tests.support.runs import edit_csv


def test_a_run_holds_its_plan_iterations_inputs_and_report(unbroken):
    run = unbroken.run
    assert run.finished
    assert run.summary["status"] in ("equilibrium", "near_equilibrium")
    assert run.summary["audit"] == {"passed": True, "findings": []}
    assert run.numbers == list(range(1, run.summary["iterations"] + 1))
    for name, columns in PLAN_TABLES.items():
        assert run.plan[name].dtypes.astype(str).to_dict() == columns
    assert len(run.plan["shadow_prices"])
    assert run.plan["money"].discounted_usd.sum() == pytest.approx(run.summary["npv_usd"])
    assert run.case.fingerprint == run.manifest["fingerprint"]
    assert {"smelterplan", "highspy", "python"} <= set(run.manifest["versions"])
    assert (run.path / "report.html").is_file() and (run.path / "plan.xlsx").is_file()


def test_the_terminal_shows_progress_and_a_summary_and_nothing_else(unbroken):
    run, progress, summary = unbroken.run, unbroken.command.err, "".join(unbroken.command.out)
    untimed = [" ".join(line.split()) for line in progress if not re.match(r" ?\d+:\d\d  ", line)]
    assert untimed == ["US$ million US$/t s", "US$ million US$ million s"]
    assert sum("price change" in line and "gap" in line for line in progress) == 1
    rows = [line.split()[-4:] for line in progress if "Iteration" in line]
    second = [*(r.price_change_usd_t for r in run.records), *(r.national_bound_usd / 1e6 for r in run.national.records)]
    assert [float(row[1].replace(",", "")) for row in rows] == pytest.approx(second, abs=0.05)
    assert f"To the country, this plan is worth US${run.summary['national_value_usd'] / 1e6:,.1f} million" in summary
    assert "The country's best plan" in summary
    value = f"US${run.summary['value_added_usd'] / 1e6:,.1f} million"
    for expected in (run.summary["status"], value, "Closures", "Arsenic (t)", "US$/t", str(run.path)):
        assert expected in summary
    assert all(project in summary for project in run.plan["investments"].project)


def test_a_finished_run_is_never_overwritten(cli, short_path, run_copy, tmp_path):
    before = hash_files(run_copy, run_copy)
    code, printed = cli("plan", short_path, "--out", run_copy)
    assert (code, "already holds this run" in printed, "Value added" in printed) == (0, True, True)
    code, printed = cli("plan", short_path, "--out", run_copy, "--gap", "0.05")
    assert (code, "never overwritten" in printed, "--gap was 0.01" in printed) == (2, True, True)
    assert hash_files(run_copy, run_copy) == before


@pytest.mark.slow
def test_changed_inputs_are_not_mixed_into_an_unfinished_run(cli, short_path, run_copy, tmp_path):
    writing.mark_unfinished(run_copy)
    before = hash_files(run_copy, run_copy)
    case = shutil.copytree(short_path, tmp_path / "case")
    edit_csv(case / "prices.csv", lambda table: table.assign(copper_usd_t=table.copper_usd_t + 1))
    code, printed = cli("plan", case, "--out", run_copy)
    assert (code, "the inputs have changed" in printed) == (2, True)
    assert hash_files(run_copy, run_copy) == before


@pytest.mark.slow
def test_strict_exits_4_for_an_unproven_plan_and_the_flags_reach_the_run(cli, short_path, tmp_path):
    case = shutil.copytree(short_path, tmp_path / "case")
    edit_csv(case / "acid_contracts.csv", lambda table: table.assign(source="synthetic"))
    flags = ["--gap", "0", "--start-price", "-20", "--independent", "--time-limit", "8", "--lang", "es"]
    code, printed = cli("plan", case, "--out", tmp_path / "run", *flags, "--strict")
    run = open_run(tmp_path / "run")
    assert (code, run.summary["status"]) == (4, "near_equilibrium")
    assert (run.options.gap, run.options.time_limit, run.options.independent) == (0, 8, True)
    assert (run.iteration(1).plan["prices"].price_in_usd_t == -20).all()
    assert "Advertencia: el plan es válido" in printed
    assert "sintéticos" in printed and "acid_contracts.csv" in printed
    assert cli("plan", case, "--out", tmp_path / "run", *flags)[0] == 0
    assert cli("audit", tmp_path / "run")[0] == 0


@pytest.mark.slow
def test_an_infeasible_case_exits_3_with_a_summary(cli, short_path, tmp_path):
    case = shutil.copytree(short_path, tmp_path / "case")
    edit_csv(case / "smelters.csv", lambda table: table.assign(may_close=False))
    edit_csv(case / "emission_limits.csv", lambda table: table.assign(max_t=1.0))
    code, printed = cli("plan", case, "--acid-price", 30, "--out", tmp_path / "run")
    run = open_run(tmp_path / "run")
    assert (code, run.summary["status"], run.finished) == (3, "infeasible", True)
    assert run.summary["causes"] and run.summary["causes"][0] in printed
    assert [run.summary[key] for key in ("npv_usd", "value_added_usd", "bound_usd", "gap")] == [None] * 4
    assert not (run.path / "plan").exists()
    assert "No plan meets every limit" in (run.path / "report.html").read_text(encoding="utf-8")
    assert cli("audit", run.path)[0] == 0


@pytest.mark.slow
def test_a_plan_that_fails_the_audit_is_not_delivered(cli, short_path, run_copy):
    """As if the solver had erred: the checkpoint is whole, and its plan is wrong."""
    run = open_run(run_copy)
    iteration = run.iteration(run.summary["iteration"])
    shipments = iteration.plan["shipments"]
    shutil.rmtree(run.checkpoint_path(iteration.record.number))
    wrong = {**iteration.plan, "shipments": shipments.assign(dry_t=shipments.dry_t * 1.1)}
    writing.write_checkpoint(run, replace(iteration, plan=wrong))
    writing.mark_unfinished(run_copy)
    code, printed = cli("plan", short_path, "--out", run_copy)
    summary = json.loads((run_copy / "summary.json").read_text())
    assert (code, "fails its audit" in printed) == (1, True)
    assert (summary["status"], summary["stop_reason"], summary["npv_usd"]) == ("failed", "audit_failed", None)
    assert summary["audit"]["findings"]
    assert not (run_copy / "plan").exists()
    assert "The run failed, and delivers no plan." in (run_copy / "report.html").read_text(encoding="utf-8")
    assert cli("audit", run_copy)[0] == 1


def test_bad_input_exits_2_and_makes_no_run(cli, short_path, workspace, tmp_path):
    case = shutil.copytree(short_path, tmp_path / "case")
    edit_csv(case / "furnaces.csv", lambda table: table.assign(copper_recovery=97))
    listings = cli("runs"), cli("runs", "--vintages")
    code, printed = cli("plan", case)
    assert (code, "furnaces.csv" in printed, "copper_recovery" in printed) == (2, True, True)
    assert (cli("runs"), cli("runs", "--vintages")) == listings


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--gap", "1"], "0.01 for 1%"),
        (["--gap", "-0.1"], "0.01 for 1%"),
        (["--gap", "nan"], "0.01 for 1%"),
        (["--time-limit", "0"], "seconds above 0"),
        (["--acid-price", "inf"], "US$/t"),
        (["--acid-price", "30", "--start-price", "20"], "not allowed with"),
        (["--vintage", "1"], "not allowed with"),
        (["--lang", "fr"], "invalid choice"),
        (["--first-year", "2000"], "needs --previous"),
        (["--previous", "nowhere"], "is not a run"),
        (["--scenario", "nothing"], "nothing"),
        (["--solver", "nothing"], "nothing"),
    ],
)
def test_a_bad_flag_exits_2(cli, short_path, workspace, flags, said):
    code, printed = cli("plan", short_path, *flags)
    assert (code, said in printed) == (2, True), printed
    assert len(list(workspace.glob("runs/[!.]*"))) == 1


def test_an_unknown_vintage_exits_2(cli, workspace):
    code, printed = cli("plan", "--vintage", 99)
    assert (code, "99" in printed) == (2, True)


def test_a_folder_with_other_files_is_not_taken_for_a_run(cli, short_path):
    code, printed = cli("plan", short_path, "--out", short_path)
    assert (code, "holds other files" in printed) == (2, True)
    assert len(pd.read_csv(short_path / "smelters.csv")) == 2


def test_a_named_server_that_does_not_answer_is_a_clear_error(cli, short_path, monkeypatch):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        monkeypatch.setenv("PREFECT_API_URL", f"http://127.0.0.1:{ours.getsockname()[1]}/api")
        code, printed = cli("plan", short_path)
    assert (code, "PREFECT_API_URL" in printed) == (2, True)


def test_help_and_audit_import_no_prefect_and_audit_no_model(unbroken):
    script = f"""
import contextlib, sys
from smelterplan.cli import main
for command in ("plan", "audit", "diff", "runs", "refresh", "serve"):
    with contextlib.suppress(SystemExit):
        main([command, "--help"])
assert "pandas" not in sys.modules
assert main(["audit", {str(unbroken.run.path)!r}]) == 0
assert not {{"prefect", "pyomo", "smelterplan.model", "smelterplan.solve"}} & set(sys.modules)
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
