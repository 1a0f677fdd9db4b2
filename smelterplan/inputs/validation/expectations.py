"""Great Expectations suites, made from the declared columns: each cell is there, in range, and an allowed value."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import pandas as pd

from smelterplan.errors import Fault
from smelterplan.inputs.case.columns import YEARS, Column, Table
from smelterplan.inputs.case.fault_lists import MOST_LISTED, and_more
from smelterplan.inputs.case.frames import FILE, ROW
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.case.settings import out_of_range
from smelterplan.inputs.validation.cache import fingerprint, has_passed, note_passed
from smelterplan.inputs.validation.unknown_names import unknown_name
from smelterplan.language.text import Text
from smelterplan.system.internals.great_expectations import Expectation, unmet

_FILLED = "expect_column_values_to_not_be_null"
_RANGE = "expect_column_values_to_be_between"
_SET = "expect_column_values_to_be_in_set"


def suite(table: Table) -> list[Expectation]:
    """The expectations that the table's declared columns imply."""
    expectations: list[Expectation] = []
    for column in table.columns:
        arguments: dict[str, Any] = {"column": column.name}
        if not column.optional:
            expectations.append((_FILLED, arguments))
        if column.low is not None:
            bounds = {"min_value": column.low, "max_value": column.high, "strict_min": column.above_low}
            expectations.append((_RANGE, arguments | bounds))
        if column.kind == "date":
            expectations.append((_RANGE, arguments | {"min_value": YEARS[0], "max_value": YEARS[1]}))
        if column.choices:
            expectations.append((_SET, arguments | {"value_set": list(column.choices)}))
    return expectations


def cell_faults(tables: Mapping[str, pd.DataFrame]) -> list[Fault]:
    """The faults that can be seen in one cell, without looking at any other."""
    frames = {name: _with_dates_as_years(TABLES[name], frame) for name, frame in tables.items() if len(frame)}
    faults: list[Fault] = []
    may_fail = _expectations_that_may_fail(frames)
    for name, frame in frames.items():
        expectations = [expectation for expectation in suite(TABLES[name]) if (name, expectation) in may_fail]
        faults += _expectation_faults(TABLES[name], frame, expectations)
        faults += _whole_number_faults(TABLES[name], frame)
    return faults


def _with_dates_as_years(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """Replace each date by its year, since a date's allowed range is one of years."""
    years = {column.name: frame[column.name].dt.year for column in table.columns if column.kind == "date"}
    return frame.assign(**years).reset_index(drop=True)


def _expectations_that_may_fail(frames: Mapping[str, pd.DataFrame]) -> list[tuple[str, Expectation]]:
    """The expectations that have to be run on their own column, each with its table's name.

    An expectation costs far more to set up than to run. So all the columns that share a rule are first joined and
    tested as one. If that pool passes, so does each column in it.
    """
    pools: dict[str, list[tuple[str, Expectation, Hashable]]] = defaultdict(list)
    for name, frame in frames.items():
        expectations = suite(TABLES[name])
        columns = {arguments["column"] for _, arguments in expectations}
        fingerprints = {column: fingerprint(frame[column]) for column in columns}
        for kind, arguments in expectations:
            column = arguments["column"]
            rule = repr((kind, arguments | {"column": frame[column].dtype}))
            check: Hashable = rule, fingerprints[column]
            if not has_passed(check):
                pools[rule].append((name, (kind, arguments), check))
    may_fail = []
    for pool in pools.values():
        cells = pd.concat([frames[name][arguments["column"]] for name, (_, arguments), _ in pool], ignore_index=True)
        _, (kind, arguments), _ = pool[0]
        if unmet(cells.to_frame(arguments["column"]), [(kind, arguments)], MOST_LISTED):
            may_fail += [(name, expectation) for name, expectation, _ in pool]
        else:
            for _, _, check in pool:
                note_passed(check)
    return may_fail


def _expectation_faults(table: Table, frame: pd.DataFrame, expectations: list[Expectation]) -> Iterator[Fault]:
    if not expectations:
        return
    for kind, column, count, rows in unmet(frame, expectations, MOST_LISTED):
        faults = []
        for row in rows:
            problem, fix = _problem_and_fix(kind, table[column], frame[column][row])
            faults.append(Fault(frame[FILE][row], problem, fix, int(frame[ROW][row]), column))
        yield from and_more(faults, count)


def _whole_number_faults(table: Table, frame: pd.DataFrame) -> Iterator[Fault]:
    """Find fractions in integer columns. Great Expectations has no expectation for whole numbers held as floats."""
    problem = Text("{value:=g} is not a whole number")
    fix = Text("give a whole number")
    for column in table.columns:
        if column.kind == "integer" and (is_fractional := frame[column.name] % 1 > 0).any():
            fractional = frame[is_fractional]
            listed = fractional[[FILE, ROW, column.name]].head(MOST_LISTED).itertuples(index=False)
            faults = [Fault(file, problem(value=value), fix, row, column.name) for file, row, value in listed]
            yield from and_more(faults, len(fractional))


def _problem_and_fix(expectation: str, column: Column, value: Any) -> tuple[Text, Text]:
    if expectation == _FILLED:
        may_be_zero = column.kind == "number" and not column.above_low
        fix = Text("fill it in, with 0 if there is none") if may_be_zero else Text("fill it in")
        return Text("the cell is empty"), fix
    if expectation == _SET:
        spellings = [*column.choices, *(other for others in column.choices.values() for other in others)]
        return unknown_name(column.name, value, spellings), Text("use one of {names}")(names=column.allowed)
    if column.kind == "date":
        return (
            Text("the year {year} is out of range")(year=int(value)),
            Text("give a date from {first} to {last}")(first=YEARS[0], last=YEARS[1]),
        )
    return out_of_range(column, value)
