"""Faults, warnings, errors and help in Spanish.

They are raised and stored in English, also by SQL and by earlier releases. So they are translated when shown, by
matching the English patterns in `spanish/`. A pattern's fields are those of `_FIELDS`, and fill the Spanish `{}` in
order. A name with an underscore also matches whatever the user's file calls it. What matches nothing stays English.
"""

import os
import re
import sys
import tomllib
from collections.abc import Callable
from functools import cache
from importlib.resources import files

LANGUAGE_SETTING = "SMELTERPLAN_LANG"

_NAME = r"\b[a-z][a-z0-9]*(?:_[a-z0-9]+)+\b"
_WINDOWS_SPANISH = 0x0A


def chosen_language() -> str | None:
    """That of the setting, which `--lang` also sets."""
    chosen = os.environ.get(LANGUAGE_SETTING, "").strip().lower()[:2]
    return chosen if chosen in ("en", "es") else None


def user_language() -> str:
    """The chosen one; or else Spanish on a Spanish system, and English on any other."""
    if chosen := chosen_language():
        return chosen
    system = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_MESSAGES", "LANGUAGE", "LANG"))), None)
    if system is None and sys.platform == "win32":
        import ctypes

        return "es" if ctypes.windll.kernel32.GetUserDefaultUILanguage() & 0x3FF == _WINDOWS_SPANISH else "en"
    return "es" if re.match(r"es([_.:-]|$)", system or "") else "en"


def translated(text: str, lang: str) -> str:
    return "\n".join(map(_spanish, text.split("\n"))) if lang == "es" else text


def _spanish(line: str) -> str:
    text = line.strip().removesuffix(".")
    # A pattern with several fields is slow to fail on a very long line, and no message is one.
    for pattern, fields, spanish in _patterns() if len(text) < 2000 else ():
        if found := pattern.fullmatch(text):
            parts = list(zip(fields, found.groups(), strict=True))
            names = {field: part for field, part in parts if field not in _FIELDS}
            values = [_FIELDS[field][1](part) for field, part in parts if field in _FIELDS]
            pieces = re.split(f"({_NAME})", spanish)
            named = "".join(names[p].replace("{", "{{").replace("}", "}}") if p in names else p for p in pieces)
            return line.replace(text, named.format(*values), 1)
    return line


def _sentences(text: str) -> str:
    return " ".join(map(_spanish, re.split(r"(?<=\.) ", text)))


def _number(text: str) -> str:
    return text.translate(str.maketrans(".,", ",."))


_FIELDS: dict[str, tuple[str, Callable[[str], str]]] = {
    "{}": (".+?", str),
    "{+}": (".+?", _spanish),
    "{any}": (".*?", str),
    "{word}": (r"[^\s,]+", str),
    "{word+}": (r"\w+(?: smelter)?", _spanish),
    "{quoted}": ("'.*'", str),
    "{number}": (r"[-+]?[\d.,]*\d(?:e[-+]?\d+)?", _number),
    "{year}": (r"\d{4}", str),
    "{years}": (r"\d{4}(?: to \d{4})?", _spanish),
    "{sentences}": (".+", _sentences),
}
"""What each field matches, and what is done to it. Those with + are messages themselves."""


@cache
def catalogue() -> dict[str, str]:
    """The outermost patterns come first: those that frame a fault or end a message, and then the longest."""
    folder, found = files("smelterplan.language") / "spanish", dict[str, str]()
    for file in sorted(folder.iterdir(), key=lambda file: file.name):
        found |= tomllib.loads(file.read_text(encoding="utf-8"))

    def order(english: str) -> tuple[bool, bool, int]:
        return (
            not re.search("Fix:|^Or instead", english),
            not re.fullmatch(r"\{\+\}(;| \().*", english),
            -len(re.sub(r"\{.*?\}", "", english)),
        )

    return {english: found[english] for english in sorted(found, key=order)}


@cache
def _patterns() -> list[tuple[re.Pattern[str], list[str], str]]:
    patterns = []
    for english, spanish in catalogue().items():
        pieces = re.split(rf"(\{{[a-z+]*\}}|{_NAME})", english)
        fields = pieces[1::2]
        pieces[::2] = map(re.escape, pieces[::2])
        pieces[1::2] = [f"({_FIELDS[field][0] if field in _FIELDS else '.+?'})" for field in fields]
        patterns.append((re.compile("".join(pieces)), fields, spanish))
    return patterns
