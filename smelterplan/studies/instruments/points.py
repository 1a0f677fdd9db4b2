"""The cases that stand for a standard's rivals: the same limits without it, and then a national cap or a tax."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from smelterplan.inputs.case.build import with_tables
from smelterplan.inputs.scenarios.apply import apply_steps
from smelterplan.inputs.scenarios.steps import Step
from smelterplan.language.text import Text, Words, show
from smelterplan.studies.points import Point, Result
from smelterplan.studies.standard.limits import first_stricter_year, limits_on

CAP_NAME = "National cap (study instruments)"
TAX_TRIAL_SECONDS = 90.0
"""The time limit for each tax that is tried. A high tax leaves little value added, and 1% of that can take very long to
prove, though the plan itself is found early."""
_CAP_MARGIN = 1e-6
"""A cap is this share above the tonnes that it copies, so that rounding cannot shut out the plan that emitted them."""


def without_standard(reference: Point, standard: Point, pollutant: str) -> Point:
    """The point to which a cap or a tax is added, in place of the standard's limits on this pollutant.

    It keeps whatever the standard says of other pollutants. Where the standard is looser than a limit in force, it has
    the looser one. So the standard's plan is always a plan of this point.
    """
    old_rows = reference.case["emission_limits"]
    new_rows = standard.case["emission_limits"]
    own_rows = old_rows[old_rows.pollutant == pollutant]
    if first_stricter_year(standard.case, reference.case, pollutant) is not None:
        old = limits_on(reference.case, pollutant)
        new = limits_on(standard.case, pollutant)
        max_t = np.maximum(old.max_t, new.max_t).replace(math.inf, math.nan)
        min_capture = np.minimum(old.min_capture, new.min_capture).replace(0.0, math.nan)
        own_rows = pd.DataFrame({"max_t": max_t, "min_capture": min_capture}).reset_index()
        own_rows = own_rows.rename(columns={"year": "from_year"})
        own_rows = own_rows.assign(pollutant=pollutant, source="derived: the looser of the limit and the standard")
    limits = pd.concat([own_rows, new_rows[new_rows.pollutant != pollutant]])
    case = with_tables(reference.case, emission_limits=limits)
    if case.fingerprint == reference.case.fingerprint:
        return reference
    return replace(standard, case=case, scenarios=(*standard.scenarios, f"but not its stricter {pollutant} limits"))


def yearly_tonnes(result: Result, pollutant: str, first_year: int) -> pd.Series:
    """What all smelters emit in each period from a year on."""
    emissions = result.run.plan["emissions"]
    return (
        emissions[(emissions.pollutant == pollutant) & (emissions.year >= first_year)].groupby("year").emission_t.sum()
    )


def with_cap(point: Point, label: Words, pollutant: str, tonnes: pd.Series, name: str = CAP_NAME) -> Point:
    """The point under a national cap of these `tonnes`, which are indexed by year."""
    cap = pd.DataFrame({"from_year": tonnes.index, "maximum": tonnes.to_numpy() * (1 + _CAP_MARGIN)})
    cap = cap.assign(limit=name, pollutant=pollutant, source="derived: from the tonnes of another plan")
    case = with_tables(point.case, shared_limits=pd.concat([point.case["shared_limits"], cap]))
    return replace(point, label=label, case=case, scenarios=(*point.scenarios, show(label, "en")))


def other_pollutants(reference: Point, standard: Point, pollutant: str) -> list[str]:
    """The other pollutants on which the standard has a stricter limit too."""
    names = [each.name for each in reference.case.pollutants if each.name != pollutant]
    return [name for name in names if first_stricter_year(reference.case, standard.case, name) is not None]


def with_every_cap(reference: Point, standard: Result, pollutants: Sequence[str]) -> Point:
    """The point in which a national cap takes the place of the standard's limits on each of these pollutants."""
    label = Text("National caps on every pollutant, for “{standard}”")(standard=standard.label)
    point = standard.point
    for name in pollutants:
        point = without_standard(reference, point, name)
    for name in pollutants:
        year = first_stricter_year(reference.case, standard.point.case, name)
        assert year is not None
        point = with_cap(point, label, name, yearly_tonnes(standard, name, year), f"{CAP_NAME}: {name}")
    return replace(point, scenarios=(*standard.point.scenarios, str(label)), start=standard.run)


def in_market(point: Point, label: Words) -> Point:
    return replace(point, label=label, options=replace(point.options, objective="market"), start=None)


def with_tax(point: Point, pollutant: str, first_year: int, rate_usd_t: float) -> Point:
    """The market's point with one tax at every smelter, in place of any that the case has from that year."""
    label = Text("A tax of {rate:usd_t}")(rate=rate_usd_t)
    step = Step("set", "emission_prices", "tax_usd_t", {"pollutant": [pollutant]}, first_year, value=rate_usd_t)
    case = apply_steps(point.case, [step], label)
    market = in_market(point, label)
    options = replace(market.options, time_limit=min(market.options.time_limit, TAX_TRIAL_SECONDS))
    return replace(market, case=case, options=options, scenarios=(*point.scenarios, f"{label} on {pollutant}"))
