"""Runs and warehouses that earlier versions stored must still open. Newer ones are refused."""

import json
import tarfile
from pathlib import Path

import duckdb
import pytest

from smelterplan.cli import main
from smelterplan.language.text import show
from smelterplan.pipeline.refresh.replan import replan_request
from smelterplan.runs.folder import FORMAT_VERSION, open_run
from smelterplan.warehouse.connection import connect, stored_format
from smelterplan.warehouse.vintages import load_vintage, refresh

ROOT = Path(__file__).parents[2]
STORED = sorted(Path(__file__).parent.glob("run-*.tar.xz"))


@pytest.fixture(params=STORED, ids=lambda path: path.name)
def stored(request, tmp_path, monkeypatch):
    with tarfile.open(request.param) as archive:
        archive.extractall(tmp_path, filter="data")
    monkeypatch.setenv("SMELTERPLAN_HOME", str(tmp_path))
    return tmp_path


def test_the_present_formats_have_a_fixture():
    migrations = len(list((ROOT / "sql" / "migrations").glob("*.sql")))
    assert f"run-{FORMAT_VERSION}-warehouse-{migrations}.tar.xz" in [path.name for path in STORED]


def test_a_stored_run_is_listed_audited_reported_and_replanned_from(stored, capsys):
    run = open_run(stored / "runs" / "stored")
    assert main(["runs"]) == 0
    assert f"{run.summary['value_added_usd'] / 1e6:,.1f}" in capsys.readouterr().out
    assert main(["audit", "stored"]) == 0
    assert main(["report", str(run.path)]) == 0
    assert load_vintage(stored, run.manifest["vintage"]).fingerprint == run.case.fingerprint
    assert replan_request(stored).previous == run.path


def test_the_views_show_every_run_and_iteration(stored):
    run = open_run(stored / "runs" / "stored")
    with connect(stored) as warehouse:
        runs = warehouse.execute("SELECT name, status, value_added_usd, iterations FROM runs").fetchall()
        iterations = warehouse.execute("SELECT iteration, value_added_usd, gap, delivered FROM iterations").fetchall()
    assert runs == [("stored", *(run.summary[key] for key in ("status", "value_added_usd", "iterations")))]
    assert iterations == [
        (r.number, r.value_added_usd, r.gap, r.number == run.summary["iteration"]) for r in run.records
    ]


def test_a_runs_warnings_are_translated_if_their_messages_were_stored(stored):
    run = open_run(stored / "runs" / "stored")
    assert run.warnings == run.summary["warnings"]
    if stored_format(stored) >= 4:  # The runs of the older examples have no warning.
        assert "omite Carla" in show(run.warnings[0], "es")


def test_a_vintages_warnings_are_translated_from_format_4_and_stay_english_before(stored):
    if stored_format(stored) >= 4:
        problem = load_vintage(stored, 2).warnings[0].problem
        assert problem.startswith("it leaves out Carla") and show(problem, "es").startswith("omite Carla")
        return
    # The older examples have no warning, so one is added as those versions stored it.
    with duckdb.connect(stored / "warehouse.duckdb") as warehouse:
        warehouse.execute("INSERT INTO inputs.warnings VALUES (1, 0, 'prices.csv', 'it is {odd}', 'check', 2, 'year')")
    (warning,) = load_vintage(stored, 1).warnings
    assert show(warning.message, "es") == "prices.csv, fila 2, columna year: it is {odd}. Solución: check."
    assert stored_format(stored) >= 4


def test_a_migrated_warehouse_takes_a_new_vintage_with_its_warnings(stored, tmp_path):
    forecast = tmp_path / "acid_forecast.csv"
    forecast.write_text("node,year,demand_t,supply_t\nAlfa,1998,250000,0\n")
    vintage, _ = refresh(stored, 1, [forecast])
    assert "omite Carla" in show(load_vintage(stored, vintage).warnings[0].problem, "es")


def test_a_newer_run_is_refused(stored, capsys):
    manifest = stored / "runs" / "stored" / "manifest.json"
    manifest.write_text(json.dumps({**json.loads(manifest.read_text()), "format_version": FORMAT_VERSION + 1}))
    assert main(["audit", "stored"]) == 2
    assert "Upgrade smelterplan" in capsys.readouterr().err


def test_a_newer_warehouse_is_refused(stored, capsys):
    (path,) = stored.glob("*.duckdb")
    with duckdb.connect(path) as warehouse:
        warehouse.execute("INSERT INTO migrations (version) VALUES (999)")
    assert main(["runs"]) == 2
    assert "999" in capsys.readouterr().err
