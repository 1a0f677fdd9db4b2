"""What a change in an emission tax does.

A tax only passes from the smelters to the treasury, so it cannot change the country's best plan. What it does for the
country is the change in the national value of the smelters' own plans, once they have reacted to it.
"""

from collections.abc import Sequence

import pandas as pd

from smelterplan.inputs.case.build import input_tables
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.in_force import in_force
from smelterplan.inputs.case.pollutants import POLLUTANTS
from smelterplan.language.phrases import joined
from smelterplan.language.text import Text, Words
from smelterplan.market.who_pays import who_pays
from smelterplan.report import periods
from smelterplan.studies.points import Result, difference
from smelterplan.studies.sentences import about

ONLY_A_TRANSFER = Text(
    "A tax only passes to the treasury, so it does not change the country's best plan. Its effect is the smelters' "
    "reaction, which the market's view gives."
)


def changed_rates(before: Case, after: Case, column: str = "tax_usd_t") -> pd.Series:
    """The new rates that differ from the old, by smelter, pollutant and year. An empty cell is a rate of 0."""
    old, new = (in_force(case, "emission_prices")[column].fillna(0) for case in (before, after))
    old, new = old.align(new, fill_value=0)
    return new[old != new]


def changes_only_taxes(before: Case, after: Case) -> bool:
    others = (name for name in input_tables(before) if name != "emission_prices")
    return (
        not changed_rates(before, after).empty
        and changed_rates(before, after, "damage_usd_t").empty
        and before.settings == after.settings
        and all(before[name].equals(after[name]) for name in others)
    )


def country_gain(reference: Result, result: Result) -> float | None:
    """The change in the national value, between two plans of the market."""
    old, new = (side.run.summary.get("national_value_usd") for side in (reference, result))
    return None if old is None or new is None or difference(reference, result) is None else new - old


def reactions(reference: Result, results: Sequence[Result]) -> list[Words]:
    """For the market's view: a paragraph on each plan whose taxes differ, saying what it does for the country."""
    taxed = [result for result in results if not changed_rates(reference.point.case, result.point.case).empty]
    return [_reaction(reference, result) for result in taxed if country_gain(reference, result) is not None]


def _reaction(reference: Result, result: Result) -> Words:
    rates = changed_rates(reference.point.case, result.point.case)
    gains = who_pays(reference.valued, result.valued)
    assert gains is not None
    first = int(rates.index.get_level_values("year").min())
    net = float(gains.sum())
    pollutants = [name for name in POLLUTANTS if name in rates.index.get_level_values("pollutant")]
    what: Words = Text("“{label}”")(label=result.label)
    if changes_only_taxes(reference.point.case, result.point.case) and rates.nunique() == 1:
        what = Text("a tax of {rate:usd_t} on {names}")(
            rate=rates.iloc[0], names=[POLLUTANTS[name].in_sentence for name in pollutants]
        )
    lead = Text("Once the smelters react, {what} from {first} costs the country {net} over {years}.")
    if net > 0:
        lead = Text("Once the smelters react, {what} from {first} gains the country {net} over {years}.")
    case = result.point.case
    parts = [lead(what=what, first=periods.named(case, first), net=about(abs(net)), years=periods.covered(case))]
    if gains["neighbours"]:
        damage = Text("That counts {usd} of damage avoided.")
        parts.append(damage(usd=about(float(gains["neighbours"]))))
    else:
        parts.append(Text("No damage avoided is counted."))
    emitted = Text("Emissions of {name} go from {before:t} to {after:t} a year.")
    for name in pollutants:
        before, after = (side.yearly_means([f"{name}_t"], first).to_numpy().sum() for side in (reference, result))
        parts.append(emitted(name=POLLUTANTS[name].in_sentence, before=before, after=after))
    parts.append(Text("The treasury gains {usd}.")(usd=about(float(gains["treasury"]))))
    return joined(parts)
