"""A workspace's own settings, in its optional `settings.toml`."""

import tomllib
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from smelterplan.errors import Fault, InputError
from smelterplan.language.numbers import LOCALES
from smelterplan.language.text import Text

SETTINGS_FILE = "settings.toml"

_CHOICES = {"language": tuple(LOCALES), "replan_every": ("month", "quarter", "never")}


@dataclass(frozen=True)
class WorkspaceSettings:
    notify: tuple[str, ...] = ()
    """Apprise's addresses to send notices to. They may hold passwords, so they are never shown or logged."""
    language: str | None = None
    """The language of unattended work. By default it is that of the last plan."""
    replan_every: str | None = None
    """If it is not set, a schedule in prefect.yaml holds, and without one it is `month`."""

    def __repr__(self) -> str:
        return f"WorkspaceSettings(language={self.language!r}, replan_every={self.replan_every!r})"


def workspace_settings(workspace: Path) -> WorkspaceSettings:
    """The settings, or the defaults if there is no such file. Raises InputError with every fault of the file."""
    path = workspace / SETTINGS_FILE
    if not path.exists():
        return WorkspaceSettings()
    try:
        values = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except ValueError as error:
        # The parser's own message gives a line and a column, and quotes no value.
        problem = Text("it cannot be read ({reason})")(reason=str(error))
        raise InputError([Fault(str(path), problem, Text("correct it, and save it as UTF-8"))]) from None
    if isinstance(values.get("notify"), str):
        values["notify"] = [values["notify"]]
    if faults := [Fault(str(path), *found) for name in values if (found := _fault_of(name, values[name]))]:
        raise InputError(faults)
    return WorkspaceSettings(**{**values, "notify": tuple(values.get("notify", ()))})


def _fault_of(name: str, value: Any) -> tuple[Text, Text] | None:
    """The problem with one setting and its fix, if it has one."""
    known = [field.name for field in fields(WorkspaceSettings)]
    if name not in known:
        return Text("unknown setting {name}")(name=repr(name)), Text("use one of {names}")(names=", ".join(known))
    if name in _CHOICES and value not in _CHOICES[name]:
        problem = Text("{setting} cannot be {value}")(setting=name, value=repr(value))
        return problem, Text("use one of {names}")(names=", ".join(_CHOICES[name]))
    if name == "notify" and not (isinstance(value, list) and all(isinstance(address, str) for address in value)):
        return Text("notify is not a list of addresses"), Text("put each address in quotes")
    return None
