"""The errors that a user can act on, each with its exit code."""

from collections.abc import Iterable
from dataclasses import dataclass

from smelterplan.language.numbers import LOCALES
from smelterplan.language.phrases import joined
from smelterplan.language.text import Text, Words


class SmelterplanError(Exception):
    """A failure whose message is complete without a traceback. `str` gives it in English."""

    exit_code = 1

    def __init__(self, message: Text) -> None:
        super().__init__(message)

    @property
    def message(self) -> Words:
        """What happened, in a form that can be shown in any language."""
        return self.args[0]

    def __str__(self) -> str:
        return str(self.message)


def message_of(error: BaseException) -> Words:
    """What to tell the user of any error. Only our own can be translated."""
    return error.message if isinstance(error, SmelterplanError) else str(error) or repr(error)


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input, or suspicious in it. `row` is numbered as a spreadsheet shows it.

    `problem` and `fix` are clauses, with no capital and no full stop.
    """

    file: Words
    problem: Text
    fix: Text
    row: int | None = None
    column: str | None = None

    @property
    def message(self) -> Text:
        place = [self.file] if self.file else []
        if self.row:
            place.append(Text("row {row}")(row=self.row))
        if self.column:
            place.append(Text("column {column}")(column=self.column))
        told = Text("{place}: {problem}. Fix: {fix}.")
        return told(place=joined(place, ", "), problem=self.problem, fix=self.fix)

    def __str__(self) -> str:
        return str(self.message)


class InputError(SmelterplanError):
    """Bad input, with every fault found."""

    exit_code = 2

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        Exception.__init__(self, self.faults)

    @property
    def heading(self) -> Text:
        if len(self.faults) == 1:
            return Text("1 fault in the input:")
        return Text("{count} faults in the input:")(count=len(self.faults))

    @property
    def message(self) -> Text:
        return joined([self.heading, *(fault.message for fault in self.faults)], "\n  ")


class HeldError(InputError):
    """A refresh that waits to be accepted: its figures look like the old ones in another unit, or it lifts a limit."""

    @property
    def heading(self) -> Text:
        return Text("The refresh is held, and the vintage in force stays:")


class UsageError(SmelterplanError):
    """A request that cannot be carried out as it was given."""

    exit_code = 2


class InfeasibleError(SmelterplanError):
    """No plan meets the case's limits. `causes` name the limits, and the least change that would do."""

    exit_code = 3
    heading = Text("No plan meets every limit. The least change that would do:")

    def __init__(self, causes: Iterable[Words]) -> None:
        self.causes = tuple(causes)
        Exception.__init__(self, self.causes)

    @property
    def message(self) -> Text:
        return joined([self.heading, *self.causes], "\n  ")


class SolveError(SmelterplanError):
    """The solver failed, or time ran out before there was a plan."""


class AuditError(SmelterplanError):
    """A plan or a run does not pass the audit."""


def check_language(lang: str) -> None:
    if lang not in LOCALES:
        told = Text("There is no report in the language {lang}. Choose one of: {known}.")
        raise UsageError(told(lang=repr(lang), known=", ".join(LOCALES)))
