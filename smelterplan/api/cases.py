"""Loading a case, and changing it."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from numbers import Real
from os import PathLike, fspath
from typing import Any

import pandas as pd

from smelterplan.errors import Fault, InputError
from smelterplan.inputs.case.build import input_tables
from smelterplan.inputs.case.case import Case, CaseSettings
from smelterplan.inputs.case.schema import SETTINGS, TABLES
from smelterplan.inputs.case.spelling import did_you_mean
from smelterplan.inputs.reading.load import load_case, locate_case
from smelterplan.inputs.scenarios.apply import apply_scenarios
from smelterplan.inputs.validation.validate import build_case
from smelterplan.language.text import Text


def load(source: str | PathLike[str] = "chile") -> Case:
    """Read and validate a case.

    Args:
        source: A folder, a workbook, or the name of a shipped case: `chile` or `chile-1998`.

    Returns:
        The case. What is suspicious in it, but allowed, is in its `warnings`.

    Raises:
        InputError: With every fault in the input.

    Example:
        >>> load("my-case.xlsx")["prices"].head()
    """
    return load_case(locate_case(fspath(source)))


def change(case: Case, /, *scenarios: str, **inputs: pd.DataFrame | float | str) -> Case:
    """Make a new case from another, which stays as it is.

    Args:
        case: The case to start from.
        *scenarios: Names of the case's own scenarios. They are applied first, in order.
        **inputs: Tables and settings to replace, by name. A table keeps the `source` that you give it.

    Returns:
        The new case, validated like one that is read from files.

    Raises:
        InputError: With every fault in the result.

    Example:
        >>> change(case, "capture-98", prices=my_prices, discount_rate=0.1)
    """
    case = apply_scenarios(case, scenarios)
    if faults := list(_faults_in(inputs)):
        raise InputError(faults)
    if not inputs:
        return case
    settings: dict[str, Any] = asdict(case.settings) | {k: v for k, v in inputs.items() if k not in TABLES}
    tables = input_tables(case) | {name: table for name, table in inputs.items() if name in TABLES}
    return build_case(CaseSettings(**settings), tables)


def _faults_in(inputs: Mapping[str, Any]) -> Iterator[Fault]:
    """Yield a fault for each input that is no table or setting, or whose value has the wrong type."""
    kinds = {column.name: column.kind for column in SETTINGS}
    for name, value in inputs.items():
        if name in TABLES:
            wanted = Text("a DataFrame")
            fits = isinstance(value, pd.DataFrame)
        elif name not in kinds:
            problem = Text("there is no such table or setting{hint}")
            hint = did_you_mean(name, [*TABLES, *kinds])
            yield Fault(name, problem(hint=hint), Text("use a name from docs/inputs.md"))
            continue
        elif kinds[name] == "text":
            wanted = Text("text")
            fits = isinstance(value, str)
        elif kinds[name] == "bool":
            wanted = Text("True or False")
            fits = isinstance(value, bool)
        elif kinds[name] == "integer":
            wanted = Text("a whole number")
            fits = _is_number(value) and not value % 1
        else:
            wanted = Text("a number")
            fits = _is_number(value)
        if not fits:
            problem = Text("this is not {wanted}")
            fix = Text("give {wanted}")
            yield Fault(name, problem(wanted=wanted), fix(wanted=wanted))


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)
