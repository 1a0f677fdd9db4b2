"""What has already passed validation in this process.

A scenario or a sweep changes a table or two and validates the case again, so most checks would repeat. A check is
skipped only if the same check has already found nothing in exactly the same data.
"""

import hashlib
from collections.abc import Hashable

import pandas as pd

_MOST_REMEMBERED = 50_000
_LONGEST_HASHED = 20_000

_passed: set[Hashable] = set()


def fingerprint(cells: pd.Series | pd.DataFrame) -> Hashable:
    """A key that is equal for equal frames, and for columns that hold the same set of values.

    A long frame or column would be slow to hash, so it gets a key that equals no other, and is always checked.
    """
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
