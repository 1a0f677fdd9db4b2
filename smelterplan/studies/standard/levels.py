"""What each level of a standard emits, costs and gains, against the limits in force."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from smelterplan.language.text import Words
from smelterplan.market.national_value import damages, national_value
from smelterplan.report.decisions import changes
from smelterplan.studies.points import Difference, Result, difference
from smelterplan.studies.standard.limits import limits_on

SAME_EMISSIONS = 1e-3
"""Emissions that differ by less than this share count as the same."""


@dataclass(frozen=True, eq=False)
class Level:
    result: Result
    by_smelter_t: Mapping[str, float] = field(default_factory=dict)
    """Each smelter's mean yearly emissions, from the year in which the standard applies."""
    smelted_t: float | None = None
    """The mean yearly feed of all the smelters, over the same years."""
    change: Words | None = None
    """How its decisions differ from those of the level before."""
    cost: Difference | None = None
    """The value lost against the limits in force, in its own view. Those limits lack this and the fields below."""
    avoided_t: float | None = None
    """The emissions avoided over the whole horizon, discounted as money is. None unless it lowers them."""
    country_cost: float | None = None
    """The national value that its plan loses, before any damage is counted."""
    benefit: float = 0.0
    """The damage that it avoids, from all pollutants that have one."""
    earlier_t: tuple[float, float] = (0.0, 0.0)
    """All the tonnes emitted before the standard starts: under the limits in force, and under this level."""
    loosened: Sequence[str] = ()
    """The smelters at which it takes the place of a stricter limit."""
    raises_capture: bool = False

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
    """A level for the reference, which has the limits in force, and then one for each result."""
    levels: list[Level] = []
    for result in [reference, *results]:
        level = Level(result)
        if result.has_plan:
            before = [milder.result for milder in levels if milder.result.has_plan]
            means = result.yearly_means([f"{pollutant}_t", "feed_t"], year)
            change = changes(before[-1].decisions, result.decisions) if before else None
            level = Level(result, means[f"{pollutant}_t"].to_dict(), float(means.feed_t.sum()), change)
        compared = result is not reference and result.has_plan and reference.has_plan
        levels.append(_against(reference, level, pollutant, year) if compared else level)
    return levels


def _against(reference: Result, level: Level, pollutant: str, year: int) -> Level:
    """The level, with its cost and its benefit against the reference filled in."""

    def emitted_t(result: Result) -> float:
        return result.discounted(result.smelter_years, f"{pollutant}_t").sum()

    def damage_usd(result: Result) -> float:
        return result.discounted(damages(result.point.case, result.run.plan), "usd").sum()

    def earlier_t(result: Result) -> float:
        return result.smelter_years.query(f"year < {year}")[f"{pollutant}_t"].sum()

    old_limits, new_limits = (limits_on(result.point.case, pollutant) for result in (reference, level.result))
    is_looser = (new_limits.max_t > old_limits.max_t) | (new_limits.min_capture < old_limits.min_capture)
    old_t, new_t = emitted_t(reference), emitted_t(level.result)
    old_damage, new_damage = damage_usd(reference), damage_usd(level.result)
    old, new = national_value(*reference.valued), national_value(*level.result.valued)
    return replace(
        level,
        cost=difference(level.result, reference),
        avoided_t=old_t - new_t if old_t - new_t > SAME_EMISSIONS * new_t else None,
        country_cost=None if old is None or new is None else (old + old_damage) - (new + new_damage),
        benefit=old_damage - new_damage,
        earlier_t=(earlier_t(reference), earlier_t(level.result)),
        loosened=sorted(set(old_limits[is_looser].index.get_level_values("smelter"))),
        raises_capture=bool((new_limits.min_capture > old_limits.min_capture).any()),
    )
