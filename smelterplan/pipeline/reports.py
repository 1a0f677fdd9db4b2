"""When and where a run's reports are written.

With both views there are two reports, of some seconds each. The equilibrium's must wait for the national plan, which it
is compared with. The solver's process is idle by then, so it writes the national plan's report at the same time.
"""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from smelterplan.pipeline.progress import Progress
from smelterplan.pipeline.request import Request
from smelterplan.pipeline.solver import Solver
from smelterplan.pipeline.stages import begin_report
from smelterplan.runs.folder import MANIFEST, NATIONAL, UNFINISHED, open_run
from smelterplan.runs.writing import mark_unfinished

ReportStage = Callable[[Path, str, Path | None, Solver | None], object]
"""`stages.report`, or the task that wraps it."""


def import_report() -> None:
    """Import the report's libraries, which is slow, for a caller that would otherwise be waiting idle."""
    import_module("smelterplan.report.run")


@dataclass(frozen=True)
class Reports:
    request: Request
    stage: ReportStage
    solver: Solver
    progress: Progress

    def write(self, path: Path) -> None:
        """Write the report of a run that has ended, or leave it to be written together with its equilibrium's."""
        run = open_run(path)
        is_second_view = run.is_national and self.request.both_views
        # Until the equilibrium's run is finished, a resumed command is sure to come back here with it.
        if is_second_view and not open_run(path.parent).finished:
            return
        self.progress.reporting()
        national = path / NATIONAL
        if is_second_view:
            self.stage(path, self.request.lang, None, None)  # Only the equilibrium is compared with the previous run.
        elif _is_finished(national) and not _has_report(national):
            self._write_both(path, national)
        else:
            self._write_first_view(path)

    def _write_first_view(self, path: Path) -> None:
        self.stage(path, self.request.lang, self.request.previous, None)

    def _write_both(self, path: Path, national: Path) -> None:
        begin_report(national, self.request.lang, self.solver)
        self._write_first_view(path)
        try:
            self.stage(national, self.request.lang, None, self.solver)
        except Exception as error:  # However the national plan fails, the user still gets the equilibrium.
            self.progress.no_national_plan(error)
            mark_unfinished(national)
            self._write_first_view(path)  # It is written again, without the comparison.


def _has_report(path: Path) -> bool:
    from smelterplan.report.run import MEMO, PAGE, WORKBOOK

    return all((path / name).exists() for name in (PAGE, WORKBOOK, MEMO))


def _is_finished(path: Path) -> bool:
    return (path / MANIFEST).exists() and not (path / UNFINISHED).exists()
