"""The language of unattended work, where nobody is at a terminal to choose it."""

import json
from contextlib import suppress
from pathlib import Path

from smelterplan.errors import InputError
from smelterplan.language.setting import chosen_language, user_language
from smelterplan.system.settings import workspace_settings


def language_set(workspace: Path) -> str | None:
    """The language that `--lang` or its variable names, or else the workspace's settings, if either does."""
    with suppress(InputError, OSError):
        return chosen_language() or workspace_settings(workspace).language
    return None


def notice_language(workspace: Path) -> str:
    """The language that is set. If none is, it is that of the workspace's newest run, or else the system's."""
    if lang := language_set(workspace):
        return lang
    for manifest in sorted(workspace.glob("runs/[!.]*/manifest.json"), reverse=True):
        with suppress(OSError, ValueError, KeyError, TypeError):
            return str(json.loads(manifest.read_bytes())["lang"])
    return user_language()
