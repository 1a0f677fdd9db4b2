"""After each fault nothing is lost, the message is clear, and no process is left behind (`Command.finish`)."""

import errno
import os
import random
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import ExitStack, closing, contextmanager

import pytest

from smelterplan.errors import SmelterplanError
from smelterplan.pipeline import driver
from smelterplan.pipeline.inputs import ingest
from smelterplan.pipeline.request import Request
from smelterplan.runs import writing
from smelterplan.runs.audit import audit_run
from smelterplan.runs.folder import open_run
from smelterplan.system import files
from smelterplan.warehouse import connection
from smelterplan.warehouse.runs import list_runs
from tests.support.processes import Command, alive, assert_same_plan, wait_for

pytestmark = pytest.mark.slow

posix = pytest.mark.skipif(os.name != "posix", reason="it sends POSIX signals")


def only_run(workspace):
    (manifest,) = workspace.glob("runs/*/manifest.json")
    return open_run(manifest.parent)


def checkpoints(workspace):
    """Each whole checkpoint's record, which holds its solving time: one that is solved again would differ."""
    return {path: path.read_bytes() for path in workspace.glob("runs/*/iterations/[0-9]*/checkpoint.json")}


def assert_recovered(run, unbroken):
    assert run.finished
    assert_same_plan(run, unbroken.run)
    assert audit_run(run.path).findings == ()
    assert (run.path / "report.html").is_file()


def kill_at(short_path, workspace, lines, delay, url=None):
    """SIGKILL a run `delay` seconds after its `lines`-th line of progress. Returns whether it was still running."""
    with Command("plan", short_path, workspace=workspace, url=url) as command:
        command.until(lambda: len(command.err) >= lines or command.out, f"line {lines}")
        time.sleep(delay)
        command.kill()
        return command.finish() != 0


@posix
def test_four_kills_in_a_row_lose_nothing(cli, prefect_url, short_path, unbroken, tmp_path):
    workspace, moments = tmp_path / "workspace", random.Random(5)
    solving = next(n for n, line in enumerate(unbroken.command.err, start=1) if "Solving" in line)
    kept = {}
    # While the server starts, while reading the case, as the run starts, and after its first new checkpoint
    # (a resumption says one line more).
    for lines, within, url in ((1, 2.0, None), (2, 1.0, None), (solving, 0.5, None), (solving + 3, 0.05, prefect_url)):
        assert kill_at(short_path, workspace, lines, moments.uniform(0, within), url)
        assert kept.items() <= checkpoints(workspace).items()
        kept = checkpoints(workspace)
    assert kept
    assert [row["status"] for row in list_runs(workspace)] == ["unfinished"]
    assert audit_run(only_run(workspace).path).findings == ()
    code, printed = cli("plan", short_path, "--workspace", workspace)
    assert (code, "Resuming" in printed) == (0, True)
    assert kept.items() <= checkpoints(workspace).items()
    assert_recovered(only_run(workspace), unbroken)


if os.environ.get("SMELTERPLAN_ALL_KILLS"):

    @posix
    @pytest.mark.parametrize("seed", range(20))
    def test_a_kill_at_a_seeded_moment(seed, cli, prefect_url, short_path, unbroken, tmp_path):
        """The seeds are spread over the stages, and then anywhere in the time that the unbroken run took over one."""
        times = unbroken.command.times
        lines = seed % (len(unbroken.command.err) + 1)
        delay = random.Random(seed).uniform(0, times[lines + 1] - times[lines])
        kill_at(short_path, tmp_path, lines, delay, url=prefect_url if seed >= 10 else None)
        kept = checkpoints(tmp_path)
        code, printed = cli("plan", short_path, "--workspace", tmp_path)
        assert code == 0, printed
        assert kept.items() <= checkpoints(tmp_path).items()
        # A kill after the run had finished leaves it alone, and the second command makes another.
        for row in list_runs(tmp_path):
            assert_recovered(open_run(row["path"]), unbroken)
        assert len(list(tmp_path.glob("runs/*/manifest.json"))) == len(list_runs(tmp_path)) >= 1


def kill_solver(command):
    solver = command.until(lambda: command.child("smelterplan.pipeline.solver_process"), "a solver starts")
    solver.kill()
    wait_for(lambda: not alive(solver), "the solver to die")


def test_a_solver_that_dies_once_costs_nothing_and_prefect_shows_the_retry(short_path, unbroken, tmp_path):
    with Command("plan", short_path, workspace=tmp_path) as command:
        command.until_it_says("Iteration 1")
        kill_solver(command)
        assert command.finish() == 0, command.output
    assert command.output.count("A new one goes on") == 1
    assert_recovered(only_run(tmp_path), unbroken)
    with closing(sqlite3.connect(tmp_path / "prefect" / "prefect.db")) as database:
        retried = database.execute("SELECT name, run_count, state_type FROM task_run WHERE run_count > 1").fetchall()
    assert [(name.split("-")[0], *rest) for name, *rest in retried] == [("iteration", 2, "COMPLETED")]


@posix
def test_ctrl_c_then_a_solver_that_dies_twice_then_a_truncated_checkpoint(
    cli, prefect_url, short_path, unbroken, tmp_path
):
    out, workspace = tmp_path / "run", tmp_path / "workspace"
    with Command("plan", short_path, "--out", out, workspace=workspace) as command:
        command.until_it_says("Iteration 1")
        command.process.send_signal(signal.SIGINT)
        assert command.finish() == 130, command.output
    assert "Run the same command" in command.output and "Traceback" not in command.output
    first = (out / "iterations" / "001" / "checkpoint.json").read_bytes()

    for number in open_run(out).numbers[1:]:
        shutil.rmtree(open_run(out).checkpoint_path(number))
    with Command("plan", short_path, "--out", out, workspace=workspace, url=prefect_url) as command:
        command.until_it_says("Reading")
        kill_solver(command)
        command.until_it_says("A new one goes on")
        kill_solver(command)
        assert command.finish() == 1
    assert "solver's process died" in command.output and "Traceback" not in command.output
    failed = open_run(out)
    assert (failed.summary["status"], failed.summary["stop_reason"]) == ("failed", "solver_failed")
    assert (out / "iterations" / "001" / "checkpoint.json").read_bytes() == first

    table = out / "iterations" / "001" / "shipments.parquet"
    table.write_bytes(table.read_bytes()[:100])
    code, printed = cli("plan", short_path, "--out", out, "--workspace", workspace)
    assert (code, "damaged (iterations/001/shipments.parquet" in printed) == (0, True)
    assert len(list(out.glob("damaged/*/001"))) == 1
    assert_recovered(open_run(out), unbroken)


def test_a_full_disk_at_each_kind_of_write(cli, short_path, unbroken, tmp_path, monkeypatch):
    """The disk fills at one write after another, and each time the same command carries on."""
    flush = files._flush
    full_at = [".inputs.partial", ".manifest.json.partial", ".002.partial", ".plan.partial", ".summary.json.partial"]
    state = {"at": None, "full": False}

    def flush_unless_full(path):
        state["full"] |= state["at"] in path.parts
        if state["full"]:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(path))
        flush(path)

    monkeypatch.setattr(files, "_flush", flush_unless_full)
    arguments = ("plan", short_path, "--out", tmp_path / "run")
    for place in full_at:
        state.update(at=place, full=False)
        code, printed = cli(*arguments)
        assert (code, "The disk is full" in printed) == (1, True), (place, printed)
        assert not (tmp_path / "run" / "summary.json").exists()
        assert not list((tmp_path / "run").rglob("*.partial"))
    state.update(at=None, full=False)
    code, printed = cli(*arguments)
    assert (code, "Iteration 1" in printed.split("for the country")[0]) == (0, False)
    assert_recovered(open_run(tmp_path / "run"), unbroken)


def test_two_runs_at_once_on_one_workspace(short_path, unbroken, tmp_path):
    """Each with its own embedded server, on a workspace that neither has seen."""
    with Command("plan", short_path, workspace=tmp_path) as a, Command("plan", short_path, workspace=tmp_path) as b:
        assert (a.finish(), b.finish()) == (0, 0), a.output + b.output
    rows = list_runs(tmp_path)
    assert len({row["path"] for row in rows}) == 2 and {row["vintage"] for row in rows} == {1}
    for row in rows:
        assert_recovered(open_run(row["path"]), unbroken)


def test_a_second_run_on_one_folder_is_refused(prefect_url, workspace, tmp_path):
    out = tmp_path / "run"
    with driver.claimed_run(ingest(Request(workspace, vintage=1)), workspace, out):
        before = files.hash_files(out, out)
        with Command("plan", "--vintage", 1, "--out", out, workspace=workspace, url=prefect_url) as second:
            assert second.finish() == 2
        assert "Another smelterplan is working in" in second.output
        assert files.hash_files(out, out) == before


@contextmanager
def analyst_holds(workspace):
    script = "import duckdb, sys; session = duckdb.connect(sys.argv[1]); print('open', flush=True); sys.stdin.read()"
    (warehouse,) = workspace.glob("*.duckdb")
    with subprocess.Popen([sys.executable, "-c", script, warehouse], stdin=-1, stdout=-1, text=True) as analyst:
        assert analyst.stdout.readline() == "open\n"
        yield


def test_an_analyst_holding_the_warehouse(cli, short_path, workspace, unbroken, run_copy, monkeypatch, capsys):
    monkeypatch.setattr(connection, "WAIT_SECONDS", 0.3)
    with analyst_holds(workspace):
        code, printed = cli("plan", short_path)
    assert code != 0 and "warehouse" in printed and "Traceback" not in printed
    assert len(list(workspace.glob("runs/[!.]*"))) == 1

    # One who opens it while a run is under way does not cost the plan.
    shutil.rmtree(workspace / "runs" / unbroken.run.name)
    writing.mark_unfinished(run_copy)
    with ExitStack() as session:

        def audit_as_the_analyst_arrives(path):
            session.enter_context(analyst_holds(workspace))
            return driver.PLAIN.audit(path)

        stages = driver.Stages(audit=audit_as_the_analyst_arrives)
        assert driver.plan(Request(workspace, vintage=1, out=run_copy), stages) == run_copy
        with pytest.raises(SmelterplanError, match="warehouse"):
            list_runs(workspace)
    assert "The run is stored" in capsys.readouterr().err
    assert [(row["path"], row["finished"]) for row in list_runs(workspace)] == [(run_copy, True)]
    assert_same_plan(open_run(run_copy), unbroken.run)
