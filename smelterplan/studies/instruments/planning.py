"""Planning the study: first the standards, then the caps that copy them, and the searches for their taxes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from smelterplan.language.text import Text
from smelterplan.studies.instruments.outcomes import NAMES, discounted_years, mean_tonnes
from smelterplan.studies.instruments.points import (
    in_market,
    other_pollutants,
    with_cap,
    with_every_cap,
    with_tax,
    without_standard,
    yearly_tonnes,
)
from smelterplan.studies.instruments.tax_search import TaxSearch
from smelterplan.studies.points import Point, Result
from smelterplan.studies.sharing import shared
from smelterplan.studies.standard.limits import at_least_as_strict, meets_limits
from smelterplan.studies.sweep import Sweep

_NO_NEW_TAX = Text("The market, with no new tax")
_SAME_TONNES = 1e-6
"""A plan that emits this share more than another counts as emitting the same."""
_USUAL_RATE_USD_T = 1000.0
"""Where the search for a tax starts, if the standard's own cost a tonne gives no hint."""


@dataclass
class Plans:
    reference: Result
    standards: list[Result]
    caps: dict[int, Result]
    """By the number of the standard, as are `searches`. A standard with no plan has neither."""
    searches: dict[int, TaxSearch]
    every_cap: dict[int, Result]
    """For a standard on several pollutants: the plan with a national cap on each of them."""
    curve: list[Result]
    """National caps at other tonnes, which trace the abatement curve."""


def plan_instruments(sweep: Sweep, reference: Point, standards: Sequence[Point], pollutant: str, year: int) -> Plans:
    """The points must have no damage. `year` is the first of the caps and the taxes."""
    bases = [without_standard(reference, standard, pollutant) for standard in standards]
    untaxed_points = [in_market(base, _NO_NEW_TAX) for base in bases]
    # The standards take longest, so they are started first.
    first_results = sweep.plan([*standards, *untaxed_points, reference])
    untaxed = first_results[len(standards) : -1]
    in_force, *results = shared([first_results[-1], *first_results[: len(standards)]], at_least_as_strict, meets_limits)
    planned = {n: result for n, result in enumerate(results) if result.has_plan and in_force.has_plan}

    cap_points = {}
    for n, result in planned.items():
        label = Text("{way}, for “{standard}”")(way=NAMES["cap"], standard=result.label)
        capped = with_cap(bases[n], label, pollutant, yearly_tonnes(result, pollutant, year))
        cap_points[n] = replace(capped, start=result.run)
    every_cap_points = {
        n: with_every_cap(reference, result, [pollutant, *others])
        for n, result in planned.items()
        if (others := other_pollutants(reference, result.point, pollutant))
    }
    curve_points = _curve_points(in_force, list(planned.values()), pollutant, year)
    searches = {n: _tax_search(in_force, result, untaxed[n], pollutant, year) for n, result in planned.items()}

    capped_points = [*every_cap_points.values(), *cap_points.values(), *curve_points]
    waiting = capped_points
    while True:
        trials = {
            (n, rate): with_tax(bases[n], pollutant, year, rate)
            for n, search in searches.items()
            for rate in search.next_rates()
        }
        if not trials and not waiting:
            break
        trial_results = sweep.plan([*waiting, *trials.values()])[len(waiting) :]
        for (n, rate), result in zip(trials, trial_results, strict=True):
            searches[n].trials[rate] = result
        waiting = []

    # A plan that happens to meet another point counts for it too, so a cap never costs more than its standard. The
    # standards keep their own plans, whose tonnes the caps and the taxes were made to reach.
    together = shared([in_force, *results, *sweep.plan(capped_points)], at_least_as_strict, meets_limits)
    capped_results = iter(together[1 + len(results) :])
    every_cap = {n: next(capped_results) for n in every_cap_points}
    caps = {n: next(capped_results) for n in cap_points}
    return Plans(together[0], results, caps, searches, every_cap, curve=list(capped_results))


def _curve_points(reference: Result, standards: Sequence[Result], pollutant: str, year: int) -> list[Point]:
    """Caps of the same tonnes in every year: one on the way to the strictest standard's tonnes, and two beyond them.

    The taxes that are tried add further plans to the curve, most of them near the standards' tonnes.
    """
    if not standards or not (now_t := mean_tonnes(reference, pollutant, year).sum()):
        return []
    strictest_t = min(now_t, *(mean_tonnes(standard, pollutant, year).sum() for standard in standards))
    amounts = [(now_t + strictest_t) / 2, 0.75 * strictest_t, 0.5 * strictest_t]
    caps_t = sorted({float(f"{tonnes:.2g}") for tonnes in amounts}, reverse=True)
    years = [period for period in reference.point.case.periods if period >= year]
    label = Text("A cap of {tonnes:t} a year")
    return [with_cap(reference.point, label(tonnes=cap), pollutant, pd.Series(cap, years)) for cap in caps_t]


def _tax_search(reference: Result, standard: Result, untaxed: Result, pollutant: str, year: int) -> TaxSearch:
    """It starts from what the standard costs for each tonne that it avoids."""
    case = reference.point.case
    target_t = mean_tonnes(standard, pollutant, year).sum()
    avoided_t = (mean_tonnes(reference, pollutant, year).sum() - target_t) * discounted_years(case, year)
    cost_usd = reference.value - standard.value
    guess = cost_usd / avoided_t if cost_usd > 0 and avoided_t > 0 else _USUAL_RATE_USD_T

    def meets_target(result: Result) -> bool:
        return mean_tonnes(result, pollutant, year).sum() <= target_t * (1 + _SAME_TONNES)

    return TaxSearch(guess, meets_target, untaxed)
