"""One line in the user's crontab. Every other line is kept byte for byte."""

import os
import shlex
import shutil

from smelterplan.system.schedulers.entry import Entry, attempt, call, checked

TITLE = "cron"


def is_present() -> bool:
    return shutil.which("crontab") is not None


def described(entry: Entry) -> str:
    # Versions of cron disagree on backslashes. All end the command at a % that has none before it.
    entry.refuse(TITLE, "\\")
    command = shlex.join(entry.command).replace("%", "\\%")
    return f"*/{entry.minutes} * * * * {command} {_mark(entry)}\n"


def install(entry: Entry) -> None:
    line = os.fsencode(described(entry))
    others = _without(entry, _crontab())
    if others and not others.endswith(b"\n"):
        others += b"\n"
    call("crontab", "-", given=others + line)


def remove(entry: Entry) -> bool:
    """Returns whether the entry was there."""
    table = _crontab()
    others = _without(entry, table)
    if others != table:
        call("crontab", "-", given=others)
    return others != table


def _mark(entry: Entry) -> str:
    return f"# {entry.name}"


def _without(entry: Entry, table: bytes) -> bytes:
    lines = table.splitlines(keepends=True)
    return b"".join(line for line in lines if not line.rstrip().endswith(_mark(entry).encode()))


def _crontab() -> bytes:
    """The user's crontab. One that cannot be read is never taken for empty, since it would then be overwritten."""
    result = attempt("crontab", "-l")
    return b"" if result.returncode and b"no crontab for" in result.stderr else checked(result)
