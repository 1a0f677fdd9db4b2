"""What each plan of the study emits, costs the country, and spares the neighbours."""

from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from smelterplan.inputs.case.case import Case
from smelterplan.language.text import Text, Words
from smelterplan.market.national_value import damages
from smelterplan.solve.gap import ROUNDING
from smelterplan.studies.damage import with_damage_of
from smelterplan.studies.instruments.tax_search import TaxSearch
from smelterplan.studies.points import Difference, Result, difference

_TIE = 1e-4
"""Two costs that differ by less than this share of the national value are the same."""
NAMES = {
    "standard": Text("The standard"),
    "cap": Text("A national cap"),
    "tax": Text("A tax"),
}


def discounted_years(case: Case, first_year: int) -> float:
    """What a dollar a year is worth, from this year to the end of the long run."""
    return sum(case.weight(year) for year in case.periods if year >= first_year)


def mean_tonnes(result: Result, pollutant: str, first_year: int) -> pd.Series:
    """Each smelter's tonnes a year from a year on, as a mean in which the years are discounted as money is."""
    emissions = result.run.plan["emissions"]
    rows = emissions[(emissions.pollutant == pollutant) & (emissions.year >= first_year)]
    return result.discounted(rows, "emission_t").groupby(rows.smelter).sum() / discounted_years(
        result.run.case, first_year
    )


@dataclass(frozen=True, eq=False)
class Outcome:
    """A plan that was made as if emissions did no damage. `case` has the damages to count it by."""

    result: Result
    case: Case
    pollutant: str
    first_year: int

    @cached_property
    def by_smelter_t(self) -> pd.Series:
        return mean_tonnes(self.result, self.pollutant, self.first_year)

    @property
    def tonnes(self) -> float:
        return float(self.by_smelter_t.sum())

    @property
    def value(self) -> float:
        """The national value, before damage."""
        return self.result.run.summary["national_value_usd"]

    @cached_property
    def _damages(self) -> pd.DataFrame:
        rows = damages(self.case, self.result.run.plan)
        return rows.assign(discounted_usd=self.result.discounted(rows, "usd"))

    @property
    def damage_usd(self) -> float:
        """The discounted damage from every pollutant that has one, in all years."""
        return float(self._damages.discounted_usd.sum())

    @property
    def damage_usd_t(self) -> float:
        """The mean damage of a tonne of the pollutant, from the first year on. It is higher nearer to people."""
        rows = self._damages[(self._damages.pollutant == self.pollutant) & (self._damages.year >= self.first_year)]
        discounted_t = self.tonnes * discounted_years(self.case, self.first_year)
        return float(rows.discounted_usd.sum()) / discounted_t if discounted_t else 0.0

    def with_damage(self, label: Words) -> Result:
        """The result under another name, with the damages in its case, so that the neighbours are among who pays."""
        point = self.result.point
        return replace(self.result, point=replace(point, label=label, case=with_damage_of(self.case, point.case)))

    def gain_on(self, other: "Outcome") -> Difference:
        """This plan's national value less the other's, before damage.

        A national plan's best value lies between its value and its bound. A market's plan is what the smelters do, and
        not a best plan for the country, so its value has no range of its own.
        """
        if self.result.point.national and other.result.point.national:
            found = difference(other.result, self.result)
            assert found is not None
            return found
        low = self.value - other.bound
        high = self.bound - other.value
        noise = ROUNDING * self.result.scale
        return Difference(self.value - other.value, low, high, low > noise or high < -noise)

    @property
    def bound(self) -> float:
        return self.result.bound if self.result.point.national else self.value


@dataclass(frozen=True, eq=False)
class Comparison:
    """One level of a standard, with its rivals."""

    name: str
    """Its key in study.json."""
    standard: Result
    reference: Outcome
    """The country's best plan under the limits in force."""
    ways: dict[str, Outcome]
    """By the keys of `NAMES`: those instruments that have a plan. There are none if the standard has none."""
    search: TaxSearch | None
    every_cap: Outcome | None
    """For a standard on several pollutants: the plan with a national cap on each of them."""

    @property
    def label(self) -> Words:
        return self.standard.label

    def cost(self, way: str) -> Difference:
        return self.reference.gain_on(self.ways[way])

    def damage_avoided(self, way: str) -> float:
        return self.reference.damage_usd - self.ways[way].damage_usd

    def net_gain(self, way: str) -> Difference:
        """The damage avoided, less the cost. The range is the cost's: the damage is that of the plans found."""
        cost = self.cost(way)
        benefit = self.damage_avoided(way)
        low = benefit - cost.high
        high = benefit - cost.low
        return Difference(benefit - cost.change, low, high, low > 0 or high < 0)

    @property
    def cheapest(self) -> str:
        """The instrument whose plan costs least. Of those that tie, it is the first, so the standard wins a tie."""
        best = max(outcome.value for outcome in self.ways.values())
        tie_usd = _TIE * self.reference.result.scale
        return next(way for way, outcome in self.ways.items() if outcome.value >= best - tie_usd)
