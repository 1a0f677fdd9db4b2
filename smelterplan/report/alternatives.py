"""For a run with no equilibrium: the plans that alternate, side by side. None of them is given as the answer."""

from string import ascii_uppercase
from typing import Any

from smelterplan.language import terms
from smelterplan.language.text import Text, Words
from smelterplan.report.country import COUNTRYS_BEST, national_run
from smelterplan.report.decisions import decisions_of, side_by_side
from smelterplan.report.rendering.blocks import Column, Table
from smelterplan.runs.folder import Run

NO_EQUILIBRIUM = Text(
    "No equilibrium was found: the plans tried each move acid prices so that another pays the smelters better."
)
ONLY_A = Text("Plan A is the nearest to one, and is the plan stored and detailed. It is not the answer.")


def plan_name(index: int) -> Text:
    """What one of the alternating plans is called: "Plan A" for the first."""
    return Text("Plan {letter}")(letter=ascii_uppercase[index])


def alternatives_table(run: Run) -> Table:
    """A table of each plan's value added and national value, and of the decisions on which the plans differ."""
    plans = run.alternatives
    names: list[Words] = [plan_name(index) for index in range(len(plans))]
    decided = [decisions_of(run.case, run.plan_of(plan)) for plan in plans]
    values: list[Any] = [vars(plan) for plan in plans]
    if best := national_run(run):
        names.append(COUNTRYS_BEST)
        decided.append(decisions_of(best.case, best.plan))
        values.append(best.summary)
    millions = Text("{usd:m}")
    totals = [
        [terms.with_unit(name, terms.MILLION_USD), *(millions(usd=figures[key]) for figures in values)]
        for name, key in ((terms.VALUE_ADDED, "value_added_usd"), (terms.NATIONAL_VALUE, "national_value_usd"))
    ]
    rows = [
        [name, *(Text("no") if cell is None else cell for cell in cells)]
        for name, *cells in side_by_side(decided, only_differing=True)
    ]
    columns = [Column(Text("Value, or year and size")), *(Column(n, "year") for n in names)]
    return Table(columns, [*totals, *rows], Text("The plans that alternate"), strong=[0, 1])
