"""Notices of files that unattended work has held or rejected."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

from smelterplan.errors import HeldError
from smelterplan.language.text import Text
from smelterplan.pipeline.notices import outbox
from smelterplan.pipeline.refresh.inbox import dropped, inbox_of
from smelterplan.system.files import json_bytes, remove, write_whole

_TITLES: dict[Literal["held", "rejected"], Text] = {
    "held": Text("Held until someone accepts it: {files}"),
    "rejected": Text("Rejected, and not loaded: {files}"),
}


@contextmanager
def telling_of_files(workspace: Path) -> Iterator[None]:
    """Record a notice for each batch that the block sets aside. Call it only during the turn to re-plan.

    The batches that were there before are listed in a file until that is done. So after a kill, the next call tells of
    the new ones, and none tells of those that a person's own refresh has set aside.
    """
    before = workspace / ".set-aside-before.json"
    with outbox.never_failing():
        if not before.exists():
            write_whole(before, json_bytes({"batches": list(_batches(workspace))}))
    try:
        yield
    except Exception as error:
        if _record_new(workspace, before) and isinstance(error, HeldError):
            outbox.mark_told(error)
        raise
    _record_new(workspace, before)


def _record_new(workspace: Path, before: Path) -> bool:
    """Record the batches that the file `before` does not list, and remove it. Returns whether there were any."""
    with outbox.never_failing():
        try:
            known = json.loads(before.read_bytes())["batches"]
        except (ValueError, KeyError):
            remove(before)
            raise
        new = {name: batch for name, batch in _batches(workspace).items() if name not in known}
        for name, (kind, folder) in new.items():
            _record(workspace, name, kind, folder)
        remove(before)
        return bool(new)
    return False


def _batches(workspace: Path) -> dict[str, tuple[Literal["held", "rejected"], Path]]:
    inbox = inbox_of(workspace)
    return {f"{kind}/{path.name}": (kind, path) for kind in _TITLES for path in sorted(inbox.glob(f"{kind}/*/"))}


def _record(workspace: Path, event: str, kind: Literal["held", "rejected"], folder: Path) -> None:
    faults = folder / "faults.txt"
    # A kill can leave a folder with no files. They are then still in the inbox, and are set aside again.
    if files := [path.name for path in dropped(folder) if path != faults]:
        title = _TITLES[kind](files=", ".join(files))
        outbox.record(workspace, kind, [event], title, [faults.read_text(encoding="utf-8")], faults)
