"""`smelterplan serve`, with a real Prefect server and worker on loopback."""

import re
import socket
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path

import httpx
import pytest
import yaml

from smelterplan.pipeline.refresh.inbox import inbox_of
from smelterplan.runs.folder import open_run
from smelterplan.warehouse.runs import list_runs
from tests.support.processes import Command
from tests.support.runs import edit_csv

DEPLOYMENTS = Path(__file__).parents[3] / "prefect.yaml"
RELEASED = DEPLOYMENTS.parent / "tests" / "released" / "64616c3" / "prefect.yaml"


def test_the_installed_deployments_are_those_of_the_top_level():
    assert files("smelterplan.flows").joinpath("prefect.yaml").read_text() == DEPLOYMENTS.read_text()


@contextmanager
def api_of(serve):
    url = re.search(r"PREFECT_API_URL=(http://127\.0\.0\.1:\d+/api)", serve.output)[1]
    with httpx.Client(base_url=url, trust_env=False, timeout=120) as api:
        assert api.post("/deployments/filter").status_code == 403
        token = api.get("/csrf-token", params={"client": "test"}).json()["token"]
        api.headers.update({"Prefect-Csrf-Token": token, "Prefect-Csrf-Client": "test"})
        yield api


@pytest.mark.slow
def test_with_a_released_yaml_a_dropped_forecast_becomes_a_run_and_is_printed(workspace, short_path, unbroken):
    deployments = yaml.safe_load(RELEASED.read_text())
    _, watch, weekly = deployments["deployments"]
    watch["parameters"] = {**watch["parameters"], "settle_seconds": 1}
    weekly["schedules"] = [{"rrule": "DTSTART:20900101T000000\nRRULE:FREQ=YEARLY"}]
    (workspace / "prefect.yaml").write_text(yaml.safe_dump(deployments))
    (workspace / "settings.toml").write_text('replan_every = "never"')
    with Command("serve", "--port", 0, workspace=workspace) as serve:
        serve.until_it_says("Serving")
        assert "audit/weekly, refresh/inbox, replan/monthly" in serve.output and "no password" in serve.output

        def more_demand(table):
            return table[table.year == 1999].assign(demand_t=lambda rows: rows.demand_t * 1.25)

        (inbox_of(workspace) / "minutes.docx").write_text("not a table")
        edit_csv(short_path / "acid_forecast.csv", more_demand, to=workspace / "inbox" / "acid_forecast.csv")
        page = serve.until(lambda: next(workspace.glob("runs/*/diff.html"), None), "a diff")
        serve.until(lambda: not (page.parent / "UNFINISHED").exists(), "the run's end")
        serve.until_it_says("minutes.docx")
        with api_of(serve) as api:
            flow_runs = api.post("/flow_runs/filter").json()
            keys = {artifact["key"] for artifact in api.post("/artifacts/filter").json()}
            schedules = {one["name"]: len(one["schedules"]) for one in api.post("/deployments/filter").json()}
        serve.note_children()
        serve.process.terminate()
        serve.finish()
    assert {"validation", "convergence", "summary", "diff"} <= keys
    assert schedules == {"monthly": 0, "inbox": 0, "weekly": 1}
    assert flow_runs and not any(one["auto_scheduled"] for one in flow_runs if one["start_time"])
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
