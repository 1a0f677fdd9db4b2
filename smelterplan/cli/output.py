"""Printing in the user's language."""

import sys

from smelterplan.language.setting import user_language
from smelterplan.language.text import Words, show


def say(words: Words, *, indent: int = 0) -> None:
    """Print a line on standard output."""
    print(" " * indent + show(words, user_language()), flush=True)


def warn(words: Words) -> None:
    """Print a line on standard error."""
    print(show(words, user_language()), file=sys.stderr, flush=True)
