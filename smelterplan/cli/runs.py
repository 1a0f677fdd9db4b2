"""`smelterplan runs`: the runs in the workspace, or its vintages."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from smelterplan.cli.flags import add_lang, add_workspace
from smelterplan.cli.output import say
from smelterplan.language import terms
from smelterplan.language.phrases import joined
from smelterplan.language.text import Text, Words
from smelterplan.system.workspace import workspace_path

if TYPE_CHECKING:
    from smelterplan.report.rendering.blocks import Table


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--vintages",
        action="store_true",
        help=Text("list the vintages of the inputs instead", "lista en cambio las versiones de los datos"),
    )
    add_workspace(parser)
    add_lang(parser)


def run(args: argparse.Namespace) -> int:
    from smelterplan.report.rendering.blocks import Document, Section
    from smelterplan.report.rendering.terminal import print_document
    from smelterplan.warehouse.connection import FILE_NAME

    workspace = workspace_path(args.workspace)
    if not (workspace / FILE_NAME).exists():
        say(
            Text(
                "The workspace {path} holds nothing yet. `smelterplan plan` makes the first run.",
                "El espacio de trabajo {path} aún está vacío. `smelterplan plan` hace la primera corrida.",
            )(path=workspace)
        )
        return 0
    if args.vintages:
        heading = Text("Vintages", "Versiones")
        table = _vintages_table(workspace)
        hint = Text(
            "`smelterplan plan --vintage N` plans any of them.",
            "`smelterplan plan --vintage N` planifica cualquiera de ellas.",
        )
    else:
        heading = Text("Runs", "Corridas")
        table = _runs_table(workspace)
        hint = Text(
            "`smelterplan audit RUN`, `diff A B` and `plan --previous RUN` take these names.",
            "`smelterplan audit CORRIDA`, `diff A B` y `plan --previous CORRIDA` aceptan estos nombres.",
        )
    title = Text("Workspace {path}", "Espacio de trabajo {path}")(path=workspace)
    section = Section(heading, [table if table.rows else Text("None yet.", "Aún no hay ninguna.")])
    print_document(Document(title, hint, [section]), args.lang)
    return 0


def _vintages_table(workspace: Path) -> "Table":
    from smelterplan.report.rendering.blocks import Column, Table
    from smelterplan.warehouse.vintages import list_vintages

    columns = [
        Column(Text("Vintage", "Versión")),
        Column(Text("Case", "Caso")),
        Column(Text("Loaded (UTC)", "Carga (UTC)")),
        Column(Text("Tables changed", "Tablas que cambiaron")),
    ]
    # The warehouse lists the names of the tables that changed, or else gives one of these words.
    summaries = {
        "all": Text("all tables", "todas las tablas"),
        "settings": Text("only the settings", "solo los parámetros"),
    }
    vintages = list_vintages(workspace)[["vintage", "case_name", "loaded_utc", "changed"]].astype(str)
    rows = [
        [vintage, case, loaded, summaries.get(changed, changed)]
        for vintage, case, loaded, changed in vintages.to_numpy()
    ]
    return Table(columns, rows)


def _runs_table(workspace: Path) -> "Table":
    from smelterplan.report.rendering.blocks import Column, Table
    from smelterplan.warehouse.runs import list_runs

    columns = [
        Column(Text("Run", "Corrida")),
        Column(Text("Started (UTC)", "Inicio (UTC)")),
        Column(Text("Case (vintage)", "Caso (versión)")),
        Column(Text("Status", "Estado")),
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
        case.append(Text("independent", "independiente"))
    case_and_vintage = Text("{case} ({vintage})")(case=joined(case, " + "), vintage=row["vintage"])
    statuses = {**terms.STATUSES, "unfinished": Text("Unfinished", "Sin terminar")}
    status = statuses.get(row["status"], row["status"])
    if not row["path"].exists():
        status = Text("{status} (folder gone)", "{status} (falta su carpeta)")(status=status)
    return [name, started, case_and_vintage, status, row["value_added_usd"], row["national_value_usd"], row["gap"]]
