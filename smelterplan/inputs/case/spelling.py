"""When two spellings are the same name, and which name a misspelling may mean."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from smelterplan.language.text import Text, Words

_DASHES = str.maketrans(dict.fromkeys("‐‑‒–—−", "-") | dict.fromkeys("’‘´", "'"))


def fold(text: str) -> str:
    """Without letter case, accents or stray spaces."""
    if not text.isascii():
        parts = unicodedata.normalize("NFKD", text.translate(_DASHES))
        text = "".join(part for part in parts if unicodedata.category(part) not in ("Mn", "Cf"))
    return " ".join(text.casefold().split())


@lru_cache(maxsize=4096)
def slug(text: str) -> str:
    """A header, file name or choice without its punctuation: `Ley de Cu (%)` is `ley_cu_pct`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)
    words = re.findall(r"[^\W_]+", fold(spaced).replace("%", " pct ").replace("us$", " usd "))
    return "_".join("ano" if word == "anio" else word for word in words if word not in ("de", "del")) or text.strip()


def did_you_mean(text: str, names: Iterable[str]) -> Words:
    """A question to end a message with, or nothing if no name is close."""
    folded = {fold(name): name for name in names}
    close = difflib.get_close_matches(fold(text)[:200], folded, n=1, cutoff=0.6)
    if not close:
        return ""
    return Text(" (did you mean {name}?)")(name=quoted(folded[close[0]]))


def quoted(value: object) -> str:
    """A user's value for a message: short, on one line, with no control characters."""
    text = str(value)
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


def as_csv_text(text: str) -> str:
    """After a space, Excel takes a cell for text and not for a formula. The reader trims the space."""
    return f" {text}" if text.startswith(("=", "+", "-", "@")) else text
