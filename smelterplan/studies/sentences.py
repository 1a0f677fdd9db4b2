"""The sentences that several studies share."""

import math
from collections.abc import Iterable, Iterator, Sequence

from smelterplan.case.sources import source_counts
from smelterplan.language.text import Text, Words
from smelterplan.studies.attribution import acid_price_effect, at_prices_of
from smelterplan.studies.points import Difference, Result, difference
from smelterplan.studies.sweep import Sweep

_DATED = Text("{name} ({year})", "{name} ({year})")


def joined(parts: Iterable[Words], between: str = " ") -> Words:
    fields = {f"part{number}": part for number, part in enumerate(parts)}
    template = between.join(f"{{{name}}}" for name in fields)
    return Text(template, template, fields)


def dated(years: dict[str, int]) -> list[Words]:
    return [_DATED(name=name, year=year) for name, year in years.items()]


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
    """Which of two plans is worth more. The two texts take the field `amount`."""
    found = difference(a, b)
    if found is None:
        return [without_plan(result) for result in (a, b) if not result.has_plan]
    if not found.decided:
        undecided = Text(
            "Undecided. “{b}” less “{a}” is {amount}, a range that includes zero. A smaller --gap or a longer "
            "--time-limit may narrow it.",
            "Sin decidir. «{b}» menos «{a}» da {amount}, un rango que incluye el cero. Un --gap menor o un "
            "--time-limit mayor pueden acotarlo.",
        )
        return [undecided(a=a.label, b=b.label, amount=ranged(found, "+musd"))]
    loser, winner, text, gain = (a, b, b_wins, found) if found.change > 0 else (b, a, a_wins, -found)
    lines: list[Words] = [text(amount=ranged(gain))]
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


def changes(a: Result, b: Result) -> Words | None:
    """The investments, openings and closures of `b` that are not those of `a`. None if there are none."""
    both = a.built.keys() & b.built.keys()
    sizes = [result.run.plan["investments"].set_index("project")["size"] for result in (a, b)]
    resized = [name for name in b.built if name in both and not math.isclose(*(s[name] for s in sizes), rel_tol=0.05)]
    found = [
        (Text("closes {names}", "cierra {names}"), dated(_without(b.closes, a.closes))),
        (Text("keeps {names} open", "mantiene {names}"), [name for name in a.closes if name not in b.closes]),
        (Text("builds {names}", "construye {names}"), dated({k: y for k, y in b.built.items() if k not in both})),
        (Text("drops {names}", "descarta {names}"), [name for name in a.built if name not in both]),
        (
            Text("moves {names}", "cambia de año {names}"),
            dated({name: year for name, year in _without(b.built, a.built).items() if name in both}),
        ),
        (Text("resizes {names}", "cambia de tamaño {names}"), resized),
    ]
    parts = [text(names=names) for text, names in found if names]
    return joined(parts, "; ") if parts else None


def _without(years: dict[str, int], others: dict[str, int]) -> dict[str, int]:
    return {name: year for name, year in years.items() if others.get(name) != year}


def caveats(sweep: Sweep, shown: Sequence[Result]) -> Iterator[Words]:
    """What a reader must know before quoting the study."""
    if failed := [result.label for result in sweep.results.values() if result.status == "failed"]:
        yield Text(
            "Warning: these plans failed: {names}. The same command tries them again.",
            "Advertencia: fallaron estos planes: {names}. El mismo comando los intenta de nuevo.",
        )(names=failed)
    runs = {result.run.path: result.run for result in shown if result.has_plan}.values()
    if gaps := [run.summary["gap"] for run in runs if not run.summary["proven"]]:
        yield Text(
            "Warning: {count} of {all} plans are not proven within the gap asked for; the widest gap is {gap:pct2}. "
            "The ranges allow for it, at each plan's own acid prices.",
            "Advertencia: {count} de {all} planes no se demostraron dentro de la brecha pedida; la mayor es "
            "{gap:pct2}. Los rangos lo consideran, a los precios del ácido de cada plan.",
        )(count=len(gaps), all=len(runs), gap=Text("unknown", "desconocida") if None in gaps else max(gaps))
    yield from filter(None, map(_unsettled, {result.run.path: result for result in reversed(shown)}.values()))
    counts = source_counts(sweep.case)
    if weak := counts.rows[counts.kind.isin(["assumed", "synthetic"])].sum():
        yield Text(
            "{share:pct0} of the input rows are assumed or synthetic. The ranges cover only the solver's gaps, not "
            "doubt about the inputs.",
            "El {share:pct0} de las filas de datos es supuesto o sintético. Los rangos cubren solo las brechas del "
            "cálculo, no la incertidumbre de los datos.",
        )(share=weak / counts.rows.sum())
    if sweep.options.acid_price is None and len(counts.query("table == 'acid_contracts' and kind == 'synthetic'")):
        yield Text(
            "The acid contracts behind the prices are synthetic.",
            "Los contratos de ácido tras los precios son sintéticos.",
        )


def _unsettled(result: Result) -> Text | None:
    """With no equilibrium, the plans on the two sides of a flip can differ by far more than either's gap."""
    if result.status != "near_equilibrium" or not result.run.summary["flips"]:
        return None
    values = [record.value_added_usd for record in result.run.records]
    if max(values) - min(values) <= result.run.options.gap * result.scale:
        return None
    return Text(
        "No equilibrium was found for “{label}”, where the plans tried differ on {names}. At their own acid prices "
        "they add from {low:musd} to {high:musd}; the study uses the one with the least gap.",
        "No se halló equilibrio para «{label}», donde los planes probados difieren en {names}. A sus propios precios "
        "del ácido agregan de {low:musd} a {high:musd}; el estudio usa el de menor brecha.",
    )(label=result.label, names=result.run.summary["flips"], low=min(values), high=max(values))


def exactly(number: float) -> Text:
    """A figure that the user gave, with all its digits."""
    digits = f"{number:,.10g}".replace("-", "−")
    return Text(digits, digits.translate(str.maketrans(",.", ".,")))
