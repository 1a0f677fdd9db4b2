"""The Python API: load a case, change it, plan it, and read the plan as DataFrames. docs/python.md has examples."""

import copy
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from numbers import Real
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import pandas as pd

from smelterplan.case.build import input_tables
from smelterplan.case.case import Case, CaseSettings
from smelterplan.case.schema import SETTINGS, TABLES
from smelterplan.case.spelling import did_you_mean
from smelterplan.errors import AuditError, Fault, InfeasibleError, InputError, SolveError, UsageError
from smelterplan.pipeline.driver import carry_on, claimed_run
from smelterplan.pipeline.inputs import Inputs
from smelterplan.pipeline.solver import Solver
from smelterplan.reading.load import load_case, locate_case
from smelterplan.records import Options
from smelterplan.runs.folder import Run, open_run
from smelterplan.scenarios.apply import apply_scenarios, scenario_named
from smelterplan.system.files import changed_files, full_disk_explained
from smelterplan.system.workspace import workspace_path
from smelterplan.validation.validate import build_case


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


def load(source: str | PathLike[str] = "chile") -> Case:
    """Read and validate a case: a folder, a workbook or a shipped case's name. Raises InputError with every fault."""
    return load_case(locate_case(fspath(source)))


def change(case: Case, /, *scenarios: str, **inputs: pd.DataFrame | float | str) -> Case:
    """A new case, validated: with the case's own `scenarios` applied in order, then tables and settings replaced.

    `change(case, "capture-98", prices=my_prices, discount_rate=0.1)`. Raises InputError with every fault.
    """
    case = apply_scenarios(case, scenarios)
    if faults := list(_misfits(inputs)):
        raise InputError(faults)
    if not inputs:
        return case
    settings: dict[str, Any] = asdict(case.settings) | {k: v for k, v in inputs.items() if k not in TABLES}
    tables = input_tables(case) | {name: table for name, table in inputs.items() if name in TABLES}
    return build_case(CaseSettings(**settings), tables)


def plan(
    case: Case,
    *,
    scenarios: Sequence[str] = (),
    out: str | PathLike[str] | None = None,
    gap: float = 0.01,
    time_limit: float = 900,
    acid_price: float | None = None,
    independent: bool = False,
) -> Plan:
    """Plan the case, as `smelterplan plan` does with the flags of these names, and audit the plan.

    The run is stored in `out`, or in a new folder of the workspace. After an interruption the same call carries on.
    Raises InfeasibleError with its `causes` if no plan meets the limits, and SmelterplanError for any other failure.
    """
    if not isinstance(case, Case):
        raise TypeError(f"plan takes a Case, and not {type(case).__name__}: use smelterplan.load first")
    if not (0 <= gap < 1 and 0 < time_limit < math.inf and abs(acid_price or 0) <= 10_000):
        raise UsageError("gap must be from 0 to below 1, time_limit above 0, and acid_price within ±10,000 US$/t.")
    names = tuple(scenario_named(case, name) for name in ([scenarios] if isinstance(scenarios, str) else scenarios))
    case, workspace = apply_scenarios(case, names), workspace_path()
    price = None if acid_price is None else float(acid_price)
    options = Options(float(gap), float(time_limit), acid_price=price, independent=bool(independent))
    folder = None if out is None else Path(out).expanduser().resolve()
    with full_disk_explained(), claimed_run(Inputs(case, options, names, case.warnings), workspace, folder) as path:
        if not open_run(path).finished:
            with Solver(workspace / "logs" / "solver.log") as solver:
                carry_on(path, solver)
    return open_plan(path)


def open_plan(path: str | PathLike[str]) -> Plan:
    """The plan of a finished run, made here or by a command. Raises as `plan` does if the run has none."""
    run = open_run(Path(path))
    for name, problem in changed_files(run.path, run.manifest["files"]).items():
        raise AuditError(f"{run.path / name} {problem}. `smelterplan audit` says more.")
    if run.summary["status"] == "infeasible":
        raise InfeasibleError(run.summary["causes"])
    if not run.has_plan:
        raise SolveError("\n  ".join([f"The run {run.path} failed:", *run.summary["causes"]]))
    return Plan(run)


def _misfits(inputs: Mapping[str, Any]) -> Iterator[Fault]:
    kinds = {column.name: column.kind for column in SETTINGS}
    for name, value in inputs.items():
        if name in TABLES:
            wanted, fits = "a DataFrame", isinstance(value, pd.DataFrame)
        elif name not in kinds:
            problem = f"there is no such table or setting{did_you_mean(name, [*TABLES, *kinds])}"
            yield Fault(name, problem, "use a name from docs/inputs.md")
            continue
        elif kinds[name] == "text":
            wanted, fits = "text", isinstance(value, str)
        else:
            whole = kinds[name] == "integer"
            wanted = "a whole number" if whole else "a number"
            fits = isinstance(value, Real) and not isinstance(value, bool) and not (whole and value % 1)
        if not fits:
            yield Fault(name, f"this is not {wanted}", f"give {wanted}")
