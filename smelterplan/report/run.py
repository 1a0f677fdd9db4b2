"""A run's page, workbook, memo and charts."""

from pathlib import Path

from smelterplan.errors import AuditError, check_language
from smelterplan.language import terms
from smelterplan.language.phrases import joined
from smelterplan.language.shipped import as_written
from smelterplan.language.text import Text, Words
from smelterplan.report import periods
from smelterplan.report.cards import inputs_card
from smelterplan.report.chapters import (
    acid,
    concentrate,
    country,
    emissions,
    gas,
    investments,
    iterations,
    money,
    provenance,
    regressions,
    shared_limits,
)
from smelterplan.report.close_calls import close_call_lines
from smelterplan.report.headline import Headline, basis, circumstances, headline
from smelterplan.report.memo.origin import folder_name
from smelterplan.report.memo.run import memo_of
from smelterplan.report.rendering.blocks import Bullets
from smelterplan.report.rendering.downloads import write_charts
from smelterplan.report.rendering.layout import Chapter
from smelterplan.report.rendering.page import render_html
from smelterplan.report.rendering.word import memo_file
from smelterplan.report.workbook import workbook_of
from smelterplan.runs.folder import Run
from smelterplan.system.files import changed_files, write_whole

PAGE = "report.html"
WORKBOOK = "plan.xlsx"
MEMO = "memo.docx"

# Each gives None where it has nothing to say of a run.
_CHAPTERS = (
    investments.chapter,
    emissions.chapter,
    shared_limits.chapter,
    concentrate.chapter,
    gas.chapter,
    acid.balance_chapter,
    acid.price_chapter,
    money.chapter,
    country.chapter,
    regressions.chapter,
    iterations.chapter,
    provenance.chapter,
)


def write_report(run: Run, lang: str = "en") -> None:
    """Write report.html, plan.xlsx and memo.docx in the run's folder. For a run with no plan, they say why."""
    _check(run, lang)
    top = headline(run)
    has_timeline = run.has_plan and not run.alternatives
    memo = memo_file(memo_of(run, top), lang, investments.timeline(run, lang) if has_timeline else None)
    page = _page(run, top, memo, lang)
    # The workbook is written first. If Excel has it locked, no file changes, and they still match.
    write_whole(run.path / WORKBOOK, workbook_of(run, top, lang))
    write_whole(run.path / PAGE, page.encode())
    # The memo is written last. If Word has it locked, the page already offers the new one.
    write_whole(run.path / MEMO, memo)


def write_run_charts(run: Run, folder: Path, lang: str = "en") -> int:
    """Write the files that the page offers for each of its charts, and return the number of charts."""
    _check(run, lang)
    return write_charts(_chapters(run, lang), _source(run), folder, lang)


def _check(run: Run, lang: str) -> None:
    check_language(lang)
    # The page says that the plan passed the audit, which is true only if the audited files have not changed.
    for name, problem in changed_files(run.path, run.manifest["files"]).items():
        raise AuditError(
            Text("No report was written: {path} {problem}. `smelterplan audit` says more.")(
                path=run.path / name, problem=problem
            )
        )


def _chapters(run: Run, lang: str) -> list[Chapter]:
    if run.has_plan:
        return [chapter for make in _CHAPTERS if (chapter := make(run, lang))]
    why = Chapter(Text("Why"), [Bullets([as_written(cause) for cause in run.causes])])
    return [why, provenance.chapter(run, lang)]


def _source(run: Run) -> Words:
    """What a chart that stands alone says of its run."""
    inputs = inputs_card(run)
    parts = [
        Text("Case {name}, run {run}.")(name=run.case.settings.name, run=as_written(folder_name(run))),
        *circumstances(run),
        *([Text("This is plan A of those that alternate, and no equilibrium.")] if run.alternatives else []),
        Text("Money: {money}.")(money=periods.money_of(run.case)),
        *([Text("{title}: {figure}.")(title=inputs.title, figure=inputs.figure)] if inputs.caution else []),
    ]
    return joined(parts)


def _page(run: Run, top: Headline, memo: bytes, lang: str) -> str:
    settings = run.case.settings
    return render_html(
        __package__,
        "run.html",
        lang,
        name=settings.name,
        years=terms.year_spans(run.case.years),
        description=settings.description,
        circumstances=circumstances(run),
        basis=basis(run),
        close_calls=close_call_lines(run),
        top=top,
        chapters=_chapters(run, lang),
        memo=memo,
        source=_source(run),
    )
