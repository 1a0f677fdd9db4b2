"""A timer and its service, among the user's own systemd units."""

import os
import shutil
from pathlib import Path

from smelterplan.system.files import write_whole
from smelterplan.system.schedulers.entry import Entry, attempt, call

TITLE = "systemd"

_SERVICE = """[Unit]
Description=smelterplan: do what is due

[Service]
Type=oneshot
ExecStart={command}
"""
_TIMER = """[Unit]
Description=smelterplan: do what is due

[Timer]
OnCalendar=*:0/{minutes}
Persistent=true

[Install]
WantedBy=timers.target
"""


def is_present() -> bool:
    """Whether systemd runs for this user. Its program is also found in containers, where it does not."""
    return shutil.which("systemctl") is not None and not attempt("systemctl", "--user", "show-environment").returncode


def described(entry: Entry) -> str:
    return "\n".join(f"# {path}\n{content}" for path, content in _units(entry).items())


def install(entry: Entry) -> None:
    units = _units(entry)
    new = [path for path in units if not path.exists()]
    try:
        for path, content in units.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            write_whole(path, os.fsencode(content))
        call("systemctl", "--user", "daemon-reload")
        call("systemctl", "--user", "enable", "--now", f"{entry.name}.timer")
    except Exception:
        for path in new:
            path.unlink(missing_ok=True)
        raise


def remove(entry: Entry) -> bool:
    """Returns whether the entry was there."""
    service, timer = _paths(entry)
    if not (service.exists() or timer.exists()):
        return False
    if timer.exists():
        call("systemctl", "--user", "disable", "--now", timer.name)
    for path in (service, timer):
        path.unlink(missing_ok=True)
    call("systemctl", "--user", "daemon-reload")
    return True


def _paths(entry: Entry) -> tuple[Path, Path]:
    folder = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config") / "systemd" / "user"
    return folder / f"{entry.name}.service", folder / f"{entry.name}.timer"


def _units(entry: Entry) -> dict[Path, str]:
    entry.refuse(TITLE)
    # systemd refuses a program whose path holds a quote, but takes that path as an argument.
    words = ("/bin/sh", "-c", 'exec "$@"', "sh", *entry.command)
    service, timer = _paths(entry)
    return {
        service: _SERVICE.format(command=" ".join(map(_quoted, words))),
        timer: _TIMER.format(minutes=entry.minutes),
    }


def _quoted(word: str) -> str:
    escapes = {"\\": "\\\\", '"': '\\"', "%": "%%", "$": "$$"}
    return '"' + "".join(escapes.get(character, character) for character in word) + '"'
