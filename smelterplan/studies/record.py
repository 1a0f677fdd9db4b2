"""What study.json holds: a study's answers as tables, for programs. docs/studies.md lists them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from smelterplan.language.stored import as_data
from smelterplan.language.text import show
from smelterplan.studies.answer import Finding
from smelterplan.studies.folder import POINTS
from smelterplan.studies.points import Result
from smelterplan.studies.views import View

FORMAT_VERSION = 1
_SUMMARY_KEYS = ("status", "value_added_usd", "bound_usd", "national_value_usd", "national_bound_usd", "gap")


def record_of(views: Sequence[View]) -> dict[str, Any]:
    tables: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for view in views:
        common = {
            "points": map(point_row, _results(view)),
            "findings": map(_finding, view.answer.findings),
            "who_pays": (
                {"name": finding.name, "party": party, "gain_usd": usd}
                for finding, gains in view.gains
                for party, usd in gains.items()
            ),
        }
        for name, rows in (*common.items(), *view.answer.records.items()):
            tables[name] += [{"objective": view.objective, **{key: _plain(row[key]) for key in row}} for row in rows]
    sweep = views[0].sweep
    about = {"format_version": FORMAT_VERSION, "case": sweep.case.settings.name, "scenarios": list(sweep.scenarios)}
    labels = {show(result.label, "en"): as_data(result.label) for view in views for result in _results(view)}
    return about | tables | {"labels": labels}


def _results(view: View) -> list[Result]:
    """A result for each point. If a point was solved twice, to a finer gap, it is the one that the answer uses."""
    results = {show(result.label, "en"): result for result in (*view.sweep.results.values(), *view.answer.shown)}
    return list(results.values())


def point_row(result: Result) -> dict[str, Any]:
    place = {"label": show(result.label, "en"), "path": f"{POINTS}/{result.run.name}"}
    return place | {key: result.run.summary.get(key) for key in _SUMMARY_KEYS}


def _finding(finding: Finding) -> dict[str, Any]:
    found = finding.amount
    figures = (found.change, found.low, found.high) if found else (None,) * 3
    return {
        "name": finding.name,
        "label": show(finding.label, "en"),
        **dict(zip(("value_usd", "low_usd", "high_usd"), figures, strict=True)),
        "decided": bool(found and found.decided),
        **finding.more,
    }


def _plain(value: Any) -> Any:
    """A value in a form that JSON can hold. NaN and the infinities become null."""
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, float):
        return value + 0.0 if math.isfinite(value) else None
    return value
