"""`study sensitivity`: several values of one input, each compared with the case as it stands."""

from collections.abc import Sequence

from smelterplan.errors import UsageError
from smelterplan.inputs.scenarios.steps import Step
from smelterplan.language.phrases import exactly, joined
from smelterplan.language.text import Text, Words
from smelterplan.studies.answer import Answer
from smelterplan.studies.arguments import year_in_horizon
from smelterplan.studies.comparison import compared_with_case
from smelterplan.studies.sweep import Sweep

COPPER_PRICE = "prices.copper_usd_t"
_SIGNS = {"scale": "×", "add": "+", "set": "="}


def sensitivity(
    sweep: Sweep,
    values: Sequence[float],
    action: str = "scale",
    vary: str = COPPER_PRICE,
    rows: str | None = None,
    from_year: int | None = None,
) -> Answer:
    """Plan the case again for each of `values`, which scale the input, add to it or set it, as `action` says.

    `vary` names the input as `table.column`, and `rows` chooses its rows as a scenario's step does.
    """
    table, dot, column = vary.partition(".")
    if not dot:
        raise UsageError(
            Text("--vary {vary} must name a table and a column, as {example} does.")(vary=vary, example=COPPER_PRICE)
        )
    if from_year is not None:
        year_in_horizon(sweep.case, from_year, "--from-year")
    name: Words = Text("Copper price") if vary == COPPER_PRICE else column
    points = []
    for value in sorted(set(values)):
        sign, size = ("−", -value) if action == "add" and value < 0 else (_SIGNS[action], value)
        step = Step(action, table, column, rows, from_year, value=value)
        points.append(sweep.point(joined([name, sign, exactly(size)]), [step]))
    since = Text("from {year}")(year=from_year) if from_year else ""
    scope = joined(filter(None, [name if vary == COPPER_PRICE else vary, rows, since]), ", ")
    changes_by = Text("With the change from {year}, and all planned anew, the value of smelting changes by")(
        year=from_year or sweep.case.years[0]
    )
    return compared_with_case(sweep, Text("Sensitivity: {scope}")(scope=scope), points, changes_by)
