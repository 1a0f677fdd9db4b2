"""What would have to be true: the change in one input at which a decision's other side draws level.

It is first worked out with the plans held. Other plans may do better there, so the nearest are then planned again.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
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
"""How far a reversal has been checked. `words.CHECKS` says what each means."""
ROUNDS = 2
"""The most times that a reversal is planned again."""


@dataclass(frozen=True, eq=False)
class Reversal:
    margin: Margin
    lever: Lever
    change: float
    """The change of the input, in the lever's unit."""
    share: float
    """The change as a share of the input's present size, so that inputs can be compared. Infinite if that is 0."""
    source: str
    pair: tuple[Plan, Plan]
    """The plans that draw level."""
    check: str = HELD


def reversals_of(margin: Margin) -> list[Reversal]:
    """A decision's reversal by each lever, the nearest first. A lever with none within its span is left out."""
    found = [_reversal(margin, lever) for lever in LEVERS] if margin.rivals else []
    return nearest_first(filter(None, found))


def nearest_first(reversals: Iterable[Reversal]) -> list[Reversal]:
    """Sort by the share by which the input must change. Minor projects come after the rest, and refuted ones last."""
    return sorted(reversals, key=lambda found: (found.check == REFUTED, found.margin.is_minor, abs(found.share)))


def nearest_of_each(reversals: Mapping[Margin, Sequence[Reversal]]) -> list[Reversal]:
    """The first reversal of each decision that has any, the nearest first."""
    return nearest_first(its_reversals[0] for its_reversals in reversals.values() if its_reversals)


def _reversal(margin: Margin, lever: Lever) -> Reversal | None:
    """The least change of one lever that reverses a decision, with the plans held. None if there is none in its span.

    Each side is worth as much as the best of its plans, so a rival that is not the best today may overtake first.
    Plans that reverse another smelter's decision are left out. Both sides could do the same at that smelter, but such
    a plan was found for only one of them, which would bias the comparison.
    """
    smelter = margin.decision.smelter

    def comparable(side: Sequence[Plan]) -> list[Plan]:
        return [side[0], *(plan for plan in side[1:] if plan.varied in ("", smelter))]

    ours, rivals = comparable(margin.ours), comparable(margin.rivals)
    plans = [*ours, *rivals]
    first_rival = len(ours)
    setting = plans[0].setting
    values = lever.values(plans, smelter)
    noise = ROUNDING * scale_of(plans[0].value)

    def lead(change: float) -> float:
        """How far our side is ahead. `noise` is added so that rounding alone reverses nothing."""
        at = values(change)
        return at[:first_rival].max() - at[first_rival:].max() + noise

    crossings = []
    for end in lever.span(setting):
        trials = end * np.r_[0, np.geomspace(1e-4, 1, 100)]
        if first := next((n for n, change in enumerate(trials) if lead(change) < 0), None):
            crossings.append(brentq(lead, trials[first - 1], trials[first]))
    if not crossings:
        return None
    change = min(crossings, key=abs)
    at = values(change)
    pair = ours[int(at[:first_rival].argmax())], rivals[int(at[first_rival:].argmax())]
    level = lever.level(setting)
    share = change / level if level else math.copysign(math.inf, change)
    return Reversal(margin, lever, change, share, lever.source(setting, smelter), pair)


def confirmed(reversals: Sequence[Reversal], first: BestPlan, solve: Solve) -> dict[Reversal, Reversal]:
    """Check reversals by planning again at their changes, and map each to its checked form.

    Where the two sides turn out not to be level, the new plans correct the change, and that is checked in its turn.
    """
    latest = {reversal: reversal for reversal in reversals}
    for _ in range(ROUNDS):
        original_of = {now: original for original, now in latest.items() if now.check in (HELD, CORRECTED)}
        for now, anew in _planned_again(list(original_of), first, solve).items():
            latest[original_of[now]] = _judged(now, anew, first.finer_gap)
    return latest


def _planned_again(reversals: Sequence[Reversal], first: BestPlan, solve: Solve) -> dict[Reversal, Margin]:
    """Each reversal's margin with its input changed. One is left out unless a plan is found for both its sides."""
    jobs = {}
    for reversal in reversals:
        decision = reversal.margin.decision
        with suppress(InputError):  # The case may not allow so large a change of the input.
            setting = reversal.lever.changed(first.setting, decision.smelter, reversal.change)
            starts = [plan.tables for plan in reversal.pair]
            jobs[reversal] = BestPlan(setting, first.options.gap, origin_of(first, decision), starts)
    found = zip(jobs.items(), solve(list(jobs.values())), strict=True)
    asked = {reversal: (job, best, reversal.margin.decision) for (reversal, job), best in found if best.plans}
    margins = zip(asked, margins_of(list(asked.values()), solve), strict=True)
    return {reversal: margin for reversal, margin in margins if margin.rivals}


def _judged(reversal: Reversal, anew: Margin, finer: float) -> Reversal:
    """Confirm, correct or refute a reversal by its margin `anew`. Sides within the finer gap count as level."""
    if abs(anew.amount.change) <= max(finer, 10 * ROUNDING) * scale_of(anew.ours[0].value):
        return replace(reversal, check=CONFIRMED)
    if (further := _reversal(anew, reversal.lever)) is None:
        return replace(reversal, check=REFUTED)
    # A cost's further change is a share of what the first change left of it.
    change = reversal.change + further.change * (1 + reversal.change if reversal.lever.unit == "share" else 1)
    share = reversal.share * change / reversal.change
    return replace(reversal, change=change, share=share, pair=further.pair, check=CORRECTED)
