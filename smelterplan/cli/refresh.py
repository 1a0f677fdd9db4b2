"""`smelterplan refresh`: load new files as a vintage, and re-plan if they change anything."""

import argparse
from pathlib import Path

from smelterplan.cli.flags import add_lang, add_workspace
from smelterplan.cli.output import say
from smelterplan.errors import UsageError
from smelterplan.language.setting import chosen_language
from smelterplan.language.text import Text
from smelterplan.system.workspace import workspace_path


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="*",
        type=Path,
        metavar=Text("FILE"),
        help=Text(
            "new forecasts, prices, contracts or assays, named as their tables; or a publisher's workbook "
            "(default: the workspace's inbox)"
        ),
    )
    parser.add_argument(
        "--case",
        metavar=Text("NAME"),
        help=Text("the name of the case, if the workspace holds several"),
    )
    parser.add_argument("--dry-run", action="store_true", help=Text("show what would change, and store nothing"))
    parser.add_argument(
        "--accept",
        action="store_true",
        help=Text("load figures that look like a change of unit; with no FILE, those that were last held"),
    )
    parser.add_argument(
        "--partial",
        action="store_true",
        help=Text("in every table, keep the rows that the files do not mention"),
    )
    add_workspace(parser)
    add_lang(parser)


def run(args: argparse.Namespace) -> int:
    from smelterplan.cli.plan import show_result
    from smelterplan.pipeline.refresh.inbox import dropped, inbox_of, last_held
    from smelterplan.pipeline.refresh.loading import may_owe_replan
    from smelterplan.pipeline.server.connection import prefect_server

    workspace = workspace_path(args.workspace)
    for file in args.files:
        if not file.is_file():
            raise UsageError(Text("{path} is not a file.")(path=file))
    inbox = inbox_of(workspace)
    files = args.files or dropped(inbox) or (last_held(inbox) if args.accept else [])
    # With no new files there may still be work: a re-plan that an earlier refresh did not finish.
    if not (files or (may_owe_replan(workspace) and not args.dry_run)):
        say(Text("The inbox is empty: {path}")(path=inbox))
        return 0
    if args.dry_run:
        return _dry_run(args, workspace, files)
    with prefect_server(workspace) as server:
        from smelterplan.flows.unattended import refresh_by_hand
        from smelterplan.pipeline.refresh.replan import vintage_in_force

        # This raises if the workspace has no such case, without waiting for the server.
        vintage_in_force(workspace, args.case)
        server.wait()
        given = [file.resolve() for file in args.files]
        runs, has_set_aside = refresh_by_hand(workspace, args.case, given, accept=args.accept, partial=args.partial)
    for path in runs:
        show_result(path, chosen_language())
    if has_set_aside:
        raise UsageError(Text("Some files were set aside, with their faults, in {path}.")(path=workspace / "inbox"))
    if not runs:
        say(Text("Nothing has changed, so no re-plan was started."))
    return 0


def _dry_run(args: argparse.Namespace, workspace: Path, files: list[Path]) -> int:
    from smelterplan.pipeline.refresh.replan import vintage_in_force
    from smelterplan.report.preview import preview_document
    from smelterplan.report.rendering.terminal import print_document
    from smelterplan.warehouse.vintages import preview

    _, vintage = vintage_in_force(workspace, args.case)
    before, after, doubts = preview(workspace, vintage, files, args.partial)
    print_document(preview_document(before, after, vintage, [] if args.accept else doubts), args.lang)
    return 0
