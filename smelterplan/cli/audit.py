"""`smelterplan audit`: recompute a run from its own files."""

import argparse
from pathlib import Path

from smelterplan.cli.flags import add_workspace, run_path
from smelterplan.cli.speech import say

FINDINGS_SHOWN = 50


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("run", type=Path, metavar="RUN", help="a run's folder, or its name in the workspace")
    add_workspace(parser)


def run(args: argparse.Namespace) -> int:
    from smelterplan.language.text import printable
    from smelterplan.runs.audit import audit_run

    audit = audit_run(run_path(args.run, args.workspace))
    run, findings = audit.run, audit.findings
    if findings:
        say(f"{run.path} FAILS its audit. Findings: {len(findings)}.")
        for finding in findings[:FINDINGS_SHOWN]:
            say(f"  {printable(finding)}")
        if len(findings) > FINDINGS_SHOWN:
            say(f"  and {len(findings) - FINDINGS_SHOWN} more")
        return 1
    say(f"{run.path} passes its audit.")
    say(f"  Files that have their hashes: {audit.files}.")
    say(f"  Iterations recomputed, each with prices that follow from those before: {audit.iterations}.")
    if not run.finished:
        say("  The run is unfinished, so there is no delivered plan to audit.")
    elif not run.has_plan:
        say(f"  The run's status is {run.summary['status']}, so there is no plan to audit.")
    else:
        say(f"  The plan and the summary are those of iteration {run.summary['iteration']}: {run.summary['status']}.")
    if run.national:
        say(f"  The run in {run.national.path} passes the same checks.")
    return 0
