import hashlib

import pandas as pd
import pytest

from smelterplan.errors import InputError, UsageError
from smelterplan.language.text import show
from smelterplan.warehouse import migrate, vintages
from smelterplan.warehouse.connection import FILE_NAME, connect
from smelterplan.warehouse.vintages import ingest, list_vintages, load_vintage, refresh
from tests.support.reader import csv_files


def ask(workspace, query):
    with connect(workspace, read_only=True) as warehouse:
        return warehouse.execute(query).fetchall()


def test_raw_and_typed_rows_are_stored_once_with_their_file(workspace, small, small_path):
    assert ingest(workspace, small_path)[0] == 1
    digest = hashlib.sha256((small_path / "prices.csv").read_bytes()).hexdigest()
    raw = (
        "SELECT file, sha256, file_row, copper_usd_t FROM raw.prices JOIN raw.files USING (sha256) WHERE year = '1998'"
    )
    assert ask(workspace, raw) == [("prices.csv", digest, 2, "2430")]
    assert ask(workspace, "SELECT vintage, copper_usd_t FROM inputs.prices WHERE year = 1998") == [(1, 2430)]
    assert load_vintage(workspace, 1).fingerprint == small.fingerprint
    with pytest.raises(UsageError, match="no vintage 2"):
        load_vintage(workspace, 2)


@pytest.mark.slow
def test_the_merge_rules(workspace, small, small_path, tmp_path):
    lots = (small_path / "concentrate_assays.csv").read_text().splitlines()
    files = csv_files(
        tmp_path,
        proyección_ácido="nodo;variable;1999;2004\nALFA;demanda_t;7;8\nALFA;oferta_t;0;0",
        acid_contracts="contract,date,region,quantity_t,price_usd_t\nc0001,1986-05-04,i,1,50\nNew,1997-01-01,II,2,50",
        concentrate_assays="\n".join([*lots[:3], lots[2]]),
        emission_limits="smelter,pollutant,from_year,max_t\nAlfa,so2,1998,5",
    )
    assert refresh(workspace, 1, files, accept=True) == (2, True)
    assert refresh(workspace, 2, files) == (2, False)
    case = load_vintage(workspace, 2)
    grown = {
        name: len(case[name]) - len(small[name]) for name in ("acid_forecast", "acid_contracts", "concentrate_assays")
    }
    assert (set(grown.values()), len(case["emission_limits"])) == ({1}, 1)
    assert case["acid_forecast"].query("node == 'Alfa'").demand_t.tolist()[:2] == [255400, 7]
    told = " ".join(map(str, case.warnings))
    assert "leaves out Carla" in told and "1 of its contracts replaces" in told
    assert load_vintage(workspace, 1).fingerprint == small.fingerprint
    assert list_vintages(workspace).changed[1] == "acid_contracts, acid_forecast, concentrate_assays, emission_limits"
    assert ask(workspace, "SELECT count(*) FROM typed.prices") == [(len(small["prices"]),)]
    # Older content comes back into force as a new vintage.
    assert ingest(workspace, small_path)[0] == 3


@pytest.mark.parametrize("damage", ["NULL", "'{'", "'[]'", '\'{"problem": {"id": "another"}, "fix": {}}\''])
def test_a_stored_warning_is_translated_unless_its_record_is_damaged(workspace, tmp_path, damage):
    files = csv_files(tmp_path, acid_forecast="node,year,demand_t,supply_t\nAlfa,1998,250000,0")
    vintage, _ = refresh(workspace, 1, files)
    warning = load_vintage(workspace, vintage).warnings[0]
    assert warning.problem.startswith("it leaves out Carla") and show(warning.problem, "es").startswith("omite Carla")

    with connect(workspace) as warehouse:
        warehouse.execute(f"UPDATE inputs.warnings SET messages = {damage}")
    damaged = load_vintage(workspace, vintage).warnings[0]
    assert damaged == warning
    assert (show(damaged.problem, "es"), show(damaged.fix, "es")) == (warning.problem, warning.fix)


def test_a_fault_in_a_stored_row_names_its_vintage_in_either_language(workspace, small_path, tmp_path):
    smelters = pd.read_csv(small_path / "smelters.csv").iloc[1:]
    with pytest.raises(InputError) as error:
        refresh(workspace, 1, csv_files(tmp_path, smelters=smelters.to_csv(index=False)))
    places = {(fault.file, show(fault.file, "es")) for fault in error.value.faults}
    assert ("furnaces of vintage 1", "furnaces de la versión 1") in places


def test_a_bad_file_leaves_the_warehouse_as_it_was(workspace, tmp_path):
    before = (workspace / FILE_NAME).read_bytes()
    files = csv_files(
        tmp_path, acid_forecast="node,year,demand_t,supply_t\nAlpha,1999,1,0\nAlfa,1999,1,0\nalfa,1999,,0"
    )
    with pytest.raises(InputError) as error:
        refresh(workspace, 1, files, accept=True)
    assert [(fault.file, fault.row) for fault in error.value.faults] == [
        ("acid_forecast.csv", row) for row in (2, 4, 4)
    ]
    assert (workspace / FILE_NAME).read_bytes() == before


def test_a_failure_while_storing_leaves_no_vintage(workspace, tmp_path, monkeypatch):
    def fail(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(vintages, "store_raw", fail)
    with pytest.raises(KeyboardInterrupt):
        refresh(workspace, 1, csv_files(tmp_path, acid_price_history="year,international_usd_t\n1986,51"))
    assert ask(workspace, "SELECT DISTINCT stored_in FROM typed.acid_price_history") == [(1,)]
    assert list_vintages(workspace).vintage.tolist() == [1]


def test_an_older_warehouse_is_migrated_and_a_newer_refused(workspace, monkeypatch):
    later = migrate.sql_files("migrations") | {"900_later": "CREATE TABLE later AS SELECT 1"}
    with monkeypatch.context() as patch:
        patch.setattr(migrate, "sql_files", lambda _: later)
        assert ask(workspace, "FROM later") == [(1,)]
        pd.testing.assert_series_equal(list_vintages(workspace).case_name, pd.Series(["small"], name="case_name"))
    with pytest.raises(UsageError, match=r"format 900.*Upgrade"):
        list_vintages(workspace)


def test_a_forecast_that_leaves_out_the_states_demand_keeps_it(workspace, tmp_path):
    header = "node,year,demand_t,supply_t"
    first, _ = refresh(
        workspace, 1, csv_files(tmp_path, acid_forecast=f"{header},state_demand_t\nAlfa,1998,250000,0,90000")
    )
    second, _ = refresh(workspace, first, csv_files(tmp_path, acid_forecast=f"{header}\nAlfa,1998,260000,0"))
    row = load_vintage(workspace, second)["acid_forecast"].iloc[0]
    assert (row.demand_t, row.state_demand_t) == (260_000, 90_000)
    with pytest.raises(InputError, match="the state's 90000 t are more than the whole demand"):
        refresh(workspace, second, csv_files(tmp_path, acid_forecast=f"{header}\nAlfa,1998,80000,0"))
