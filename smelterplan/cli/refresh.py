"""`smelterplan refresh`: load new files as a vintage, and re-plan if they change anything."""

import argparse
from pathlib import Path

from smelterplan.cli.flags import add_workspace
from smelterplan.errors import UsageError
from smelterplan.system.workspace import workspace_path


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="*",
        type=Path,
        metavar="FILE",
        help="new forecasts, prices, contracts or assays, named as their tables (default: the workspace's inbox)",
    )
    parser.add_argument("--case", metavar="NAME", help="the name of the case, if the workspace holds several")
    add_workspace(parser)


def run(args: argparse.Namespace) -> int:
    from smelterplan.cli.plan import show_result
    from smelterplan.refresh.inbox import dropped, inbox_of
    from smelterplan.refresh.loading import may_owe_replan
    from smelterplan.server.connection import prefect_server

    workspace = workspace_path(args.workspace)
    for file in args.files:
        if not file.is_file():
            raise UsageError(f"{file} is not a file.")
    if not (args.files or dropped(inbox_of(workspace)) or may_owe_replan(workspace)):
        print(f"The inbox is empty: {inbox_of(workspace)}")
        return 0
    with prefect_server(workspace) as server:
        from smelterplan.flows.unattended import refresh
        from smelterplan.refresh.replan import vintage_in_force

        vintage_in_force(workspace, args.case)
        server.wait()
        runs = refresh(workspace, args.case, [file.resolve() for file in args.files], wait=True)
    for path in runs:
        show_result(path)
    if not runs:
        print("Nothing has changed, so no re-plan was started.")
    return 0
