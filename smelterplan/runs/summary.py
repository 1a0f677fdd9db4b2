"""What summary.json holds. What is not known is null, never 0."""

from collections.abc import Iterable
from dataclasses import asdict, fields
from typing import Any

from smelterplan.inputs.case.sources import SOURCE_KINDS, source_counts
from smelterplan.records import Outcome
from smelterplan.runs.folder import FORMAT_VERSION, Run


def summary_of_plan(run: Run, outcome: Outcome, warnings: Iterable[object] = ()) -> dict[str, Any]:
    """The summary of a run whose plan has passed the audit. `warnings` add to those of its inputs."""
    return {**_summary(run, warnings), **asdict(outcome), "audit": {"passed": True, "findings": []}}


def summary_of_failure(run: Run, stop_reason: str, causes: Iterable[object]) -> dict[str, Any]:
    """The summary of a run with no plan. `stop_reason` is `infeasible`, `audit_failed`, `solver_failed` or `error`."""
    reasons = [str(cause) for cause in causes]
    return {
        **_summary(run, ()),
        "status": "infeasible" if stop_reason == "infeasible" else "failed",
        "stop_reason": stop_reason,
        "proven": False,
        "iterations": len(run.numbers),
        "flips": [],
        "alternatives": [],
        "causes": reasons,
        "audit": {"passed": False, "findings": reasons} if stop_reason == "audit_failed" else None,
    }


def _summary(run: Run, warnings: Iterable[object]) -> dict[str, Any]:
    counts = source_counts(run.case)
    contracts = counts[(counts.table == "acid_contracts") & (counts.kind == "synthetic")]
    return {
        "format_version": FORMAT_VERSION,
        "case": run.manifest["case"],
        "scenarios": run.manifest["scenarios"],
        "objective": run.options.objective,
        **dict.fromkeys(field.name for field in fields(Outcome)),
        "close_calls": None,
        "horizon_warning": None,
        "causes": [],
        "warnings": [str(warning) for warning in (*run.manifest.get("warnings", ()), *warnings)],
        "sources": {kind: int(counts.rows[counts.kind == kind].sum()) for kind in SOURCE_KINDS},
        "synthetic_contracts": int(contracts.rows.sum()),
    }
