"""`smelterplan runs --delete-before`."""

import io
import shutil
import sys

import pytest

from smelterplan.cli import main
from smelterplan.records import Options
from smelterplan.runs.folder import MANIFEST, open_run
from smelterplan.runs.writing import mark_unfinished, write_sealed
from smelterplan.warehouse.runs import list_runs, note_run
from tests.support.builder import tiny_case
from tests.support.runs import write_run

pytestmark = pytest.mark.slow


def test_old_runs_are_listed_and_only_those_that_nothing_needs_are_deleted(tmp_path, capsys, monkeypatch):
    workspace = tmp_path / "workspace"
    runs = workspace / "runs"
    model = write_run(tmp_path / "model", tiny_case(validate=False), Options())

    def store(path, year, **entries):
        shutil.copytree(model.path, path)
        manifest = {**model.manifest, "run_id": path.name, "started": f"{year}-06-01T00:00:00+00:00", **entries}
        write_sealed(path / MANIFEST, manifest)
        note_run(workspace, path)
        return path

    store(runs / "superseded", 2001)
    store(runs / "start", 2002)
    store(tmp_path / "outside", 2003, previous_run_id="start")
    mark_unfinished(store(runs / "under-way", 2004))
    store(runs / "in-force", 2005)
    store(runs / "what-if", 2006, scenarios=["high"])
    store(runs / "recent", 2020, scenarios=["high"])
    (runs / "notes").mkdir()
    assert len(list_runs(workspace)) == 7
    everything = set(runs.glob("[!.]*"))
    words = ["runs", "--workspace", str(workspace), "--delete-before", "2010-01-01"]

    assert main(words) == 0
    printed = capsys.readouterr().out
    assert f"To delete: {runs / 'superseded'}" in printed and "start, because outside starts from it" in printed
    typed = io.StringIO("no\n")
    typed.isatty = lambda: True
    monkeypatch.setattr(sys, "stdin", typed)
    assert main(words) == 0 and set(runs.glob("[!.]*")) == everything

    assert main([*words, "--yes"]) == 0
    assert everything - set(runs.iterdir()) == {runs / "superseded", runs / "what-if"}
    assert open_run(tmp_path / "outside").has_plan and not (runs / ".deleting").exists()
    assert main(words[:3]) == 0 and main([*words[:3], "--yes"]) == 2
