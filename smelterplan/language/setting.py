"""Which language to speak to the user in."""

import os
import re
import sys

LANGUAGE_SETTING = "SMELTERPLAN_LANG"

_WINDOWS_SPANISH = 0x0A


def chosen_language() -> str | None:
    """The language that the environment variable names, or None. `--lang` sets that variable too."""
    chosen = os.environ.get(LANGUAGE_SETTING, "").strip().lower()[:2]
    return chosen if chosen in ("en", "es") else None


def user_language() -> str:
    """The chosen language. If none is chosen, it is Spanish on a Spanish system, and English on any other."""
    if chosen := chosen_language():
        return chosen
    system = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_MESSAGES", "LANGUAGE", "LANG"))), None)
    if system is None and sys.platform == "win32":
        import ctypes

        return "es" if ctypes.windll.kernel32.GetUserDefaultUILanguage() & 0x3FF == _WINDOWS_SPANISH else "en"
    return "es" if re.match(r"es([_.:-]|$)", system or "") else "en"
