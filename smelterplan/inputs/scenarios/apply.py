"""Scenarios: named lists of changes, kept in a case's `scenarios` table. docs/studies.md gives their grammar."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields

import pandas as pd

from smelterplan.errors import Fault, InputError
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.spelling import quoted
from smelterplan.inputs.scenarios.editor import DECISIONS, CaseEditor
from smelterplan.inputs.scenarios.steps import Step, StepError, names_in, refuse_other_cells, spelt
from smelterplan.language.text import Text, Words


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

    A scenario is applied once, however often it is included. Those in `applied`, which the case has had already, and
    those that they include, are skipped.
    """
    if not names:
        return case
    names = [scenario_named(case, name) for name in names]
    return _with_scenarios(case, names, applied).finish(_place_of(names))


def apply_steps(case: Case, steps: Iterable[Step], place: Words) -> Case:
    """The case after steps that belong to no scenario. A fault gives `place` as place they came from."""
    try:
        return _with_steps(case, [(place, step) for step in steps], []).finish(place)
    except InputError as error:
        # These steps are not rows of the scenarios table, so a fault in one of them has no column to point to.
        raise InputError(
            Fault(fault.file, fault.problem, fault.fix, column=None if fault.file == place else fault.column)
            for fault in error.faults
        ) from None


def check_scenarios(case: Case) -> None:
    """Try each scenario by itself. Raises InputError with the faults of all."""
    faults: list[Fault] = []
    for name in scenario_names(case):
        try:
            _with_scenarios(case, [name]).check(_place_of([name]))
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(dict.fromkeys(faults))


def makes_decisions(case: Case, name: str) -> bool:
    """Whether the scenario forces, forbids, keeps or closes anything, and does not only change figures."""
    return any(step.action in DECISIONS for _, step in _expanded_steps(case, (name,), [], set()))


def _place_of(names: Sequence[str]) -> Text:
    """Where a fault is said to be, if it is found only after these scenarios are applied."""
    return Text("scenario {name}")(name=" + ".join(map(quoted, names)))


def _with_scenarios(case: Case, names: Sequence[str], applied: Sequence[str] = ()) -> CaseEditor:
    faults: list[Fault] = []
    seen: set[str] = set()
    for name in applied:
        _expanded_steps(case, (name,), [], seen)  # Only to add it, and those that it includes, to `seen`.
    steps = [step for name in names for step in _expanded_steps(case, (name,), faults, seen)]
    return _with_steps(case, steps, faults)


def _with_steps(case: Case, steps: Sequence[tuple[Words, Step]], faults: list[Fault]) -> CaseEditor:
    """An editor with the steps applied. Raises InputError if any step fails, or `faults` already holds a fault."""
    editor = CaseEditor(case)
    for place, step in steps:
        try:
            editor.apply(step)
        except StepError as error:
            faults.append(Fault(place, error.problem, error.fix, column=error.cell))
    if faults:
        raise InputError(dict.fromkeys(faults))
    return editor


def _expanded_steps(
    case: Case, chain: tuple[str, ...], faults: list[Fault], seen: set[str]
) -> list[tuple[Words, Step]]:
    """The steps of the last scenario in `chain`, each with its place, and with each `include` replaced by its steps.

    `chain` holds the scenarios that include one another down to this one, so that a cycle can be found. A scenario
    that is in `seen` gives no steps: if two scenarios both include a fall in prices, the prices must fall only once.
    """
    if chain[-1] in seen:
        return []
    seen.add(chain[-1])
    found: list[tuple[Words, Step]] = []
    for place, step in _listed_steps(case, chain[-1]):
        if step.action != "include":
            found.append((place, step))
            continue
        try:
            refuse_other_cells(step, "rows")
            for name in names_in(step, scenario_names(case), "scenario"):
                if name in chain:
                    problem = Text("it includes itself: {chain}")(chain=" → ".join([*chain, name]))
                    raise StepError("rows", problem, Text("remove the step"))
                found += _expanded_steps(case, (*chain, name), faults, seen)
        except StepError as error:
            faults.append(Fault(place, error.problem, error.fix, column=error.cell))
    return found


def _listed_steps(case: Case, name: str) -> Iterator[tuple[Words, Step]]:
    """The scenario's rows in the table, as steps, each with its place."""
    table = case["scenarios"]
    for row in table[table.scenario == name].to_dict("records"):
        cells = {field.name: row[field.name] for field in fields(Step) if not pd.isna(row[field.name])}
        cells |= {cell: int(cells[cell]) for cell in cells if cell.endswith("_year")}
        place = Text("scenarios, scenario {name}, step {step}")(name=quoted(name), step=row["step"])
        yield place, Step(**cells)
