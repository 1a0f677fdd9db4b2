"""The last steps of every run that found a plan: audit it, and store it with its shadow prices."""

from collections.abc import Callable, Iterable, Sequence

import pandas as pd

from smelterplan.audit.plan import audit_plan
from smelterplan.errors import SolveError
from smelterplan.pipeline.solver import Solver
from smelterplan.records import SHADOW_COLUMNS, Outcome, Tables
from smelterplan.runs.folder import Run
from smelterplan.runs.summary import summary_of_plan
from smelterplan.runs.writing import end_run


def audit_findings(run: Run, plan: Tables, outcome: Outcome) -> Sequence[object]:
    return audit_plan(
        run.case, plan, run.options, value_added_usd=outcome.value_added_usd, baseline_usd=outcome.baseline_usd
    )


def deliver(
    run: Run,
    plan: Tables,
    outcome: Outcome,
    solver: Solver,
    warnings: Iterable[object],
    warn: Callable[[str], None] = lambda _: None,
) -> Run:
    """The run with its audited plan and its summary. `warn` is told of what is added to `warnings`."""
    try:
        shadow_prices = solver.answer("shadow_prices", run.path, outcome.iteration)
    except SolveError as error:
        shadow_prices = pd.DataFrame(columns=list(SHADOW_COLUMNS)).astype(SHADOW_COLUMNS)
        warnings = [*warnings, warning := f"The plan stands, but it has no shadow prices. {error}"]
        warn(warning)
    return end_run(run, summary_of_plan(run, outcome, warnings), {**plan, "shadow_prices": shadow_prices})
