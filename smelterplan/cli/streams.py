"""Making standard output and standard error work in any encoding."""

import codecs
import io
import os
import sys
import unicodedata

_STAND_INS = {"−": "-", "–": "-", "—": "-", "─": "-", "×": "x", "→": "->", "≥": ">=", "≤": "<=", "±": "+/-"}


def prepare_streams() -> None:
    """Use UTF-8 for pipes and files on Windows, as its console does. Replace any character that an encoding lacks."""
    codecs.register_error("spelt_out", _spelt_out)
    use_utf8 = sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8" if use_utf8 else None, errors="spelt_out")


def _spelt_out(error: UnicodeError) -> tuple[str, int]:
    """Replace characters that cannot be encoded by their nearest ASCII, so that a minus sign is never lost or a "?"."""
    assert isinstance(error, UnicodeEncodeError)
    signs = error.object[error.start : error.end]
    plain = (_STAND_INS.get(c) or unicodedata.normalize("NFKD", c).encode("ascii", "ignore").decode() for c in signs)
    return "".join(stand_in or "?" for stand_in in plain), error.end
