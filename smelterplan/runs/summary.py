"""Building the content of summary.json. A figure that is not known is null, never 0."""

from collections.abc import Iterable
from dataclasses import asdict, fields
from typing import Any

from smelterplan.inputs.case.sources import SOURCE_KINDS, source_counts
from smelterplan.language.text import Words
from smelterplan.records import Outcome
from smelterplan.runs.folder import FORMAT_VERSION, Run
from smelterplan.runs.messages import message_entries, read_messages


def summary_of_plan(run: Run, outcome: Outcome, warnings: Iterable[Words] = ()) -> dict[str, Any]:
    """The summary of a run whose plan has passed the audit. `warnings` are listed after those of its inputs."""
    summary = _blank_summary(run, warnings=warnings)
    return {**summary, **asdict(outcome), "audit": {"passed": True, "findings": []}}


def summary_of_failure(run: Run, stop_reason: str, causes: Iterable[Words]) -> dict[str, Any]:
    """The summary of a run with no plan. `stop_reason` is `infeasible`, `audit_failed`, `solver_failed` or `error`.

    If the audit failed, its findings are the `causes`, so one list in `messages` serves both.
    """
    summary = _blank_summary(run, causes=causes)
    return {
        **summary,
        "status": "infeasible" if stop_reason == "infeasible" else "failed",
        "stop_reason": stop_reason,
        "proven": False,
        "iterations": len(run.numbers),
        "flips": [],
        "alternatives": [],
        "audit": {"passed": False, "findings": summary["causes"]} if stop_reason == "audit_failed" else None,
    }


def _blank_summary(run: Run, *, causes: Iterable[Words] = (), warnings: Iterable[Words] = ()) -> dict[str, Any]:
    """The entries that every summary has, with null for each figure of the outcome."""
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
        **message_entries(causes=causes, warnings=[*read_messages(run.manifest, "warnings"), *warnings]),
        "sources": {kind: int(counts.rows[counts.kind == kind].sum()) for kind in SOURCE_KINDS},
        "synthetic_contracts": int(contracts.rows.sum()),
    }
