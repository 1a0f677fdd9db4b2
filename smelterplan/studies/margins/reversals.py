"""What would have to be true: the change in one input at which a decision's other side draws level.

It is first worked out with the plans held. Other plans may do better there, so the nearest are then planned again.
"""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from smelterplan.errors import InputError
from smelterplan.planning.robustness.margins import BestPlan
from smelterplan.records import scale_of
from smelterplan.solve.gap import ROUNDING
from smelterplan.studies.jobs import Solve, origin_of
from smelterplan.studies.margins.levers import LEVERS, Lever
from smelterplan.studies.margins.margin import Margin, Plan, margins_of

HELD, CONFIRMED, CORRECTED, REFUTED = "held", "confirmed", "corrected", "refuted"
ROUNDS = 2


@dataclass(frozen=True, eq=False)
class Reversal:
    margin: Margin
    lever: Lever
    change: float
    """In the lever's unit."""
    share: float
    """The change as a share of the input's present size, so that inputs can be compared. Infinite if that is 0."""
    source: str
    pair: tuple[Plan, Plan]
    """The plans that draw level."""
    check: str = HELD


def reversals_of(margin: Margin) -> list[Reversal]:
    """The nearest first. An input that no change within its span reverses is left out."""
    found = [_reversal(margin, lever) for lever in LEVERS] if margin.rivals else []
    return nearest_first(filter(None, found))


def nearest_first(reversals: Iterable[Reversal]) -> list[Reversal]:
    return sorted(reversals, key=lambda each: (each.check == REFUTED, each.margin.is_minor, abs(each.share)))


def _reversal(margin: Margin, lever: Lever) -> Reversal | None:
    """Each side is worth as much as the best of its plans, so a rival that is not the best today may overtake first.

    Plans that vary another smelter are left out: both sides could do as they do, but only one would be seen to.
    """
    smelter = margin.decision.smelter
    own, rivals = (
        [side[0], *(p for p in side[1:] if p.varied in ("", smelter))] for side in (margin.ours, margin.rivals)
    )
    plans, ours = [*own, *rivals], len(own)
    setting, values, noise = plans[0].setting, lever.values(plans, smelter), ROUNDING * scale_of(plans[0].value)

    def lead(change: float) -> float:
        """Rounding reverses nothing."""
        at = values(change)
        return at[:ours].max() - at[ours:].max() + noise

    crossings = []
    for end in lever.span(setting):
        trials = end * np.r_[0, np.geomspace(1e-4, 1, 100)]
        if first := next((n for n, change in enumerate(trials) if lead(change) < 0), None):
            crossings.append(brentq(lead, trials[first - 1], trials[first]))
    if not crossings:
        return None
    change, level = min(crossings, key=abs), lever.level(setting)
    pair = own[int(values(change)[:ours].argmax())], rivals[int(values(change)[ours:].argmax())]
    share = change / level if level else math.copysign(math.inf, change)
    return Reversal(margin, lever, change, share, lever.source(setting, smelter), pair)


def confirmed(reversals: Sequence[Reversal], first: BestPlan, solve: Solve) -> dict[Reversal, Reversal]:
    """What came of each. Where the sides are not level when planned again, the new plans correct the change."""
    results = {each: each for each in reversals}
    for _ in range(ROUNDS):
        due = {now: each for each, now in results.items() if now.check in (HELD, CORRECTED)}
        for now, anew in _planned_again(list(due), first, solve).items():
            results[due[now]] = _judged(now, anew, first.finer)
    return results


def _planned_again(reversals: Sequence[Reversal], first: BestPlan, solve: Solve) -> dict[Reversal, Margin]:
    jobs = {}
    for each in reversals:
        with suppress(InputError):  # The case may not allow the input so far.
            setting = each.lever.changed(first.setting, each.margin.decision.smelter, each.change)
            origin = origin_of(first, each.margin.decision)
            jobs[each] = BestPlan(setting, first.options.gap, origin, [plan.tables for plan in each.pair])
    found = zip(jobs.items(), solve(list(jobs.values())), strict=True)
    asked = {each: (job, best, each.margin.decision) for (each, job), best in found if best.plans}
    margins = zip(asked, margins_of(list(asked.values()), solve), strict=True)
    return {each: margin for each, margin in margins if margin.rivals}


def _judged(reversal: Reversal, anew: Margin, finer: float) -> Reversal:
    """The sides are level if they differ by less than the finer gap."""
    if abs(anew.amount.change) <= max(finer, 10 * ROUNDING) * scale_of(anew.ours[0].value):
        return replace(reversal, check=CONFIRMED)
    if (further := _reversal(anew, reversal.lever)) is None:
        return replace(reversal, check=REFUTED)
    # A cost's further change is a share of what the first change left of it.
    change = reversal.change + further.change * (1 + reversal.change if reversal.lever.unit == "share" else 1)
    share = reversal.share * change / reversal.change
    return replace(reversal, change=change, share=share, pair=further.pair, check=CORRECTED)
