"""The damage from emissions, in the studies that weigh a rule's cost against it.

A planner who counted the damage would already abate as far as it pays, and no rule could gain on that. A rule is for
smelters that do not count it. So the national plans are made without the damage, which is then the rule's benefit.
"""

import math

from smelterplan.inputs.case.build import with_tables
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.in_force import rows_in_force
from smelterplan.inputs.case.pollutants import POLLUTANTS
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.scenarios.steps import Step
from smelterplan.language.text import Text
from smelterplan.studies.sweep import Sweep

LEFT_OUT = "damage left out"
"""How a run records that it was planned without the damage."""


def harmful_pollutants(case: Case) -> set[str]:
    """The pollutants that have a damage in some year of the plan."""
    rates = case["emission_prices"]
    return set(rates.pollutant[(rates.damage_usd_t > 0) & (rates.from_year <= case.periods[-1])])


def without_damage(case: Case) -> Case:
    return with_tables(case, emission_prices=case["emission_prices"].assign(damage_usd_t=math.nan))


def with_damage_of(source: Case, case: Case) -> Case:
    """`case`, with its own taxes, and with the damages of `source`."""
    table = TABLES["emission_prices"]
    keys = ["smelter", "pollutant", "year"]
    taxes = rows_in_force(table, case[table.name], case.periods)[[*keys, "tax_usd_t"]]
    damages = rows_in_force(table, source[table.name], case.periods)[[*keys, "damage_usd_t"]]
    rows = taxes.merge(damages, how="outer").rename(columns={"year": "from_year"})
    return with_tables(case, emission_prices=rows)


def assume_damage(sweep: Sweep, pollutant: str, usd_t: float) -> None:
    """Give the pollutant this one damage at every smelter and in every year, in place of the case's own."""
    name = Text("a damage of {rate:usd_t} from {pollutant}")(rate=usd_t, pollutant=POLLUTANTS[pollutant].in_sentence)
    sweep.assume(name, [Step("set", "emission_prices", "damage_usd_t", {"pollutant": [pollutant]}, value=usd_t)])
