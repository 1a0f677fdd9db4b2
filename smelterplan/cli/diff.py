"""`smelterplan diff`: what changed between two runs."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from smelterplan.cli.charts import add_charts, check_charts, write_document_charts
from smelterplan.cli.flags import add_lang, add_workspace, run_path
from smelterplan.errors import UsageError
from smelterplan.language.text import Text
from smelterplan.system.workspace import workspace_path

if TYPE_CHECKING:
    from smelterplan.report.rendering.blocks import Document
    from smelterplan.runs.folder import Run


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
    parser.add_argument(
        "--explain",
        action="store_true",
        help=Text("say why the plan changed, by planning again with one changed input at a time"),
    )
    parser.add_argument(
        "--memo",
        type=Path,
        metavar=Text("FILE"),
        help=Text("also write a memo of two pages, as a .docx file for Word"),
    )
    add_charts(parser)
    add_lang(parser)
    add_workspace(parser)


def run(args: argparse.Namespace) -> int:
    from smelterplan.report.diff import diff_runs
    from smelterplan.report.rendering.page import write_memo, write_page
    from smelterplan.report.rendering.terminal import print_document
    from smelterplan.runs.folder import open_run

    if args.out and args.out.suffix.lower() not in (".html", ".htm"):
        raise UsageError(Text("--out {path} must end in .html.")(path=args.out))
    if args.memo and args.memo.suffix.lower() != ".docx":
        raise UsageError(Text("--memo {path} must end in .docx.")(path=args.memo))
    check_charts(args.charts)
    a, b = (open_run(run_path(path, args.workspace)) for path in (args.a, args.b))
    document, exit_code = _explained(a, b, args) if args.explain else (diff_runs(a, b), 0)
    print_document(document, args.lang)
    if args.out:
        # An explanation's page opens as its memo does, in planners' words. Its table names the columns.
        page = replace(document, conclusion=document.memo.answer) if args.explain and document.memo else document
        write_page(page, args.out, args.lang)
        print(args.out.resolve())
    if args.charts:
        write_document_charts(document, args.charts, args.lang)
    # The memo goes last, so that nothing else is lost if Word has it open.
    if args.memo:
        write_memo(document, args.memo, args.lang)
        print(args.memo.resolve())
    return exit_code


def _explained(a: "Run", b: "Run", args: argparse.Namespace) -> tuple["Document", int]:
    """The explanation, and the exit code. As in a study, that is 1 if one of its plans failed."""
    from smelterplan.pipeline.progress import Progress
    from smelterplan.studies.explain.document import document_of
    from smelterplan.studies.explain.explanation import explain

    progress = Progress(args.lang)
    explanation = explain(a, b, workspace_path(args.workspace), progress.say)
    if explanation.folder:
        progress.say(Text("The plans between A and B are in {path}")(path=explanation.folder))
    return document_of(explanation), int(explanation.has_failed_plans)
