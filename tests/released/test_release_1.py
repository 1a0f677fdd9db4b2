"""What commit 64616c3 offered still works. That commit wrote the files in `64616c3/`: never renew them.

In `files.tar.xz`, all synthetic: the case `short` as `short.xlsx`, and in Spanish as `corto.xlsx` and `corto/`; its run
`unfinished/`, cut after one iteration, and the same run's `summary.json` when unbroken; a workspace with one study.
"""

import inspect
import json
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
import yaml

import smelterplan as sp
from smelterplan.cli import main
from smelterplan.pipeline.server.connection import prefect_server
from smelterplan.runs.audit import audit_run
from smelterplan.studies import points

RELEASE = Path(__file__).parent / "64616c3"


def test_the_python_api_takes_the_same_calls():
    from smelterplan.market.spatial import spatial_equilibrium

    options = {"scenarios": (), "out": None, "gap": 0.01, "time_limit": 900, "acid_price": None, "independent": False}
    for function, arguments, defaults in (
        (sp.load, [], {"source": "chile"}),
        (sp.plan, ["case"], options),
        (sp.open_plan, ["path"], {}),
        (spatial_equilibrium, ["curves", "freight"], {"decimal_mark": None}),
    ):
        call = inspect.signature(function).bind(*arguments)
        call.apply_defaults()
        assert ({name: name for name in arguments} | defaults).items() <= call.arguments.items()
    assert issubclass(sp.InputError, sp.SmelterplanError) and issubclass(sp.InfeasibleError, sp.SmelterplanError)


def test_samuelsons_model_gives_the_documented_prices():
    from smelterplan.market.spatial import spatial_equilibrium

    columns = ["region", "demand_intercept", "demand_slope", "supply_intercept", "supply_slope"]
    curves = pd.DataFrame([["North", 100, -1, 0, 4], ["South", 100, -1, -50, 1]], columns=columns)
    result = spatial_equilibrium(curves, pd.DataFrame({"origin": ["North"], "destination": "South", "cost_usd_t": 2}))
    assert [*result.prices.price_usd_t, *result.flows.quantity_t] == pytest.approx([33, 35, 65])


def test_the_documented_audit_of_a_plan(files):
    from smelterplan.audit.plan import audit_plan
    from smelterplan.runs.folder import open_run

    run = open_run(str(next(files.glob("workspace/studies/*/points/the-case*"))))
    assert audit_plan(run.case, run.plan, run.options) == []


def test_a_workspaces_prefect_yaml_finds_its_flows_and_their_parameters(prefect_url, monkeypatch, tmp_path):
    parameters = {
        "replan": {"workspace", "case_name", "year"},
        "refresh": {"workspace", "case_name", "files", "settle_seconds", "wait"},
        "audit": {"workspace", "run", "newest"},
    }
    monkeypatch.setenv("PREFECT_API_URL", prefect_url)
    with prefect_server(tmp_path):
        from prefect.flows import load_flow_from_entrypoint

        for deployment in yaml.safe_load((RELEASE / "prefect.yaml").read_text())["deployments"]:
            flow = load_flow_from_entrypoint(deployment["entrypoint"])
            assert set(deployment.get("parameters", {})) <= parameters[flow.name]
            assert parameters.pop(flow.name) <= set(flow.parameters.properties)
            assert not flow.parameters.required
    assert not parameters


@pytest.mark.parametrize("name", ["short.xlsx", "corto.xlsx", "corto"])
def test_a_written_case_is_the_case_that_was_planned(files, name):
    planned = json.loads((files / "unfinished" / "manifest.json").read_text())["fingerprint"]
    assert sp.load(files / name).fingerprint == planned


def test_a_studys_points_open_and_are_not_solved_again(files, prefect_url, monkeypatch, capsys):
    (folder,) = (files / "workspace" / "studies").iterdir()
    plans = [sp.open_plan(path) for path in (folder / "points").iterdir()]
    assert [audit_run(plan.path).findings for plan in plans] == [(), ()]

    def tables():
        book = openpyxl.load_workbook(folder / "study.xlsx")
        return {name: list(book[name].values) for name in ("Value", "Output and emissions", "How to read this")}

    before, manifest = tables(), json.loads((plans[0].path / "manifest.json").read_text())
    (folder / "study.xlsx").unlink()
    monkeypatch.setattr(points, "versions", lambda: manifest["versions"])
    monkeypatch.setenv("PREFECT_API_URL", prefect_url)
    question = ["sensitivity", str(files / "short.xlsx"), "--scale", "1.25", "--acid-price", "30"]
    assert main(["study", *question, "--workspace", str(files / "workspace")]) == 0
    assert "Plans to solve: 0; already solved: 2" in capsys.readouterr().err
    assert tables() == before


@pytest.mark.slow
def test_an_unfinished_run_is_carried_on_to_the_same_plan_with_its_warnings(files, cli, monkeypatch):
    from smelterplan.runs import resume

    run, then = files / "unfinished", json.loads((files / "summary.json").read_text())
    monkeypatch.setattr(resume, "versions", lambda: json.loads((run / "manifest.json").read_text())["versions"])
    code, printed = cli("plan", files / "short.xlsx", "--out", run)
    assert (code, "iterations kept: 1" in printed) == (0, True), printed
    now = sp.open_plan(run).summary
    assert (now["status"], now["warnings"]) == (then["status"], then["warnings"]) and then["warnings"]
    assert now["value_added_usd"] == pytest.approx(then["value_added_usd"], rel=1e-6)
    assert audit_run(run).findings == ()
