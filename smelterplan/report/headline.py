"""The first screen: what to build, what closes, what it is worth, and how far to trust it."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from smelterplan.documents.blocks import Column, Table
from smelterplan.language import terms
from smelterplan.language.text import Text, Words
from smelterplan.report import facts
from smelterplan.report.alternatives import NO_EQUILIBRIUM, ONLY_A, alternatives_table
from smelterplan.report.cards import Card, cards_of
from smelterplan.report.country import country_lines
from smelterplan.runs.folder import Run

_IDLES = Text("It idles {which}.", "Deja inactiva {which}.")
_NO_PLAN = {
    "infeasible": Text(
        "No plan meets every limit of this case.", "Ningún plan cumple todas las restricciones de este caso."
    ),
    "failed": Text("The run failed, and delivers no plan.", "La corrida falló y no entrega un plan."),
}


@dataclass(frozen=True)
class Headline:
    lead: Sequence[Text]
    cards: Sequence[Card]
    builds: Table | None
    smelters: Sequence[Text]
    country: Sequence[Text] = ()
    alternatives: Table | None = None
    """With no equilibrium, these stand in the place of `builds` and `smelters`."""


def headline(run: Run) -> Headline:
    if not run.has_plan:
        return Headline([_NO_PLAN[run.summary["status"]]], [], None, [])
    lives, investments = facts.smelter_lives(run.case, run.plan), run.plan["investments"]
    cards, when = cards_of(run), Text("{name} in {years}", "{name} en {years}")
    idle = [when(name=name, years=terms.year_spans(years)) for name, years in facts.idle_years(run.plan).items()]
    if run.alternatives:
        return Headline([NO_EQUILIBRIUM], cards, None, [], [ONLY_A, *country_lines(run)], alternatives_table(run))
    return Headline(
        lead=[_building(investments), *_changes(lives), *([_IDLES(which=idle)] if idle else [])],
        cards=cards,
        country=country_lines(run),
        builds=_builds(investments) if len(investments) else None,
        smelters=_smelters(lives, idle, run.case.settings.last_year),
    )


def circumstances(run: Run) -> list[Text]:
    """What sets this run apart from a plain run of its case."""
    said = []
    if run.is_national:
        said.append(Text("The plan that is best for the country.", "El plan que más conviene al país."))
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


def _smelters(lives: pd.DataFrame, idle: list[Text], last_year: int) -> list[Text]:
    groups = [
        (Text("Closing: {names}.", "Cierre: {names}."), _dated(lives, "closes")),
        (Text("Idle: {names}.", "Inactiva: {names}."), idle),
        (Text("Opening: {names}.", "Apertura: {names}."), _dated(lives, "opens")),
        (
            Text("Open to the end of {year}: {names}.", "Abierta hasta fines de {year}: {names}."),
            list(lives.smelter[lives.was_open & lives.closes.isna()]),
        ),
        (
            Text("Not opened: {names}.", "Sin entrar en operación: {names}."),
            list(lives.smelter[~lives.was_open & ~lives.ever_open]),
        ),
    ]
    said = [text(names=names, year=last_year) for text, names in groups if names]
    return said if lives.closes.notna().any() else [Text("Nothing closes.", "No hay cierres."), *said]
