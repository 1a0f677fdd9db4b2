"""One planning run, stage by stage. The Prefect tasks are thin wrappers of these stages.

A stage that is done is not done again, so the first ones can run while Prefect's server is still starting.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property

from smelterplan.documents.blocks import Document
from smelterplan.documents.page import write_page
from smelterplan.equilibrium.certificate import conclude
from smelterplan.errors import AuditError, InfeasibleError, SmelterplanError, SolveError
from smelterplan.market.regression import Regressions, estimate
from smelterplan.pipeline import delivery
from smelterplan.pipeline.inputs import Inputs, gather
from smelterplan.pipeline.progress import Progress
from smelterplan.pipeline.request import Request
from smelterplan.pipeline.solver import Solver
from smelterplan.records import Iteration, Outcome
from smelterplan.report.diff import diff_runs
from smelterplan.runs import writing
from smelterplan.runs.folder import MANIFEST, SUMMARY, Run, open_run
from smelterplan.runs.resume import Identity, claim_folder, reopen
from smelterplan.runs.summary import summary_of_failure
from smelterplan.system.files import full_disk_explained
from smelterplan.warehouse import runs as register

_open_jobs: dict[Request, "Job"] = {}


@contextmanager
def job_for(request: Request) -> Iterator["Job"]:
    """The job of a request: the one already under way in this process, or a new one that ends with the block."""
    if request in _open_jobs:
        yield _open_jobs[request]
        return
    with full_disk_explained(), ExitStack() as held:
        job = _open_jobs[request] = Job(request, held)
        try:
            yield job
        except Exception as error:
            job.record_failure(error)
            raise
        finally:
            del _open_jobs[request]


class Job:
    def __init__(self, request: Request, held: ExitStack) -> None:
        self.request = request
        self.progress = Progress(request.lang)
        self.history: list[Iteration] = []
        self._held = held
        self._solver = Solver(request.workspace / "logs" / "solver.log")
        held.callback(self._solver.close)
        self._warnings: list[object] = []
        self._findings: list[object] = []

    @cached_property
    def inputs(self) -> Inputs:
        """Ingested, validated, moved on to its horizon, and with its scenarios applied."""
        self.progress.reading()
        inputs = gather(self.request)
        self._warnings += inputs.warnings
        self.progress.validated(inputs.case, inputs.vintage, inputs.warnings)
        return inputs

    @cached_property
    def regressions(self) -> Regressions:
        regressions = estimate(self.inputs.case)
        self._warnings += regressions.warnings
        self.progress.estimated(regressions)
        return regressions

    @cached_property
    def run(self) -> Run:
        """The run's folder, held by this process: new, or carried on, or found already finished."""
        # A case whose regressions cannot be estimated is refused before it gets a folder.
        request, inputs, _ = self.request, self.inputs, self.regressions
        previous_id = inputs.previous.manifest["run_id"] if inputs.previous else None
        identity = Identity(inputs.case, request.options, request.scenarios, previous_id)
        path = claim_folder(request.workspace, request.out, identity, self._held)
        if not (path / MANIFEST).exists():
            run = writing.start_run(
                path,
                inputs.case,
                request.options,
                scenarios=request.scenarios,
                previous=inputs.previous,
                origin={"vintage": inputs.vintage, "lang": request.lang},
            )
        elif (run := open_run(path)).finished:
            self.progress.already_finished(run.path)
            return run
        else:
            damage = reopen(run)
            self.history = [run.iteration(number) for number in run.numbers]
            self.progress.resumed(run.path, len(self.history), damage)
        register.note(request.workspace, run.path)
        return run

    def outcome(self) -> Outcome | None:
        """The certificate, or None if another iteration is due."""
        return conclude(self.run.case, self.run.options, self.history) if self.history else None

    def start_solving(self) -> None:
        """Set the solver to the next iteration, if one is due, without waiting for it."""
        self.progress.solving()
        if self.outcome() is None:
            self._solver.ask("step", self.run.path, len(self.history) + 1)

    def iterate(self, number: int) -> None:
        """Solve the next iteration, and checkpoint it."""
        writing.write_checkpoint(self.run, self._solver.answer("step", self.run.path, number))
        self.history.append(self.run.iteration(number))
        self.progress.iterated(self.history[-1].record)

    def audit(self, outcome: Outcome) -> None:
        """Recompute the chosen plan, as it is stored. Raises AuditError unless it passes."""
        self._solver.ask("shadow_prices", self.run.path, outcome.iteration)
        self._findings += delivery.audit_findings(self.run, self.history[outcome.iteration - 1].plan, outcome)
        if self._findings:
            listed = "".join(f"\n  {finding}" for finding in self._findings[:20])
            raise AuditError(
                f"The plan fails its audit, so it is not delivered. See {self.run.path / SUMMARY}.{listed}"
            )
        self.progress.audited()

    def deliver(self, outcome: Outcome) -> None:
        """Store the audited plan with its shadow prices, and the summary."""
        plan = self.history[outcome.iteration - 1].plan
        self.run = delivery.deliver(self.run, plan, outcome, self._solver, self._warnings, self.progress.warn)

    @cached_property
    def diff(self) -> Document | None:
        """For a re-plan that has ended: what changed since the run before."""
        return diff_runs(self.inputs.previous, self.run) if self.inputs.previous else None

    def report(self) -> None:
        from smelterplan.report.run import write_report

        self.progress.reporting()
        write_report(self.run, self.request.lang)
        if self.diff:
            write_page(self.diff, self.run.path / "diff.html", self.request.lang)

    def finish(self) -> None:
        """Close the run, and enter it in the warehouse."""
        writing.mark_finished(self.run)
        self._register()

    def record_failure(self, error: Exception) -> None:
        """Write the summary of a run that has no plan. One whose solver failed stays open, to be carried on."""
        if "run" not in vars(self) or self.run.finished or (self.run.path / SUMMARY).exists():
            return
        causes: list[object]
        if isinstance(error, InfeasibleError):
            reason, causes = "infeasible", list(error.causes)
        elif self._findings:
            reason, causes = "audit_failed", self._findings
        else:
            reason, causes = "solver_failed" if isinstance(error, SolveError) else "error", [str(error) or repr(error)]
        # On a full disk this fails too, and the first error is the one to tell.
        with suppress(OSError):
            self.run = writing.end_run(self.run, summary_of_failure(self.run, reason, causes, self._warnings))
            if reason in ("infeasible", "audit_failed"):
                with suppress(AuditError):  # A run whose files were changed under it gets no report.
                    self.report()
                writing.mark_finished(self.run)
            self.progress.no_plan(self.run.path / SUMMARY)
            self._register()

    def _register(self) -> None:
        try:
            register.catch_up(self.request.workspace)
        except SmelterplanError as error:
            self.progress.warn(f"The run is stored, and the next plan or `smelterplan runs` will list it. {error}")
