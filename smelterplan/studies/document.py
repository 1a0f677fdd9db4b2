"""A study's document: its answer first, then who pays, each view's details, and what to know before quoting it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from smelterplan.language import terms
from smelterplan.language.phrases import joined
from smelterplan.language.shipped import as_written
from smelterplan.language.terms import MILLION_USD, with_unit
from smelterplan.language.text import Text, Words, show
from smelterplan.report import periods
from smelterplan.report.country import who_pays_blocks
from smelterplan.report.facts import proof_of
from smelterplan.report.rendering.blocks import Block, Bullets, Column, Document, Section, Table
from smelterplan.studies import blocks
from smelterplan.studies.caveats import caveats, horizon_caveat
from smelterplan.studies.folder import POINTS
from smelterplan.studies.memo import memo_of
from smelterplan.studies.sentences import value_name
from smelterplan.studies.views import View

_FOR_WHOM = {
    "national": Text("For the country"),
    "market": Text("For the smelters, in the market"),
}
_WHOSE_PLANS = {
    "national": Text("Each party's gain, in the country's plans"),
    "market": Text("Each party's gain, in the market's plans"),
}
_MEANINGS = {
    "national": Text(
        "The national value is the present value of smelting to the country. It counts acid by the imports and freight "
        "that it saves, and leaves out what only passes between Chileans. The country's best plan is worth between the "
        "value found and its proven bound."
    ),
    "market": Text(
        "Value added is the present value of smelting, over exporting all the state's concentrate. It counts dearer "
        "acid as a gain, so a stricter rule can seem to cost less. At its own acid prices, the best plan is worth "
        "between the value found and its proven bound."
    ),
}


def document_of(views: Sequence[View], across: Sequence[Section], notes: Sequence[Words]) -> Document:
    """The whole document. `across` are the sections that compare the views, and `notes` are further caveats."""
    shown = [result for view in views for result in view.answer.shown]
    warnings = Bullets([*notes, *caveats([view.sweep for view in views], shown)])
    sections = [
        *across,
        _who_pays(views),
        *(
            replace(section, view=terms.VIEWS[view.objective] if len(views) > 1 else "")
            for view in views
            for section in _sections_of(view)
        ),
        Section(Text("Before you quote this"), [warnings] if warnings.items else []),
        _runs(views),
    ]
    document = Document(
        views[0].answer.title,
        _conclusion(views),
        [section for section in sections if section.blocks],
        _about(views[0]),
        _side_by_side([view.answer.table for view in views if view.answer.table]),
    )
    return replace(document, memo=memo_of(document, views, across, warnings.items))


def _conclusion(views: Sequence[View]) -> list[Words]:
    """Each view's answer. The first says which years it covers."""
    first = Text("{whom}, over {years}: {answer}")
    later = Text("{whom}: {answer}")
    years = periods.covered(views[0].sweep.case)
    answers = [
        (later if number else first)(whom=_FOR_WHOM[view.objective], years=years, answer=view.answer.sentences[0])
        for number, view in enumerate(views)
    ]
    return [
        *(paragraph for view in views for paragraph in view.answer.opening),
        *answers,
        *(paragraph for view in views for paragraph in view.answer.closing),
        *horizon_caveat(views[0].sweep.case, [view.answer for view in views]),
    ]


def _about(view: View) -> Words:
    """The line under the title: the case, its horizon, and the scenarios and options of the study."""
    case = view.sweep.case
    options = view.sweep.options
    about: list[Words] = [case.settings.name, periods.horizon(case), *view.sweep.scenarios]
    if case.settings.money:
        about.append(periods.money_of(case))
    if options.acid_price is not None:
        about.append(Text("acid at {price:usd_t}")(price=options.acid_price))
    if options.independent:
        about.append(Text("independent planning"))
    return joined(about, " · ")


def _side_by_side(tables: Sequence[Table]) -> Table | None:
    """The first view's table, and then the second's two main columns. A row that only one view has stays apart."""
    if len(tables) < 2:
        return tables[0] if tables else None
    first, second = tables
    rows: dict[str, list[Any]] = {show(row[0], "en"): [*row, "", ""] for row in first.rows}
    blanks = [""] * (len(first.columns) + 1)
    for name, *cells in second.rows:
        row = rows.setdefault(show(name, "en"), [name, *blanks])
        row[-2:] = cells[:2]
    return replace(first, columns=[*first.columns, *second.columns[1:3]], rows=list(rows.values()))


def _who_pays(views: Sequence[View]) -> Section:
    tables, notes = [], []
    for view in views:
        if columns := [(finding.label, gains) for finding, gains in view.gains]:
            table, *notes = who_pays_blocks(view.sweep.case, columns, _WHOSE_PLANS[view.objective])
            tables.append(table)
    return Section(Text("Who pays"), [*tables, *notes])


def _sections_of(view: View) -> list[Section]:
    details = view.answer.sentences[1:]
    causes = [
        Text("{label}: {cause}")(label=blocks.named(result), cause=as_written(cause))
        for result in view.sweep.results.values()
        for cause in result.run.causes
    ]
    return [
        Section(Text("In more detail"), [Bullets(details)] if details else []),
        *view.answer.sections,
        Section(Text("Why there is no plan"), [Bullets(causes)] if causes else []),
    ]


def _runs(views: Sequence[View]) -> Section:
    """The last section: what each view's values mean, and a table of its runs."""
    # One view may plan for both objectives, as when the country weighs the market's reaction to a tax.
    results = [result for view in views for result in view.sweep.results.values()]
    objectives = dict.fromkeys([*(view.objective for view in views), *(r.point.options.objective for r in results)])
    parts: list[Block] = [_MEANINGS[objective] for objective in objectives]
    parts.append(Text("Each plan passed its audit, and each range follows from those two figures."))
    for objective in objectives:
        national = objective == "national"
        columns = [
            blocks.PLAN,
            Column(Text("Status")),
            Column(with_unit(value_name(national), MILLION_USD), "m"),
            Column(with_unit(terms.BOUND, MILLION_USD), "m"),
            Column(terms.GAP, "pct2"),
            Column(Text("Gap asked for"), "pct2"),
            Column(Text("Folder")),
        ]
        rows = [
            [r.label, terms.STATUSES[r.status], *proof_of(r.run), r.run.summary["gap"], r.run.options.gap,
             f"{POINTS}/{r.run.name}"]
            for r in results if r.point.national == national
        ]  # fmt: skip
        title = Text("The country's runs") if national else Text("The runs")
        parts.append(Table(columns, rows, title, folded=True))
    return Section(Text("How to read this"), parts)
