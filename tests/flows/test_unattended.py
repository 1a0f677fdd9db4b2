"""The flows that the deployments run."""

import pytest

from smelterplan.errors import AuditError
from smelterplan.pipeline.server.connection import prefect_server
from smelterplan.runs.folder import open_run

pytestmark = pytest.mark.slow


def test_the_monthly_flow_moves_the_horizon_and_the_audit_flow_finds_a_change(workspace, prefect_url, monkeypatch):
    monkeypatch.setenv("PREFECT_API_URL", prefect_url)
    with prefect_server(workspace) as server:
        server.wait()
        from smelterplan.flows.unattended import audit, replan

        run = open_run(replan(year=2000))
        assert list(run.case.years) == [2000, 2001, 2002]
        assert "The horizons differ" in (run.path / "diff.html").read_text(encoding="utf-8")
        assert audit() == 2
        (run.path / "plan" / "money.parquet").unlink()
        with pytest.raises(AuditError, match=f"{run.name}: plan/money.parquet: is missing"):
            audit()
