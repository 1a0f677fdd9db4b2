"""`smelterplan study`: answer a policy question by comparing plans."""

import argparse
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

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
    open_page,
)
from smelterplan.errors import InfeasibleError, UsageError
from smelterplan.system.workspace import workspace_path

if TYPE_CHECKING:
    from smelterplan.studies.workers import Done, Workers

_FRACTION = number(float, "a fraction from 0 to 1, such as 0.98 for 98%", lambda value: 0 <= value <= 1)
_POSITIVE = number(float, "a number above 0", lambda value: value > 0)
_AMOUNT = number(float, "a number of 0 or more", lambda value: value >= 0)
_NUMBER = number(float, "a number", lambda _: True)
_WORKERS = number(int, "a whole number from 1 to 256", lambda value: 1 <= value <= 256)
_ROUNDS = number(int, "a whole number from 0 to 20", lambda value: 0 <= value <= 20)
_COUNT = number(int, "a whole number of 0 or more", lambda value: value >= 0)

_LOOPBACK = ("127.0.0.1", "localhost", "::1")
# The flags that change neither the question nor its answer.
_INCIDENTAL = ("case", "out", "workers", "dask", "lang", "open", "workspace", "command")


def configure(parser: argparse.ArgumentParser) -> None:
    studies = parser.add_subparsers(title="studies", metavar="STUDY", dest="study", required=True)
    commands = []

    def study(name: str, summary: str) -> argparse.ArgumentParser:
        command = studies.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        add_case(command)
        commands.append(command)
        return command

    study("joint", "joint against independent planning, by smelter and by source of the gain")

    add = study("keep", "keep a smelter, or close it").add_argument
    add("--smelter", required=True, metavar="NAME", help="the smelter")
    add("--year", type=YEAR, help="the year it would close (default: the first)")
    add(
        "--until",
        type=YEAR,
        metavar="YEAR",
        help="keep it operating to this year, and then leave it free (default: the end)",
    )

    add = study("build", "build a project, or not").add_argument
    add("--project", required=True, metavar="NAME", help="the project")
    add("--year", type=YEAR, help="its first year in service (default: the plan's choice, or else the soonest)")
    add("--size", type=_AMOUNT, help="its size (default: the best)")

    command = study("standard", "the cost of an emission standard, against the emissions that it avoids")
    add, one_of = command.add_argument, command.add_mutually_exclusive_group().add_argument
    add("--pollutant", required=True, type=str.lower, choices=("so2", "arsenic", "dust"), help="the pollutant")
    one_of("--scale", nargs="+", type=_AMOUNT, metavar="F", help="factors on the limits (default: 0.75 0.5 0.25)")
    one_of("--max-t", nargs="+", type=_AMOUNT, metavar="T", help="caps for each smelter, in tonnes a year")
    one_of("--capture", nargs="+", type=_FRACTION, metavar="C", help="least shares captured, such as 0.98")
    add("--smelter", action="append", default=[], metavar="NAME", help="only this smelter; may be repeated")
    add("--from-year", type=YEAR, metavar="YEAR", help="when it starts (default: after the longest lead time)")

    add = study("new-smelter", "whether and when a candidate smelter pays, and where it breaks even").add_argument
    add("--smelter", metavar="NAME", help="the candidate, if the case has several")
    add("--year", type=YEAR, help="the year it opens (default: the plan's choice, or else the soonest)")
    add("--break-even", choices=("both", "treatment", "capital", "none"), default="both", help="(default: both)")
    add("--rounds", type=_ROUNDS, default=2, metavar="N", help="most trials for each break-even (default: 2)")

    command = study("sensitivity", "the effect of the copper price, or of any other input")
    add, one_of = command.add_argument, command.add_mutually_exclusive_group().add_argument
    add("--vary", default="prices.copper_usd_t", metavar="TABLE.COLUMN", help="the input (default: %(default)s)")
    one_of("--scale", nargs="+", type=_NUMBER, metavar="F", help="factors on it (default: 0.75 1.25)")
    one_of("--add", nargs="+", type=_NUMBER, metavar="X", help="amounts added to it")
    one_of("--set", nargs="+", type=_NUMBER, metavar="X", help="values for it")
    add("--rows", help="only these rows, as in a scenario: 'smelter=Caletones|Potrerillos'")
    add("--from-year", type=YEAR, metavar="YEAR", help="only from this year")

    add = study("technology", "what a furnace technology is worth, at several capital costs").add_argument
    add("--technology", required=True, metavar="NAME", help="a technology of gas_stages")
    add("--capital", nargs="+", type=_AMOUNT, default=[0.5], metavar="F", help="factors on its cost (default: 0.5)")

    study("flows", "acid by lane and port over the years")

    add = study("scenarios", "the case's scenarios, side by side").add_argument
    add("--compare", nargs="+", default=[], metavar="NAME", help="scenarios; a+b is both together (default: all)")

    add = study("regret", "each scenario's investments under every other, and the least worst regret").add_argument
    add("--compare", nargs="+", default=[], metavar="NAME", help="scenarios (default: all that only change inputs)")

    add = study("margins", "how firm each decision is, and what would reverse it").add_argument
    add("--confirm", type=_COUNT, default=2, metavar="N", help="reversals to confirm by planning again (default: 2)")
    add(
        "--by",
        type=YEAR,
        metavar="YEAR",
        help="projects paid for by this year, and smelters open in it (default: decide_by)",
    )

    add = study("hedge", "one set of early decisions for several futures").add_argument
    add(
        "--futures",
        nargs="+",
        default=[],
        metavar="NAME=W",
        help="scenarios or base, with weights (default: the case's)",
    )
    add("--learn-in", type=YEAR, metavar="YEAR", help="when the future is known (default: after the longest lead time)")

    for command in commands:
        _add_common(command)


def _add_common(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("solving")
    add, one_of = group.add_argument, group.add_mutually_exclusive_group().add_argument
    add("--scenario", action="append", default=[], metavar="NAME", help="apply this to every plan; may be repeated")
    add_objective(group)
    add("--gap", type=GAP, default=0.01, metavar="G", help="the proof asked of each plan (default: 0.01)")
    add("--tighten-to", type=GAP, metavar="G", help="the gap for an undecided difference (default: a fifth of --gap)")
    add("--time-limit", type=_POSITIVE, default=900.0, metavar="S", help="seconds for each plan (default: 900)")
    add("--acid-price", type=PRICE, metavar="X", help="one acid price everywhere, with no market")
    add("--solver", default="highs", type=str.lower, metavar="NAME", help="a MILP solver (default: highs)")
    one_of("--workers", type=_WORKERS, metavar="N", help="plans solved at once (default: one a core, up to 4)")
    one_of("--dask", metavar="ADDRESS", help="solve on this Dask scheduler's workers instead")
    parser.add_argument("--out", type=Path, metavar="DIR", help="the study's folder (default: one in the workspace)")
    add_open(parser)
    add_lang(parser)
    add_workspace(parser)
    parser.epilog = "After an interruption, the same command keeps the finished plans and carries on."


def run(args: argparse.Namespace) -> int:
    from smelterplan.inputs.reading.load import load_case, locate_case

    _refuse_early(args)
    source, workspace = locate_case(args.case), workspace_path(args.workspace)
    with _workers(args, workspace) as workers:
        from smelterplan.inputs.scenarios.apply import apply_scenarios, scenario_named
        from smelterplan.language.text import Text, show
        from smelterplan.pipeline.progress import Progress
        from smelterplan.records import Options
        from smelterplan.report.rendering.terminal import print_document
        from smelterplan.studies.folder import PAGE, RECORD, WORKBOOK, folder_name, held, write_study
        from smelterplan.studies.questions import flags_of, question, views_of
        from smelterplan.studies.study import conduct
        from smelterplan.studies.sweep import Sweep
        from smelterplan.studies.workers import default_workers

        progress = Progress(args.lang)
        progress.reading()
        case = load_case(source)
        scenarios = tuple(scenario_named(case, name) for name in args.scenario)
        case = apply_scenarios(case, scenarios)
        progress.warn(*case.warnings)
        studies = workspace / "studies"
        folder = args.out.expanduser().resolve() if args.out else studies / folder_name(case, args.study, _asked(args))
        options = Options(args.gap, args.time_limit, acid_price=args.acid_price, solver=args.solver, threads=1)
        finer = args.gap / 5 if args.tighten_to is None else args.tighten_to
        sweep = Sweep(case, options, folder, workers, scenarios, finer, studies, progress.say)
        sweep.threads, sweep.log = args.workers or default_workers(), workspace / "logs" / "solver.log"
        with held(folder):
            asked = question(args.study, {flag: getattr(args, flag) for flag in flags_of(args.study)})
            study = conduct(asked, sweep, views_of(args.study, args.objective, args.acid_price))
            # The answer is shown even if a file cannot be written.
            try:
                write_study(study.document, {"study": args.study, **study.record}, folder, args.lang)
            finally:
                print_document(study.document, args.lang)
    where = Text("Files: {names}, in {path}", "Archivos: {names}, en {path}")
    print(show(where(names=[PAGE, WORKBOOK, RECORD], path=str(folder)), args.lang))
    if args.open:
        open_page(folder / PAGE)
    return 1 if "failed" in study.statuses else InfeasibleError.exit_code if study.statuses == {"infeasible"} else 0


def _refuse_early(args: argparse.Namespace) -> None:
    """What can be refused without reading the case, and before any process starts."""
    from smelterplan.studies.folder import check_folder

    if args.out:
        check_folder(args.out.expanduser())
    if args.solver != "highs" and args.dask is None:
        from smelterplan.solve.other_solvers import check_solver

        check_solver(args.solver)
    if args.dask is None:
        return
    if find_spec("prefect_dask") is None:
        raise UsageError("--dask needs the optional extra: pip install 'smelterplan[dask]'.")
    try:
        address = urlsplit(args.dask if "://" in args.dask else f"tcp://{args.dask}")
        host = address.hostname if address.port else None
    except ValueError:
        host = None
    if host is None:
        raise UsageError(f"--dask {args.dask} is not a scheduler's address, such as tcp://127.0.0.1:8786.")
    if host not in _LOOPBACK and not os.environ.get("PREFECT_API_URL", "").strip():
        raise UsageError(
            "Workers on another machine cannot reach the Prefect server that this command would start on loopback. "
            "Set PREFECT_API_URL to a server that they can reach."
        )


def _asked(args: argparse.Namespace) -> dict[str, Any]:
    """The flags that name the study's folder. Stored studies lack the newer ones, so those count only when given."""
    asked = {flag: value for flag, value in vars(args).items() if flag not in _INCIDENTAL}
    return {flag: value for flag, value in asked.items() if flag not in ("objective", "until", "by") or value}


@contextmanager
def _workers(args: argparse.Namespace, workspace: Path) -> Iterator["Workers"]:
    """Prefect's server starts while the case is read, and is waited for only if something must be solved."""
    from smelterplan.pipeline.server.connection import prefect_server

    with prefect_server(workspace) as server:

        def work(paths: Sequence[Path], done: "Done") -> None:
            from smelterplan.flows.study import sweep_here, sweep_on_dask
            from smelterplan.studies.workers import default_workers

            server.wait()
            if args.dask:
                sweep_on_dask(paths, done, args.dask)
            else:
                count = args.workers or default_workers()
                sweep_here(paths, done, count, workspace / "logs" / "solver.log")

        yield work
