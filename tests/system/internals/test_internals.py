"""Each call into a library's internals does what we rely on. If one fails after an upgrade, mend it in `internals/`."""

import io
import threading

import openpyxl
import pandas as pd
import pytest

from smelterplan.pipeline.server.connection import prefect_server
from smelterplan.system.internals.dask import cancellation_check
from smelterplan.system.internals.great_expectations import Unmet, unmet
from smelterplan.system.internals.openpyxl import sheet_xml
from smelterplan.system.internals.prefect import send_what_is_left
from tests.support.processes import wait_for


def test_openpyxl_gives_a_streamed_sheets_xml():
    book = openpyxl.Workbook()
    book.create_sheet("second").merge_cells("A1:B2")
    book.save(content := io.BytesIO())
    with sheet_xml(openpyxl.load_workbook(content, read_only=True)["second"]) as xml:
        assert b'<mergeCell ref="A1:B2"' in xml.read()


def test_great_expectations_counts_and_lists_bad_cells_in_silence(capfd):
    rules = [
        ("expect_column_values_to_be_between", {"column": "t", "min_value": 0}),
        ("expect_column_values_to_not_be_null", {"column": "t"}),
    ]
    assert unmet(pd.DataFrame({"t": [1, -1, -2, -3]}), rules, 2) == [Unmet(rules[0][0], "t", 3, [1, 2])]
    assert capfd.readouterr() == ("", "")


def test_prefects_server_starts_on_a_new_database_and_gets_what_is_left(prefect_url, monkeypatch, tmp_path):
    """The fixture has called `migrate_database` and `server_app`."""
    monkeypatch.setenv("PREFECT_API_URL", prefect_url)
    with prefect_server(tmp_path) as server:
        server.wait()
        from prefect import flow, get_run_logger
        from prefect.client.orchestration import get_client
        from prefect.client.schemas.sorting import LogSort

        flow(lambda: get_run_logger().info("last words"), name="brief")()
        send_what_is_left()
        with get_client(sync_client=True) as client:
            assert "last words" in [log.message for log in client.read_logs(sort=LogSort.TIMESTAMP_DESC)]


STARTED, SAW_IT = threading.Event(), threading.Event()


def run_until_cancelled():
    cancelled = cancellation_check()
    assert not cancelled()
    STARTED.set()
    wait_for(cancelled, "the cancellation")
    SAW_IT.set()


@pytest.mark.slow
def test_a_dask_task_sees_that_it_is_cancelled():
    distributed = pytest.importorskip("distributed")
    options = {
        "processes": False,
        "n_workers": 1,
        "protocol": "tcp",
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        future = client.submit(run_until_cancelled)
        wait_for(lambda: STARTED.is_set() or future.done(), "the task to start")
        assert STARTED.is_set(), future.exception()
        future.cancel()
        assert wait_for(SAW_IT.is_set, "the task to see it")
