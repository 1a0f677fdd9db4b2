"""Explaining an unattended re-plan."""

from pathlib import Path

from smelterplan.errors import SmelterplanError
from smelterplan.language.text import Words
from smelterplan.report.rendering.page import write_page
from smelterplan.runs.folder import open_run
from smelterplan.studies.explain.document import document_of
from smelterplan.studies.explain.explanation import explain
from smelterplan.warehouse.runs import started_from


def explain_replan(run: Path, workspace: Path, lang: str) -> list[Words]:
    """Explain a re-plan against the run that it started from, and rewrite its diff.html to lead with that.

    Returns a few short sentences for a notice. If there is nothing to explain, or it cannot be explained, it returns
    none and leaves diff.html as it was: the plan stands either way.
    """
    try:
        new = open_run(run)
        old = started_from(workspace, new)
        if old is None:
            return []
        explanation = explain(old, new, workspace)
        if not explanation.parts:
            return []
        document = document_of(explanation)
        write_page(document, new.path / "diff.html", lang)
    except (SmelterplanError, OSError):
        return []
    return document.paragraphs
