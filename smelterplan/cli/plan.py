"""`smelterplan plan`: plan a case, audit the plan and report on it."""

import argparse
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from smelterplan.cli.flags import (
    GAP,
    PRICE,
    YEAR,
    add_case,
    add_lang,
    add_objective,
    add_open,
    add_workspace,
    number,
    objective_of,
    open_page,
    run_path,
)
from smelterplan.errors import AuditError, InfeasibleError, SmelterplanError, UsageError
from smelterplan.language.text import Text
from smelterplan.system.workspace import workspace_path

if TYPE_CHECKING:
    from smelterplan.pipeline.request import Request

NOT_PROVEN = 4
"""The exit code, with --strict, for a plan that is not proven within the gap."""

_SECONDS = number(float, Text("a number of seconds above 0"), lambda value: value > 0)
_VINTAGE = number(int, Text("a vintage's number"), lambda value: 0 < value < 2**31)


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    source = parser.add_mutually_exclusive_group()
    add_case(source)
    source.add_argument(
        "--vintage",
        type=_VINTAGE,
        metavar="N",
        help=Text("plan a vintage of the warehouse, not a CASE"),
    )
    add("--out", type=Path, metavar=Text("RUN"), help=Text("the run's folder (default: a new one in the workspace)"))
    add_objective(parser)
    add(
        "--gap",
        type=GAP,
        default=0.01,
        metavar="G",
        help=Text("the optimality gap to prove, as a fraction (default: 0.01)"),
    )
    add(
        "--time-limit",
        type=_SECONDS,
        default=900.0,
        metavar="S",
        help=Text("seconds for all solving (default: 900)"),
    )
    prices = parser.add_mutually_exclusive_group()
    prices.add_argument("--start-price", type=PRICE, metavar="X", help=Text("the first acid price, in US$/t"))
    prices.add_argument(
        "--acid-price",
        type=PRICE,
        metavar="X",
        help=Text("one acid price everywhere, with no market"),
    )
    add("--independent", action="store_true", help=Text("each concentrator may ship only to its home smelter"))
    add(
        "--scenario",
        action="append",
        default=[],
        metavar=Text("NAME"),
        help=Text("apply a scenario of the case; may be repeated"),
    )
    add(
        "--previous",
        type=Path,
        metavar=Text("RUN"),
        help=Text("re-plan: start from this run's prices and plan, and compare"),
    )
    add(
        "--first-year",
        type=YEAR,
        metavar=Text("YEAR"),
        help=Text("with --previous: start the horizon in this year; that run's earlier decisions are committed"),
    )
    add(
        "--solver",
        default="highs",
        metavar=Text("NAME"),
        help=Text("a MILP solver that Pyomo knows (default: highs)"),
    )
    add("--strict", action="store_true", help=Text("exit 4 if the plan is not proven within the gap"))
    add_open(parser)
    add_lang(parser)
    add_workspace(parser)
    parser.epilog = Text("After an interruption, the same command carries on from the last checkpoint.")


def run(args: argparse.Namespace) -> int:
    from smelterplan.pipeline.progress import Progress
    from smelterplan.pipeline.server.connection import prefect_home, prefect_server
    from smelterplan.pipeline.server.database import has_database

    if args.first_year is not None and args.previous is None:
        raise UsageError(Text("--first-year needs --previous RUN, whose plan says what was decided before that year."))
    workspace = workspace_path(args.workspace)
    request = _request(args, workspace)
    with prefect_server(workspace) as server:
        Progress(args.lang).starting()
        # Prefect reads its settings on import, so it is imported here. These slow imports overlap the server's start.
        from smelterplan.flows.plan import plan
        from smelterplan.system.internals import great_expectations

        great_expectations.import_now()
        if request.case and server.child and not has_database(prefect_home(workspace)):
            _validate_ahead(request.case)  # The server needs some seconds more to make its database.
        server.wait()
        path = plan(request)
    code = show_result(path, args.lang, strict=args.strict)
    if args.open:
        from smelterplan.report.run import PAGE

        open_page(path / PAGE)
    return code


def _validate_ahead(case: Path) -> None:
    """Validate the case, so that the flow can skip the checks that pass. It is the flow that reports any fault."""
    from smelterplan.inputs.reading.load import load_case

    with suppress(SmelterplanError, OSError):
        load_case(case)


def _request(args: argparse.Namespace, workspace: Path) -> "Request":
    """Build the request from the flags. It checks all that it can without the case, before any process starts."""
    from smelterplan.inputs.reading.load import locate_case
    from smelterplan.pipeline.request import Request
    from smelterplan.records import Options
    from smelterplan.runs.folder import open_run
    from smelterplan.runs.resume import check_out

    case = None if args.vintage else locate_case(args.case).resolve()
    out = args.out.expanduser().resolve() if args.out else None
    if out:
        if workspace.is_relative_to(out):
            raise UsageError(Text("--out {path} would hold the workspace. Name a folder of its own.")(path=out))
        check_out(out)
    solver = args.solver.lower()
    if solver != Options.solver:
        from smelterplan.solve.other_solvers import check_solver

        check_solver(solver)
    options = Options(args.gap, args.time_limit, args.start_price, args.acid_price, args.independent, solver)
    return Request(
        workspace,
        case=case,
        vintage=args.vintage,
        out=out,
        options=replace(options, objective="national") if objective_of(args) == "national" else options,
        both_views=objective_of(args) == "both",
        scenarios=tuple(args.scenario),
        previous=open_run(run_path(args.previous, args.workspace)).path if args.previous else None,
        first_year=args.first_year,
        lang=args.lang,
    )


def show_result(path: Path, lang: str | None = None, *, strict: bool = False) -> int:
    """Print a finished run's summary, and return the command's exit code."""
    from smelterplan.report.digest import digest
    from smelterplan.report.rendering.terminal import print_document
    from smelterplan.runs.folder import SUMMARY, open_run

    run = open_run(path)
    if run.summary["status"] == "infeasible":
        raise InfeasibleError(run.causes)
    if not run.has_plan:
        raise AuditError(Text("The run failed, and has no plan. See {path}.")(path=run.path / SUMMARY))
    print_document(digest(run), lang or run.manifest.get("lang", "en"))
    return NOT_PROVEN if strict and not run.summary["proven"] else 0
