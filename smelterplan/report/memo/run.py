"""A run's memo: what the plan builds and closes, what it is worth, and how far to trust it."""

from dataclasses import replace

from smelterplan.language import terms
from smelterplan.language.phrases import joined
from smelterplan.language.shipped import as_written
from smelterplan.language.text import Text, Words
from smelterplan.report import periods
from smelterplan.report.alternatives import plan_name
from smelterplan.report.country import COUNTRYS_BEST, national_run
from smelterplan.report.headline import Headline, circumstances
from smelterplan.report.memo import origin
from smelterplan.report.memo.assumptions import NOTE, assumptions_of
from smelterplan.report.memo.caveats import caveats_of
from smelterplan.report.memo.changes import scenario_changes
from smelterplan.report.rendering.blocks import Bars, Memo, Series, Table
from smelterplan.runs.folder import Run


def memo_of(run: Run, top: Headline) -> Memo:
    """It has a chart only if plans alternate. Otherwise its chart is the timeline, which is drawn as a picture."""
    case = run.case
    best = national_run(run) if run.has_plan else None
    runs: list[origin.NamedRun] = [(plan_name(0) if run.alternatives else Text("This plan"), run)]
    runs += [(COUNTRYS_BEST, best)] if best else []
    plans = [each.plan for _, each in runs if each.has_plan]
    about = [case.settings.name, periods.horizon(case), periods.money_of(case)]
    return Memo(
        title=joined([Text("Smelter investment plan"), terms.year_spans(case.years)], ", "),
        subtitle=joined(about, " · "),
        date=origin.date_of(runs),
        answer=[joined([*circumstances(run), *top.lead]), *_worth(top), joined(top.country)],
        details=[as_written(cause) for cause in run.causes],
        figures=_figures(top),
        chart=_alternatives(run) if run.alternatives else None,
        caveats=caveats_of(runs[:1], runs[1:]),
        changes=scenario_changes(case, run.summary["scenarios"]),
        assumptions=assumptions_of(case, plans, run.options.acid_price),
        assumptions_note=NOTE,
        runs=origin.runs_table(runs),
        origin=origin.origin_of(runs),
    )


def _worth(top: Headline) -> list[Words]:
    """A paragraph on the plan's value and, unless that is among the caveats, on its proof."""
    cards = {card.name: card for card in top.cards}
    if not cards:
        return []
    value, proof = cards["value"], cards["proof"]
    sentences = [Text("{title}: {figure}.")(title=value.title, figure=value.figure), *value.lines]
    return [joined(sentences if proof.caution else [*sentences, *proof.lines[:1]])]


def _figures(top: Headline) -> list[Table]:
    """The plans that alternate, or else the two views side by side, or else what is built."""
    if top.alternatives:
        return [top.alternatives]
    if top.views:
        return [replace(top.views, title=Text("The two views"))]
    return [replace(top.builds, title=Text("What to build"))] if top.builds else []


def _alternatives(run: Run) -> Bars:
    plans = run.alternatives
    values: dict[Words, list[float | None]] = {
        terms.VALUE_ADDED: [plan.value_added_usd for plan in plans],
        terms.NATIONAL_VALUE: [plan.national_value_usd for plan in plans],
    }
    series = [Series(name, [None if usd is None else usd / 1e6 for usd in each]) for name, each in values.items()]
    names = [plan_name(index) for index in range(len(plans))]
    return Bars(Text("What each plan is worth"), Text("US$ million, discounted"), names, series)
