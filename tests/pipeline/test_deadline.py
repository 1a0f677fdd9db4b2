"""A solving process that stops answering is ended, and the run still delivers an audited plan."""

import psutil
import pytest

from smelterplan.inputs.reading.load import load_case
from smelterplan.pipeline import driver, solver, stages
from smelterplan.records import Options
from smelterplan.runs.audit import audit_run
from smelterplan.runs.folder import Run, open_run
from tests.support.processes import alive
from tests.support.runs import start_run


@pytest.mark.slow
@pytest.mark.parametrize(("objective", "steps"), [("market", 0), ("market", 1), ("national", 0)])
def test_a_paused_solver(short_path, tmp_path, monkeypatch, objective, steps):
    options = Options(objective=objective, time_limit=600 if steps else 0.2)
    run, restarts = start_run(tmp_path / "run", load_case(short_path), options), []

    def restarted(overran):
        restarts.append(overran)
        monkeypatch.undo()

    with solver.Solver(tmp_path / "solver.log", on_restart=restarted) as process:
        found = [stages.iterate(run.path, 1, process)[0] for _ in range(steps)]
        child = psutil.Process(process._child.pid)
        for each in (paused := [child, *child.children()]):
            each.suspend()
        monkeypatch.setattr(Run, "seconds_left", 0.2)
        monkeypatch.setattr(solver, "GRACE_SECONDS", 0.2)
        driver.carry_on(run.path, process)
    summary = open_run(run.path).summary
    assert (restarts, summary["stop_reason"], summary["proven"]) == ([True], "time_limit", False)
    assert summary["gap"] > options.gap
    assert audit_run(run.path).findings == () and not any(map(alive, paused))
    assert all(summary["value_added_usd"] == pytest.approx(record.value_added_usd) for record in found)
