"""Recording notices once, and sending them."""

import logging
import socket
import subprocess
import sys
from dataclasses import replace
from datetime import timedelta

import pytest

from smelterplan.errors import SolveError, UsageError
from smelterplan.language.text import Text
from smelterplan.pipeline.notices import outbox
from smelterplan.pipeline.notices.addresses import addresses_of
from smelterplan.pipeline.notices.notice import write_notice
from tests.support.mailbox import Mailbox

WHAT = Text("The audit fails:")


@pytest.fixture
def mailbox(monkeypatch):
    with Mailbox() as mailbox:
        monkeypatch.setenv("SMELTERPLAN_NOTIFY", mailbox.address)
        yield mailbox


def tell(workspace, event, body=("<b>Ñuble</b> {x}",)):
    outbox.record(workspace, "plan", [event], Text("Faults to mend: {n}.")(n=event), body, workspace / "diff.html")
    outbox.send_waiting(workspace)


def test_an_event_is_sent_once_as_it_is_written_in_the_language_of_the_settings(tmp_path, mailbox):
    (tmp_path / "settings.toml").write_text('language = "es"')
    tell(tmp_path, "1")
    tell(tmp_path, "1")
    assert mailbox.texts == [f"smelterplan: Fallas por corregir: 1.\n<b>Ñuble</b> {{x}}\nVea {tmp_path / 'diff.html'}"]
    (notice,) = outbox.recorded(tmp_path)
    assert (notice.lines("en")[0], outbox.waiting(tmp_path)) == ("Faults to mend: 1.", [])


def test_a_service_that_reads_html_gets_the_users_words_as_text(tmp_path, mailbox, monkeypatch):
    monkeypatch.setenv("SMELTERPLAN_NOTIFY", f"{mailbox.address}?format=html")
    tell(tmp_path, "1")
    assert "&lt;b&gt;" in mailbox.texts[0] and "<b>" not in mailbox.texts[0]


def test_a_service_that_never_answers_is_given_up_on(tmp_path, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        monkeypatch.setenv("SMELTERPLAN_NOTIFY", f"json://127.0.0.1:{silent.getsockname()[1]}?rto=0.2")
        tell(tmp_path, "1")
    assert len(outbox.waiting(tmp_path)) == 1


def test_a_long_notice_is_cut_and_says_so(tmp_path):
    tell(tmp_path, "1", ["x" * 9000, "fault\n" * 30])
    lines = outbox.recorded(tmp_path)[0].lines("en")
    assert (len(lines), len(lines[1]), lines[-2]) == (10, 501, "… and 24 more lines.")


def test_notices_from_before_the_setting_up_are_kept_and_not_sent(tmp_path):
    tell(tmp_path, "1")
    with Mailbox() as mailbox:
        (tmp_path / "settings.toml").write_text(f'notify = "{mailbox.address}"')
        tell(tmp_path, "2")
    assert [notice["title"] for notice in mailbox.received] == ["smelterplan: Faults to mend: 2."]
    assert len(outbox.recorded(tmp_path)) == 2


def test_an_address_that_keeps_failing_rests_before_it_is_tried_again(tmp_path, mailbox, monkeypatch):
    mailbox.is_down = True
    for number in range(outbox.QUICK_TRIES):
        tell(tmp_path, str(number))
    mailbox.is_down = False
    outbox.send_waiting(tmp_path)
    assert mailbox.received == []
    monkeypatch.setattr(outbox, "PAUSE", 0 * outbox.PAUSE)
    outbox.send_waiting(tmp_path)
    assert len(mailbox.received) == outbox.QUICK_TRIES


def test_only_the_address_that_failed_is_tried_again_and_no_secret_is_kept(
    tmp_path, mailbox, monkeypatch, caplog, capsys
):
    caplog.set_level(logging.DEBUG)
    with Mailbox() as other:
        secret = other.address.replace("//", "//ana:secreto@") + "/secreto-token"
        monkeypatch.setenv("SMELTERPLAN_NOTIFY", f"{secret}, {mailbox.address}")
        other.is_down = True
        tell(tmp_path, "1")
        tell(tmp_path, "2")
        assert (len(mailbox.received), len(other.received), len(outbox.waiting(tmp_path))) == (2, 0, 2)
        other.is_down = False
        outbox.send_waiting(tmp_path)
    assert (len(mailbox.received), other.texts, outbox.waiting(tmp_path)) == (2, mailbox.texts, [])
    stored = "".join(path.read_text(encoding="utf-8") for path in tmp_path.rglob("*") if path.is_file())
    assert "secreto" not in stored + caplog.text + str(capsys.readouterr()) + repr(addresses_of(tmp_path))


def test_a_notice_waits_for_mistyped_settings_to_be_mended_but_not_for_ever(tmp_path, capsys):
    settings = tmp_path / "settings.toml"
    settings.write_text("notify = secreto")
    tell(tmp_path, "1")
    settings.write_text('notify = "secreto"')
    tell(tmp_path, "2")
    printed = capsys.readouterr().err
    assert "settings.toml" in printed and "secreto" not in printed
    old, _ = outbox.waiting(tmp_path)
    write_notice(tmp_path / "notices" / "waiting", replace(old, recorded=old.recorded - timedelta(days=91)))
    (tmp_path / "notices" / "waiting" / "0-damaged.json").write_text("{")
    with Mailbox() as mailbox:
        settings.write_text(f'notify = "{mailbox.address}"')
        outbox.send_waiting(tmp_path)
    assert [notice["title"] for notice in mailbox.received] == ["smelterplan: Faults to mend: 2."]
    assert (len(outbox.recorded(tmp_path)), outbox.waiting(tmp_path)) == (2, [])


def test_recipients_stay_with_their_address_and_a_new_password_keeps_its_mark(tmp_path, monkeypatch):
    def found(password):
        first = f"json://ana:{password}@127.0.0.1:1?to=a@b.cl,c@d.cl"
        monkeypatch.setenv("SMELTERPLAN_NOTIFY", f"{first}; json://ana:other@127.0.0.1:1?to=a@b.cl,c@d.cl")
        return [address.mark for address in addresses_of(tmp_path)]

    assert found("old") == found("new") and len(set(found("old"))) == 2


def test_a_failure_is_news_when_it_changes_or_comes_back(tmp_path):
    def count_after(error, what=WHAT, **version):
        outbox.record_failure(tmp_path, what, error, **version)
        return len(outbox.recorded(tmp_path))

    first = SolveError("It died in 20270101-060000-chile.")
    assert count_after(first) == 1
    assert count_after(first, Text("yes")) == 1
    assert count_after(SolveError("It died in 20270201-060000-chile.")) == 1
    assert count_after(UsageError("No case.")) == 2
    assert count_after(UsageError("No case."), version=2) == 3
    outbox.clear_failure(tmp_path, WHAT)
    assert count_after(UsageError("No case.")) == 4


def test_a_notice_that_cannot_be_written_raises_nothing(tmp_path, capsys):
    (tmp_path / "notices").write_text("not a folder")
    outbox.record_failure(tmp_path, WHAT, UsageError("No case."))
    outbox.send_waiting(tmp_path)
    assert "A notice could not be written" in capsys.readouterr().err


def test_with_nothing_to_send_no_heavy_library_is_imported_and_nothing_is_made(tmp_path):
    code = (
        "import sys, pathlib; from smelterplan.pipeline.notices import outbox;"
        "outbox.send_waiting(pathlib.Path(sys.argv[1])); print({'prefect', 'pandas', 'apprise'} & {*sys.modules})"
    )
    printed = subprocess.run([sys.executable, "-P", "-c", code, tmp_path], capture_output=True, text=True).stdout
    assert (printed.strip(), list(tmp_path.iterdir())) == ("set()", [])
