"""`smelterplan audit`: recompute a run from its own files."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from smelterplan.cli.flags import add_lang, add_workspace, run_path
from smelterplan.cli.output import say
from smelterplan.language.terms import STATUSES
from smelterplan.language.text import Text, Words, printable, show

if TYPE_CHECKING:
    from smelterplan.runs.folder import Run

FINDINGS_SHOWN = 50


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "run",
        type=Path,
        metavar=Text("RUN"),
        help=Text("a run's folder, or its name in the workspace"),
    )
    add_workspace(parser)
    add_lang(parser)


def run(args: argparse.Namespace) -> int:
    from smelterplan.runs.audit import audit_run

    audit = audit_run(run_path(args.run, args.workspace))
    stored = audit.run
    if audit.findings:
        say(Text("{path} FAILS its audit. Findings: {n}.")(path=stored.path, n=len(audit.findings)))
        _print_findings(audit.findings, args.lang)
        return 1
    say(Text("{path} passes its audit.")(path=stored.path))
    details = [
        Text("Files that match their hashes: {n}.")(n=audit.files),
        Text("Iterations recomputed, each with prices that follow from those before: {n}.")(n=audit.iterations),
        _delivered_plan(stored),
    ]
    if stored.national:
        details.append(Text("The run in {path} passes the same checks.")(path=stored.national.path))
    for line in details:
        say(line, indent=2)
    return 0


def _print_findings(findings: Sequence[Words], lang: str) -> None:
    for finding in findings[:FINDINGS_SHOWN]:
        say(printable(show(finding, lang)), indent=2)
    if len(findings) > FINDINGS_SHOWN:
        say(Text("and {n} more")(n=len(findings) - FINDINGS_SHOWN), indent=2)


def _delivered_plan(stored: "Run") -> Text:
    """Say which iteration the run delivered as its plan, or why there is none."""
    if not stored.finished:
        return Text("The run is unfinished, so there is no delivered plan to audit.")
    status = STATUSES.get(stored.summary["status"], stored.summary["status"])
    if not stored.has_plan:
        return Text("The run has no plan to audit. Status: {status}.")(status=status)
    return Text("The plan and the summary are those of iteration {number}. Status: {status}.")(
        number=stored.summary["iteration"], status=status
    )
