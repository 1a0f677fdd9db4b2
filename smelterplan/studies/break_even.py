"""The value of an input at which two choices are worth the same.

A plan's value is a straight line in a price or a cost, so two plans give the exact point where they cross. Both
choices are planned anew there, and so on, until their difference is within the gaps. This is Newton's method.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from smelterplan.studies.points import Difference, Result, difference

Pair = tuple[Result, Result]


@dataclass(frozen=True)
class Lever:
    """The input whose break-even value is sought."""

    start: float
    """The input's value in the case."""
    plan_at: Callable[[float], Pair]
    """Plans both choices at a value of the input."""
    slope: Callable[[Pair], float]
    """US$ that the second plan gains on the first for each unit of the input, with both held as they are."""
    least_slope: Callable[[Pair], float] = lambda _: 0.0
    """A flatter slope than this is not followed, since it would send the next trial absurdly far."""
    lowest: float = -math.inf


@dataclass(frozen=True)
class Trial:
    at: float
    pair: Pair
    gain: Difference | None


@dataclass(frozen=True)
class BreakEven:
    trials: list[Trial]
    estimate: Difference | None
    """The input's value, and the range that the last trial's gaps allow. None if its plans never cross."""
    confirmed: bool
    """Whether the two choices are level at the last trial, as far as their gaps can tell."""
    out_of_reach: bool = False
    """Whether the second choice loses even at the input's lowest value."""


def break_even(lever: Lever, pair: Pair, rounds: int) -> BreakEven:
    """Find the break-even value, starting from the two plans at the case's own, in at most `rounds` further trials."""
    trials = [Trial(lever.start, pair, difference(*pair))]
    while len(trials) <= rounds:
        last = trials[-1]
        gain = last.gain
        if gain is None or not gain.decided:
            break
        slope = lever.slope(last.pair)
        if least := lever.least_slope(last.pair):
            slope = max(slope, least)
        # Rounded, so that a trial has a readable name, and is found again by the same command.
        at = max(float(f"{last.at - gain.change / slope:.4g}"), lever.lowest) if slope else last.at
        if at in (trial.at for trial in trials):
            break
        pair = lever.plan_at(at)
        trials.append(Trial(at, pair, difference(*pair)))
    last = next((trial for trial in reversed(trials) if trial.gain), trials[0])
    if last.gain is None:
        return BreakEven(trials, None, False)
    if last.at == lever.lowest and last.gain.decided and last.gain.change < 0:
        return BreakEven(trials, None, False, out_of_reach=True)
    slope = lever.slope(last.pair)
    if not slope or (lever.least_slope(last.pair) and slope < 0):
        return BreakEven(trials, None, False)
    at, *ends = (max(last.at - usd / slope, lever.lowest) for usd in (last.gain.change, last.gain.low, last.gain.high))
    are_level = not last.gain.decided or math.isclose(at, last.at, rel_tol=1e-3)
    confirmed = are_level and math.isfinite(ends[0] - ends[1])
    return BreakEven(trials, Difference(at, min(ends), max(ends), True), confirmed)
