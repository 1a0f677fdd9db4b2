"""A study's points, their results, and the difference between two."""

import hashlib
import re
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from smelterplan.case.case import Case
from smelterplan.case.spelling import fold
from smelterplan.language.text import Words, show
from smelterplan.records import GAP_FLOOR_USD, Options
from smelterplan.report.facts import years_of
from smelterplan.runs.folder import Run
from smelterplan.runs.writing import DECISIVE_VERSIONS, versions

# Differences below this are the solvers' rounding, though two proofs with no gap at all may seem to decide them.
_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Point:
    """One case to plan."""

    label: Words
    case: Case
    options: Options
    scenarios: tuple[str, ...]
    """What was changed, as its run records it."""

    @cached_property
    def key(self) -> str:
        """The same for two points exactly when they give the same plan."""
        made_by = [versions().get(package) for package in DECISIVE_VERSIONS]
        content = repr((self.case.fingerprint, replace(self.options, threads=1), made_by))
        return hashlib.sha256(content.encode()).hexdigest()[:12]

    @property
    def folder_name(self) -> str:
        words = re.findall(r"[a-z0-9]+", fold(show(self.label, "en")))
        return f"{'-'.join(words)[:40].strip('-') or 'point'}-{self.key}"


@dataclass(frozen=True, eq=False)
class Result:
    """A point, and a run that answers it: its own, or that of a freer point whose plan happens to meet it."""

    point: Point
    run: Run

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
        """Value added, in US$. Only a result that has a plan has one."""
        return self.run.summary["value_added_usd"]

    @property
    def bound(self) -> float:
        bound = self.run.summary["bound_usd"]
        return float("inf") if bound is None else max(bound, self.value)

    @property
    def scale(self) -> float:
        """The US$ that a gap is a fraction of."""
        return max(abs(self.value), GAP_FLOOR_USD)

    @cached_property
    def built(self) -> dict[str, int]:
        """Each project's first year in service."""
        return dict(self.run.plan["investments"].sort_values(["year", "project"])[["project", "year"]].to_numpy())

    @cached_property
    def opens(self) -> dict[str, int]:
        return years_of(self.run, "opens")

    @cached_property
    def closes(self) -> dict[str, int]:
        return years_of(self.run, "closes")

    def discounted(self, table: pd.DataFrame, column: str) -> pd.Series:
        """A yearly column, discounted to the first year."""
        settings = self.run.case.settings
        return table[column] / (1 + settings.discount_rate) ** (table["year"] - settings.first_year)


@dataclass(frozen=True)
class Difference:
    """In US$. Each plan's best possible value lies between its value and its bound, and so gives `low` and `high`."""

    change: float
    low: float
    high: float
    decided: bool
    """Whether the range leaves out zero."""

    def __neg__(self) -> "Difference":
        return Difference(-self.change, -self.high, -self.low, self.decided)


def difference(a: Result, b: Result, *, npv: bool = False) -> Difference | None:
    """The value added, or the NPV, of `b` less that of `a`. None unless both have a plan, for the same years."""
    if not (a.has_plan and b.has_plan and a.point.case.years == b.point.case.years):
        return None
    shift = b.run.summary["baseline_usd"] - a.run.summary["baseline_usd"] if npv else 0.0
    low, high, noise = b.value - a.bound + shift, b.bound - a.value + shift, _ROUNDING * max(a.scale, b.scale)
    return Difference(b.value - a.value + shift, low, high, low > noise or high < -noise)
