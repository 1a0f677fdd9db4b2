"""The memo of a diff: how the value and the decisions change from one run to another, and which inputs differ."""

from collections.abc import Sequence
from dataclasses import replace

from smelterplan.language.phrases import joined
from smelterplan.language.shipped import as_written
from smelterplan.language.text import Text, Words
from smelterplan.report import periods
from smelterplan.report.country import national_run
from smelterplan.report.decision_changes import decision_changes
from smelterplan.report.memo import origin
from smelterplan.report.memo.assumptions import NOTE, assumptions_of
from smelterplan.report.memo.caveats import caveats_of
from smelterplan.report.memo.changes import changes_between
from smelterplan.report.rendering.blocks import Chart, Column, Memo, Table
from smelterplan.report.value_changes import value_totals
from smelterplan.runs.folder import Run

_MOST_IN_WORDS = 2
_BEST_OF = Text("{name}, best for the country")


def memo_of(a: Run, b: Run, title: Words, answer: Sequence[Words], chart: Chart | None) -> Memo:
    runs: list[origin.NamedRun] = [("A", a), ("B", b)]
    figures = []
    in_question: set[str] = set()
    if a.has_plan and b.has_plan:
        decided = decision_changes(a, b)
        in_question = {change.name for change in decided}
        if len(decided) > _MOST_IN_WORDS:
            columns = [Column(Text("Project or smelter")), Column("A"), Column("B")]
            figures.append(Table(columns, decided, Text("Decisions that differ")))
        figures.append(value_totals(a, b, Text("Value")))
        # The answer speaks of the country's best plans if both runs have one.
        best = [(_BEST_OF(name=name), own) for name, run in runs if (own := national_run(run))]
        runs += best if len(best) == 2 else []
    plans = [run.plan for run in (b, a) if run.has_plan]
    assumptions = assumptions_of(b.case, plans, b.options.acid_price, in_question)
    return Memo(
        title=title,
        subtitle=joined([_about("A", a), _about("B", b)]),
        date=origin.date_of(runs),
        answer=answer,
        figures=figures,
        chart=chart,
        caveats=caveats_of(runs[:2], runs[2:]),
        changes=changes_between(a, b),
        assumptions=replace(assumptions, title=Text("The assumptions of B")),
        assumptions_note=NOTE,
        runs=origin.runs_table(runs),
        origin=origin.origin_of(runs, _money(a, b)),
    )


def decisions_in_words(a: Run, b: Run) -> list[Words]:
    """A sentence for each decision that differs, if they are so few that a reader can take them in."""
    decided = decision_changes(a, b)
    sentence = Text("{name}: {before} in A, and {after} in B.")
    return [sentence(**change._asdict()) for change in decided] if len(decided) <= _MOST_IN_WORDS else []


def _about(letter: str, run: Run) -> Words:
    scenarios = [Text("with {names}")(names=list(map(as_written, run.manifest["scenarios"])))]
    parts = [run.manifest["case"], *(scenarios if run.manifest["scenarios"] else []), periods.covered(run.case)]
    return Text("{title}: {figure}.")(title=letter, figure=joined(parts, ", "))


def _money(a: Run, b: Run) -> Words:
    return Text("Money: {money}.")(money=list(dict.fromkeys(periods.money_of(run.case) for run in (a, b))))
