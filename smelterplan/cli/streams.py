"""Output that survives any code page."""

import codecs
import io
import os
import sys
import unicodedata

_STAND_INS = {"−": "-", "–": "-", "—": "-", "─": "-", "×": "x", "→": "->", "≥": ">=", "≤": "<=", "±": "+/-"}


def prepare_streams() -> None:
    """Windows' pipes and files get UTF-8, as its console does. In other encodings, a lacking sign is spelt out."""
    codecs.register_error("spelt_out", _spelt_out)
    unicode = sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8" if unicode else None, errors="spelt_out")


def _spelt_out(error: UnicodeError) -> tuple[str, int]:
    """A minus must not be lost, nor become a question mark."""
    assert isinstance(error, UnicodeEncodeError)
    signs = error.object[error.start : error.end]
    plain = (_STAND_INS.get(c) or unicodedata.normalize("NFKD", c).encode("ascii", "ignore").decode() for c in signs)
    return "".join(each or "?" for each in plain), error.end
