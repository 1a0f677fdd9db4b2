"""Making the scenarios that regulate a smelter apply to its copy.

A scenario that tightens a smelter's standard, or prices its emissions, would otherwise leave the copy exempt.
Every other step that names the smelter, such as a change to its costs or an order to build it, stays about it alone.
"""

from typing import Any

import pandas as pd

from smelterplan.errors import UsageError
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.case.spelling import fold, quoted
from smelterplan.inputs.reading.files import table_named
from smelterplan.inputs.scenarios.steps import Step, StepError, parts_of_rows
from smelterplan.language.text import Text

SEPARATORS = "|;="
"""The characters that have a meaning in a step's `rows`."""

_RULE_TABLES = ("emission_limits", "emission_prices", "limit_weights")


def steps_regulating(case: Case, smelter: str) -> pd.DataFrame:
    """The rows of `scenarios` that change the limits, weights or emission prices of this smelter by name."""
    steps = case["scenarios"]
    return steps.loc[[_names(_parts(case, step), smelter) for step in steps.to_dict("records")]]


def scenarios_with_copy(case: Case, source: str, name: str) -> pd.DataFrame:
    """The table `scenarios`, with `name` added to each step that regulates `source`."""
    steps = case["scenarios"].copy()
    for index, step in steps_regulating(case, source).to_dict("index").items():
        if any(character in source for character in SEPARATORS):
            problem = Text(
                "The scenario {scenario} cannot name the copy beside {source}, whose name holds one of | ; =. "
                "Rename that smelter first."
            )
            raise UsageError(problem(scenario=quoted(step["scenario"]), source=quoted(source)))
        parts = [
            f"{column}={'|'.join([*values, name] if column == 'smelter' else values)}"
            for column, values in _parts(case, step)
        ]
        steps.loc[index, "rows"] = "; ".join(parts)
        before = "" if pd.isna(step["source"]) else f"; it was {step['source']}"
        steps.loc[index, "source"] = f"assumed: it applies to {name} as to {source}{before}"
    return steps


def _parts(case: Case, step: dict[Any, Any]) -> list[tuple[str, list[str]]]:
    """The columns and values that a step names, if it changes a table of rules."""
    if pd.isna(step["table"]) or pd.isna(step["rows"]) or (table := table_named(step["table"])) not in _RULE_TABLES:
        return []
    # A step may name a smelter that has no row in the table yet.
    known = pd.concat([case[table], case["smelters"][["smelter"]]])
    try:
        parts = parts_of_rows(Step(step["action"], rows=step["rows"]), TABLES[table], known)
    except StepError:
        # The step is faulty whichever smelter it names, and is refused when its scenario is checked or used.
        return []
    return [(column, [value.strip() for value in values]) for column, values in parts]


def _names(parts: list[tuple[str, list[str]]], smelter: str) -> bool:
    return any(column == "smelter" and fold(smelter) in map(fold, values) for column, values in parts)
