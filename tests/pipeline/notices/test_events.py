"""Which events give a notice, and the doctor's part."""

import sys

import pytest

from smelterplan.cli import main
from smelterplan.cli.doctor import installation
from smelterplan.language.text import Text
from smelterplan.pipeline.notices import outbox, plans, set_aside, underway
from smelterplan.pipeline.notices.audits import record_audit
from smelterplan.runs.folder import open_run
from tests.support.mailbox import Mailbox


def put_aside(workspace, batch, name):
    folder = workspace / "inbox" / batch
    folder.mkdir(parents=True)
    (folder / "faults.txt").write_text("row 2 is wrong\n")
    if name:
        (folder / name).touch()


def test_files_set_aside_before_a_kill_are_told_of_once_and_a_persons_are_not(tmp_path, monkeypatch):
    put_aside(tmp_path, "rejected/1", "by-hand.csv")
    with monkeypatch.context() as killed, pytest.raises(SystemExit):
        killed.setattr(set_aside, "_record", lambda *_: sys.exit())
        with set_aside.telling_of_files(tmp_path):
            put_aside(tmp_path, "held/2", "prices.csv")
            put_aside(tmp_path, "rejected/3", None)
    assert outbox.recorded(tmp_path) == []
    for _ in range(2):
        with set_aside.telling_of_files(tmp_path):
            pass
    (notice,) = outbox.recorded(tmp_path)
    assert (notice.kind, notice.lines("en")[:2]) == (
        "held",
        ["Held until someone accepts it: prices.csv", "row 2 is wrong"],
    )


def test_an_audit_tells_only_of_findings_that_are_news(tmp_path):
    def told(**findings):
        before = len(outbox.recorded(tmp_path))
        record_audit(tmp_path, {tmp_path / name: found for name, found in findings.items()})
        return [notice.body for notice in outbox.recorded(tmp_path)[before:]]

    assert told(a=["a: 1"], b=["b: 1"], c=[]) == [("a: 1", "b: 1")]
    assert told(b=["b: 1"], c=[]) == []
    assert told(a=["a: 1"], b=["b: 2"], c=[]) == [("b: 2",)]
    assert told(a=[]) == []
    assert told(a=["a: 1"]) == [("a: 1",)]


def test_an_explanation_that_is_killed_twice_is_not_tried_again(tmp_path):
    underway.note_started(tmp_path, "small", 1, None)
    assert [underway.may_explain(tmp_path, "small") for _ in range(3)] == [True, True, False]


@pytest.mark.slow
@pytest.mark.parametrize(("factor", "is_news"), [(1.004, False), (0.994, True)])
def test_the_value_alone_is_news_beyond_half_a_percent(unbroken, run_copy, factor, is_news):
    after = open_run(run_copy)
    after.summary["value_added_usd"] *= factor
    assert plans.has_changed(unbroken.run, after) == is_news


@pytest.mark.slow
@pytest.mark.parametrize(("factor", "is_news"), [(1.04, False), (1.06, True)])
def test_a_size_alone_is_news_beyond_five_percent(unbroken, run_copy, factor, is_news):
    after = open_run(run_copy)
    after.plan["investments"]["size"] *= factor
    assert plans.has_changed(unbroken.run, after) == is_news


@pytest.mark.slow
def test_a_decision_alone_is_news_and_is_named_after_the_explanation(unbroken, run_copy, tmp_path):
    after = open_run(run_copy)
    dropped = after.plan["investments"].project.iloc[0]
    after.plan["investments"] = after.plan["investments"].iloc[1:]
    assert plans.has_changed(unbroken.run, after)
    plans.record_plan(tmp_path, unbroken.run, after, ["Copper did it."])
    _, first, second, where = outbox.recorded(tmp_path)[0].lines("en")
    assert (first, where) == ("Copper did it.", f"See {run_copy / 'diff.html'}")
    assert second.startswith(f"{dropped}: not built (before: ")


def test_doctor_sends_only_when_asked_and_shows_no_address(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(installation, "CHECKS", ())

    def doctor(*flags):
        code = main(["doctor", "--workspace", str(tmp_path), *flags])
        printed = capsys.readouterr()
        assert "secreto" not in printed.out + printed.err
        return code, printed.out

    assert (doctor()[0], doctor("--send-test")[0]) == (0, 1) and "not set up" in doctor()[1]
    with Mailbox() as mailbox:
        monkeypatch.setenv("SMELTERPLAN_NOTIFY", f"{mailbox.address}/secreto secreto://secreto")
        outbox.record_failure(tmp_path, Text("yes"), ValueError("It broke."))
        code, printed = doctor()
        assert (code, mailbox.received) == (0, [])
        assert all(part in printed for part in ("1 (JSON) is understood", "2 is not understood", "to be sent: 1"))
        monkeypatch.setenv("SMELTERPLAN_NOTIFY", f"{mailbox.address}/secreto")
        assert doctor("--send-test", "--lang", "es")[0] == 0
        assert [notice["title"] for notice in mailbox.received] == ["smelterplan: Aviso de prueba"]
        mailbox.is_down = True
        assert doctor("--send-test")[0] == 1
