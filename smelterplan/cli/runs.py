"""`smelterplan runs`: the runs in the workspace, or its vintages."""

import argparse
from pathlib import Path
from typing import Any

from smelterplan.cli.flags import add_workspace
from smelterplan.cli.speech import say
from smelterplan.system.workspace import workspace_path


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--vintages", action="store_true", help="list the vintages of the inputs instead")
    add_workspace(parser)


def run(args: argparse.Namespace) -> int:
    from smelterplan.report.rendering.blocks import Column, Document, Section, Table
    from smelterplan.report.rendering.terminal import print_document
    from smelterplan.warehouse.connection import FILE_NAME
    from smelterplan.warehouse.runs import list_runs
    from smelterplan.warehouse.vintages import list_vintages

    workspace = workspace_path(args.workspace)
    if not (workspace / FILE_NAME).exists():
        say(f"The workspace {workspace} holds nothing yet. `smelterplan plan` makes the first run.")
        return 0
    if args.vintages:
        vintages = list_vintages(workspace)
        title, hint = "Vintages", "`smelterplan plan --vintage N` plans any of them."
        table = Table(
            [Column(name) for name in ("Vintage", "Case", "Loaded (UTC)", "Tables changed")],
            vintages[["vintage", "case_name", "loaded_utc", "changed"]].astype(str).to_numpy().tolist(),
        )
    else:
        title, hint = "Runs", "`smelterplan audit RUN`, `diff A B` and `plan --previous RUN` take these names."
        columns = [Column(name) for name in ("Run", "Started (UTC)", "Case (vintage)", "Status")]
        columns += [Column("Value added (US$ million)", "m"), Column("National value", "m"), Column("Gap", "pct2")]
        table = Table(columns, [_row(row, workspace) for row in list_runs(workspace)])
    print_document(Document(f"Workspace {workspace}", hint, [Section(title, [table if table.rows else "None yet."])]))
    return 0


def _row(row: dict[str, Any], workspace: Path) -> list[Any]:
    name = row["name"] if row["path"].parent == workspace / "runs" else str(row["path"])
    case = " + ".join([row["case_name"], *row["scenarios"], *["independent"] * row["independent"]])
    status = row["status"] + ("" if row["path"].exists() else " (folder gone)")
    figures = [row[key] for key in ("value_added_usd", "national_value_usd", "gap")]
    started = f"{row['started_utc']:%Y-%m-%d %H:%M}"
    return [name, started, f"{case} ({row['vintage']})", status, *figures]
