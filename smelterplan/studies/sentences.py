"""The sentences that several studies share."""

import math
from dataclasses import replace

from smelterplan.language import terms
from smelterplan.language.phrases import joined, styled
from smelterplan.language.text import Text, Words, show
from smelterplan.solve.gap import ROUNDING
from smelterplan.studies.attribution import acid_price_effect, at_prices_of
from smelterplan.studies.points import Difference, Result, difference


def ranged(found: Difference, style: str = "musd") -> Text:
    """A difference with the range that the gaps allow. Money has only the digits that its range supports."""
    bare = style  # The style of the range's ends. For millions of US$, they do not repeat the unit.
    if style.endswith("musd"):
        found, decimals = _rounded(found)
        bare = f"{style.removesuffix('usd')}{decimals}"
        style = f"{style}{decimals}"
    if not math.isfinite(found.high - found.low):
        text = Text("{change} (with no proven range)")
    elif show(found.low, "en", bare) == show(found.high, "en", bare):
        text = Text("{change}")
    else:
        text = Text("{change} (between {low} and {high})")
    return text(change=styled(found.change, style), low=styled(found.low, bare), high=styled(found.high, bare))


def about(found: Difference | float, style: str = "musd") -> Text:
    """An amount of money without its range, rounded as `ranged` would. A plain number gets two digits or so."""
    found, decimals = _rounded(found if isinstance(found, Difference) else Difference(found, found, found, True))
    return styled(found.change, f"{style}{decimals}")


def _rounded(found: Difference) -> tuple[Difference, int]:
    """The difference in round figures, and the decimals that millions then need. The range is rounded outwards.

    The figure keeps the digits that half its range leaves sure, and at most whole millions from ten million on.
    """
    size = abs(found.change) / 1e6
    half_range = (found.high - found.low) / 2e6
    # The figure is rounded to this power of ten, in millions.
    if size >= 10:
        power = 0
    elif size >= 1 or size < 0.005:
        power = -1
    else:
        power = -2
    if 0 < half_range < math.inf:
        # A figure keeps its first digit, however wide its range.
        power = max(power, math.floor(math.log10(min(half_range, max(size, 1e-9)))))
    if found.decided and (nearest := min(abs(found.low), abs(found.high)) / 1e6) > 0:
        # A range that leaves out zero must still do so when it is rounded.
        power = max(min(power, math.floor(math.log10(nearest))), -2)
    step = 1e6 * 10.0**power
    change = step * round(found.change / step)
    decimals = max(-power, 0)
    if not math.isfinite(half_range):
        return replace(found, change=change), decimals
    if half_range * 2e6 < step / 100:
        return Difference(change, change, change, found.decided), decimals
    low = step * math.floor(found.low / step + 1e-3)
    high = step * math.ceil(found.high / step - 1e-3)
    return Difference(change, low, high, found.decided), decimals


def verdict(a: Result, b: Result, *, a_wins: Text, b_wins: Text) -> list[Words]:
    """Sentences whose first says which of two plans is worth more. `a_wins` and `b_wins` take the field `amount`."""
    found = difference(a, b)
    if found is None:
        return [joined(without_plan(result) for result in (a, b) if not result.has_plan)]
    if not found.decided:
        undecided = Text("It is undecided, since “{b}” less “{a}” is {amount}.")
        advice = Text("That range includes zero. A smaller --gap or a longer --time-limit may narrow it.")
        return [undecided(a=a.label, b=b.label, amount=ranged(found, "+musd")), advice]
    if found.change > 0:
        return [b_wins(amount=ranged(found)), *price_effects(a, b)]
    return [a_wins(amount=ranged(-found)), *price_effects(b, a)]


def price_effects(loser: Result, winner: Result) -> list[Words]:
    """In the market's view, warnings for when the winner's lead rests largely on the change in acid prices."""
    lines: list[Words] = []
    if winner.point.national:
        return lines
    effect = acid_price_effect(loser, winner)
    half_the_lead = (winner.value - loser.value) / 2
    if effect > max(half_the_lead, ROUNDING * winner.scale):
        transfer = Text(
            "{effect:musd} of the lead of “{winner}” on “{loser}” is because acid is dearer. Buyers pay it, so that "
            "part is neither a gain nor a loss to the country."
        )
        lines.append(transfer(effect=effect, winner=winner.label, loser=loser.label))
    if (margin := at_prices_of(loser, winner) - winner.value) > 0:
        reversal = Text(
            "The answer rests on the change in acid prices: at those of “{winner}”, “{loser}” would be worth "
            "{margin:musd} more than it."
        )
        lines.append(reversal(winner=winner.label, loser=loser.label, margin=margin))
    return lines


def against_best(best: Result, result: Result, does: Words) -> list[Words]:
    """Say what a forced choice loses against the best plan, which `does` something else. Both need a plan."""
    loss = difference(result, best)
    if loss is None:
        return []
    text = Text("Against the best plan, which {does}, it costs {amount}.")
    return [text(does=does, amount=ranged(loss))]


def without_plan(result: Result) -> Text:
    if result.status == "infeasible":
        text = Text("“{label}” is infeasible: no plan meets it.")
    else:
        text = Text("“{label}” failed, so nothing is known of it.")
    return text(label=result.label)


def value_name(national: bool) -> Text:
    return terms.NATIONAL_VALUE if national else terms.VALUE_ADDED
