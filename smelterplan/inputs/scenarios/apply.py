"""Scenarios: named lists of changes, kept in a case's `scenarios` table. docs/studies.md gives their grammar."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields

import pandas as pd

from smelterplan.errors import Fault, InputError
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.spelling import quoted
from smelterplan.inputs.scenarios.editor import DECISIONS, CaseEditor
from smelterplan.inputs.scenarios.steps import Step, StepError, names_in, spelt, takes_only


def scenario_names(case: Case) -> list[str]:
    return sorted(set(case["scenarios"].scenario))


def scenario_named(case: Case, text: str) -> str:
    """The scenario's name as the case spells it."""
    try:
        return spelt(text, scenario_names(case), "scenario")
    except StepError as error:
        raise InputError([Fault("scenarios", error.problem, error.fix)]) from None


def apply_scenarios(case: Case, names: Sequence[str], applied: Sequence[str] = ()) -> Case:
    """The case with these scenarios applied in order, validated again. Raises InputError with every fault.

    Each is applied once, however often it is included, and not at all if the case has it `applied` already.
    """
    if not names:
        return case
    names = [scenario_named(case, name) for name in names]
    return _with_scenarios(case, names, applied).finish(f"scenario {' + '.join(map(quoted, names))}")


def apply_steps(case: Case, steps: Iterable[Step], place: str) -> Case:
    """The case with changes that are in no scenario. `place` names them in a fault."""
    try:
        return _with_steps(case, [(place, step) for step in steps], []).finish(place)
    except InputError as error:
        # No cell of the scenarios table stands behind these steps.
        plain = (Fault(f.file, f.problem, f.fix, column=None if f.file == place else f.column) for f in error.faults)
        raise InputError(plain) from None


def check_scenarios(case: Case) -> None:
    """Try each scenario by itself. Raises InputError with the faults of all."""
    faults: list[Fault] = []
    for name in scenario_names(case):
        try:
            _with_scenarios(case, [name]).check(f"scenario {quoted(name)}")
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(dict.fromkeys(faults))


def makes_decisions(case: Case, name: str) -> bool:
    """Whether the scenario forces, forbids, keeps or closes anything, and so is more than a state of the world."""
    return any(step.action in DECISIONS for _, step in _steps(case, (name,), [], set()))


def _with_scenarios(case: Case, names: Sequence[str], applied: Sequence[str] = ()) -> CaseEditor:
    faults: list[Fault] = []
    seen: set[str] = set()
    for name in applied:
        _steps(case, (name,), [], seen)
    return _with_steps(case, [placed for name in names for placed in _steps(case, (name,), faults, seen)], faults)


def _with_steps(case: Case, steps: Sequence[tuple[str, Step]], faults: list[Fault]) -> CaseEditor:
    editor = CaseEditor(case)
    for where, step in steps:
        try:
            editor.apply(step)
        except StepError as error:
            faults.append(Fault(where, error.problem, error.fix, column=error.cell))
    if faults:
        raise InputError(dict.fromkeys(faults))
    return editor


def _steps(case: Case, chain: tuple[str, ...], faults: list[Fault], seen: set[str]) -> list[tuple[str, Step]]:
    """The steps of the last scenario of `chain`, each with its place, and with those that it includes written out.

    A scenario that has been `seen` gives none: two that both include a slump must not deepen it.
    """
    if chain[-1] in seen:
        return []
    seen.add(chain[-1])
    found: list[tuple[str, Step]] = []
    for where, step in _own_steps(case, chain[-1]):
        if step.action != "include":
            found.append((where, step))
            continue
        try:
            takes_only(step, "rows")
            for name in names_in(step, scenario_names(case), "scenario"):
                if name in chain:
                    raise StepError("rows", f"it includes itself: {' → '.join([*chain, name])}", "remove the step")
                found += _steps(case, (*chain, name), faults, seen)
        except StepError as error:
            faults.append(Fault(where, error.problem, error.fix, column=error.cell))
    return found


def _own_steps(case: Case, name: str) -> Iterator[tuple[str, Step]]:
    table = case["scenarios"]
    for row in table[table.scenario == name].to_dict("records"):
        cells = {field.name: row[field.name] for field in fields(Step) if not pd.isna(row[field.name])}
        cells |= {cell: int(cells[cell]) for cell in cells if cell.endswith("_year")}
        yield f"scenarios, scenario {quoted(name)}, step {row['step']}", Step(**cells)
