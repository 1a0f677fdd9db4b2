"""The audit of a run folder, from its own files: hashes, every iteration, the chain of prices, and the summary."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from smelterplan.audit.plan import audit_plan
from smelterplan.errors import SmelterplanError
from smelterplan.records import PLAN_TABLES, Alternative, Iteration, scale_of
from smelterplan.runs.folder import MANIFEST, NATIONAL, SUMMARY, Run, open_run
from smelterplan.runs.resume import checkpoint_faults
from smelterplan.runs.writing import HASHED_FOLDERS, seal_of, starting_hashes
from smelterplan.system.files import changed_files, hash_files

PRICE_TOLERANCE = 1e-6


@dataclass(frozen=True)
class RunAudit:
    run: Run
    files: int
    iterations: int
    findings: tuple[str, ...]
    """Each names its file or folder first. Empty if the run passes."""


def audit_run(path: Path | str) -> RunAudit:
    """Audit a run, or as much of an unfinished one as is checkpointed. Nothing is solved, and nothing written."""
    run = open_run(path)
    if run.manifest.get("sha256") != seal_of(run.manifest):
        return RunAudit(run, 0, 0, (f"{MANIFEST}: has changed since it was written, so nothing can be held to it",))
    files, faults = _hashes(run)
    findings = [f"{name}: {problem}" for name, problem in faults.items()]
    history: dict[int, Iteration] = {}
    for number in run.numbers:
        findings += _checked(f"iterations/{number:03d}", _iteration, run, number, history)
    if run.finished:
        findings += _checked(SUMMARY, _summary, run, history)
        findings += _checked("plan", _delivered_plan, run, history)
    # A national run that was stopped as it began has neither file.
    if any((run.path / NATIONAL / name).exists() for name in (MANIFEST, SUMMARY)):
        findings += _national_findings(run)
    return RunAudit(run, files, len(history), tuple(findings))


def _national_findings(run: Run) -> list[str]:
    try:
        audit = audit_run(run.path / NATIONAL)
    except SmelterplanError as error:
        return [f"{NATIONAL}: {error}"]
    return [*(f"{NATIONAL}/{finding}" for finding in audit.findings), *_checked(NATIONAL, _belongs, audit.run, run)]


def _belongs(national: Run, run: Run) -> Iterator[str]:
    if national.manifest["previous_run_id"] != run.manifest["run_id"]:
        yield "it was made for another run"
    elif run.has_plan and national.has_plan:
        value, bound = run.summary["national_value_usd"], national.summary["national_bound_usd"]
        if None not in (value, bound) and bound < value - 1e-6 * scale_of(value):
            yield f"its bound {bound} is below the national value of the equilibrium, {value}"


def _checked(place: str, check: Callable[..., Iterator[str]], *arguments: object) -> list[str]:
    findings = []
    try:
        for finding in check(*arguments):
            findings.append(f"{place}: {finding}")
    except (SmelterplanError, LookupError, ValueError, TypeError, AttributeError, OSError) as error:
        # A damaged file can hold anything. What cannot be recomputed has not passed.
        findings.append(f"{place}: cannot be recomputed: {type(error).__name__}: {error}")
    return findings


def _hashes(run: Run) -> tuple[int, dict[str, str]]:
    listed = run.manifest["files"] if run.finished else starting_hashes(run)
    faults = changed_files(run.path, listed)
    for number in range(1, max(run.numbers, default=0) + 1):
        faults = checkpoint_faults(run, number) | faults
    present = {name for folder in HASHED_FOLDERS for name in hash_files(run.path / folder, run.path)}
    if run.finished:
        strays = sorted(name for name in present - set(listed) if name.endswith((".parquet", ".json", ".toml", ".csv")))
        faults |= dict.fromkeys(strays, "is not in the manifest")
    return len(present | set(listed)), faults


def _iteration(run: Run, number: int, history: dict[int, Iteration]) -> Iterator[str]:
    iteration = history[number] = run.iteration(number)
    record = iteration.record
    totals = {name: getattr(record, name) for name in ("value_added_usd", "baseline_usd", "national_value_usd")}
    yield from map(str, audit_plan(run.case, iteration.plan, run.options, **totals))
    yield from _prices_follow(run, iteration, history)
    yield from _proof(run, iteration)


def _prices(iteration: Iteration, side: str) -> pd.Series:
    return iteration.plan["prices"].set_index(["smelter", "year"]).sort_index()[f"price_{side}_usd_t"]


def _apart(stated: pd.Series, expected: pd.Series | float, what: str) -> Iterator[str]:
    distance = (stated - expected).abs().fillna(np.inf)
    if distance.max() > PRICE_TOLERANCE:
        smelter, year = distance.idxmax()
        yield f"prices: {smelter}'s price in for {year} is US${distance.max():.6g}/t away from {what}"


def _prices_follow(run: Run, iteration: Iteration, history: dict[int, Iteration]) -> Iterator[str]:
    record, options, price_in = iteration.record, run.options, _prices(iteration, "in")
    if options.acid_price is not None:
        yield from _apart(price_in, options.acid_price, "--acid-price")
    elif run.is_national:
        yield from _apart(price_in, _prices(iteration, "out"), "its price out, the only price that a national plan has")
    elif record.number == 1:
        if options.start_price is not None:
            yield from _apart(price_in, options.start_price, "--start-price")
    elif record.prices_from not in range(1, record.number) or not 0 <= record.step <= 1:
        yield f"its prices come from iteration {record.prices_from} with step {record.step}, which cannot be"
    else:
        before, source = history[record.number - 1], history[record.prices_from or 0]
        expected = (1 - record.step) * _prices(before, "in") + record.step * _prices(source, "out")
        yield from _apart(price_in, expected, f"what follows from iteration {record.prices_from}")
    change = (_prices(iteration, "out") - price_in).abs().mean()
    if not _same(record.price_change_usd_t, change):
        yield f"its price change is stated as {record.price_change_usd_t}, and its prices give {change}"


def _proof(run: Run, iteration: Iteration) -> Iterator[str]:
    """The bound itself takes a solver to check. What is checked is that it is used rightly."""
    record, gap = iteration.record, iteration.record.gap
    name, value, bound = "value added", record.value_added_usd, record.bound_usd
    if run.is_national:
        if record.national_value_usd is None:
            yield "it states no national value"
            return
        name, value, bound = "national value", record.national_value_usd, record.national_bound_usd
    if bound is None:
        if gap is not None:
            yield "it states a gap, and has no bound"
        return
    yield from _apart(
        _prices(iteration, "in"), _prices(iteration, "out"), "its price out, at which its bound is stated"
    )
    if bound < value - 1e-6 * abs(value):
        yield f"its bound {bound} is below its {name} {value}"
    if not _same(gap, (bound - value) / scale_of(value)):
        yield f"its gap {gap} does not follow from its {name} and its bound"


def _summary(run: Run, history: dict[int, Iteration]) -> Iterator[str]:
    summary = run.summary
    expected: dict[str, object] = {"iterations": len(run.numbers)}
    if run.has_plan:
        record = history[summary["iteration"]].record
        proven = record.gap is not None and record.gap <= run.options.gap + 1e-9
        market = "equilibrium" if proven else "near_equilibrium"
        expected |= {
            "status": "national" if run.is_national else market if run.options.acid_price is None else "fixed_price",
            "proven": proven,
            "npv_usd": record.value_added_usd + record.baseline_usd,
            **{key: getattr(record, key) for key in ("value_added_usd", "baseline_usd", "bound_usd", "gap")},
        }
        if "objective" in summary:
            expected |= {"objective": run.options.objective, "national_bound_usd": record.national_bound_usd}
    elif summary["stop_reason"] == "audit_failed":
        yield "the run's plan failed its audit, and was not delivered"
    for key, value in expected.items():
        if not _same(summary[key], value):
            yield f"{key} is {summary[key]}, and the iterations give {value}"


def _delivered_plan(run: Run, history: dict[int, Iteration]) -> Iterator[str]:
    if not run.has_plan:
        return
    number = run.summary["iteration"]
    for name in PLAN_TABLES:
        delivered, audited = run.plan[name], history[number].plan[name]
        if not delivered.equals(audited):
            yield f"{name} is not that of iteration {number}, which the summary names{_where(delivered, audited)}"
    if "national_value_usd" in run.summary:
        plan = {**history[number].plan, "national_lines": run.plan["national_lines"]}
        yield from map(
            str, audit_plan(run.case, plan, run.options, national_value_usd=run.summary["national_value_usd"])
        )
    yield from alternatives_findings(run, run.alternatives)


def alternatives_findings(run: Run, alternatives: Iterable[Alternative]) -> Iterator[str]:
    """The plans that alternate are set before the reader, so they are audited as the delivered one is."""
    for each in alternatives:
        totals = {"value_added_usd": each.value_added_usd, "national_value_usd": each.national_value_usd}
        for finding in audit_plan(run.case, run.plan_of(each), run.options, **totals):
            yield f"{'the response to ' * each.response}iteration {each.iteration}: {finding}"


def _where(table: pd.DataFrame, other: pd.DataFrame) -> str:
    if table.shape == other.shape and table.columns.equals(other.columns):
        differs = (table.to_numpy() != other.to_numpy()) & ~(table.isna().to_numpy() & other.isna().to_numpy())
        for row, column in np.argwhere(differs):
            cell = table.iat[row, column], other.iat[row, column]
            return f": row {row + 1}, column {table.columns[column]} is {cell[0]}, against {cell[1]}"
    return ""


def _same(stated: object, expected: object) -> bool:
    if isinstance(stated, float) and isinstance(expected, float):
        return math.isclose(stated, expected, rel_tol=1e-9, abs_tol=1e-6)
    return bool(stated == expected)
