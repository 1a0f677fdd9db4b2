"""A run's page and workbook."""

from smelterplan.errors import AuditError, check_language
from smelterplan.language import terms
from smelterplan.language.shipped import as_written
from smelterplan.language.text import Text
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
from smelterplan.report.headline import basis, circumstances, headline
from smelterplan.report.rendering.blocks import Bullets
from smelterplan.report.rendering.layout import Chapter
from smelterplan.report.rendering.page import render_html
from smelterplan.report.workbook import workbook_of
from smelterplan.runs.folder import Run
from smelterplan.system.files import changed_files, write_whole

PAGE, WORKBOOK = "report.html", "plan.xlsx"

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
    """Write report.html and plan.xlsx in the run's folder. For a run with no plan, they say why."""
    check_language(lang)
    # The page says that the plan passed the audit, which is true only if the audited files have not changed.
    for name, problem in changed_files(run.path, run.manifest["files"]).items():
        raise AuditError(
            Text("No report was written: {path} {problem}. `smelterplan audit` says more.")(
                path=run.path / name, problem=problem
            )
        )
    page = _page(run, lang)
    workbook = workbook_of(run, lang)
    # The workbook is written first. If Excel has it locked, neither file changes, and the two still match.
    write_whole(run.path / WORKBOOK, workbook)
    write_whole(run.path / PAGE, page.encode())


def _page(run: Run, lang: str) -> str:
    if run.has_plan:
        chapters = [chapter for make in _CHAPTERS if (chapter := make(run, lang))]
    else:
        why = Chapter(Text("Why"), [Bullets([as_written(cause) for cause in run.causes])])
        chapters = [why, provenance.chapter(run, lang)]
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
        top=headline(run),
        chapters=chapters,
    )
