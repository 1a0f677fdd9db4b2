"""The four boxes of the first screen: what the plan is worth, its limits, its proof and its input."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from smelterplan.language import terms
from smelterplan.language.text import Text, Words
from smelterplan.records import GAP_FLOOR_USD
from smelterplan.report import facts, shared_limits
from smelterplan.runs.folder import Run

_MUSD = Text("{usd:musd}")


@dataclass(frozen=True)
class Card:
    """A box with one large figure and a few lines under it. `name` is its HTML id, and `caution` turns it amber."""

    name: str
    title: Text
    figure: Text
    lines: Sequence[Words]
    caution: bool = False


def cards_of(run: Run) -> list[Card]:
    return [_value(run), _limits(run), _proof(run), _inputs(run)]


def _value(run: Run) -> Card:
    if run.alternatives:
        values = [plan.value_added_usd for plan in run.alternatives]
        span = Text("US${low:m} to {high:m} million", "US$\u00a0{low:m} a {high:m} millones")
        which = Text(
            "It depends on which plan is followed. Each is valued at its own acid prices.",
            "Depende de qué plan se siga. Cada uno se valora a sus propios precios del ácido.",
        )
        return Card("value", terms.VALUE_ADDED, span(low=min(values), high=max(values)), [which], caution=True)
    if run.is_national:
        line = Text(
            "What smelting gives the country, discounted at {rate:pct} to {year}. The smelters' own value added is "
            "{added:musd}.",
            "Lo que fundir aporta al país, descontado al {rate:pct} a {year}. El valor agregado de las fundiciones es "
            "de {added:musd}.",
        )(rate=run.case.settings.discount_rate, year=run.case.years[0], added=run.summary["value_added_usd"])
        return Card("value", terms.NATIONAL_VALUE, _MUSD(usd=run.summary["national_value_usd"]), [line])
    line = Text(
        "Against exporting all the state's concentrate, discounted at {rate:pct} to {year}. "
        "With those exports' value, the NPV is {npv:musd}.",
        "Frente a exportar todo el concentrado público, descontado al {rate:pct} a {year}. "
        "Sumado el valor de esa exportación, el VPN es de {npv:musd}.",
    )(rate=run.case.settings.discount_rate, year=run.case.settings.first_year, npv=run.summary["npv_usd"])
    return Card("value", terms.VALUE_ADDED, _MUSD(usd=run.summary["value_added_usd"]), [line])


def _limits(run: Run) -> Card:
    title = Text("Emission limits", "Límites de emisión")
    limits = facts.limits(run)
    shared = shared_limits.totals(run)
    working = facts.working_smelters(run)
    if not working:
        line = Text("No smelter runs in any year.", "Ninguna fundición opera en ningún año.")
        return Card("limits", title, Text("No emissions", "Sin emisiones"), [line])
    if limits.empty and shared.empty:
        line = Text(
            "The case sets no limit on a running smelter.", "El caso no limita a ninguna fundición en operación."
        )
        return Card("limits", title, Text("None apply", "No hay límites"), [line], caution=True)
    if limits.over.any():
        line = Text("Exceeded at {names}.", "Se exceden en {names}.")(names=sorted(set(limits.smelter[limits.over])))
        return Card("limits", title, Text("Not met", "No se cumplen"), [line], caution=True)
    lines = [Text("Yearly limits in force: {n:0}.", "Límites anuales vigentes: {n:0}.")(n=len(limits) + len(shared))]
    if reached := limits.binds.sum() + shared.binds.sum():
        lines.append(Text("Reached with no margin: {n:0}.", "Alcanzados sin holgura: {n:0}.")(n=reached))
    else:
        nearest = Text(
            "No emission passes {share:pct0} of its limit.", "Ninguna emisión supera el {share:pct0} de su límite."
        )
        shares = [*(limits.emission_t / limits.limit_t), *(shared.use / shared.maximum)]
        lines.append(nearest(share=math.ceil(100 * max(shares)) / 100))
    if unlimited := sorted(set(working) - set(limits.smelter) - set(shared_limits.parts(run).smelter)):
        lines.append(Text("No limit is set for {names}.", "No hay límites para {names}.")(names=unlimited))
    return Card("limits", title, Text("All met", "Se cumplen todos"), lines, caution=bool(unlimited))


def _proof(run: Run) -> Card:
    summary = run.summary
    value, bound = facts.proof_of(run)
    title = Text("How sure: {status}", "Certeza: {status}")(status=terms.STATUSES[summary["status"]])
    if bound is None or summary["gap"] is None:
        line = Text(
            "The plan can be carried out, but how much better another could be is not known.",
            "El plan es factible, pero no se sabe cuánto mejor podría ser otro.",
        )
        return Card("proof", title, Text("Not proven", "Sin demostrar"), [line], caution=True)
    room = Text(
        "At these acid prices, no plan can add over {usd:musd} more.",
        "A estos precios del ácido, ningún plan puede superarlo en más de {usd:musd}.",
    )
    if run.is_national:
        room = Text(
            "No plan can give the country over {usd:musd} more.",
            "Ningún plan puede darle al país más de {usd:musd} adicionales.",
        )
    elif run.alternatives:
        room = Text(
            "At plan A's acid prices, no plan can add over {usd:musd} more.",
            "A los precios del ácido del plan A, ningún plan lo supera en más de {usd:musd}.",
        )
    lines = [room(usd=max(0.0, bound - value))]
    if not summary["proven"]:
        asked = Text("The {gap:pct2} asked for was not proven.", "No se demostró el {gap:pct2} pedido.")
        lines.append(asked(gap=run.options.gap))
    elif summary["status"] == "equilibrium":
        lines.append(Text("They are the market's prices for this plan.", "Son los que el mercado da para este plan."))
    if abs(value) < GAP_FLOOR_USD:
        lines.append(
            Text("The gap is a share of {usd:musd}.", "La brecha se mide sobre {usd:musd}.")(usd=GAP_FLOOR_USD)
        )
    if summary["flips"] and not run.alternatives:
        flips = summary["flips"]
        unsettled = Text("Unsettled: {which} (see Iterations).", "Decisiones inestables: {which} (ver Iteraciones).")
        lines.append(unsettled(which=flips if len(flips) <= 3 else len(flips)))
    figure = Text("Within {gap:pct2} of the best", "A {gap:pct2} del óptimo")(gap=summary["gap"])
    return Card("proof", title, figure, lines, caution=not summary["proven"])


def _inputs(run: Run) -> Card:
    title = Text("The input", "Los datos")
    rows = run.summary["sources"]
    total = sum(rows.values())
    made_up = rows["assumed"] + rows["synthetic"]
    if rows["unlabelled"] == total:
        line = Text(
            "No row says where it comes from, so it may all be assumed or synthetic.",
            "Ninguna fila indica su origen: todas podrían ser supuestas o sintéticas.",
        )
        return Card("inputs", title, Text("No sources given", "Sin fuentes"), [line], caution=True)
    line = Text(
        "Of {total:0} rows: {assumed:0} assumed, {synthetic:0} synthetic.",
        "De {total:0} filas: supuestas, {assumed:0}; sintéticas, {synthetic:0}.",
    )
    lines = [line(total=total, **rows)]
    if rows["unlabelled"]:
        lines.append(Text("With no source: {unlabelled:0}.", "Sin fuente: {unlabelled:0}.")(**rows))
    if run.summary["synthetic_contracts"] and run.options.acid_price is None:
        lines.append(
            Text("Acid prices rest on synthetic contracts.", "Los precios del ácido se basan en contratos sintéticos.")
        )
    if made_up:
        lines.append(Text("The gap leaves out errors in the input.", "La brecha no incluye errores en los datos."))
    # Rounding must never turn "some" into "none" or "most" into "all".
    share = made_up / total if made_up in (0, total) else min(0.99, max(0.01, made_up / total))
    title = Text("Assumed or synthetic input", "Datos supuestos o sintéticos")
    figure = Text("{share:pct0} of the rows", "{share:pct0} de las filas")(share=share)
    return Card("inputs", title, figure, lines, caution=bool(made_up or rows["unlabelled"]))
