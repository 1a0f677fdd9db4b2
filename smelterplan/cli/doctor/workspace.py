"""The doctor's checks of the workspace: its folder, the warehouse, Prefect's history, the runs and the inbox."""

import os
import shutil
import sys
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

from smelterplan.cli.doctor.finding import Finding
from smelterplan.language.text import Text
from smelterplan.system.paths import is_on_network

_LEAST_GB = 0.5
_LONGEST_PATH = 150
"""In characters. If the workspace's path is longer, Excel cannot open the workbooks of its runs."""
_ELSEWHERE = Text("Name another folder, with --workspace or SMELTERPLAN_HOME.")


def _folder(workspace: Path) -> Iterator[Finding]:
    nearest = next(folder for folder in (workspace, *workspace.parents) if folder.exists())
    line = Text("{path}; free: {gb:1} GB")
    if nearest != workspace:
        line = Text("{path}, which the first plan makes; free: {gb:1} GB")
    gb = shutil.disk_usage(nearest).free / 1e9
    advice = Text("Free some space.") if gb < _LEAST_GB else ""
    yield Finding(line(path=str(workspace), gb=gb), advice, is_fault=gb < _LEAST_GB / 10)
    if not os.access(nearest, os.W_OK):
        yield Finding(Text("It is read-only"), _ELSEWHERE, is_fault=True)
    if sys.platform == "win32" and len(str(workspace)) > _LONGEST_PATH:
        line = Text("Its path is too long for Excel to open a plan")
        yield Finding(line, _ELSEWHERE)
    if is_on_network(workspace):
        yield Finding(Text("It is on a network drive"), Text("Prefect's history stays on this machine."))


def _warehouse(workspace: Path) -> Iterator[Finding]:
    from smelterplan.warehouse.connection import FILE_NAME, stored_format

    if (workspace / FILE_NAME).exists():
        line = Text("The warehouse opens, and has format {n}")
        yield Finding(line(n=stored_format(workspace)))


def _history(workspace: Path) -> Iterator[Finding]:
    from smelterplan.pipeline.server.connection import prefect_home
    from smelterplan.pipeline.server.database import MIGRATED

    if (mark := prefect_home(workspace) / MIGRATED).exists():
        line = Text("The history in {path} is Prefect {v}'s")
        advice = Text("If this Prefect cannot use it, remove that folder: it holds no inputs and no plans.")
        made_by = mark.read_text()
        yield Finding(line(path=str(mark.parent), v=made_by), advice if made_by != version("prefect") else "")


def _contents(workspace: Path) -> Iterator[Finding]:
    from smelterplan.runs.folder import MANIFEST, UNFINISHED

    def count(pattern: str) -> int:
        return len(list(workspace.glob(pattern)))

    if not workspace.exists():
        return
    line = Text("Runs: {runs}; studies: {studies}")
    yield Finding(line(runs=count(f"runs/*/{MANIFEST}"), studies=count("studies/*/")))
    if unfinished := count(f"runs/*/{UNFINISHED}"):
        yield Finding(
            Text("Unfinished runs: {n}")(n=unfinished),
            Text("The command that started one carries it on. `smelterplan runs` lists them."),
        )
    if aside := count("inbox/held/*/") + count("inbox/rejected/*/"):
        yield Finding(
            Text("Refreshes set aside: {n}")(n=aside),
            Text("Read their faults.txt, in inbox/held and inbox/rejected."),
        )


CHECKS = (_folder, _warehouse, _history, _contents)
