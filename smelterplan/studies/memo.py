"""A study's memo: its answer in each view, its main chart, and the assumptions that its question turns on."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from smelterplan.language.shipped import as_written
from smelterplan.language.terms import VIEWS
from smelterplan.language.text import Text, Words
from smelterplan.report.memo import origin
from smelterplan.report.memo.assumptions import NOTE, assumptions_of
from smelterplan.report.memo.changes import scenario_changes
from smelterplan.report.rendering.blocks import Chart, Document, Memo, Section
from smelterplan.studies.folder import PAGE, POINTS
from smelterplan.studies.points import Result
from smelterplan.studies.views import View

_NAMED = Text("{name}: {what}")


def memo_of(document: Document, views: Sequence[View], across: Sequence[Section], caveats: Sequence[Words]) -> Memo:
    """The short form of the study's document. Its chart is the first view's, which is the country's if it has both."""
    first = views[0]
    sweep = first.sweep
    results = [result for view in views for result in _compared(view)]
    others = [result for view in views for result in (*view.answer.shown, *view.sweep.results.values())]
    planned = [result for result in results or others if result.has_plan]
    runs = _runs([*results, *others])
    scenarios = [*sweep.scenarios, *(name for result in (*results, *others) for name in result.point.scenarios)]
    where = Text("The runs are in {points}, and {page} has the full report.")
    plans = [result.run.plan for result in planned]
    in_question = {finding.name for finding in first.answer.findings}
    assumptions = assumptions_of(sweep.case, plans, sweep.options.acid_price, in_question, first.answer.focus.topics)
    return Memo(
        title=document.title,
        subtitle=document.subtitle,
        date=origin.date_of(runs),
        answer=document.paragraphs,
        details=_details(views),
        figures=[document.answer] if document.answer else [],
        chart=_chart(views, across),
        caveats=[*caveats, *first.answer.focus.caveats],
        changes=scenario_changes(sweep.case, scenarios),
        assumptions=replace(assumptions, title=Text("The case that the study starts from")),
        assumptions_note=NOTE,
        runs=origin.runs_table(runs),
        origin=origin.origin_of(runs, where(points=as_written(f"{sweep.folder.name}/{POINTS}"), page=PAGE)),
    )


def _compared(view: View) -> Iterator[Result]:
    """The results that the view's findings are made of."""
    yield from view.answer.focus.results
    yield from (result for finding in view.answer.findings for result in (finding.before, finding.after) if result)


def _runs(results: Sequence[Result]) -> list[origin.NamedRun]:
    """Each run once, under the first label that it has."""
    first_of: dict[Path, origin.NamedRun] = {}
    for result in results:
        first_of.setdefault(result.run.path, (result.label, result.run))
    return list(first_of.values())


def _details(views: Sequence[View]) -> list[Words]:
    if len(views) == 1:
        return list(views[0].answer.sentences[1:])
    return [_NAMED(name=VIEWS[view.objective], what=line) for view in views for line in view.answer.sentences[1:]]


def _chart(views: Sequence[View], across: Sequence[Section]) -> Chart | None:
    """The answer's main chart, or else its first. With two views, the title says whose it is."""
    answer = views[0].answer
    own = (block for section in answer.sections for block in section.blocks if isinstance(block, Chart))
    if chart := answer.focus.chart or next(own, None):
        title = Text("{view} · {title}")(view=VIEWS[views[0].objective], title=chart.title)
        return replace(chart, title=title) if len(views) > 1 else chart
    return next((block for section in across for block in section.blocks if isinstance(block, Chart)), None)
