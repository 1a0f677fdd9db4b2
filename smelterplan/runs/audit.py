"""Auditing a run folder from its own files.

The audit checks the files' hashes, recomputes every iteration's plan, checks that each iteration's prices follow from
the earlier ones, and compares the summary and the delivered plan with the iteration that they come from.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from smelterplan.audit.plan import audit_plan
from smelterplan.errors import SmelterplanError, message_of
from smelterplan.language.phrases import joined, styled
from smelterplan.language.text import Text, Words
from smelterplan.records import PLAN_TABLES, Alternative, Iteration, scale_of
from smelterplan.runs.folder import MANIFEST, NATIONAL, SUMMARY, Run, open_run
from smelterplan.runs.resume import checkpoint_faults
from smelterplan.runs.writing import HASHED_FOLDERS, seal_of, starting_hashes
from smelterplan.system.files import changed_files, hash_files

PRICE_TOLERANCE = 1e-6


@dataclass(frozen=True)
class RunAudit:
    """The result of `audit_run`. `files` and `iterations` count what was checked."""

    run: Run
    files: int
    iterations: int
    findings: tuple[Text, ...]
    """Each starts with the name of its file or folder. There are none if the run passes."""


def audit_run(path: Path | str) -> RunAudit:
    """Audit a run, or as much of an unfinished one as is checkpointed. Nothing is solved, and nothing is written."""
    run = open_run(path)
    if run.manifest.get("sha256") != seal_of(run.manifest):
        problem = Text("has changed since it was written, so nothing can be checked against it")
        return RunAudit(run, 0, 0, (_at(MANIFEST, problem),))
    files, faults = _check_hashes(run)
    findings = [_at(name, problem) for name, problem in faults.items()]
    history: dict[int, Iteration] = {}
    for number in run.numbers:
        findings += _run_check(f"iterations/{number:03d}", _check_iteration, run, number, history)
    if run.finished:
        findings += _run_check(SUMMARY, _check_summary, run, history)
        findings += _run_check("plan", _check_delivered_plan, run, history)
    # A national run that was stopped as it began has neither file.
    if any((run.path / NATIONAL / name).exists() for name in (MANIFEST, SUMMARY)):
        findings += _national_findings(run)
    return RunAudit(run, files, len(history), tuple(findings))


def _at(place: Words, problem: Words) -> Text:
    """A finding that starts with where it was found."""
    return joined([place, problem], ": ")


def _national_findings(run: Run) -> list[Text]:
    """Audit the national run that is stored inside `run`, and check that the two agree."""
    try:
        audit = audit_run(run.path / NATIONAL)
    except SmelterplanError as error:
        return [_at(NATIONAL, error.message)]
    findings = [joined([NATIONAL, finding], "/") for finding in audit.findings]
    return findings + _run_check(NATIONAL, _check_national_matches, audit.run, run)


def _check_national_matches(national: Run, run: Run) -> Iterator[Text]:
    """The national run must have started from this equilibrium, and its bound must hold for the equilibrium too."""
    if national.manifest["previous_run_id"] != run.manifest["run_id"]:
        yield Text("it was made for another run")
    elif run.has_plan and national.has_plan:
        value = run.summary["national_value_usd"]
        bound = national.summary["national_bound_usd"]
        if None not in (value, bound) and bound < value - 1e-6 * scale_of(value):
            message = Text("its bound {bound} is below the national value of the equilibrium, {value}")
            yield message(bound=_in_full(bound), value=_in_full(value))


def _run_check(place: str, check: Callable[..., Iterator[Text]], *arguments: object) -> list[Text]:
    """Collect the findings of `check(*arguments)`, each starting with `place`. An error in the check is a finding."""
    findings = []
    try:
        for finding in check(*arguments):
            findings.append(_at(place, finding))
    except (SmelterplanError, LookupError, ValueError, TypeError, AttributeError, OSError) as error:
        # A damaged file can hold anything, and so cause any of these errors.
        message = Text("cannot be recomputed: {kind}: {error}")
        findings.append(_at(place, message(kind=type(error).__name__, error=message_of(error))))
    return findings


def _check_hashes(run: Run) -> tuple[int, dict[str, Text]]:
    """Return the number of files checked, and what is wrong with each one that is changed, missing or unlisted."""
    listed = run.manifest["files"] if run.finished else starting_hashes(run)
    faults = changed_files(run.path, listed)
    for number in range(1, max(run.numbers, default=0) + 1):
        faults = checkpoint_faults(run, number) | faults
    present = {name for folder in HASHED_FOLDERS for name in hash_files(run.path / folder, run.path)}
    if run.finished:
        strays = sorted(name for name in present - set(listed) if name.endswith((".parquet", ".json", ".toml", ".csv")))
        faults |= dict.fromkeys(strays, Text("is not in the manifest"))
    return len(present | set(listed)), faults


def _check_iteration(run: Run, number: int, history: dict[int, Iteration]) -> Iterator[Text]:
    """Check an iteration's plan, prices and bound. The iteration is added to `history`, for the later checks."""
    iteration = history[number] = run.iteration(number)
    record = iteration.record
    totals = {name: getattr(record, name) for name in ("value_added_usd", "baseline_usd", "national_value_usd")}
    for finding in audit_plan(run.case, iteration.plan, run.options, **totals):
        yield finding.message
    yield from _check_prices(run, iteration, history)
    yield from _check_bound(run, iteration)


def _prices(iteration: Iteration, side: str) -> pd.Series:
    """Acid prices by smelter and year: those that the plan was made at (`in`), or that the market gave back (`out`)."""
    return iteration.plan["prices"].set_index(["smelter", "year"]).sort_index()[f"price_{side}_usd_t"]


def _compare_prices(stated: pd.Series, expected: pd.Series | float, reference: Words) -> Iterator[Text]:
    """Report the stated price that is furthest from `expected`, if any differs. `reference` names what is expected."""
    distance = (stated - expected).abs().fillna(np.inf)
    if distance.max() > PRICE_TOLERANCE:
        smelter, year = distance.idxmax()
        message = Text("prices: {smelter}'s price in for {year} is US${distance:=.6g}/t away from {reference}")
        yield message(smelter=smelter, year=year, distance=distance.max(), reference=reference)


def _check_prices(run: Run, iteration: Iteration, history: dict[int, Iteration]) -> Iterator[Text]:
    """An iteration's prices in must be those of the options, or a damped step from the earlier iterations' prices."""
    record = iteration.record
    options = run.options
    price_in = _prices(iteration, "in")
    if options.acid_price is not None:
        yield from _compare_prices(price_in, options.acid_price, "--acid-price")
    elif run.is_national:
        reference = Text("its price out, the only price that a national plan has")
        yield from _compare_prices(price_in, _prices(iteration, "out"), reference)
    elif record.number == 1:
        if options.start_price is not None:
            yield from _compare_prices(price_in, options.start_price, "--start-price")
    elif record.prices_from not in range(1, record.number) or not 0 <= record.step <= 1:
        message = Text("its prices come from iteration {number} with step {step}, which is impossible")
        yield message(number=_in_full(record.prices_from), step=_in_full(record.step))
    else:
        before = history[record.number - 1]
        source = history[record.prices_from or 0]
        expected = (1 - record.step) * _prices(before, "in") + record.step * _prices(source, "out")
        reference = Text("what follows from iteration {number}")(number=record.prices_from)
        yield from _compare_prices(price_in, expected, reference)
    change = (_prices(iteration, "out") - price_in).abs().mean()
    if not _same(record.price_change_usd_t, change):
        message = Text("its price change is stated as {stated}, and its prices give {expected}")
        yield message(stated=_in_full(record.price_change_usd_t), expected=_in_full(change))


def _check_bound(run: Run, iteration: Iteration) -> Iterator[Text]:
    """Check that the bound agrees with the iteration's prices, value and gap. Only a solver could check the bound."""
    record = iteration.record
    if run.is_national:
        if record.national_value_usd is None:
            yield Text("it states no national value")
            return
        objective = Text("its national value")
        value = record.national_value_usd
        bound = record.national_bound_usd
    else:
        objective = Text("its value added")
        value = record.value_added_usd
        bound = record.bound_usd
    if bound is None:
        if record.gap is not None:
            yield Text("it states a gap, and has no bound")
        return
    reference = Text("its price out, at which its bound is stated")
    yield from _compare_prices(_prices(iteration, "in"), _prices(iteration, "out"), reference)
    if bound < value - 1e-6 * abs(value):
        message = Text("its bound {bound} is below {objective} {value}")
        yield message(bound=_in_full(bound), objective=objective, value=_in_full(value))
    if not _same(record.gap, (bound - value) / scale_of(value)):
        message = Text("its gap {gap} does not follow from {objective} and its bound")
        yield message(gap=_in_full(record.gap), objective=objective)


def _check_summary(run: Run, history: dict[int, Iteration]) -> Iterator[Text]:
    """The summary's status and figures must be those of the iteration that it names."""
    summary = run.summary
    expected: dict[str, object] = {"iterations": len(run.numbers)}
    if run.has_plan:
        record = history[summary["iteration"]].record
        proven = record.gap is not None and record.gap <= run.options.gap + 1e-9
        expected |= {
            "status": _expected_status(run, proven),
            "proven": proven,
            "npv_usd": record.value_added_usd + record.baseline_usd,
            **{key: getattr(record, key) for key in ("value_added_usd", "baseline_usd", "bound_usd", "gap")},
        }
        if "objective" in summary:  # Older summaries have neither of these keys.
            expected |= {"objective": run.options.objective, "national_bound_usd": record.national_bound_usd}
    elif summary["stop_reason"] == "audit_failed":
        yield Text("the run's plan failed its audit, and was not delivered")
    for key, value in expected.items():
        if not _same(summary[key], value):
            message = Text("{key} is {stated}, and the iterations give {expected}")
            yield message(key=key, stated=_in_full(summary[key]), expected=_in_full(value))


def _expected_status(run: Run, proven: bool) -> str:
    if run.is_national:
        return "national"
    if run.options.acid_price is not None:
        return "fixed_price"
    return "equilibrium" if proven else "near_equilibrium"


def _check_delivered_plan(run: Run, history: dict[int, Iteration]) -> Iterator[Text]:
    """`plan/` must hold the tables of the iteration that the summary names, and its national value must be right."""
    if not run.has_plan:
        return
    number = run.summary["iteration"]
    for name in PLAN_TABLES:
        delivered = run.plan[name]
        audited = history[number].plan[name]
        if not delivered.equals(audited):
            message = Text("{table} is not that of iteration {number}, which the summary names")(
                table=name, number=number
            )
            difference = _first_difference(delivered, audited)
            yield _at(message, difference) if difference else message
    if "national_value_usd" in run.summary:
        plan = {**history[number].plan, "national_lines": run.plan["national_lines"]}
        for finding in audit_plan(run.case, plan, run.options, national_value_usd=run.summary["national_value_usd"]):
            yield finding.message
    yield from alternatives_findings(run, run.alternatives)


def alternatives_findings(run: Run, alternatives: Iterable[Alternative]) -> Iterator[Text]:
    """Audit the plans that alternate when there is no equilibrium, since the report shows them as well."""
    for alternative in alternatives:
        place = Text("the response to iteration {number}") if alternative.response else Text("iteration {number}")
        totals = {"value_added_usd": alternative.value_added_usd, "national_value_usd": alternative.national_value_usd}
        for finding in audit_plan(run.case, run.plan_of(alternative), run.options, **totals):
            yield _at(place(number=alternative.iteration), finding.message)


def _first_difference(table: pd.DataFrame, other: pd.DataFrame) -> Text | None:
    """Describe the first cell in which two tables differ, if they have the same shape and columns."""
    if table.shape == other.shape and table.columns.equals(other.columns):
        both_empty = table.isna().to_numpy() & other.isna().to_numpy()
        differs = (table.to_numpy() != other.to_numpy()) & ~both_empty
        for row, column in np.argwhere(differs):
            return Text("row {row}, column {column} is {stated}, against {expected}")(
                row=row + 1,
                column=table.columns[column],
                stated=_in_full(table.iat[row, column]),
                expected=_in_full(other.iat[row, column]),
            )
    return None


def _in_full(value: object) -> Words:
    """A stored value of any type, as Python prints it. A float keeps every digit, since the last may be the fault."""
    return styled(value, "=") if isinstance(value, float) else str(value)


def _same(stated: object, expected: object) -> bool:
    if isinstance(stated, float) and isinstance(expected, float):
        return math.isclose(stated, expected, rel_tol=1e-9, abs_tol=1e-6)
    return bool(stated == expected)
