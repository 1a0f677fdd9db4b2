"""What the app and earlier releases have stored still opens in it."""

import json
import shutil
import tarfile
from pathlib import Path

import pytest

from smelterplan.app.drafts import Drafts
from smelterplan.app.jobs import Jobs
from smelterplan.errors import UsageError
from tests.support.app import Desk

RELEASED = Path(__file__).parents[1] / "released"

JOB_OF_FORMAT_1 = {
    "format_version": 1,
    "number": 7,
    "title": {"id": "The plan of {case}", "fields": {"case": "small"}},
    "words": ["plan", "app/inputs/small-0123456789ab", "--out", "runs/one"],
    "lang": "es",
    "page": "runs/one/report.html",
    "asked": "2026-12-21 12:00",
    "form": None,
    "state": "waiting",
    "error": None,
}
CASE_OF_FORMAT_1 = {
    "format_version": 1,
    "revisions": [
        {
            "name": "small",
            "fingerprint": "0123456789ab",
            "inputs": "app/inputs/small-0123456789ab",
            "change": {"id": "Copied from vintage {number}", "fields": {"number": 2}},
            "warnings": [],
        }
    ],
}


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(content))


def test_jobs_and_working_copies_of_the_first_format_are_read_and_a_newer_one_is_refused(tmp_path):
    write(tmp_path / "app" / "jobs" / "7.json", JOB_OF_FORMAT_1)
    write(tmp_path / "app" / "cases" / "1.json", CASE_OF_FORMAT_1)
    assert Jobs(tmp_path).get(7).title.render("es") == "El plan de small" and Jobs(tmp_path).get(7).is_unfinished
    assert Drafts(tmp_path).get(1).revisions[0].change == "Copied from vintage 2"
    write(tmp_path / "app" / "jobs" / "7.json", JOB_OF_FORMAT_1 | {"format_version": 2})
    with pytest.raises(UsageError, match="Upgrade smelterplan"):
        Jobs(tmp_path)


@pytest.mark.slow
def test_the_history_opens_the_runs_of_a_releases_studies(tmp_path, small):
    with tarfile.open(RELEASED / "8c035d7" / "files.tar.xz") as archive:
        archive.extractall(tmp_path / "files", filter="data")
    desk = Desk(tmp_path / "workspace", small)
    records = list(tmp_path.glob("files/**/study.json"))
    for number, record in enumerate(records):
        shutil.copytree(record.parent, desk.workspace / "studies" / str(number))
    links = desk.open("/history").tree.xpath("//main//table//a/@href")
    assert len(links) > len(records) > 0
    assert {desk.open(link).status for link in links} == {200}
