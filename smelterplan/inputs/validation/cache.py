"""What has already passed validation in this process.

A scenario or a sweep changes a table or two and validates the case again. A check is left out only if the same check
found nothing in the very same content.
"""

import hashlib
from collections.abc import Hashable

import pandas as pd

_MOST_REMEMBERED = 50_000
_LONGEST_HASHED = 20_000

_passed: set[Hashable] = set()


def content(cells: pd.Series | pd.DataFrame) -> Hashable:
    """Equal for equal frames, or for columns of the same values. A long one is slow to hash, and equals no other."""
    if len(cells) > _LONGEST_HASHED:
        return object()
    values = cells.to_numpy(object).tolist()
    text = repr(sorted(set(map(repr, values))) if isinstance(cells, pd.Series) else [list(cells.columns), values])
    return hashlib.sha256(text.encode()).digest()


def has_passed(check: Hashable) -> bool:
    return check in _passed


def note_passed(check: Hashable) -> None:
    if len(_passed) >= _MOST_REMEMBERED:
        _passed.clear()
    _passed.add(check)
