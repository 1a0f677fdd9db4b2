"""What the workspace has stored, as far as the app may show it."""

import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path, PureWindowsPath
from typing import Any

from starlette.exceptions import HTTPException

from smelterplan.language.stored import from_data
from smelterplan.report import run as report
from smelterplan.runs.folder import ROOM_IN_RUN, read_json
from smelterplan.studies import folder as studies
from smelterplan.system.paths import with_room

RUN_PAGE = report.PAGE
STUDY_PAGE = studies.PAGE
COMPARISON_PAGE = "comparison.html"
REPLAN_PAGE = "diff.html"
MEMO = report.MEMO
WORKBOOKS = {RUN_PAGE: report.WORKBOOK, STUDY_PAGE: studies.WORKBOOK}
PAGES = (RUN_PAGE, STUDY_PAGE, COMPARISON_PAGE, REPLAN_PAGE)
SERVED = (*PAGES, MEMO, *WORKBOOKS.values())
"""The only files that the app gives out."""


def inside(workspace: Path, relative: str) -> Path:
    """The file or folder at this path within the workspace. Any path that leads out, even by a link, is not found."""
    # On Windows, merely resolving the path of a share would connect to it. So the text is checked first.
    as_windows = PureWindowsPath(relative)
    if as_windows.anchor or ".." in as_windows.parts or re.search(r"[\0:]", relative):
        raise HTTPException(404)
    path = (workspace / relative).resolve()
    if not path.is_relative_to(workspace):
        raise HTTPException(404)
    return with_room(path, ROOM_IN_RUN)


def language_of(page: Path) -> str | None:
    """The language that a stored page is written in, or None if there is no such page."""
    if not page.is_file():
        return None
    with page.open("rb") as file:
        return "es" if b'<html lang="es"' in file.read(200) else "en"


@dataclass(frozen=True)
class StoredStudy:
    folder: str
    """Relative to the workspace."""
    study: str
    """Its kind, such as `standard`."""
    written: datetime
    points: list[dict[str, Any]]
    """The table `points` of its study.json, with each `path` from the workspace, and each `label` as a message."""


def stored_study(workspace: Path, folder: str) -> StoredStudy:
    record = inside(workspace, f"{folder}/{studies.RECORD}")
    content = read_json(record)
    # The first release had only the market's view, and does not name it.
    points = [{"objective": "market", **row} for row in content.get("points", [])]
    for point in points:
        point["path"] = f"{folder}/{point['path']}"
        point["label"] = from_data(content.get("labels", {}).get(point["label"], point["label"]))
    return StoredStudy(folder, content["study"], datetime.fromtimestamp(record.stat().st_mtime), points)


def stored_studies(workspace: Path) -> list[StoredStudy]:
    """The workspace's finished studies, newest first."""
    records = [
        path for path in workspace.glob(f"studies/*/{studies.RECORD}") if path.resolve().is_relative_to(workspace)
    ]
    found = [stored_study(workspace, f"studies/{record.parent.name}") for record in records]
    return sorted(found, key=lambda study: study.written, reverse=True)
