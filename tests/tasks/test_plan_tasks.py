"""What Prefect's pages show of a run."""

import json
import re
import sqlite3
from contextlib import closing
from datetime import datetime


def test_prefect_records_every_stage_and_the_artifacts(unbroken):
    with closing(sqlite3.connect(unbroken.workspace / "prefect" / "prefect.db")) as database:
        assert database.execute("SELECT state_type FROM flow_run").fetchall() == [("COMPLETED",)]
        tasks = [name for (name,) in database.execute("SELECT name FROM task_run")]
        artifacts = dict(database.execute("SELECT key, data FROM artifact").fetchall())
    assert {f"iteration-{number}" for number in unbroken.run.numbers} <= set(tasks)
    for stage in ("ingest-and-validate", "estimate-regressions", "audit-plan", "report"):
        assert any(name.startswith(stage) for name in tasks)
    assert {"national-iteration-1", "national-report"} <= set(tasks)
    assert unbroken.run.summary["status"] in artifacts["summary"]
    assert "National value" in artifacts["national-summary"]
    assert "is valid" in artifacts["validation"]
    assert artifacts["convergence"].count("price_change_usd_t") == len(unbroken.run.numbers)


def test_the_tasks_hold_the_work_and_each_is_fed_by_one_before(unbroken):
    with closing(sqlite3.connect(unbroken.workspace / "prefect" / "prefect.db")) as database:
        rows = database.execute("SELECT id, name, start_time, end_time, task_inputs FROM task_run").fetchall()
    names = {id: re.sub("-[0-9a-f]{3}$", "", name) for id, name, *_ in rows}
    spans = {names[id]: [datetime.fromisoformat(time) for time in times] for id, _, *times, _ in rows}
    fed_by = {
        names[id]: {names[given["id"]] for each in json.loads(inputs).values() for given in each}
        for id, *_, inputs in rows
    }
    assert fed_by["start-run"] == {"ingest-and-validate", "estimate-regressions"}
    assert "start-run" in fed_by["iteration-1"] and "deliver-plan" in fed_by["report"]
    assert {"audit-plan", "shadow-prices"} <= fed_by["deliver-plan"]
    started = datetime.fromisoformat(unbroken.run.manifest["started"]).replace(tzinfo=None)
    assert spans["estimate-regressions"][1] <= started <= spans["start-run"][1]
    for record in unbroken.run.records:
        start, end = spans[f"iteration-{record.number}"]
        assert (end - start).total_seconds() >= record.seconds
