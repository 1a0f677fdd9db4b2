"""`smelterplan refresh`: load new files as a vintage, and re-plan if they change anything."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from smelterplan.cli.flags import add_lang, add_workspace
from smelterplan.cli.output import say
from smelterplan.errors import InputError, UsageError
from smelterplan.language.setting import chosen_language
from smelterplan.language.text import Text
from smelterplan.system.workspace import workspace_path

if TYPE_CHECKING:
    from smelterplan.pipeline.refresh.held import HeldFile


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
        help=Text(
            "show and load figures that look like a change of unit, or that lift a limit. FILE may be a held file's "
            "name; with no FILE and an empty inbox, the files that were last held"
        ),
    )
    parser.add_argument(
        "--partial",
        action="store_true",
        help=Text("in every table, keep the rows that the files do not mention"),
    )
    add_workspace(parser)
    add_lang(parser)


def run(args: argparse.Namespace) -> int:
    from smelterplan.pipeline.refresh.held import held_among, held_files, last_held
    from smelterplan.pipeline.refresh.inbox import dropped, inbox_of
    from smelterplan.pipeline.refresh.loading import may_owe_replan

    workspace = workspace_path(args.workspace)
    inbox = inbox_of(workspace)
    held = held_files(workspace, args.case)
    given = [_file_named(file, held) for file in args.files]
    in_inbox = [] if given else dropped(inbox)
    if args.accept and not (given or in_inbox):
        given = [file.path for file in last_held(held)]
    named = held_among(workspace, given, held, args.accept)
    partial = args.partial or any(file.partial for file in named)
    files = given or in_inbox
    if args.accept or not files:
        _list_files(files, [file for file in held if file not in named])
    # With no new files there may still be work: a re-plan that an earlier refresh did not finish.
    if not (files or (may_owe_replan(workspace) and not args.dry_run)):
        say(Text("The inbox is empty: {path}")(path=inbox))
        return 0
    if args.dry_run:
        _show_changes(args, workspace, files, partial)
        return 0
    if args.accept and files:
        _show_acceptance(args, workspace, files, partial, from_inbox=not given)
        if not (args.files or _agrees()):
            raise UsageError(Text("Nothing was accepted. To accept only some files, name them after --accept."))
        if not all(map(Path.is_file, given)) or (in_inbox and dropped(inbox) != in_inbox):
            raise UsageError(Text("The inbox has changed meanwhile, so nothing was accepted. Run the command again."))
    try:
        return _refresh(args, workspace, given, accept=args.accept and bool(files), partial=partial)
    except InputError:
        _list_files([], [replace(file, superseded=True) for file in held if not (file in named or file.path.exists())])
        raise


def _refresh(args: argparse.Namespace, workspace: Path, files: list[Path], *, accept: bool, partial: bool) -> int:
    from smelterplan.cli.plan import show_result
    from smelterplan.pipeline.server.connection import prefect_server

    with prefect_server(workspace) as server:
        from smelterplan.flows.unattended import refresh_by_hand
        from smelterplan.pipeline.refresh.replan import vintage_in_force

        # This raises if the workspace has no such case, without waiting for the server.
        vintage_in_force(workspace, args.case)
        server.wait()
        runs, has_set_aside = refresh_by_hand(workspace, args.case, files, accept=accept, partial=partial)
    for path in runs:
        show_result(path, chosen_language())
    if has_set_aside:
        raise UsageError(Text("Some files were set aside, with their faults, in {path}.")(path=workspace / "inbox"))
    if not runs:
        say(Text("Nothing has changed, so no re-plan was started."))
    return 0


def _file_named(name: Path, held: "list[HeldFile]") -> Path:
    """The file at this path, or else the newest held file of this name."""
    if name.is_file():
        return name.resolve()
    for file in held:
        if Path(file.path.name) == name:
            return file.path
    raise UsageError(Text("{path} is not a file.")(path=name))


def _list_files(accepted: list[Path], others: "list[HeldFile]") -> None:
    for path in accepted:
        say(Text("To accept: {path}")(path=path))
    for file in others:
        if file.superseded:
            say(Text("Superseded by newer figures, and not to be accepted: {name}")(name=file.path.name))
        else:
            say(Text("Held, until it is named after --accept: {path}")(path=file.path))


def _show_acceptance(
    args: argparse.Namespace, workspace: Path, files: list[Path], partial: bool, from_inbox: bool
) -> None:
    """Show what would go into force. The inbox's bad files will be set aside, so the rest are shown without them."""
    from smelterplan.pipeline.refresh.loading import at_fault

    while files:
        try:
            _show_changes(args, workspace, files, partial)
            return
        except InputError as error:
            if not from_inbox:
                raise
            bad = at_fault(files, error)
            files = [file for file in files if file not in bad]


def _show_changes(args: argparse.Namespace, workspace: Path, files: list[Path], partial: bool) -> None:
    from smelterplan.pipeline.refresh.replan import vintage_in_force
    from smelterplan.report.preview import acceptance_document, preview_document
    from smelterplan.report.rendering.terminal import print_document
    from smelterplan.warehouse.vintages import preview

    _, vintage = vintage_in_force(workspace, args.case)
    before, after, doubts = preview(workspace, vintage, files, partial, args.accept)
    if args.dry_run:
        print_document(preview_document(before, after, vintage, doubts, args.accept), args.lang)
    else:
        print_document(acceptance_document(before, after, vintage, doubts, files), args.lang)


def _agrees() -> bool:
    """Ask someone at a terminal. In a script, --accept is the answer."""
    if not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()):
        return True
    say(Text("Put this into force? Type yes or no."))
    return sys.stdin.readline().strip().lower() in ("y", "yes", "s", "si", "sí")
