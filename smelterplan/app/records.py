"""The JSON files in which the app keeps its working copies and its jobs."""

from pathlib import Path
from typing import Any

from smelterplan.errors import UsageError
from smelterplan.language.text import Text
from smelterplan.runs.folder import read_json
from smelterplan.system.files import json_bytes, write_whole

FORMAT_VERSION = 1


def write_record(path: Path, content: dict[str, Any]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    write_whole(path, json_bytes({"format_version": FORMAT_VERSION, **content}))


def read_record(path: Path) -> dict[str, Any]:
    content = read_json(path)
    if content.pop("format_version", FORMAT_VERSION) > FORMAT_VERSION:
        raise UsageError(Text("{path} was written by a newer smelterplan. Upgrade smelterplan to open it.")(path=path))
    return content
