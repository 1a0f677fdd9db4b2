"""The search for the least tax at which the market's plan emits no more than a target.

Emissions fall in steps as the tax rises, so the search only brackets the rate. Each round tries two rates, which can
be planned at the same time, and which cut the bracket in three on a logarithmic scale.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from smelterplan.studies.points import Result

CLOSE_ENOUGH = 1.1
"""The search ends when the least rate that does is at most this many times the greatest that does not."""
MOST_ROUNDS = 7
_WIDENING = 4
"""Until the rate is bracketed, each trial is this many times the last, or that much less."""


@dataclass
class TaxSearch:
    first_guess_usd_t: float
    meets_target: Callable[[Result], bool]
    untaxed: Result
    """The market's plan with no new tax."""
    trials: dict[float, Result] = field(default_factory=dict)
    """The market's plan at each rate that was tried, in US$/t."""

    @property
    def least_rate(self) -> float | None:
        """The least rate that is known to do: 0 if no new tax is needed, and None if no rate has done."""
        tried = {0.0: self.untaxed, **self.trials}
        return min((rate for rate, plan in tried.items() if plan.has_plan and self.meets_target(plan)), default=None)

    @property
    def too_low_rate(self) -> float:
        """The greatest rate below `least_rate` that is known not to do."""
        least = math.inf if self.least_rate is None else self.least_rate
        return max((rate for rate, plan in self.trials.items() if plan.has_plan and rate < least), default=0.0)

    @property
    def best(self) -> Result | None:
        return None if self.least_rate is None else self.trials.get(self.least_rate, self.untaxed)

    def next_rates(self) -> list[float]:
        """The rates to try next. There are none once the search has ended."""
        low = self.too_low_rate
        high = self.least_rate
        # A tax rules out no plan, so a trial that has none has failed. The search cannot go on past it.
        has_failed = not all(plan.has_plan for plan in (self.untaxed, *self.trials.values()))
        if has_failed or len(self.trials) >= 2 * MOST_ROUNDS or (high is not None and high <= CLOSE_ENOUGH * low):
            return []
        if not self.trials:
            rates = [self.first_guess_usd_t / 2, self.first_guess_usd_t * 2]
        elif high is None:
            rates = [low * _WIDENING, low * _WIDENING**2]
        elif low == 0:
            rates = [high / _WIDENING**2, high / _WIDENING]
        else:
            step = (high / low) ** (1 / 3)
            rates = [low * step, low * step**2]
        return [float(f"{rate:.3g}") for rate in rates]
