"""The workspace's notices: recording each event once, and sending what waits.

A notice is a file in `notices/`. While an address still lacks it, the file is in `notices/waiting/` instead.
This module imports neither Prefect nor pandas.
"""

import hashlib
import re
import sys
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

from filelock import FileLock, Timeout

from smelterplan.errors import InputError, message_of
from smelterplan.language.setting import user_language
from smelterplan.language.text import Text, Words, show
from smelterplan.pipeline.notices.addresses import Address, addresses_of
from smelterplan.pipeline.notices.language import notice_language
from smelterplan.pipeline.notices.notice import Kind, Notice, read_notices, write_notice
from smelterplan.system.files import remove, rename, write_whole

FOLDER = "notices"
TRIED_FOR = timedelta(days=90)
QUICK_TRIES = 3
PAUSE = timedelta(hours=1)
"""After `QUICK_TRIES` failures in a row, an address rests this long, so that a wrong password locks no account."""

_TOLD = "told_in_a_notice"


@contextmanager
def never_failing() -> Iterator[None]:
    """Print an error of the block instead of raising it: telling of the work must not fail the work."""
    try:
        yield
    except Exception as error:
        with suppress(OSError):
            line = Text("A notice could not be written or sent: {error}")(error=message_of(error))
            print(show(line, user_language()), file=sys.stderr)


def recorded(workspace: Path) -> list[Notice]:
    """Every notice, sent or not, oldest first."""
    # Those that wait are read first, so that one which is sent meanwhile is not missed.
    notices = {notice.id: notice for notice in (*waiting(workspace), *read_notices(workspace / FOLDER))}
    return [notices[name] for name in sorted(notices)]


def waiting(workspace: Path) -> list[Notice]:
    """The notices that some address still lacks, oldest first."""
    return read_notices(workspace / FOLDER / "waiting")


def events_told(workspace: Path) -> set[str]:
    return {event for notice in recorded(workspace) for event in notice.events}


def record(workspace: Path, kind: Kind, events: Sequence[str], title: Text, body: Sequence[Words], where: Path) -> None:
    """Record a notice, unless all its `events` have been told. It waits to be sent only if sending is set up."""
    folder = workspace / FOLDER
    with _turn_to_record(workspace):
        if set(events) <= events_told(workspace):
            return
        now = datetime.now(UTC)
        name = f"{now:%Y%m%d-%H%M%S-%f}-{kind}-{_digest(*events)[:6]}"
        notice = Notice(name, kind, now, notice_language(workspace), title, tuple(body), str(where), tuple(events))
        write_notice(folder / "waiting" if _may_be_set_up(workspace) else folder, notice)


def record_failure(workspace: Path, what: Text, error: BaseException, *, version: object = "") -> None:
    """Record that something failed, with `what` as the title. Never raises.

    The same failure is not recorded again until `clear_failure` is called, or the `version` of its inputs changes.
    Nor is an error that a notice has told of on its way up.
    """
    if getattr(error, _TOLD, False):
        return
    with never_failing():
        message = message_of(error)
        # A word with a digit may be a time, a port or a run's name, which differ at each try.
        event = fault_event(workspace, what, version, type(error).__name__, re.sub(r"\w*\d\w*", "", message))
        record(workspace, "failure", [event], what, [message], workspace / "logs")
        mark_told(error)


def mark_told(error: BaseException) -> None:
    """Note that a notice tells of this error, so that `record_failure` passes over it."""
    setattr(error, _TOLD, True)


def fault_event(workspace: Path, what: str, *details: object) -> str:
    """The key of a fault in `what`. It is the same for the same `details`, until `clear_failure` is called."""
    path = _fault_file(workspace, what)
    with _turn_to_record(workspace):
        if not path.exists():
            write_whole(path, uuid.uuid4().hex.encode())
        return f"fault:{_digest(path.read_bytes(), *details)}"


def clear_failure(workspace: Path, what: str) -> None:
    """Note that `what` works again, so that its next failure is news. Never raises."""
    with never_failing():
        remove(_fault_file(workspace, what))


def send_waiting(workspace: Path) -> None:
    """Send the notices that wait, to the addresses that lack them. Never raises."""
    # If another process is sending, what it leaves goes the next time.
    with never_failing(), suppress(Timeout):
        if waiting(workspace):
            with FileLock(workspace / FOLDER / ".sending.lock", blocking=False):
                _send(workspace)


def _send(workspace: Path) -> None:
    addresses = addresses_of(workspace)
    folder = workspace / FOLDER / "waiting"
    # An address that fails is not tried with later notices, which keeps their order and the wait short.
    failed = {address for address in addresses if _is_resting(workspace, address)}
    for notice in waiting(workspace):
        is_stale = datetime.now(UTC) - notice.recorded > TRIED_FOR
        title, *lines = notice.lines(notice.lang)
        for address in addresses:
            if is_stale or address.mark in notice.sent_to or address in failed:
                continue
            if address.send(title, lines):
                notice = replace(notice, sent_to=(*notice.sent_to, address.mark))
                write_notice(folder, notice)
                remove(_failures_file(workspace, address))
            else:
                failed.add(address)
                _count_failure(workspace, address)
        if is_stale or (addresses and all(address.mark in notice.sent_to for address in addresses)):
            rename(folder / f"{notice.id}.json", folder.parent / f"{notice.id}.json")


def _failures_file(workspace: Path, address: Address) -> Path:
    """It has a byte for each failure in a row, up to `QUICK_TRIES`, and was last written at the latest one."""
    return workspace / FOLDER / f".failures-{address.mark}"


def _count_failure(workspace: Path, address: Address) -> None:
    path = _failures_file(workspace, address)
    earlier = path.stat().st_size if path.exists() else 0
    write_whole(path, b"x" * min(earlier + 1, QUICK_TRIES))


def _is_resting(workspace: Path, address: Address) -> bool:
    path = _failures_file(workspace, address)
    if not path.exists() or path.stat().st_size < QUICK_TRIES:
        return False
    return timedelta(0) <= datetime.now(UTC) - datetime.fromtimestamp(path.stat().st_mtime, UTC) < PAUSE


def _may_be_set_up(workspace: Path) -> bool:
    """Whether there is an address, or may be one in settings that cannot be read at present."""
    try:
        return bool(addresses_of(workspace))
    except (InputError, OSError):
        return True


def _turn_to_record(workspace: Path) -> FileLock:
    (workspace / FOLDER).mkdir(parents=True, exist_ok=True)
    return FileLock(workspace / FOLDER / ".recording.lock", timeout=60)


def _fault_file(workspace: Path, what: str) -> Path:
    return workspace / FOLDER / f".fault-{_digest(what)}"


def _digest(*parts: object) -> str:
    return hashlib.sha256(ascii([str(part) for part in parts]).encode()).hexdigest()[:16]
