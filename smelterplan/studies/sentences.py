"""The sentences that several studies share."""

import math

from smelterplan.language import terms
from smelterplan.language.phrases import joined
from smelterplan.language.text import Text, Words
from smelterplan.studies.attribution import acid_price_effect, at_prices_of
from smelterplan.studies.points import Difference, Result, difference


def ranged(found: Difference, style: str = "musd") -> Text:
    """A difference with the range that the gaps allow."""
    if not math.isfinite(found.high - found.low):
        text = Text("{change:@} (with no proven range)", "{change:@} (sin rango demostrado)")
    else:
        text = Text(
            "{change:@} (the gaps allow {low:@} to {high:@})", "{change:@} (las brechas admiten de {low:@} a {high:@})"
        )
    return Text(text.en.replace("@", style), text.es.replace("@", style), vars(found))


def verdict(a: Result, b: Result, *, a_wins: Text, b_wins: Text) -> list[Words]:
    """Which of two plans is worth more, in the first sentence. The two texts take the field `amount`."""
    found = difference(a, b)
    if found is None:
        return [joined(without_plan(result) for result in (a, b) if not result.has_plan)]
    if not found.decided:
        undecided = Text(
            "It is undecided, since “{b}” less “{a}” is {amount}.",
            "Queda sin decidir, pues «{b}» menos «{a}» da {amount}.",
        )
        advice = Text(
            "That range includes zero. A smaller --gap or a longer --time-limit may narrow it.",
            "Ese rango incluye el cero. Un --gap menor o un --time-limit mayor pueden acotarlo.",
        )
        return [undecided(a=a.label, b=b.label, amount=ranged(found, "+musd")), advice]
    loser, winner, text, gain = (a, b, b_wins, found) if found.change > 0 else (b, a, a_wins, -found)
    lines: list[Words] = [text(amount=ranged(gain))]
    if a.point.national:
        return lines
    if (effect := acid_price_effect(loser, winner)) > gain.change / 2:
        transfer = Text(
            "Of that, {effect:musd} is because acid is dearer under “{winner}”. Buyers pay it, so that part is neither "
            "a gain nor a loss to the country.",
            "De eso, {effect:musd} se deben a que el ácido es más caro con «{winner}». Lo pagan sus compradores, así "
            "que esa parte no es ganancia ni pérdida para el país.",
        )
        lines.append(transfer(effect=effect, winner=winner.label))
    if (margin := at_prices_of(loser, winner) - winner.value) > 0:
        reversal = Text(
            "The answer rests on the change in acid prices: at those of “{winner}”, “{loser}” would be worth "
            "{margin:musd} more than it.",
            "La respuesta depende del cambio en los precios del ácido: con los de «{winner}», «{loser}» lo superaría "
            "en {margin:musd}.",
        )
        lines.append(reversal(winner=winner.label, loser=loser.label, margin=margin))
    return lines


def without_plan(result: Result) -> Text:
    if result.status == "infeasible":
        text = Text("“{label}” is infeasible: no plan meets it.", "«{label}» es infactible: ningún plan lo cumple.")
    else:
        text = Text("“{label}” failed, so nothing is known of it.", "«{label}» falló, así que nada se sabe de él.")
    return text(label=result.label)


def value_name(national: bool) -> Text:
    return terms.NATIONAL_VALUE if national else terms.VALUE_ADDED
