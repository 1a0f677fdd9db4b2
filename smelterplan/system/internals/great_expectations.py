"""Checking a DataFrame with Great Expectations' validator. The library takes seconds to import, so that is delayed."""

import logging
import os
import warnings
from typing import Any, NamedTuple

import pandas as pd

from smelterplan.errors import SmelterplanError
from smelterplan.language.text import Text

Expectation = tuple[str, dict[str, Any]]
"""An expectation's type and its arguments."""


class Unmet(NamedTuple):
    """An expectation that a column fails, with how many cells fail it and the first rows that they are in."""

    expectation: str
    column: str
    cells: int
    first_rows: list[int]


def import_now() -> None:
    """Import the library ahead of its first use, for a caller that would otherwise be waiting idle."""
    unmet(pd.DataFrame(), [], 0)


def unmet(frame: pd.DataFrame, expectations: list[Expectation], most_rows: int) -> list[Unmet]:
    """Return the expectations that `frame` fails, each with up to `most_rows` of the rows at fault."""
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    logging.getLogger("great_expectations").setLevel(logging.CRITICAL)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        failed = [result for result in _results(frame, expectations, most_rows) if not result.success]
    found = []
    for result in failed:
        kind = result.expectation_config.type
        column = result.expectation_config.kwargs["column"]
        if "unexpected_count" not in result.result:
            raise SmelterplanError(
                Text("Great Expectations could not check {column}: {error}")(
                    column=column, error=str(result.exception_info)
                )
            )
        found.append(
            Unmet(kind, column, result.result["unexpected_count"], result.result["partial_unexpected_index_list"])
        )
    return found


def _results(frame: pd.DataFrame, expectations: list[Expectation], most_rows: int) -> list[Any]:
    """Validate without a data context, because creating one would replace the global context of a calling program."""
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
