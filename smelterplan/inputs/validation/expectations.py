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
from smelterplan.inputs.case.spelling import did_you_mean, quoted
from smelterplan.inputs.validation.cache import content, has_passed, note_passed
from smelterplan.system.internals.great_expectations import Expectation, unmet

_FILLED, _RANGE, _SET = (f"expect_column_values_to_{end}" for end in ("not_be_null", "be_between", "be_in_set"))


def suite(table: Table) -> list[Expectation]:
    found: list[Expectation] = []
    for column in table.columns:
        about: dict[str, Any] = {"column": column.name}
        if not column.optional:
            found.append((_FILLED, about))
        if column.low is not None:
            bounds = {"min_value": column.low, "max_value": column.high, "strict_min": column.above_low}
            found.append((_RANGE, about | bounds))
        if column.kind == "date":
            found.append((_RANGE, about | {"min_value": YEARS[0], "max_value": YEARS[1]}))
        if column.choices:
            found.append((_SET, about | {"value_set": list(column.choices)}))
    return found


def cell_faults(tables: Mapping[str, pd.DataFrame]) -> list[Fault]:
    frames = {name: _with_years(TABLES[name], frame) for name, frame in tables.items() if len(frame)}
    faults: list[Fault] = []
    doubted = _doubted(frames)
    for name, frame in frames.items():
        faults += _unexpected(TABLES[name], frame, [rule for rule in suite(TABLES[name]) if (name, rule) in doubted])
        faults += _fractional(TABLES[name], frame)
    return faults


def _with_years(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """Dates are held to a range of years."""
    years = {column.name: frame[column.name].dt.year for column in table.columns if column.kind == "date"}
    return frame.assign(**years).reset_index(drop=True)


def _doubted(frames: Mapping[str, pd.DataFrame]) -> list[tuple[str, Expectation]]:
    """The tables' expectations that may fail.

    An expectation costs far more to set up than to run, so all columns under the same rule are first tried as one.
    """
    pools: dict[str, list[tuple[str, Expectation, Hashable]]] = defaultdict(list)
    for name, frame in frames.items():
        expectations = suite(TABLES[name])
        contents = {column: content(frame[column]) for column in {about["column"] for _, about in expectations}}
        for kind, arguments in expectations:
            column = arguments["column"]
            rule = repr((kind, arguments | {"column": frame[column].dtype}))
            check: Hashable = rule, contents[column]
            if not has_passed(check):
                pools[rule].append((name, (kind, arguments), check))
    doubted = []
    for members in pools.values():
        cells = pd.concat([frames[name][about["column"]] for name, (_, about), _ in members], ignore_index=True)
        kind, arguments = members[0][1]
        if not unmet(cells.to_frame(arguments["column"]), [(kind, arguments)], MOST_LISTED):
            for _, _, check in members:
                note_passed(check)
        else:
            doubted += [(name, expectation) for name, expectation, _ in members]
    return doubted


def _unexpected(table: Table, frame: pd.DataFrame, expectations: list[Expectation]) -> Iterator[Fault]:
    for kind, name, count, rows in unmet(frame, expectations, MOST_LISTED) if expectations else ():
        faults = [
            Fault(frame[FILE][i], *_explain(kind, table[name], frame[name][i]), int(frame[ROW][i]), name) for i in rows
        ]
        yield from and_more(faults, count)


def _fractional(table: Table, frame: pd.DataFrame) -> Iterator[Fault]:
    """Great Expectations has no expectation for whole numbers held as floats."""
    for column in table.columns:
        if column.kind == "integer" and (parts := frame[column.name] % 1 > 0).any():
            broken = frame[parts]
            listed = broken[[FILE, ROW, column.name]].head(MOST_LISTED).itertuples(index=False)
            faults = [
                Fault(f, f"{v:g} is not a whole number", "give a whole number", r, column.name) for f, r, v in listed
            ]
            yield from and_more(faults, len(broken))


def _explain(expectation: str, column: Column, value: Any) -> tuple[str, str]:
    if expectation == _FILLED:
        zero = ", with 0 if there is none" if column.kind == "number" and not column.above_low else ""
        return "the cell is empty", f"fill it in{zero}"
    if expectation == _SET:
        spellings = [*column.choices, *(other for others in column.choices.values() for other in others)]
        return f"unknown {column.name} {quoted(value)}{did_you_mean(value, spellings)}", f"use one of {column.allowed}"
    if column.kind == "date":
        return f"the year {value:g} is out of range", f"give a date from {YEARS[0]} to {YEARS[1]}"
    return out_of_range(column, value)
