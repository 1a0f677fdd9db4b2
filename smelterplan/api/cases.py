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
    if faults := list(_misfits(inputs)):
        raise InputError(faults)
    if not inputs:
        return case
    settings: dict[str, Any] = asdict(case.settings) | {k: v for k, v in inputs.items() if k not in TABLES}
    tables = input_tables(case) | {name: table for name, table in inputs.items() if name in TABLES}
    return build_case(CaseSettings(**settings), tables)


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
        elif kinds[name] == "bool":
            wanted, fits = "True or False", isinstance(value, bool)
        else:
            whole = kinds[name] == "integer"
            wanted = "a whole number" if whole else "a number"
            fits = isinstance(value, Real) and not isinstance(value, bool) and not (whole and value % 1)
        if not fits:
            yield Fault(name, f"this is not {wanted}", f"give {wanted}")
