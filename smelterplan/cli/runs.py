"""`smelterplan runs`: the runs in the workspace, or its vintages; and deleting old runs."""

import argparse
import sys
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from smelterplan.cli.flags import add_lang, add_workspace
from smelterplan.cli.output import say
from smelterplan.errors import UsageError
from smelterplan.language import terms
from smelterplan.language.phrases import joined
from smelterplan.language.setting import user_language
from smelterplan.language.text import Text, Words
from smelterplan.system.workspace import workspace_path

if TYPE_CHECKING:
    from smelterplan.report.rendering.blocks import Table


def configure(parser: argparse.ArgumentParser) -> None:
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument("--vintages", action="store_true", help=Text("list the vintages of the inputs instead"))
    instead.add_argument(
        "--delete-before",
        type=_day,
        metavar=Text("DATE"),
        help=Text("list the runs started before this day, such as 2027-01-31, and ask whether to delete them"),
    )
    parser.add_argument("--yes", action="store_true", help=Text("with --delete-before: delete without asking"))
    add_workspace(parser)
    add_lang(parser)


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        problem = Text("{given} is not {wanted}")(given=repr(text), wanted=Text("a date as year-month-day"))
        raise argparse.ArgumentTypeError(problem.render(user_language())) from None


def run(args: argparse.Namespace) -> int:
    from smelterplan.report.rendering.blocks import Document, Section
    from smelterplan.report.rendering.terminal import print_document
    from smelterplan.warehouse.connection import FILE_NAME

    if args.yes and not args.delete_before:
        raise UsageError(Text("--yes needs --delete-before."))
    workspace = workspace_path(args.workspace)
    if not (workspace / FILE_NAME).exists():
        say(Text("The workspace {path} holds nothing yet. `smelterplan plan` makes the first run.")(path=workspace))
        return 0
    if args.delete_before:
        return _delete(workspace, args.delete_before, confirmed=args.yes)
    if args.vintages:
        heading = Text("Vintages")
        table = _vintages_table(workspace)
        hint = Text("`smelterplan plan --vintage N` plans any of them.")
    else:
        heading = Text("Runs")
        table = _runs_table(workspace)
        hint = Text("`smelterplan audit RUN`, `diff A B` and `plan --previous RUN` take these names.")
    title = Text("Workspace {path}")(path=workspace)
    section = Section(heading, [table if table.rows else Text("None yet.")])
    print_document(Document(title, hint, [section]), args.lang)
    return 0


def _delete(workspace: Path, day: date, *, confirmed: bool) -> int:
    from smelterplan.pipeline.old_runs import delete_run, runs_before
    from smelterplan.pipeline.refresh.loading import replanning_turn

    old = runs_before(workspace, day)
    for one in old:
        if one.spared_because:
            say(Text("Spared: {run}, because {reason}.")(run=one.path.name, reason=one.spared_because))
    listed = [one.path for one in old if not one.spared_because]
    for path in listed:
        say(Text("To delete: {path}")(path=path))
    if not listed:
        say(Text("There is no run to delete."))
    elif not (confirmed or _user_agrees()):
        say(Text("Nothing was deleted. To delete these runs without being asked, add --yes."))
    else:
        with replanning_turn(workspace, wait=True):
            # A run may have been started from one of them while the user read the list.
            doomed = [one.path for one in runs_before(workspace, day) if one.path in listed and not one.spared_because]
            for path in doomed:
                delete_run(path)
        say(Text("Runs deleted: {count}.")(count=len(doomed)))
    return 0


def _user_agrees() -> bool:
    if not (sys.stdin and sys.stdin.isatty()):
        return False
    say(Text("Delete these runs for good? Type yes or no."))
    return sys.stdin.readline().strip().lower() in ("yes", "sí", "si")


def _vintages_table(workspace: Path) -> "Table":
    from smelterplan.report.rendering.blocks import Column, Table
    from smelterplan.warehouse.vintages import CHANGE_SUMMARIES, list_vintages

    columns = [
        Column(Text("Vintage")),
        Column(Text("Case")),
        Column(Text("Loaded (UTC)")),
        Column(Text("Tables changed")),
    ]
    vintages = list_vintages(workspace)[["vintage", "case_name", "loaded_utc", "changed"]].astype(str)
    rows = [
        [vintage, case, loaded, CHANGE_SUMMARIES.get(changed, changed)]
        for vintage, case, loaded, changed in vintages.to_numpy()
    ]
    return Table(columns, rows)


def _runs_table(workspace: Path) -> "Table":
    from smelterplan.report.rendering.blocks import Column, Table
    from smelterplan.warehouse.runs import list_runs

    columns = [
        Column(Text("Run")),
        Column(Text("Started (UTC)")),
        Column(Text("Case (vintage)")),
        Column(Text("Status")),
        Column(terms.with_unit(terms.VALUE_ADDED, terms.MILLION_USD), "m"),
        Column(terms.NATIONAL_VALUE, "m"),
        Column(terms.GAP, "pct2"),
    ]
    return Table(columns, [_cells(row, workspace) for row in list_runs(workspace)])


def _cells(row: dict[str, Any], workspace: Path) -> list[Any]:
    """Return the cells for one run. A run that is outside the workspace is named by its path."""
    name = row["name"] if row["path"].parent == workspace / "runs" else str(row["path"])
    started = f"{row['started_utc']:%Y-%m-%d %H:%M}"
    case: list[Words] = [row["case_name"], *row["scenarios"]]
    if row["independent"]:
        case.append(Text("independent"))
    case_and_vintage = Text("{case} ({vintage})")(case=joined(case, " + "), vintage=row["vintage"])
    statuses = {**terms.STATUSES, "unfinished": Text("Unfinished")}
    status = statuses.get(row["status"], row["status"])
    if not row["path"].exists():
        status = Text("{status} (folder gone)")(status=status)
    return [name, started, case_and_vintage, status, row["value_added_usd"], row["national_value_usd"], row["gap"]]
