"""Asking a study's question in each view, and putting the answers together with the country's first."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from smelterplan.errors import InputError
from smelterplan.language.phrases import joined
from smelterplan.language.text import Text, Words
from smelterplan.market.national_value import cost_without_smelters
from smelterplan.report.rendering.blocks import Document
from smelterplan.studies.answer import Answer
from smelterplan.studies.document import document_of
from smelterplan.studies.record import record_of
from smelterplan.studies.sweep import Sweep
from smelterplan.studies.views import View

Question = Callable[[Sweep], Answer]


@dataclass(frozen=True)
class Study:
    document: Document
    record: dict[str, Any]
    """The content of study.json."""
    statuses: set[str]
    """The statuses of all its runs."""


def conduct(question: Question, market: Sweep, objective: str) -> Study:
    """Answer the question in the views that `objective` names: `market`, `national` or `both`.

    `market` is the sweep of the market's view. It is planned first, so that the country's plans can start from its
    plans. If both views are asked for and the case has no national value, only the market's is given, with a note.
    """
    notes: list[Words] = []
    if objective != "market":
        try:
            cost_without_smelters(market.case)
        except InputError as error:
            if objective == "national":
                raise
            only = Text("Only the market's view is given. {why}")
            notes.append(only(why=joined(fault.message for fault in error.faults)))
            objective = "market"
    views: list[View] = []
    if objective != "national":
        views.append(View(market, question(market)))
    if objective != "market":
        starts = {result.point.question: result.run for result in market.results.values() if result.has_plan}
        national = replace(market, options=replace(market.options, objective="national"), starts=starts)
        views.insert(0, View(national, question(national)))
    return _together(views, notes)


def _together(views: Sequence[View], notes: Sequence[Words]) -> Study:
    sections, records = views[0].answer.across_views([view.answer for view in views])
    statuses = {result.status for view in views for result in view.sweep.results.values()}
    return Study(document_of(views, sections, notes), record_of(views) | dict(records), statuses)
