"""`study scenarios`: the case's scenarios, each compared with the case as it stands."""

from collections.abc import Sequence

from smelterplan.errors import UsageError
from smelterplan.inputs.scenarios.apply import scenario_names
from smelterplan.language.text import Text
from smelterplan.studies.answer import Answer
from smelterplan.studies.arguments import scenarios_in
from smelterplan.studies.comparison import compared_with_case
from smelterplan.studies.points import Point
from smelterplan.studies.sweep import Sweep


def scenario_points(sweep: Sweep, names: Sequence[str]) -> list[Point]:
    """A point for each distinct name, which may join several scenarios as `a+b`."""
    combined = dict.fromkeys(tuple(scenarios_in(sweep.case, name)) for name in names)
    if not combined:
        raise UsageError(Text("The case has no scenario to compare. docs/studies.md says how to write scenarios.csv."))
    return [sweep.scenario(together) for together in combined]


def scenarios(sweep: Sweep, names: Sequence[str] = ()) -> Answer:
    """Compare the named scenarios with the case. With no names, compare every one that is not applied already."""
    names = names or [name for name in scenario_names(sweep.case) if name not in sweep.scenarios]
    changes_by = Text("Against the case as it stands, the value of smelting changes by")
    title = Text("Scenarios compared")
    return compared_with_case(sweep, title, scenario_points(sweep, names), changes_by)
