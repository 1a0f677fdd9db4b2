"""Which inputs make up a smelter's operating cost and its capital cost, and the steps that change them together."""

from collections.abc import Mapping, Sequence

from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.schema import NAMES
from smelterplan.inputs.scenarios.steps import Step

Columns = Mapping[str, Sequence[str]]
"""Columns, by their table."""

OPERATING_COST: Columns = {
    "smelters": ("fixed_cost_usd", "idle_cost_usd", "restart_cost_usd", "arsenic_cost_usd_t_as"),
    "furnaces": ("cost_usd_t", "fixed_cost_usd", "fixed_cost_usd_per_t"),
    "precipitators": ("cost_usd_knm3",),
    "acid_plants": ("cost_usd_knm3", "cost_usd_t"),
    "smelter_calendar": ("extra_cost_usd",),
}
CAPITAL_COST: Columns = {"projects": ("fixed_capex_usd", "capex_usd_per_size")}


def scaling_steps(case: Case, cost: Columns, smelter: str, factor: float) -> list[Step]:
    """Steps that multiply a smelter's cost by `factor`. A column in which it has only zeros needs none."""
    units = [name for table, key in NAMES["unit"] for name in case[table][key][case[table].smelter == smelter]]
    steps = []
    for name, columns in cost.items():
        table = case[name]
        if name == "projects":
            key, rows = "project", table[table.unit.isin(units)]
        else:
            key, rows = "smelter", table[table.smelter == smelter]
        chosen = {key: sorted(set(rows[key]))}
        steps += [Step("scale", name, column, chosen, value=factor) for column in columns if rows[column].any()]
    return steps
