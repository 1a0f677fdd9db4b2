"""`smelterplan doctor`: the state of the installation and the workspace, fit to paste into a bug report."""

import argparse
from pathlib import Path

from smelterplan.cli.flags import add_workspace
from smelterplan.system.workspace import workspace_path


def configure(parser: argparse.ArgumentParser) -> None:
    add_workspace(parser)


def run(args: argparse.Namespace) -> int:
    from smelterplan.cli.doctor import installation, workspace
    from smelterplan.cli.doctor.finding import findings_of
    from smelterplan.language.text import Text, printable, show

    def say(line: str) -> None:
        """Without the name of the user's folder, which is their own name."""
        print(printable(line.replace(str(Path.home()), "~") if Path.home().name else line), flush=True)

    folder = workspace_path(args.workspace)
    sections = {
        Text("Installation", "Instalación"): findings_of(installation.CHECKS),
        Text("Workspace", "Espacio de trabajo"): findings_of(workspace.CHECKS, folder),
    }
    faults = 0
    for title, findings in sections.items():
        say(show(title, args.lang))
        for finding in findings:
            faults += finding.is_fault
            mark = Text("FAULT", "FALLA") if finding.is_fault else Text("note", "nota") if finding.advice else "ok"
            say(f"  {show(mark, args.lang):5}  {show(finding.state, args.lang)}")
            if finding.advice:
                say(f"  {'':5}  {show(finding.advice, args.lang)}")
    verdict = Text("Nothing stops a plan.", "Nada impide planificar.")
    say(show(Text("Faults to mend: {n}.", "Fallas por corregir: {n}.")(n=faults) if faults else verdict, args.lang))
    return int(bool(faults))
