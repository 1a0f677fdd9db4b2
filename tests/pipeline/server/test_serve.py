"""`smelterplan serve`, with a real Prefect server and worker on loopback."""

import re
import socket
from importlib.resources import files
from pathlib import Path

import httpx
import pytest
import yaml

from smelterplan.runs.folder import open_run
from smelterplan.warehouse.runs import list_runs
from tests.support.processes import Command
from tests.support.runs import edit_csv

DEPLOYMENTS = Path(__file__).parents[3] / "prefect.yaml"


def test_the_installed_deployments_are_those_of_the_top_level():
    assert files("smelterplan.flows").joinpath("prefect.yaml").read_text() == DEPLOYMENTS.read_text()


@pytest.mark.slow
def test_a_schedule_fires_and_a_dropped_forecast_becomes_a_run_with_its_diff(workspace, short_path, unbroken):
    deployments = yaml.safe_load(DEPLOYMENTS.read_text())
    (watch,) = (deployment for deployment in deployments["deployments"] if deployment["name"] == "inbox")
    watch["schedules"][0]["interval"] = 20
    watch["parameters"] = {**watch["parameters"], "settle_seconds": 1}
    (workspace / "prefect.yaml").write_text(yaml.safe_dump(deployments))
    with Command("serve", "--port", 0, workspace=workspace) as serve:
        serve.until_it_says("Serving")
        assert "audit/weekly, refresh/inbox, replan/monthly" in serve.output and "no password" in serve.output
        url = re.search(r"PREFECT_API_URL=(http://127\.0\.0\.1:\d+/api)", serve.output)[1]

        def more_demand(table):
            return table[table.year == 1999].assign(demand_t=lambda rows: rows.demand_t * 1.25)

        edit_csv(short_path / "acid_forecast.csv", more_demand, to=workspace / "inbox" / "acid_forecast.csv")
        page = serve.until(lambda: next(workspace.glob("runs/*/diff.html"), None), "a diff")
        with httpx.Client(base_url=url, trust_env=False, timeout=120) as api:
            assert api.post("/deployments/filter").status_code == 403
            token = api.get("/csrf-token", params={"client": "test"}).json()["token"]
            api.headers.update({"Prefect-Csrf-Token": token, "Prefect-Csrf-Client": "test"})
            serve.until(lambda: not (page.parent / "UNFINISHED").exists(), "the run's end")
            flow_runs = api.post("/flow_runs/filter").json()
            (planning,) = (flow_run for flow_run in flow_runs if flow_run["parent_task_run_id"])
            parent = api.get(f"/task_runs/{planning['parent_task_run_id']}").json()["flow_run_id"]
            assert api.get(f"/flow_runs/{parent}").json()["auto_scheduled"]
            keys = {artifact["key"] for artifact in api.post("/artifacts/filter").json()}
            (monthly,) = api.get("/deployments/name/replan/monthly").json()["schedules"]
        serve.note_children()
        serve.process.terminate()
        serve.finish()
    assert {"validation", "convergence", "summary", "diff"} <= keys
    assert (monthly["schedule"]["cron"], monthly["schedule"]["timezone"]) == ("0 6 1 * *", "America/Santiago")
    run = open_run(page.parent)
    assert (run.manifest["vintage"], run.manifest["previous_run_id"]) == (2, unbroken.run.manifest["run_id"])
    assert "demand_t" in page.read_text(encoding="utf-8")
    assert [row["name"] for row in list_runs(workspace)] == [unbroken.run.name, run.name]
    assert list(workspace.glob("inbox/loaded/*/acid_forecast.csv"))


def test_a_port_in_use_is_a_clear_error(tmp_path):
    with (
        socket.create_server(("127.0.0.1", 0)) as ours,
        Command("serve", "--port", ours.getsockname()[1], workspace=tmp_path) as serve,
    ):
        assert serve.finish() == 2
    assert "Choose another with --port" in serve.output
