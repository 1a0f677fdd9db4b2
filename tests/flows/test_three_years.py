"""Three years of `serve --once` in a planning office, on a moved clock.

The unattended flows, the Prefect server, the warehouse, the solver and the notices are real. To keep it short, the
solver works in this process, a plan's stages are not tasks and draw no pages, each vintage is read once, and the
scheduled audit is yearly. Every run is audited at the end.
"""

import subprocess
import sys
from contextlib import AbstractContextManager
from datetime import timedelta
from functools import cache
from importlib.resources import files
from unittest import mock

import pytest
import yaml

from smelterplan.flows import replanning
from smelterplan.inputs.writing.write import write_folder
from smelterplan.pipeline import driver, solver_process
from smelterplan.pipeline.notices import outbox
from smelterplan.pipeline.refresh.inbox import dropped, inbox_of
from smelterplan.pipeline.refresh.replan import last_plan
from smelterplan.pipeline.request import Request
from smelterplan.pipeline.server.connection import prefect_server
from smelterplan.records import Options
from smelterplan.runs.audit import audit_run
from smelterplan.runs.folder import open_run
from smelterplan.warehouse import vintages
from smelterplan.warehouse.runs import list_runs
from tests.support.builder import tiny_case
from tests.support.clock import set_clock
from tests.support.mailbox import Mailbox
from tests.support.processes import PATIENCE

pytestmark = pytest.mark.slow

YEARS = range(2025, 2029)
KILLED_BEFORE_DELIVERY = """
import sys, psutil, datetime
from smelterplan.cli import main
from smelterplan.runs import writing
from smelterplan.system import clock

clock.now = lambda: datetime.datetime.fromisoformat(sys.argv[1])
writing.end_run = lambda *_: psutil.Process().kill()
main(["serve", "--once"])
"""


class SolverInProcess(AbstractContextManager):
    def __init__(self, *_, **__):
        self.works = solver_process._works()

    def begin(self, *_, seconds):
        pass

    def answer(self, work, *arguments, seconds):
        return self.works[work](*arguments)

    def __exit__(self, *_):
        pass


def plan_without_pages(request):
    return driver.plan(request, driver.PLAIN._replace(report=lambda *_: None))


def prices(copper=8000, treatment=80):
    rows = [f"{year},{copper},{treatment},180,80,20\n" for year in YEARS]
    return "year,copper_usd_t,treatment_usd_t,refining_usd_t_cu,acid_import_usd_t,acid_export_usd_t\n" + "".join(rows)


class Office:
    def __init__(self, workspace, mailbox, cli, monkeypatch):
        self.workspace, self.mailbox, self.cli, self.monkeypatch = workspace, mailbox, cli, monkeypatch
        self.given = []

    def drop(self, name, content):
        (inbox_of(self.workspace) / name).write_text(content)
        self.given.append((name, content))

    def runs(self):
        return set(self.workspace.glob("runs/[!.]*"))

    def poll(self, time, runs=0, notices=()):
        """Poll twice. The first makes this many runs and sends notices with these titles, and the second nothing."""
        set_clock(self.monkeypatch, time)
        before, heard = self.runs(), len(self.mailbox.received)
        code, printed = self.cli("serve", "--once")
        assert code == 0, (time, printed)
        assert self.cli("serve", "--once") == (0, "Nothing is due.\n"), time
        assert len(self.runs() - before) == runs, (time, printed)
        titles = [notice["title"].removeprefix("smelterplan: ") for notice in self.mailbox.received[heard:]]
        assert titles == list(notices), (time, printed)
        return printed

    def stop_before_the_notice(self, time):
        """Poll, and press Ctrl-C when a re-plan has been delivered but not yet told of."""
        set_clock(self.monkeypatch, time)
        with mock.patch.object(replanning, "_tell", side_effect=KeyboardInterrupt):
            assert self.cli("serve", "--once")[0] == 130


CHANGED = "The plan of tiny has changed"


def mid_month(office, month):
    """What happens between the re-plans."""
    if month == "2025-03":
        office.drop("prices.csv", prices(treatment=100))
        assert CHANGED in office.poll("2025-03-12 10:00", runs=1, notices=[CHANGED])
    elif month == "2025-06":
        office.drop("prices.csv", prices(copper="dear"))
        office.poll("2025-06-12 10:00", notices=["Rejected, and not loaded: prices.csv"])
    elif month == "2025-09":
        office.drop("prices.csv", prices(copper=3.6, treatment=100))
        office.poll("2025-09-12 10:00", notices=["Held until someone accepts it: prices.csv"])
    elif month == "2026-04":
        office.drop("prices.csv", prices(treatment=100))
        office.poll("2026-04-14 10:00")
    elif month == "2026-07":
        office.drop("prices.csv", prices(treatment=120))
        before = office.runs()
        subprocess.run([sys.executable, "-P", "-c", KILLED_BEFORE_DELIVERY, "2026-07-14 10:00-04:00"], timeout=PATIENCE)
        (killed,) = office.runs() - before
        assert not open_run(killed).finished and open_run(killed).numbers
        office.poll("2026-07-14 10:05", notices=[CHANGED])
        assert open_run(killed).finished
    elif month == "2027-05":
        office.mailbox.is_down = True
        office.drop("minutes.docx", "not a table")
        office.poll("2027-05-12 10:00")
        office.mailbox.is_down = False
        office.poll("2027-05-12 10:05", notices=["Rejected, and not loaded: minutes.docx"])


def set_up(workspace, case, address):
    def yearly(**row):
        return [{"year": year, **row} for year in YEARS]

    acid = [*yearly(node="Smelter"), *yearly(node="Buyer", demand_t=150_000)]
    tables = {"prices": yearly(), "concentrate_forecast": yearly(), "acid_forecast": acid}
    write_folder(tiny_case(validate=False, first_year=2025, last_year=2026, **tables), case)
    plan_without_pages(Request(workspace, case=case, options=Options(threads=1)))
    deployments = yaml.safe_load(files("smelterplan.flows").joinpath("prefect.yaml").read_text())
    _, inbox, weekly = deployments["deployments"]
    inbox["parameters"], weekly["parameters"] = {"settle_seconds": 0}, {"newest": 1}
    weekly["schedules"][0]["cron"] = "0 5 1 12 *"
    (workspace / "prefect.yaml").write_text(yaml.safe_dump(deployments))
    (workspace / "settings.toml").write_text(f'notify = "{address}"')


def test_each_event_of_three_years_is_told_once_and_nothing_is_lost(cli, solver_here, tmp_path, monkeypatch):
    workspace = tmp_path / "workspace"
    monkeypatch.setenv("SMELTERPLAN_HOME", str(workspace))
    monkeypatch.delenv("SMELTERPLAN_NOTIFY", raising=False)
    monkeypatch.setattr(driver, "Solver", SolverInProcess)
    monkeypatch.setattr(outbox, "PAUSE", timedelta(0))  # An address that fails rests by the real clock.
    with prefect_server(workspace):  # Prefect reads its settings when it is imported.
        monkeypatch.setattr("smelterplan.flows.plan.plan", plan_without_pages)
    read_once = cache(vintages.load_vintage)
    monkeypatch.setattr(vintages, "load_vintage", read_once)
    monkeypatch.setattr("smelterplan.pipeline.refresh.replan.load_vintage", read_once)
    with Mailbox() as mailbox:
        set_up(workspace, tmp_path / "case", mailbox.address)
        office = Office(workspace, mailbox, cli, monkeypatch)
        office.poll("2025-01-01 05:00")
        for month in (f"{year}-{number:02}" for year in YEARS[:3] for number in range(1, 13)):
            if month == "2027-01":
                # The computer is off for a week, over the new year, and a file comes meanwhile.
                office.drop("prices.csv", prices(treatment=140))
                office.poll("2027-01-05 09:00", runs=2, notices=[CHANGED, CHANGED])
            elif month == "2026-01":
                office.stop_before_the_notice("2026-01-01 06:00")
                office.poll("2026-01-01 06:05", notices=[CHANGED])
            else:
                office.poll(f"{month}-01 06:00", runs=1)
            if month.endswith(("-01", "-12")):
                assert last_plan(workspace, "tiny").case.years[0] == int(month[:4])
            mid_month(office, month)

    rows = list_runs(workspace)
    assert len(rows) == len(office.runs()) == 1 + 36 + 3
    assert [row["previous_run_id"] for row in rows[1:]] == [row["run_id"] for row in rows[:-1]]
    assert [finding for row in rows for finding in audit_run(row["path"]).findings] == []
    in_force = last_plan(workspace, "tiny").case["prices"]
    assert (set(in_force.copper_usd_t), set(in_force.treatment_usd_t)) == ({8000}, {140})
    names = {name for name, _ in office.given}
    kept = [(path.name, path.read_text()) for path in inbox_of(workspace).rglob("*") if path.name in names]
    assert sorted(kept) == sorted(office.given) and dropped(inbox_of(workspace)) == []
