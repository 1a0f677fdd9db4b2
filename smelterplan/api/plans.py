"""Planning a case, and reading the plan as DataFrames."""

import copy
import math
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from smelterplan.errors import AuditError, InfeasibleError, SolveError, UsageError
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.spelling import did_you_mean
from smelterplan.inputs.scenarios.apply import apply_scenarios, scenario_named
from smelterplan.language.phrases import joined
from smelterplan.language.text import Text
from smelterplan.pipeline.driver import carry_on_with_views, claimed_run, has_work
from smelterplan.pipeline.inputs import Inputs
from smelterplan.pipeline.solver import Solver
from smelterplan.records import Options
from smelterplan.runs.folder import Run, open_run
from smelterplan.system.failures import system_errors_explained
from smelterplan.system.files import changed_files
from smelterplan.system.workspace import workspace_path


class Plan:
    """An audited plan, read from its run folder. `plan["investments"]` gives a table; docs/runs.md lists them."""

    def __init__(self, run: Run) -> None:
        self._run = run

    def __getitem__(self, table: str) -> pd.DataFrame:
        if table not in self.tables:
            raise KeyError(f"a plan has no table {table!r}{did_you_mean(str(table), self.tables)}")
        return self._run.plan[table].copy()

    def __repr__(self) -> str:
        summary = self._run.summary
        value = f"US${summary['value_added_usd'] / 1e6:,.1f} million"
        return f"<Plan for {summary['case']}: {summary['status']}, value added {value}, in {self.path}>"

    @property
    def tables(self) -> list[str]:
        """The names of its tables."""
        return list(self._run.plan)

    @property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json: `status`, `value_added_usd`, `bound_usd`, `gap`, `proven` and more."""
        return copy.deepcopy(self._run.summary)

    @property
    def case(self) -> Case:
        """The case as it was planned."""
        return self._run.case

    @property
    def path(self) -> Path:
        """The run folder, which `smelterplan report`, `audit` and `diff` take."""
        return self._run.path

    @property
    def national(self) -> "Plan | None":
        """The country's best plan, if this one was made with `objective="both"`, and otherwise None.

        If the run of the country's plan failed, this raises the same errors as `open_plan`.
        """
        return open_plan(self._run.national.path) if self._run.national else None


def plan(
    case: Case,
    *,
    scenarios: Sequence[str] = (),
    out: str | PathLike[str] | None = None,
    gap: float = 0.01,
    time_limit: float = 900,
    acid_price: float | None = None,
    independent: bool = False,
    objective: str = "market",
) -> Plan:
    """Plan a case and audit the plan, as `smelterplan plan` does. After an interruption, the same call carries on.

    Args:
        case: The case to plan.
        scenarios: Names of the case's scenarios, to apply in order. The run records them.
        out: The run's folder. By default it is a new one under `SMELTERPLAN_HOME`, or `./smelterplan-workspace`.
        gap: The optimality gap to prove, as a fraction of the value that is maximised.
        time_limit: Seconds for all the solving.
        acid_price: One price of acid everywhere, in US$/t, in place of the market.
        independent: Whether each concentrator ships only to its home smelter.
        objective: `market` for the smelters' equilibrium, `national` for the country's best plan, or `both`.

    Returns:
        A plan that has passed its audit. It may not be proven within `gap`: see `summary["proven"]`.

    Raises:
        InfeasibleError: If no plan meets the limits. Its `causes` say which to ease.
        SmelterplanError: For any other failure.

    Example:
        >>> plan(load("chile"), scenarios=["capture-98"], objective="national")["investments"]
    """
    case, names, options = checked_arguments(case, scenarios, gap, time_limit, acid_price, objective)
    options = replace(
        options, independent=bool(independent), objective="national" if objective == "national" else "market"
    )
    inputs = Inputs(case, options, names, case.warnings, both_views=objective == "both")
    workspace = workspace_path()
    folder = None if out is None else Path(out).expanduser().resolve()
    with system_errors_explained(), claimed_run(inputs, workspace, folder) as path:
        if has_work(path, inputs):
            with Solver(workspace / "logs" / "solver.log") as solver:
                carry_on_with_views(path, inputs, solver)
    return open_plan(path)


def checked_arguments(
    case: Case, scenarios: Sequence[str], gap: float, time_limit: float, acid_price: float | None, objective: str
) -> tuple[Case, tuple[str, ...], Options]:
    """Check the arguments that `plan` and `study` share.

    Returns the case with its scenarios applied, the names of those scenarios, and the options for solving.
    """
    if not isinstance(case, Case):
        raise TypeError(f"this takes a Case, and not {type(case).__name__}: use smelterplan.load first")
    if not (0 <= gap < 1 and 0 < time_limit < math.inf and abs(acid_price or 0) <= 10_000):
        raise UsageError(
            Text("gap must be from 0 to below 1, time_limit above 0, and acid_price within ±10,000 US$/t.")
        )
    if objective not in ("market", "national", "both"):
        raise UsageError(Text("objective must be market, national or both, and not {given}.")(given=repr(objective)))
    if isinstance(scenarios, str):
        scenarios = [scenarios]
    names = tuple(scenario_named(case, name) for name in scenarios)
    price = None if acid_price is None else float(acid_price)
    return apply_scenarios(case, names), names, Options(float(gap), float(time_limit), acid_price=price)


def open_plan(path: str | PathLike[str]) -> Plan:
    """Read the plan of a finished run, after checking that its files are unchanged.

    Args:
        path: The folder of a run that `plan`, a command or a study made.

    Returns:
        The plan. Nothing is solved again.

    Raises:
        InfeasibleError: If the run found that no plan meets the limits.
        SmelterplanError: If the run failed or is unfinished, or a file of it has changed.
    """
    run = open_run(Path(path))
    for name, problem in changed_files(run.path, run.manifest["files"]).items():
        raise AuditError(
            Text("{path} {problem}. `smelterplan audit` says more.")(path=run.path / name, problem=problem)
        )
    if run.summary["status"] == "infeasible":
        raise InfeasibleError(run.causes)
    if not run.has_plan:
        heading = Text("The run {path} failed:")(path=run.path)
        raise SolveError(joined([heading, *run.causes], "\n  "))
    return Plan(run)
