"""The errors that a user can act on, each with its exit code."""

from collections.abc import Iterable
from dataclasses import dataclass


class SmelterplanError(Exception):
    """A failure whose message is complete without a traceback."""

    exit_code = 1


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input, or suspicious in it. `row` is numbered as a spreadsheet shows it."""

    file: str
    problem: str
    fix: str
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        place = [self.file, f"row {self.row}" if self.row else "", f"column {self.column}" if self.column else ""]
        return f"{', '.join(part for part in place if part)}: {self.problem.rstrip('.')}. Fix: {self.fix.rstrip('.')}."


class InputError(SmelterplanError):
    """Bad input, with every fault found."""

    exit_code = 2

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        count = len(self.faults)
        return "\n".join([f"{count} fault{'s' * (count != 1)} in the input:", *(f"  {f}" for f in self.faults)])


class HeldError(InputError):
    """A refresh whose figures look like the old ones in another unit."""

    def __str__(self) -> str:
        return "\n".join(["The refresh is held, and the vintage in force stays:", *(f"  {f}" for f in self.faults)])


class UsageError(SmelterplanError):
    """A request that cannot be carried out as it was given."""

    exit_code = 2


class InfeasibleError(SmelterplanError):
    """No plan meets the case's limits. `causes` name the limits, and the least change that would do."""

    exit_code = 3

    def __init__(self, causes: Iterable[str]) -> None:
        self.causes = tuple(causes)
        super().__init__(self.causes)

    def __str__(self) -> str:
        return "\n".join(
            ["No plan meets every limit. The least change that would do:", *(f"  {c}" for c in self.causes)]
        )


class SolveError(SmelterplanError):
    """The solver failed, or time ran out before there was a plan."""


class AuditError(SmelterplanError):
    """A plan or a run does not pass the audit."""
