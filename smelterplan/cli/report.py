"""`smelterplan report RUN`."""

import argparse
from pathlib import Path

from smelterplan.cli import flags
from smelterplan.cli.speech import say


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("run", type=Path, metavar="RUN", help="a finished run's folder, or its name in the workspace")
    flags.add_open(parser)
    flags.add_lang(parser)
    flags.add_workspace(parser)


def run(args: argparse.Namespace) -> int:
    from smelterplan.report.run import PAGE, WORKBOOK, write_report
    from smelterplan.runs.folder import open_run

    stored = open_run(flags.run_path(args.run, args.workspace))
    for each in [stored, *([stored.national] if stored.national and stored.national.finished else [])]:
        write_report(each, args.lang)
        say(f"Wrote {each.path / PAGE}\nWrote {each.path / WORKBOOK}")
    if args.open:
        flags.open_page(stored.path / PAGE)
    return 0
