"""`smelterplan study`: answer a policy question by comparing plans."""

import argparse
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

from smelterplan.cli.charts import check_charts, write_document_charts
from smelterplan.cli.flags import (
    open_page,
)
from smelterplan.cli.output import say
from smelterplan.cli.study_flags import add_studies
from smelterplan.errors import InfeasibleError, UsageError
from smelterplan.language.text import Text
from smelterplan.system.workspace import workspace_path

if TYPE_CHECKING:
    from smelterplan.studies.workers import Done, Workers

_LOOPBACK = ("127.0.0.1", "localhost", "::1")
# The flags that change neither the question nor its answer.
_INCIDENTAL = ("case", "out", "charts", "workers", "dask", "lang", "open", "workspace", "command")


def configure(parser: argparse.ArgumentParser) -> None:
    add_studies(parser)


def run(args: argparse.Namespace) -> int:
    from smelterplan.inputs.reading.load import load_case, locate_case

    _refuse_early(args)
    source = locate_case(args.case)
    workspace = workspace_path(args.workspace)
    with _workers(args, workspace) as workers:
        from smelterplan.inputs.scenarios.apply import apply_scenarios, scenario_named
        from smelterplan.pipeline.progress import Progress
        from smelterplan.records import Options
        from smelterplan.report.rendering.terminal import print_document
        from smelterplan.studies.folder import MEMO, PAGE, RECORD, WORKBOOK, folder_of, held, write_study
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
        folder = (
            args.out.expanduser().resolve() if args.out else folder_of(studies, case, args.study, _naming_flags(args))
        )
        options = Options(args.gap, args.time_limit, acid_price=args.acid_price, solver=args.solver, threads=1)
        finer_gap = args.gap / 5 if args.tighten_to is None else args.tighten_to
        sweep = Sweep(case, options, folder, workers, scenarios, finer_gap, studies, progress.say)
        sweep.threads = args.workers or default_workers()
        sweep.log = workspace / "logs" / "solver.log"
        with held(folder):
            asked = question(args.study, {flag: getattr(args, flag) for flag in flags_of(args.study)})
            study = conduct(asked, sweep, views_of(args.study, args.objective, args.acid_price))
            # The answer is shown even if a file cannot be written.
            try:
                write_study(study.document, {"study": args.study, **study.record}, folder, args.lang)
            finally:
                print_document(study.document, args.lang)
    say(Text("Files: {names}, in {path}")(names=[PAGE, WORKBOOK, MEMO, RECORD], path=folder))
    if args.charts:
        write_document_charts(study.document, args.charts, args.lang)
    if args.open:
        open_page(folder / PAGE)
    if "failed" in study.statuses:
        return 1
    return InfeasibleError.exit_code if study.statuses == {"infeasible"} else 0


def _refuse_early(args: argparse.Namespace) -> None:
    """Raise any fault of the flags that shows without reading the case, before a process starts."""
    from smelterplan.studies.folder import check_folder

    if args.out:
        check_folder(args.out.expanduser())
    check_charts(args.charts)
    if args.solver != "highs" and args.dask is None:
        from smelterplan.solve.other_solvers import check_solver

        check_solver(args.solver)
    if args.dask is not None:
        _check_dask(args.dask)


def _check_dask(scheduler: str) -> None:
    if find_spec("prefect_dask") is None:
        raise UsageError(Text("--dask needs the optional extra: pip install 'smelterplan[dask]'."))
    try:
        address = urlsplit(scheduler if "://" in scheduler else f"tcp://{scheduler}")
        host = address.hostname if address.port else None
    except ValueError:
        host = None
    if host is None:
        raise UsageError(
            Text("--dask {address} is not a scheduler's address, such as tcp://127.0.0.1:8786.")(address=scheduler)
        )
    if host not in _LOOPBACK and not os.environ.get("PREFECT_API_URL", "").strip():
        raise UsageError(
            Text(
                "Workers on another machine cannot reach the Prefect server that this command would start on "
                "loopback. Set PREFECT_API_URL to a server that they can reach."
            )
        )


def _naming_flags(args: argparse.Namespace) -> dict[str, Any]:
    """Return the flags whose hash names the study's folder."""
    return {flag: value for flag, value in vars(args).items() if flag not in _INCIDENTAL}


@contextmanager
def _workers(args: argparse.Namespace, workspace: Path) -> Iterator["Workers"]:
    """Yield the function that solves a study's plans, in local processes or on Dask.

    Prefect's server starts while the case is read, and is waited for only if something must be solved.
    """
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
