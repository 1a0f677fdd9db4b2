"""A study's points, their results, and the difference between two."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.long_run import same_periods, years_in
from smelterplan.inputs.case.spelling import fold
from smelterplan.language.text import Words, show
from smelterplan.market.who_pays import Valued
from smelterplan.records import Options, scale_of
from smelterplan.report.decisions import Decisions, decisions_of
from smelterplan.report.facts import proof_of
from smelterplan.runs.folder import Run
from smelterplan.runs.writing import DECISIVE_VERSIONS, versions
from smelterplan.solve.gap import ROUNDING, gap_of, sound_bound_usd
from smelterplan.studies import keys, old_keys


@dataclass(frozen=True, eq=False)
class Point:
    """One case to plan."""

    label: Words
    case: Case
    options: Options
    scenarios: tuple[str, ...]
    """The names of the changes made to the case, as its run records them."""
    start: Run | None = None
    """For a national plan: a run whose plan is feasible here. The new plan starts from it, and so is no worse."""

    @property
    def national(self) -> bool:
        return self.options.objective == "national"

    @property
    def question(self) -> tuple[str, bool]:
        """Identifies the feasible set. Points that allow the same plans share it, whatever their view and gap."""
        return self.case.fingerprint, self.options.independent

    @cached_property
    def key(self) -> str:
        """Names its run. Two points have the same key exactly when the run of either one answers the other."""
        return keys.point_key(self.case.fingerprint, self.options, _versions())

    @cached_property
    def old_key(self) -> str:
        """The key under which an earlier release stored its run."""
        return old_keys.point_key(self.case.fingerprint, self.options, _versions())

    def folder_name(self, key: str) -> str:
        """The name of a run's folder: the point's label, for people to read, and then the key that it is found by."""
        view = "national " if self.national else ""
        words = re.findall(r"[a-z0-9]+", view + fold(show(self.label, "en")))
        return f"{'-'.join(words)[:40].strip('-') or 'point'}-{key}"


def _versions() -> keys.Versions:
    installed = versions()
    return [installed.get(package) for package in DECISIVE_VERSIONS]


@dataclass(frozen=True, eq=False)
class Result:
    """A point, and a run that answers it: its own, or that of another point whose plan is feasible for it."""

    point: Point
    run: Run
    known_bound: float | None = None
    """Replaces the run's own bound, once plans and bounds have been shared between points."""
    freer: frozenset[tuple[str, bool]] = frozenset()
    """The `question` of each point that is known to be a relaxation of this one."""

    @property
    def label(self) -> Words:
        return self.point.label

    @property
    def has_plan(self) -> bool:
        return self.run.has_plan

    @property
    def status(self) -> str:
        return self.run.summary["status"]

    @property
    def value(self) -> float:
        """The objective in US$: the national value or value added, as its view says. It needs a plan."""
        return proof_of(self.run)[0]

    @property
    def value_added(self) -> float:
        return self.run.summary["value_added_usd"]

    @cached_property
    def bound(self) -> float:
        """The proven upper bound on the objective, in US$. It is infinite if none is known."""
        bound = proof_of(self.run)[1] if self.known_bound is None else self.known_bound
        return math.inf if bound is None else sound_bound_usd(self.value, bound)

    @property
    def scale(self) -> float:
        return scale_of(self.value)

    @property
    def gap(self) -> float:
        return gap_of(self.value / 1e6, self.bound / 1e6)

    @property
    def valued(self) -> Valued:
        return Valued(self.point.case, self.run.plan, self.value_added)

    @cached_property
    def decisions(self) -> Decisions:
        return decisions_of(self.run.case, self.run.plan)

    def discounted(self, table: pd.DataFrame, column: str) -> pd.Series:
        """A yearly column, discounted to the first year. The long run counts for all its years."""
        return table[column] * self.run.case.weight(table["year"])

    @cached_property
    def smelter_years(self) -> pd.DataFrame:
        """The plan's `smelter_years`, with a column such as `so2_t` for every pollutant that its case accounts for."""
        emitted = self.run.plan["emissions"].pivot(index=["smelter", "year"], columns="pollutant", values="emission_t")
        emitted = emitted.add_suffix("_t")
        table = self.run.plan["smelter_years"].drop(columns=emitted.columns, errors="ignore")
        return table.join(emitted, on=["smelter", "year"])

    def yearly_means(self, columns: Sequence[str], from_year: int = 0) -> pd.DataFrame:
        """By smelter, the mean of these columns of `smelter_years` from a year on, the long run's years included."""
        table = self.smelter_years[self.smelter_years.year >= from_year]
        years = years_in(self.run.case, table.year)
        totals = table[list(columns)].mul(years, axis=0).groupby(table.smelter).sum()
        return totals.div(years.groupby(table.smelter).sum(), axis=0)


@dataclass(frozen=True)
class Difference:
    """The difference between two plans' values, in US$.

    Each optimum lies between the value found and its bound, so the optima differ by between `low` and `high`.
    """

    change: float
    low: float
    high: float
    decided: bool
    """Whether the range leaves out zero."""

    def __neg__(self) -> "Difference":
        return Difference(-self.change, -self.high, -self.low, self.decided)


def difference(a: Result, b: Result, *, npv: bool = False) -> Difference | None:
    """The value of `b` less that of `a`, or None unless both have a plan over the same years.

    With `npv`, each value includes its baseline: the value of exporting all the concentrate.
    """
    if not (a.has_plan and b.has_plan and same_periods(a.point.case, b.point.case)):
        return None
    shift = b.run.summary["baseline_usd"] - a.run.summary["baseline_usd"] if npv else 0.0
    low = b.value - a.bound + shift
    high = b.bound - a.value + shift
    # A relaxation's optimum is never the lower of the two.
    if b.point.question in a.freer:
        low = max(low, shift)
    if a.point.question in b.freer:
        high = min(high, shift)
    noise = ROUNDING * max(a.scale, b.scale)
    return Difference(b.value - a.value + shift, low, high, low > noise or high < -noise)
