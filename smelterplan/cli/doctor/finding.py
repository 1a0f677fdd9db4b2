"""What a check has found, and what to do about it."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from smelterplan.language.text import Text, Words, in_both


class Finding(NamedTuple):
    state: Words
    advice: Words = ""
    is_fault: bool = False
    """Whether it would stop a plan."""


REINSTALL = Text(
    "Remove the folder .venv and run `python bootstrap.py doctor`, or install again with pip.",
    "Borre la carpeta .venv y ejecute `python bootstrap.py doctor`, o instale de nuevo con pip.",
)


def findings_of(checks: Iterable[Callable[..., Iterable[Finding]]], *arguments: object) -> Iterator[Finding]:
    """A check that fails is a finding too, and the others go on."""
    for check in checks:
        try:
            yield from check(*arguments)
        except Exception as error:
            advice = REINSTALL if isinstance(error, ImportError) else ""
            yield Finding(in_both(str(error) or repr(error)), advice, is_fault=True)
