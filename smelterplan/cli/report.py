"""`smelterplan report`: write a run's page, workbook and memo again."""

import argparse
from pathlib import Path

from smelterplan.cli import flags
from smelterplan.cli.charts import add_charts, check_charts, say_written
from smelterplan.cli.output import say
from smelterplan.language.text import Text


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "run",
        type=Path,
        metavar=Text("RUN"),
        help=Text("a finished run's folder, or its name in the workspace"),
    )
    add_charts(parser)
    flags.add_open(parser)
    flags.add_lang(parser)
    flags.add_workspace(parser)


def run(args: argparse.Namespace) -> int:
    from smelterplan.report.run import MEMO, PAGE, WORKBOOK, write_report, write_run_charts
    from smelterplan.runs.folder import NATIONAL, open_run

    check_charts(args.charts)
    stored = open_run(flags.run_path(args.run, args.workspace))
    views = [stored]
    if stored.national and stored.national.finished:
        views.append(stored.national)
    for view in views:
        write_report(view, args.lang)
        for name in (PAGE, WORKBOOK, MEMO):
            say(Text("Wrote {path}")(path=view.path / name))
        if args.charts:
            folder = args.charts if view is stored else args.charts / NATIONAL
            say_written(write_run_charts(view, folder, args.lang), folder)
    if args.open:
        flags.open_page(stored.path / PAGE)
    return 0
