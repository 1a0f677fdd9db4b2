"""What a check has found, and what to do about it."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from smelterplan.errors import message_of
from smelterplan.language.text import Text, Words


class Finding(NamedTuple):
    state: Words
    advice: Words = ""
    is_fault: bool = False
    """Whether it would stop a plan, or has stopped a test notice that was asked for."""

    @property
    def mark(self) -> Words:
        """The word that is printed before the finding, to show how serious it is."""
        if self.is_fault:
            return Text("FAULT")
        return Text("note") if self.advice else "ok"


REINSTALL = Text("Remove the folder .venv and run `python bootstrap.py doctor`, or install again with pip.")


def findings_of(checks: Iterable[Callable[..., Iterable[Finding]]], *arguments: object) -> Iterator[Finding]:
    """Run the checks and yield their findings. An error in one is yielded as a fault, and the others still run."""
    for check in checks:
        try:
            yield from check(*arguments)
        except Exception as error:
            advice = REINSTALL if isinstance(error, ImportError) else ""
            yield Finding(message_of(error), advice, is_fault=True)
