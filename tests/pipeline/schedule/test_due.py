"""What is due, on a moved clock, with the shipped prefect.yaml and with one that an earlier release left."""

import json
import subprocess
import sys
from datetime import datetime, timedelta
from pathlib import Path

import pytest
import yaml

from smelterplan.cli import main
from smelterplan.errors import InputError
from smelterplan.pipeline.notices import outbox
from smelterplan.pipeline.refresh.inbox import inbox_of
from smelterplan.pipeline.refresh.replan import this_year
from smelterplan.pipeline.schedule import due
from smelterplan.pipeline.schedule.timetable import read_timetable
from tests.support.clock import set_clock

RELEASED = Path(__file__).parents[2] / "released" / "64616c3" / "prefect.yaml"


@pytest.fixture
def poll(tmp_path, monkeypatch):
    """Give the flows that are due at a time, and mark them done."""

    def at(time, done=True):
        set_clock(monkeypatch, time)
        jobs = [job for job in read_timetable(tmp_path).jobs if due.is_due(tmp_path, job)]
        for job in jobs if done else ():
            due.mark_done(tmp_path, job)
        return [job.flow for job in jobs]

    return at


def write_released(workspace, name="monthly", **changes):
    content = yaml.safe_load(RELEASED.read_text())
    next(one for one in content["deployments"] if one["name"] == name).update(changes)
    (workspace / "prefect.yaml").write_text(yaml.safe_dump(content))


def months_of_replans(poll):
    days = [datetime(2030, month, day, 12) for month in range(1, 13) for day in (2, 20)]
    return [day.month for day in days if "replan" in poll(day)]


@pytest.mark.parametrize(
    ("schedules", "setting", "months"),
    [
        ("shipped", None, list(range(2, 13))),
        ("shipped", "quarter", [4, 7, 10]),
        ("shipped", "never", []),
        ("released", None, list(range(2, 13))),
        ("released", "quarter", [4, 7, 10]),
        ([{"cron": "0 6 15 3,9 *", "timezone": "America/Santiago"}], None, [3, 9]),
        ([{"cron": "0 6 15 3,9 *"}], "quarter", [4, 7, 10]),
        ([{"interval": 150 * 86_400}], None, [6, 11]),
        ([{"cron": "0 6 1 * *", "active": False}], None, []),
        ([], None, []),
    ],
)
def test_replans_follow_the_setting_or_else_the_yaml_and_prefect_makes_none(poll, tmp_path, schedules, setting, months):
    if schedules != "shipped":
        write_released(tmp_path, **({} if schedules == "released" else {"schedules": schedules}))
    if setting:
        (tmp_path / "settings.toml").write_text(f'replan_every = "{setting}"')
    assert months_of_replans(poll) == months
    assert not any(one["schedules"] for one in read_timetable(tmp_path).for_prefect["deployments"])


@pytest.mark.parametrize(
    "changes",
    [
        {"schedules": [{"rrule": "FREQ=MONTHLY"}]},
        {"schedules": [{"cron": "0 6 1 * 1", "day_or": False}]},
        {"schedules": [{"cron": "0 6 1 * *", "timezone": "Chile/Nowhere"}]},
        {"work_pool": {"name": "smelterplan", "job_variables": {"env": {"A": "b"}}}},
        {"parameters": {"workspace": "another"}},
    ],
)
def test_a_deployment_that_is_not_wholly_understood_is_left_to_prefect(poll, tmp_path, changes):
    write_released(tmp_path, **changes)
    timetable = read_timetable(tmp_path)
    assert (months_of_replans(poll), timetable.left_to_prefect) == ([], ["monthly"])
    as_written = yaml.safe_load((tmp_path / "prefect.yaml").read_text())["deployments"][0]
    assert timetable.for_prefect["deployments"][0] == as_written


def test_missed_work_is_due_once_with_the_replan_first_and_stays_due_until_it_is_done(poll, tmp_path):
    assert poll("2030-10-29 12:00") == poll("2030-11-01 05:59") == []
    (inbox_of(tmp_path) / "prices.csv").write_text("year\n")
    assert poll("2031-01-09 09:00", done=False) == poll("2031-01-09 09:05") == ["replan", "refresh", "audit"]
    assert this_year() == 2031
    (inbox_of(tmp_path) / "prices.csv").unlink()
    assert poll("2031-01-09 09:10") == []


def test_a_new_schedule_counts_from_the_newest_run(poll, tmp_path):
    (tmp_path / "runs" / "one").mkdir(parents=True)
    (tmp_path / "runs" / "one" / "manifest.json").write_text(json.dumps({"started": "2030-10-30T12:00:00+00:00"}))
    assert poll("2030-11-02 12:00") == ["replan"]


def test_a_clock_that_was_years_ahead_or_a_damaged_state_stops_nothing(poll, tmp_path):
    poll("2040-01-15")
    assert "replan" not in poll("2030-01-15") and "replan" in poll("2030-02-02")
    (tmp_path / due.STATE_FILE).write_text('{"replan/mon')
    assert "replan" not in poll("2030-02-15") and "replan" in poll("2030-03-02")


def test_a_file_that_stays_is_tried_ever_less_often_until_the_inbox_changes(poll, tmp_path):
    (inbox_of(tmp_path) / "prices.csv").write_text("year\n")
    (refresh,) = (job for job in read_timetable(tmp_path).jobs if job.flow == "refresh")
    tried = []
    for hour in range(60):
        if "refresh" in poll(datetime(2030, 1, 15) + timedelta(hours=hour), done=False):
            tried.append(hour)
            due.mark_refreshed(tmp_path, refresh, due.inbox_mark(tmp_path))
    assert tried == [0, 1, 7, 31, 55]
    (inbox_of(tmp_path) / "prices.csv").write_text("year,copper_usd_t\n")
    assert poll("2030-01-17 11:05") == ["refresh"]


def test_an_inbox_that_is_read_only_at_night_stays_so(poll, tmp_path):
    write_released(tmp_path, "inbox", schedules=[{"cron": "0 2 * * *", "timezone": "America/Santiago"}])
    assert poll("2030-01-15 12:00") == poll("2030-01-16 12:00") == []
    (inbox_of(tmp_path) / "prices.csv").write_text("year\n")
    assert (poll("2030-01-16 12:05"), poll("2030-01-17 02:00")) == ([], ["refresh"])


def test_only_one_process_does_what_is_due(tmp_path, capsys):
    (inbox_of(tmp_path) / "prices.csv").write_text("year\n")
    with due.working_turn(tmp_path):
        assert main(["serve", "--once", "--workspace", str(tmp_path)]) == 0
    assert "Another smelterplan" in capsys.readouterr().out and not (tmp_path / "prefect").exists()


def test_an_empty_poll_imports_no_prefect_and_changes_no_file(tmp_path):
    def contents():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    words = ["serve", "--once", "--log", "--workspace", str(tmp_path)]
    assert main(words) == 0
    before = contents()
    program = "import sys; from smelterplan.cli import main; sys.exit(main() or 'prefect' in sys.modules)"
    assert subprocess.run([sys.executable, "-P", "-c", program, *words]).returncode == 0
    assert contents() == before and before[tmp_path / "logs" / "serve.log"] == b""


def test_bad_settings_are_logged_and_told_once_with_no_terminal(tmp_path, monkeypatch):
    """Under pythonw.exe there is no standard output."""
    (tmp_path / "settings.toml").write_text('replan_every = "week"')
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    for _ in range(2):
        with pytest.raises(SystemExit, match="2"):
            main(["serve", "--once", "--log", "--workspace", str(tmp_path)])
    assert "month, quarter, never" in (tmp_path / "logs" / "serve.log").read_text(encoding="utf-8")
    assert len(outbox.recorded(tmp_path)) == 1


@pytest.mark.parametrize("content", ["deployments: [", "name: smelterplan", "deployments: [3]"])
def test_a_broken_yaml_is_named_and_kept(tmp_path, content):
    (tmp_path / "prefect.yaml").write_text(content)
    with pytest.raises(InputError, match=r"prefect\.yaml"):
        read_timetable(tmp_path)
    assert (tmp_path / "prefect.yaml").read_text() == content


def test_a_missing_workspace_is_not_made(tmp_path):
    assert main(["serve", "--once", "--log", "--workspace", str(tmp_path / "gone")]) == 2
    assert not (tmp_path / "gone").exists()
