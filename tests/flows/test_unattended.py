"""The flows that the deployments run."""

import sys

import pytest

from smelterplan.errors import AuditError, SolveError
from smelterplan.pipeline.notices import outbox
from smelterplan.pipeline.refresh.inbox import inbox_of
from smelterplan.pipeline.server.connection import prefect_server
from smelterplan.runs.folder import open_run
from smelterplan.warehouse.runs import list_runs
from tests.support.mailbox import Mailbox
from tests.support.runs import dearer_copper, edit_csv

pytestmark = pytest.mark.slow


@pytest.fixture
def mailbox(monkeypatch):
    with Mailbox() as mailbox:
        monkeypatch.setenv("SMELTERPLAN_NOTIFY", mailbox.address)
        yield mailbox


@pytest.fixture
def flows(workspace, prefect_url, monkeypatch):
    monkeypatch.setenv("PREFECT_API_URL", prefect_url)
    with prefect_server(workspace) as server:
        server.wait()
        from smelterplan.flows import unattended

        yield unattended


def kinds(workspace):
    return [notice.kind for notice in outbox.recorded(workspace)]


def test_the_monthly_flow_moves_the_horizon_and_the_audit_flow_finds_a_change(flows, workspace, mailbox):
    run = open_run(flows.replan(year=2000))
    assert list(run.case.years) == [2000, 2001, 2002]
    assert "The horizons differ" in (run.path / "diff.html").read_text(encoding="utf-8")
    assert flows.audit() == 2
    (run.path / "plan" / "money.parquet").unlink()
    for _ in range(2):
        with pytest.raises(AuditError, match=f"{run.name}: plan/money.parquet: is missing"):
            flows.audit()
    moved, failed = mailbox.texts
    assert "covers 2000 to 2002" in moved and "money.parquet" in failed


def test_a_refresh_that_plans_and_rejects_is_completed_and_tells_of_both(flows, workspace, short_path, mailbox):
    (workspace / "settings.toml").write_text('language = "es"')
    (inbox_of(workspace) / "minutes.docx").write_text("not a table")
    edit_csv(short_path / "prices.csv", dearer_copper, to=inbox_of(workspace) / "prices.csv")
    mailbox.is_down = True
    state = flows.refresh(settle_seconds=0, return_state=True)
    (run,) = state.result()
    assert (state.is_completed(), state.name) == (True, "PlannedWithFilesSetAside")
    assert run.name in state.message and "minutes.docx" in state.message
    mailbox.is_down = False
    assert flows.refresh(settle_seconds=0) == []
    rejected, changed = mailbox.texts
    assert "minutes.docx" in rejected and "Solución" in rejected
    assert "prices.copper_usd_t" in changed.splitlines()[2]
    assert "millones" in changed and changed.endswith(str(run / "diff.html"))

    edit_csv(short_path / "prices.csv", lambda t: t.assign(copper_usd_t=2), to=inbox_of(workspace) / "prices.csv")
    assert flows.refresh(settle_seconds=0) == []
    assert kinds(workspace) == ["rejected", "plan", "held"]


def test_a_plan_delivered_just_before_a_kill_is_told_of_once_even_unexplained(
    flows, workspace, short_path, mailbox, monkeypatch
):
    edit_csv(short_path / "prices.csv", dearer_copper, to=inbox_of(workspace) / "prices.csv")
    with monkeypatch.context() as killed, pytest.raises(SystemExit):
        killed.setattr("smelterplan.flows.replanning.explain_replan", lambda *_: sys.exit())
        flows.refresh(settle_seconds=0)
    assert mailbox.received == []
    monkeypatch.setattr("smelterplan.studies.explain.replan.explain_replan", lambda *_: 1 / 0)
    assert flows.refresh() == flows.refresh() == []
    assert (len(list_runs(workspace)), kinds(workspace), len(mailbox.received)) == (2, ["plan"], 1)
    assert "Value added changes by +US$" in mailbox.texts[0]


def test_a_replan_that_keeps_failing_is_told_of_once(flows, workspace, mailbox, monkeypatch):
    def fail(request):
        raise SolveError("The solver died.")

    monkeypatch.setattr("smelterplan.flows.plan.plan", fail)
    for _ in range(2):
        assert flows.replan(return_state=True).is_failed()
    (text,) = mailbox.texts
    assert text.startswith("smelterplan: The re-plan of small has failed\nThe solver died.")


def test_a_refresh_by_hand_exits_with_2_and_tells_nobody(cli, flows, workspace, mailbox, monkeypatch):
    monkeypatch.setattr(flows, "SETTLE_SECONDS", 0)
    (inbox_of(workspace) / "minutes.docx").write_text("not a table")
    code, printed = cli("refresh")
    assert (code, "Some files were set aside" in printed) == (2, True)
    assert (flows.refresh(), kinds(workspace), mailbox.received) == ([], [], [])
