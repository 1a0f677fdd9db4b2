"""Printing a run's progress, with a line for each stage and each iteration.

The lines go to standard error, since standard output is kept for the result.
"""

import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from smelterplan.errors import Fault, InputError, message_of
from smelterplan.inputs.case.case import Case
from smelterplan.language.phrases import joined
from smelterplan.language.terms import STEPS
from smelterplan.language.text import Text, Words, printable, show
from smelterplan.records import Record
from smelterplan.report.periods import horizon
from smelterplan.runs.messages import as_words

_WARNINGS_SHOWN = 5
# The table of iterations fits 80 columns in both languages.
_NAME_WIDTH = 26
_COLUMNS = {
    Text("value added"): 14,
    Text("price change"): 15,
    Text("gap"): 9,
    Text("time"): 8,
}
_started = time.monotonic()


def restart_clock() -> None:
    """Time the lines from now on, in a process that runs one command after another."""
    global _started
    _started = time.monotonic()


@dataclass(frozen=True)
class Progress:
    """Prints the progress lines in one language. The driver calls a method for each event of a run."""

    lang: str = "en"
    silent: bool = False

    def say(self, words: Words, *, timed: bool = True) -> None:
        """Print a line. If it is `timed`, it starts with the minutes and seconds since the command started."""
        minutes, seconds = divmod(int(time.monotonic() - _started), 60)
        clock = f"{minutes:2d}:{seconds:02d}" if timed else ""
        if not self.silent:
            print(f"{clock:5}  {printable(show(words, self.lang))}", file=sys.stderr, flush=True)

    def warn(self, *warnings: Fault | Words) -> None:
        """Print the first few warnings, and count the rest."""
        for warning in warnings[:_WARNINGS_SHOWN]:
            self.say(Text("Warning: {text}")(text=as_words(warning)))
        not_shown = len(warnings) - _WARNINGS_SHOWN
        if not_shown == 1:
            self.say(Text("1 more warning will be in summary.json"))
        elif not_shown > 1:
            more = Text("{n} more warnings will be in summary.json")
            self.say(more(n=not_shown))

    def starting(self) -> None:
        self.say(Text("Starting Prefect"))

    def reading(self) -> None:
        if find_spec("cyipopt") is None:
            line = Text("Ipopt is not installed: blends are found by LP steps alone. The gap is proven all the same")
            self.say(line)
        self.say(Text("Reading and validating the case"))

    def validated(self, case: Case, vintage: int | None, warnings: Sequence[Fault | Words]) -> None:
        line = Text("Case {name}, {years}, vintage {vintage}; smelters: {smelters}, projects: {projects}")
        sizes = {"smelters": len(case["smelters"]), "projects": len(case["projects"])}
        self.say(line(name=case.settings.name, years=horizon(case), vintage=vintage, **sizes))
        self.warn(*warnings)

    def estimated(self, warnings: Sequence[Fault]) -> None:
        self.say(Text("Acid price regressions estimated"))
        self.warn(*warnings)

    def already_finished(self, path: Path) -> None:
        line = Text("{path} already holds this run, finished. Nothing in it is changed")
        self.say(line(path=str(path)))

    def resumed(self, path: Path, iterations: int, damage: Sequence[Words]) -> None:
        for fault in damage:
            line = Text("A checkpoint is damaged ({fault}). It is set aside in damaged/, and solved again")
            self.say(line(fault=fault))
        line = Text("Resuming {path}; iterations kept: {n}")
        self.say(line(path=str(path), n=iterations))

    def solving(self, national: bool) -> None:
        """Print the heading of the table of iterations."""
        titles = list(_COLUMNS)
        million = Text("US$ million", "in a narrow column")
        name = Text("Solving")
        if national:
            name = Text("Solving for the country")
            titles[:2] = Text("national value"), Text("bound")
        self.say(self._row(name, *titles))
        self.say(self._row("", million, million if national else "US$/t", "", "s"), timed=False)

    def _row(self, name: Words, *cells: Words) -> str:
        shown = (show(cell, self.lang).rjust(width) for cell, width in zip(cells, _COLUMNS.values(), strict=True))
        return show(name, self.lang).ljust(_NAME_WIDTH) + "".join(shown)

    def iterated(self, record: Record, national: bool) -> None:
        """Print an iteration's row of the table."""
        kind = show(STEPS.get(record.kind, record.kind), self.lang).lower()
        name = Text("Iteration {n}, {kind}")(n=record.number, kind=kind)
        if national:
            figures = [(record.national_value_usd, "m"), (record.national_bound_usd, "m")]
        else:
            figures = [(record.value_added_usd, "m"), (record.price_change_usd_t, "2")]
        figures += [(record.gap, "pct2"), (record.seconds, "1")]
        self.say(self._row(name, *(show(figure, self.lang, style) for figure, style in figures)))

    def no_national_plan(self, error: Exception) -> None:
        line = Text("Warning: the equilibrium stands, but there is no national plan. {why}")
        why = joined(fault.message for fault in error.faults) if isinstance(error, InputError) else message_of(error)
        self.say(line(why=why))

    def restarted(self, overran: bool) -> None:
        line = Text("The solver's process died. A new one goes on from the last checkpoint")
        if overran:
            line = Text(
                "The solver's process overran the time limit, and was ended. A new one states the best plan so far"
            )
        self.say(line)

    def audited(self) -> None:
        self.say(Text("The plan passes its audit"))

    def reporting(self) -> None:
        self.say(Text("Writing the report"))

    def no_plan(self, summary: Path, national: bool) -> None:
        line = Text("No plan is delivered: see {path}")
        if national:
            line = Text("No national plan is delivered: see {path}")
        self.say(line(path=str(summary)))
