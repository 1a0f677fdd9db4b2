"""The inbox, and the re-plan that a refresh owes."""

import sys
import threading

import pandas as pd
import pytest

from smelterplan.errors import UsageError
from smelterplan.pipeline import inputs as first_stage
from smelterplan.pipeline.refresh import inbox, loading
from smelterplan.pipeline.refresh.replan import replan_request, vintage_in_force
from smelterplan.pipeline.request import Request
from smelterplan.runs.folder import open_run
from smelterplan.warehouse.runs import list_runs
from smelterplan.warehouse.vintages import ingest, load_vintage
from tests.support.runs import dearer_copper, edit_csv, write_short_case


@pytest.mark.slow
def test_a_changed_file_starts_a_replan_and_the_same_again_does_not(cli, workspace, short_path, unbroken, tmp_path):
    prices = edit_csv(short_path / "prices.csv", dearer_copper, to=tmp_path / "prices.csv")
    code, printed = cli("refresh", prices)
    assert (code, "loaded as vintage 2" in printed, "diff.html" in printed) == (0, True, True), printed
    run = open_run(list_runs(workspace)[-1]["path"])
    assert (run.manifest["vintage"], run.manifest["previous_run_id"]) == (2, unbroken.run.manifest["run_id"])
    started_from = run.iteration(1).plan["prices"].price_in_usd_t
    assert started_from.tolist() == pytest.approx(unbroken.run.plan["prices"].price_out_usd_t.tolist())
    assert "copper_usd_t" in (run.path / "diff.html").read_text(encoding="utf-8")
    assert cli("audit", run.name)[0] == 0

    code, printed = cli("refresh", prices)
    assert (code, "no re-plan was started" in printed, len(list_runs(workspace))) == (0, True, 2)
    assert load_vintage(workspace, 1).fingerprint == unbroken.run.case.fingerprint


@pytest.mark.slow
def test_a_bad_file_is_set_aside_with_its_report_and_the_good_one_is_loaded(workspace, short_path):
    folder = inbox.inbox_of(workspace)
    edit_csv(short_path / "acid_forecast.csv", lambda t: t.assign(demand_t=-1), to=folder / "acid_forecast.csv")
    intake = loading.load_inbox(workspace, None, settle_seconds=0)
    (report,) = folder.glob("rejected/*/faults.txt")
    assert "demand_t" in report.read_text(encoding="utf-8") and (report.parent / "acid_forecast.csv").is_file()
    assert (intake.loaded, len(intake.rejected), loading.replans_owed(workspace)) == ((), 1, [])
    assert vintage_in_force(workspace) == ("small", 1)

    (folder / "minutes.docx").write_text("not a table")
    edit_csv(short_path / "prices.csv", dearer_copper, to=folder / "prices.csv")
    intake = loading.load_inbox(workspace, None, settle_seconds=0)
    assert (intake.loaded, intake.vintage, intake.changed) == (("prices.csv",), 2, True)
    assert list(folder.glob("rejected/*/minutes.docx")) and list(folder.glob("loaded/*/prices.csv"))
    assert inbox.dropped(folder) == []


@pytest.mark.slow
def test_a_replan_is_still_owed_after_a_kill_that_followed_the_merge(workspace, short_path, tmp_path):
    prices = edit_csv(short_path / "prices.csv", dearer_copper, to=tmp_path / "prices.csv")
    assert loading.load_files(workspace, None, [prices]).changed
    assert not loading.load_files(workspace, None, [prices]).changed
    assert loading.replans_owed(workspace) == ["small"]
    loading.settle_replan(workspace, "small")
    assert loading.replans_owed(workspace) == []


@pytest.mark.slow
def test_going_back_to_older_figures_puts_them_in_force_again(workspace, short_path, tmp_path):
    loading.load_files(workspace, None, [edit_csv(short_path / "prices.csv", dearer_copper, tmp_path / "prices.csv")])
    loading.load_files(workspace, None, [short_path / "prices.csv"])
    in_force = load_vintage(workspace, vintage_in_force(workspace)[1])
    assert in_force["prices"].copper_usd_t.tolist() == pd.read_csv(short_path / "prices.csv").copper_usd_t.tolist()


def test_planning_the_files_again_after_a_refresh_says_what_it_displaces(workspace, short_path, tmp_path):
    loading.load_files(workspace, None, [edit_csv(short_path / "prices.csv", dearer_copper, tmp_path / "prices.csv")])
    inputs = first_stage.ingest(Request(workspace, case=short_path))
    assert (inputs.vintage, "--vintage 2" in inputs.warnings[0]) == (3, True)


def test_a_growing_file_is_waited_for(tmp_path, monkeypatch):
    """On a clock of the test's own, the file grows for 30 seconds."""
    clock = {"now": 0.0}

    def sleep(seconds):
        clock["now"] += seconds
        if clock["now"] < 30:
            with (tmp_path / "prices.csv").open("a") as file:
                file.write("more\n")

    monkeypatch.setattr(inbox, "time", type("Clock", (), {"monotonic": lambda: clock["now"], "sleep": sleep}))
    (tmp_path / "prices.csv").write_text("year\n")
    (tmp_path / "acid_contracts.csv.part").write_text("contr")
    assert inbox.wait_until_whole(tmp_path, settle=10, patience=15) == []
    assert inbox.wait_until_whole(tmp_path, settle=10, patience=100) == [tmp_path / "prices.csv"]
    assert clock["now"] == pytest.approx(40, abs=0.3)


@pytest.mark.skipif(sys.platform not in ("linux", "win32"), reason="the system cannot tell who has a file open")
def test_a_stalled_copy_is_waited_for(tmp_path):
    with (tmp_path / "prices.csv").open("w") as copying:
        print("year,copper_usd_t", file=copying, flush=True)
        assert inbox.wait_until_whole(tmp_path, settle=0, patience=0.2) == []
    assert inbox.wait_until_whole(tmp_path, settle=0) == [tmp_path / "prices.csv"]


def test_only_one_refresh_has_the_turn(tmp_path):
    turns = []

    def try_it():
        with loading.replanning_turn(tmp_path, wait=False) as turn:
            turns.append(turn)

    with loading.replanning_turn(tmp_path, wait=False):
        (other := threading.Thread(target=try_it)).start()
        other.join()
    try_it()
    assert turns == [False, True]


@pytest.mark.slow
def test_with_two_cases_in_a_workspace_the_replan_does_not_guess(workspace, unbroken, tmp_path):
    other = write_short_case(tmp_path / "other")
    (other / "case.toml").write_text((other / "case.toml").read_text().replace('"small"', '"other"'))
    ingest(workspace, other)
    with pytest.raises(UsageError, match="several cases"):
        replan_request(workspace)
    assert replan_request(workspace, "other").previous is None
    request = replan_request(workspace, "small", year=1999)
    assert (request.vintage, request.previous.name, request.first_year) == (1, unbroken.run.name, 1999)
    assert replan_request(workspace, "small", year=1990).first_year is None


def test_a_refresh_needs_a_case_and_leaves_the_files_where_they_are(cli, tmp_path):
    (inbox.inbox_of(tmp_path) / "prices.csv").write_text("year\n")
    code, printed = cli("refresh", "--workspace", tmp_path)
    assert (code, "holds no case yet" in printed) == (2, True)
    assert (tmp_path / "inbox" / "prices.csv").is_file()
