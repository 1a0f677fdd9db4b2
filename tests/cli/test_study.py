"""`smelterplan study` as a user runs it, on local processes and on a Dask cluster on loopback."""

import io
import json
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress

import openpyxl
import psutil
import pytest

from smelterplan.cli import main
from smelterplan.inputs.case.store import store_case
from smelterplan.runs.folder import open_run
from tests.support.processes import Command, wait_for
from tests.support.studies import case_of

SOLVER = "smelterplan.pipeline.solver_process"


@pytest.fixture(scope="module")
def question(tmp_path_factory):
    """Three plans in the acid market: one free, one held back and one infeasible."""
    folder = tmp_path_factory.mktemp("case")
    case = case_of(
        smelters=[{"may_close": False}], furnaces=[{"min_utilisation": 0.3}], emission_limits=[{"max_t": 2000}]
    )
    store_case(case, folder)
    return "study", "standard", folder, "--pollutant", "so2", "--max-t", 500, 100


def run(*arguments, url):
    """In this process. Gives all that it printed."""
    printed = io.StringIO()
    with pytest.MonkeyPatch.context() as patch, redirect_stdout(printed), redirect_stderr(printed):
        patch.setenv("PREFECT_API_URL", url)
        code = main(list(map(str, arguments)))
    assert code == 0, printed.getvalue()
    return printed.getvalue()


def tables(folder):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(folder / "study.xlsx")}


def finished(folder):
    return [file.parent for file in folder.glob("points/*/summary.json") if not (file.parent / "UNFINISHED").exists()]


@pytest.fixture(scope="module")
def serial(question, prefect_url, tmp_path_factory):
    """One point at a time, stopped with Ctrl-C after the first, and then carried on."""
    workspace = tmp_path_factory.mktemp("serial")
    with Command(*question, "--workers", 1, workspace=workspace, url=prefect_url) as stopped:
        stopped.until_it_says("The limits in force: Equilibrium")
        stopped.note_children()
        stopped.process.send_signal(signal.SIGINT)
        assert stopped.finish() == 130, stopped.output
    (folder,) = (workspace / "studies").iterdir()
    kept = {path: open_run(path).manifest for path in finished(folder)}
    return folder, kept, stopped.output, run(*question, "--workers", 1, "--workspace", workspace, url=prefect_url)


@pytest.mark.slow
def test_finished_points_survive_an_interruption(serial):
    _, kept, stopped, carried_on = serial
    assert "Traceback" not in stopped
    assert f"Plans to solve: {3 - len(kept)}; already solved: {len(kept)}" in carried_on
    assert 1 <= len(kept) < 3
    assert {path: open_run(path).manifest for path in kept} == kept
    assert "“At most 100 t a year” is infeasible" in carried_on


@pytest.mark.slow
def test_each_point_is_a_run_that_audit_and_report_accept(serial):
    paths = finished(serial[0])
    statuses = sorted(open_run(path).summary["status"] for path in paths)
    assert statuses == sorted(["equilibrium", "infeasible", "national"] * 2)
    assert len(open_run(sorted(paths)[1]).plan["shadow_prices"])
    for path in sorted(paths)[:4]:
        assert [main(["audit", str(path)]), main(["report", str(path)])] == [0, 0]


@contextmanager
def cluster(folder):
    """A scheduler and two one-thread workers, each a process of its own."""
    file = folder / "scheduler.json"
    with ExitStack() as stack:

        def start(*arguments):
            log = stack.enter_context((folder / "dask.log").open("a"))
            command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
            command += ["--dashboard-address", "127.0.0.1:0"]
            process = psutil.Popen(command, stdout=log, stderr=subprocess.STDOUT, cwd=folder)
            stack.callback(process.wait)
            stack.callback(lambda: process.poll() is None and process.kill())
            return process

        def address():
            with suppress(OSError, ValueError):
                return json.loads(file.read_text())["address"]

        start("scheduler", "--port", "0", "--scheduler-file", file)
        scheduler = wait_for(address, "the scheduler")
        options = ["--nthreads", "1", "--no-nanny", "--local-directory", folder]
        yield scheduler, [start("worker", scheduler, *options) for _ in range(2)]


def solvers_of(worker):
    time.sleep(0.1)
    with suppress(psutil.Error):
        return [child for child in worker.children() if SOLVER in child.cmdline()]
    return []


def gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker_gives_the_serial_table(serial, question, prefect_url, tmp_path):
    pytest.importorskip("prefect_dask")
    out = tmp_path / "study"
    with cluster(tmp_path) as (address, workers), ThreadPoolExecutor(1) as pool:
        over = threading.Event()

        def kill_a_worker_as_it_solves():
            wait_for(lambda: over.is_set() or any(map(solvers_of, workers)), "a worker to solve")
            for victim in filter(solvers_of, workers):
                orphans = solvers_of(victim)
                victim.kill()
                return orphans

        killing = pool.submit(kill_a_worker_as_it_solves)
        try:
            run(*question, "--dask", address, "--out", out, url=prefect_url)
        finally:
            over.set()
        assert [gone(orphan) for orphan in killing.result()] == [True]
        assert not any(map(solvers_of, workers))
    assert tables(out) == tables(serial[0])
    assert main(["audit", str(sorted(finished(out))[-1])]) == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["flows", "--acid-price", "30"], "no acid market"),
        (["joint", "--dask", "127.0.0.1"], "is not a scheduler's address"),
        (["joint", "chili"], "did you mean 'chile'"),
    ],
)
def test_bad_usage_is_exit_2(arguments, message, capsys):
    if "--dask" in arguments:
        pytest.importorskip("prefect_dask")
    assert main(["study", *arguments]) == 2
    assert message in capsys.readouterr().err


def test_a_folder_of_other_files_is_not_taken_for_a_study(question, tmp_path, capsys):
    (tmp_path / "study.xlsx").write_text("mine")
    assert main([*map(str, question), "--out", str(tmp_path)]) == 2
    assert "is not a study" in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["study.xlsx"]


def test_check_catches_a_bad_scenario(tmp_path, capsys):
    store_case(case_of(scenarios=[{"scenario": "shut", "step": 1, "action": "close", "rows": "Smeltr"}]), tmp_path)
    assert main(["check", str(tmp_path)]) == 2
    assert "scenario 'shut', step 1, column rows: unknown smelter 'Smeltr'" in capsys.readouterr().err
