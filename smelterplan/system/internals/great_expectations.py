"""Great Expectations' own validator, on one frame. It takes seconds to import, so that waits until it is needed."""

import logging
import os
import warnings
from typing import Any, NamedTuple

import pandas as pd

from smelterplan.errors import SmelterplanError

Expectation = tuple[str, dict[str, Any]]
"""Its type and its arguments."""


class Unmet(NamedTuple):
    expectation: str
    column: str
    cells: int
    first_rows: list[int]


def import_now() -> None:
    """For a caller that has those seconds to spare."""
    unmet(pd.DataFrame(), [], 0)


def unmet(frame: pd.DataFrame, expectations: list[Expectation], most_rows: int) -> list[Unmet]:
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    logging.getLogger("great_expectations").setLevel(logging.CRITICAL)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        failed = [result for result in _results(frame, expectations, most_rows) if not result.success]
    found = []
    for result in failed:
        kind, column = result.expectation_config.type, result.expectation_config.kwargs["column"]
        if "unexpected_count" not in result.result:
            raise SmelterplanError(f"Great Expectations could not check {column}: {result.exception_info}")
        found.append(
            Unmet(kind, column, result.result["unexpected_count"], result.result["partial_unexpected_index_list"])
        )
    return found


def _results(frame: pd.DataFrame, expectations: list[Expectation], most_rows: int) -> list[Any]:
    """Validate on a bare engine. A data context would become the process's own, in place of a caller's."""
    from great_expectations.core.batch import Batch
    from great_expectations.execution_engine import PandasExecutionEngine
    from great_expectations.expectations.expectation_configuration import ExpectationConfiguration
    from great_expectations.validator.validator import Validator

    validator = Validator(PandasExecutionEngine(), batches=[Batch(data=frame)])
    validator.metrics_calculator.show_progress_bars = False
    result_format = {"result_format": "SUMMARY", "partial_unexpected_count": most_rows}
    return validator.graph_validate(
        [ExpectationConfiguration(type=kind, kwargs=dict(arguments)) for kind, arguments in expectations],
        runtime_configuration={"result_format": result_format, "catch_exceptions": False},
    )
