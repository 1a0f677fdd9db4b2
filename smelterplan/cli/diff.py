"""`smelterplan diff`: what changed between two runs."""

import argparse
from pathlib import Path

from smelterplan.cli.flags import add_lang, add_workspace, run_path
from smelterplan.errors import UsageError
from smelterplan.language.text import Text


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "a",
        type=Path,
        metavar="A",
        help=Text("the earlier run: its folder, or its name in the workspace"),
    )
    parser.add_argument("b", type=Path, metavar="B", help=Text("the later run"))
    parser.add_argument(
        "--out",
        type=Path,
        metavar=Text("PAGE"),
        help=Text("also write the comparison as an .html page"),
    )
    add_lang(parser)
    add_workspace(parser)


def run(args: argparse.Namespace) -> int:
    from smelterplan.report.diff import diff_runs
    from smelterplan.report.rendering.page import write_page
    from smelterplan.report.rendering.terminal import print_document
    from smelterplan.runs.folder import open_run

    if args.out and args.out.suffix.lower() not in (".html", ".htm"):
        raise UsageError(Text("--out {path} must end in .html.")(path=args.out))
    document = diff_runs(*(open_run(run_path(path, args.workspace)) for path in (args.a, args.b)))
    print_document(document, args.lang)
    if args.out:
        args.out.parent.mkdir(parents=True, exist_ok=True)
        write_page(document, args.out, args.lang)
        print(args.out.resolve())
    return 0
