"""The notice of an audit that fails."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from smelterplan.language.text import Text
from smelterplan.pipeline.notices import outbox


def record_audit(workspace: Path, findings: Mapping[Path, Sequence[Text]]) -> None:
    """Record one notice for the audited runs whose findings have not been told of, if there are any."""
    told = outbox.events_told(workspace)
    news = {}
    for path, found in findings.items():
        what = f"audit of {path.name}"
        if not found:
            outbox.clear_failure(workspace, what)
        elif (event := outbox.fault_event(workspace, what, *found)) not in told:
            news[event] = path
    if news:
        paths = list(news.values())
        title = Text("Stored runs that fail their audit: {n}")(n=len(paths))
        body = [finding for path in paths for finding in findings[path]]
        outbox.record(workspace, "audit", list(news), title, body, paths[0])
