"""Great Expectations suites, made from the declared columns: each cell is there, in range, and an allowed value."""

import logging
import os
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import pandas as pd

from smelterplan.case.columns import YEARS, Column, Table
from smelterplan.case.frames import FILE, ROW
from smelterplan.case.listing import MOST_LISTED, and_more
from smelterplan.case.schema import TABLES
from smelterplan.case.settings import out_of_range
from smelterplan.case.spelling import did_you_mean, quoted
from smelterplan.errors import Fault, SmelterplanError

_FILLED, _RANGE, _SET = (f"expect_column_values_to_{end}" for end in ("not_be_null", "be_between", "be_in_set"))


def suite(table: Table) -> list[tuple[str, dict[str, Any]]]:
    """The table's expectations, each as its type and its arguments."""
    found: list[tuple[str, dict[str, Any]]] = []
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
    faults: list[Fault] = []
    with _quiet():
        for name, frame in tables.items():
            if len(frame):
                faults += _validate(TABLES[name], frame.reset_index(drop=True))
    return faults


@contextmanager
def _quiet() -> Iterator[None]:
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    logging.getLogger("great_expectations").setLevel(logging.CRITICAL)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


def _validate(table: Table, frame: pd.DataFrame) -> Iterator[Fault]:
    cells = frame.assign(**{c.name: frame[c.name].dt.year for c in table.columns if c.kind == "date"})
    for result in _results(cells, suite(table)):
        if result.success:
            continue
        expectation = result.expectation_config
        if "unexpected_count" not in result.result:
            raise SmelterplanError(f"Great Expectations could not check {table.name}: {result.exception_info}")
        column, rows = table[expectation.kwargs["column"]], result.result["partial_unexpected_index_list"]
        faults = [
            Fault(
                frame[FILE][i],
                *_explain(expectation.type, column, cells[column.name][i]),
                int(frame[ROW][i]),
                column.name,
            )
            for i in rows
        ]
        yield from and_more(faults, result.result["unexpected_count"])
    # Great Expectations has no expectation for whole numbers held as floats.
    for column in table.columns:
        if column.kind == "integer":
            broken = frame[frame[column.name] % 1 > 0]
            listed = broken[[FILE, ROW, column.name]].head(MOST_LISTED).itertuples(index=False)
            faults = [
                Fault(f, f"{v:g} is not a whole number", "give a whole number", r, column.name) for f, r, v in listed
            ]
            yield from and_more(faults, len(broken))


def _results(frame: pd.DataFrame, expectations: list[tuple[str, dict[str, Any]]]) -> list[Any]:
    """Validate on a bare engine. A data context would become the process's own, in place of a caller's."""
    from great_expectations.core.batch import Batch
    from great_expectations.execution_engine import PandasExecutionEngine
    from great_expectations.expectations.expectation_configuration import ExpectationConfiguration
    from great_expectations.validator.validator import Validator

    validator = Validator(PandasExecutionEngine(), batches=[Batch(data=frame)])
    validator.metrics_calculator.show_progress_bars = False
    result_format = {"result_format": "SUMMARY", "partial_unexpected_count": MOST_LISTED}
    return validator.graph_validate(
        [ExpectationConfiguration(type=kind, kwargs=dict(arguments)) for kind, arguments in expectations],
        runtime_configuration={"result_format": result_format, "catch_exceptions": False},
    )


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
