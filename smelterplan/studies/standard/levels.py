"""What each level of a standard emits, costs and gains, against the limits in force."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from smelterplan.language.text import Words
from smelterplan.market.national_value import damages, national_value
from smelterplan.report.decisions import changes
from smelterplan.studies.points import Difference, Result, difference

SAME_EMISSIONS = 1e-3
"""A smaller change, as a share, is none."""


@dataclass(frozen=True, eq=False)
class Level:
    result: Result
    by_smelter_t: Mapping[str, float] = field(default_factory=dict)
    """The yearly mean of each one's emissions, once the standard applies. `smelted_t` is such a mean too."""
    smelted_t: float | None = None
    change: Words | None = None
    """What differs from the level before."""
    cost: Difference | None = None
    """The value lost in its own view. This and what follows are unknown for the limits in force."""
    avoided_t: float | None = None
    """Over the whole horizon, discounted as money is. None unless it lowers emissions."""
    country_cost: float | None = None
    """The national value that its plan loses, before any damage is counted."""
    benefit: float = 0.0
    """The damage that it avoids, from all pollutants that have one."""

    @property
    def emitted_t(self) -> float | None:
        return sum(self.by_smelter_t.values()) if self.by_smelter_t else None

    @property
    def net_gain(self) -> float | None:
        return None if self.country_cost is None else self.benefit - self.country_cost

    @property
    def usd_per_t(self) -> float | None:
        return self.cost.change / self.avoided_t if self.cost and self.cost.decided and self.avoided_t else None

    @property
    def pays_at(self) -> float | None:
        """The damage a tonne at which it would pay the country, if the case itself puts none on this pollutant."""
        return max(-self.net_gain / self.avoided_t, 0.0) if self.net_gain is not None and self.avoided_t else None


def levels_of(reference: Result, results: Sequence[Result], pollutant: str, year: int) -> list[Level]:
    levels: list[Level] = []
    for result in [reference, *results]:
        level = Level(result)
        if result.has_plan:
            before = [each.result for each in levels if each.result.has_plan]
            means = result.yearly_means([f"{pollutant}_t", "feed_t"], year)
            change = changes(before[-1].decisions, result.decisions) if before else None
            level = Level(result, means[f"{pollutant}_t"].to_dict(), float(means.feed_t.sum()), change)
        compared = result is not reference and result.has_plan and reference.has_plan
        levels.append(_against(reference, level, pollutant) if compared else level)
    return levels


def _against(reference: Result, level: Level, pollutant: str) -> Level:
    pair = reference, level.result
    was, now = (each.discounted(each.run.plan["smelter_years"], f"{pollutant}_t").sum() for each in pair)
    harm, left = (each.discounted(damages(each.point.case, each.run.plan), "usd").sum() for each in pair)
    old, new = (national_value(*each.valued) for each in pair)
    return replace(
        level,
        cost=difference(level.result, reference),
        avoided_t=was - now if was - now > SAME_EMISSIONS * now else None,
        country_cost=None if old is None or new is None else (old + harm) - (new + left),
        benefit=harm - left,
    )
