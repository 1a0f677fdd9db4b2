"""The first screen: what to build, what closes, what it is worth, and how far to trust it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from smelterplan.documents.blocks import Column, Table
from smelterplan.language import terms
from smelterplan.language.text import Text, Words
from smelterplan.records import GAP_FLOOR_USD
from smelterplan.report import facts
from smelterplan.runs.folder import Run

_NO_PLAN = {
    "infeasible": Text(
        "No plan meets every limit of this case.", "Ningún plan cumple todas las restricciones de este caso."
    ),
    "failed": Text("The run failed, and delivers no plan.", "La corrida falló y no entrega un plan."),
}


@dataclass(frozen=True)
class Card:
    name: str
    title: Text
    figure: Text
    lines: Sequence[Words]
    caution: bool = False


@dataclass(frozen=True)
class Headline:
    lead: Sequence[Text]
    cards: Sequence[Card]
    builds: Table | None
    smelters: Sequence[Text]


def headline(run: Run) -> Headline:
    if not run.has_plan:
        return Headline([_NO_PLAN[run.summary["status"]]], [], None, [])
    lives, investments = facts.smelter_lives(run), run.plan["investments"]
    return Headline(
        lead=[_building(investments), *_changes(lives)],
        cards=[_value(run), _limits(run), _proof(run), _inputs(run)],
        builds=_builds(investments) if len(investments) else None,
        smelters=_smelters(lives, run.case.settings.last_year),
    )


def circumstances(run: Run) -> list[Text]:
    """What sets this run apart from a plain run of its case."""
    said = []
    if names := run.summary["scenarios"]:
        said.append(Text("Scenario: {names}.", "Escenario: {names}.")(names=names))
    if run.options.independent:
        said.append(
            Text(
                "Independent planning: each smelter takes only its own concentrators' output.",
                "Planificación independiente: cada fundición recibe sólo el concentrado de sus propias plantas.",
            )
        )
    if run.options.acid_price is not None:
        said.append(
            Text(
                "Acid is sold at a fixed {price:usd_t}, with no market.",
                "El ácido se vende a un precio fijo de {price:usd_t}, sin modelar el mercado.",
            )(price=run.options.acid_price)
        )
    return said


def _building(investments: pd.DataFrame) -> Text:
    if investments.empty:
        return Text("The plan builds nothing.", "El plan no construye nada.")
    if len(investments) == 1:
        text = Text("The plan invests {usd:musd} in one project.", "El plan invierte {usd:musd} en un proyecto.")
    else:
        text = Text("The plan invests {usd:musd} in {n} projects.", "El plan invierte {usd:musd} en {n} proyectos.")
    return text(usd=investments.capex_usd.sum(), n=len(investments))


def _dated(lives: pd.DataFrame, event: str) -> list[Text]:
    rows = lives.dropna(subset=event).sort_values([event, "smelter"])
    when = Text("{name} in {year:year}", "{name} en {year:year}")
    return [when(name=name, year=year) for name, year in zip(rows.smelter, rows[event], strict=True)]


def _changes(lives: pd.DataFrame) -> list[Text]:
    opened, closed = _dated(lives, "opens"), _dated(lives, "closes")
    said = [Text("It opens {which}.", "Abre {which}.")(which=opened)] if opened else []
    if closed:
        return [*said, Text("It closes {which}.", "Cierra {which}.")(which=closed)]
    return [*said, Text("No smelter closes.", "Ninguna fundición cierra.")]


def _value(run: Run) -> Card:
    line = Text(
        "Against exporting all the state's concentrate, discounted at {rate:pct} to {year}. "
        "With those exports' value, the NPV is {npv:musd}.",
        "Frente a exportar todo el concentrado público, descontado al {rate:pct} a {year}. "
        "Sumado el valor de esa exportación, el VPN es de {npv:musd}.",
    )(rate=run.case.settings.discount_rate, year=run.case.settings.first_year, npv=run.summary["npv_usd"])
    figure = Text("{usd:musd}", "{usd:musd}")(usd=run.summary["value_added_usd"])
    return Card("value", terms.VALUE_ADDED, figure, [line])


def _limits(run: Run) -> Card:
    title, limits, working = (
        Text("Emission limits", "Límites de emisión"),
        facts.limits(run),
        facts.working_smelters(run),
    )
    if not working:
        line = Text("No smelter runs in any year.", "Ninguna fundición opera en ningún año.")
        return Card("limits", title, Text("No emissions", "Sin emisiones"), [line])
    if limits.empty:
        line = Text(
            "The case sets no limit on a running smelter.", "El caso no limita a ninguna fundición en operación."
        )
        return Card("limits", title, Text("None apply", "No hay límites"), [line], caution=True)
    if limits.over.any():
        line = Text("Exceeded at {names}.", "Se exceden en {names}.")(names=sorted(set(limits.smelter[limits.over])))
        return Card("limits", title, Text("Not met", "No se cumplen"), [line], caution=True)
    lines = [Text("Yearly limits in force: {n:0}.", "Límites anuales vigentes: {n:0}.")(n=len(limits))]
    if reached := limits.binds.sum():
        lines.append(Text("Reached with no margin: {n:0}.", "Alcanzados sin holgura: {n:0}.")(n=reached))
    else:
        nearest = Text(
            "No emission passes {share:pct0} of its limit.", "Ninguna emisión supera el {share:pct0} de su límite."
        )
        lines.append(nearest(share=math.ceil(100 * (limits.emission_t / limits.limit_t).max()) / 100))
    if free := sorted(set(working) - set(limits.smelter)):
        lines.append(Text("No limit is set for {names}.", "No hay límites para {names}.")(names=free))
    return Card("limits", title, Text("All met", "Se cumplen todos"), lines, caution=bool(free))


def _proof(run: Run) -> Card:
    summary = run.summary
    title = Text("How sure: {status}", "Certeza: {status}")(status=terms.STATUSES[summary["status"]])
    if summary["bound_usd"] is None or summary["gap"] is None:
        line = Text(
            "The plan can be carried out, but how much better another could be is not known.",
            "El plan es factible, pero no se sabe cuánto mejor podría ser otro.",
        )
        return Card("proof", title, Text("Not proven", "Sin demostrar"), [line], caution=True)
    lines = [
        Text(
            "At these acid prices, no plan can add over {usd:musd} more.",
            "A estos precios del ácido, ningún plan puede superarlo en más de {usd:musd}.",
        )(usd=max(0.0, summary["bound_usd"] - summary["value_added_usd"]))
    ]
    if not summary["proven"]:
        asked = Text("The {gap:pct2} asked for was not proven.", "No se demostró el {gap:pct2} pedido.")
        lines.append(asked(gap=run.options.gap))
    elif summary["status"] == "equilibrium":
        lines.append(Text("They are the market's prices for this plan.", "Son los que el mercado da para este plan."))
    if abs(summary["value_added_usd"]) < GAP_FLOOR_USD:
        lines.append(
            Text("The gap is a share of {usd:musd}.", "La brecha se mide sobre {usd:musd}.")(usd=GAP_FLOOR_USD)
        )
    if summary["flips"]:
        flips = summary["flips"]
        unsettled = Text("Close calls: {which} (see Iterations).", "Decisiones inestables: {which} (ver Iteraciones).")
        lines.append(unsettled(which=flips if len(flips) <= 3 else len(flips)))
    figure = Text("Within {gap:pct2} of the best", "A {gap:pct2} del óptimo")(gap=summary["gap"])
    return Card("proof", title, figure, lines, caution=not summary["proven"])


def _inputs(run: Run) -> Card:
    rows, title = run.summary["sources"], Text("The input", "Los datos")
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


def _builds(investments: pd.DataFrame) -> Table:
    """A row a smelter, so that the longest plan still fits the first screen."""
    rows: list[list[object]] = []
    for smelter, built in investments.sort_values(["year", "project"]).groupby("smelter"):
        what: Words = ""
        for kind, years in built.groupby("kind", sort=False).year:
            dates = ", ".join(
                f"{year} ×{n}" if n > 1 else str(year) for year, n in years.value_counts(sort=False).items()
            )
            item = Text("{kind}\u00a0({dates})", "{kind}\u00a0({dates})")(kind=terms.KINDS[str(kind)], dates=dates)
            what = Text("{a}; {b}", "{a}; {b}")(a=what, b=item) if what else item
        rows.append([smelter, what, built.capex_usd.sum()])
    columns = [
        Column(Text("Where", "Dónde")),
        Column(Text("What (year in service)", "Qué (año de puesta en marcha)")),
        Column(Text("US$\u00a0million", "Millones de\u00a0US$"), "m"),
    ]
    if len(rows) == 1:
        return Table(columns, rows)
    return Table(columns, [*rows, [terms.TOTAL, "", investments.capex_usd.sum()]], strong=[len(rows)])


def _smelters(lives: pd.DataFrame, last_year: int) -> list[Text]:
    groups = [
        (Text("Closing: {names}.", "Cierre: {names}."), _dated(lives, "closes")),
        (Text("Opening: {names}.", "Apertura: {names}."), _dated(lives, "opens")),
        (
            Text("Open to the end of {year}: {names}.", "En operación hasta fines de {year}: {names}."),
            list(lives.smelter[lives.was_open & lives.closes.isna()]),
        ),
        (
            Text("Not opened: {names}.", "Sin entrar en operación: {names}."),
            list(lives.smelter[~lives.was_open & ~lives.ever_open]),
        ),
    ]
    said = [text(names=names, year=last_year) for text, names in groups if names]
    return said if lives.closes.notna().any() else [Text("Nothing closes.", "No hay cierres."), *said]
