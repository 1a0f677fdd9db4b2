"""`smelterplan doctor`: the state of the installation and the workspace, fit to paste into a bug report."""

import argparse
from pathlib import Path

from smelterplan.cli.flags import add_lang, add_workspace
from smelterplan.language.text import Text
from smelterplan.system.workspace import workspace_path


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--send-test", action="store_true", help=Text("send a test notice to each address that is set up")
    )
    add_workspace(parser)
    add_lang(parser)


def run(args: argparse.Namespace) -> int:
    from smelterplan.cli.doctor import installation, notices, workspace
    from smelterplan.cli.doctor.finding import findings_of
    from smelterplan.language.text import printable, show

    def say(line: str) -> None:
        """Print a line with ~ for the home folder, whose name would give away the user's in a bug report."""
        print(printable(line.replace(str(Path.home()), "~") if Path.home().name else line), flush=True)

    folder = workspace_path(args.workspace)
    sections = {
        Text("Installation"): findings_of(installation.CHECKS),
        Text("Workspace"): findings_of(workspace.CHECKS, folder),
        Text("Notices"): findings_of(notices.CHECKS, folder, args.send_test),
    }
    faults = 0
    for title, findings in sections.items():
        say(show(title, args.lang))
        for finding in findings:
            faults += finding.is_fault
            say(f"  {show(finding.mark, args.lang):5}  {show(finding.state, args.lang)}")
            if finding.advice:
                say(f"  {'':5}  {show(finding.advice, args.lang)}")
    if faults:
        say(show(Text("Faults to mend: {n}.")(n=faults), args.lang))
        return 1
    say(show(Text("Nothing stops a plan."), args.lang))
    return 0
