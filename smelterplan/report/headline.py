"""The first screen: what to build, what closes, what it is worth, and how far to trust it."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from smelterplan.language import terms
from smelterplan.language.phrases import joined
from smelterplan.language.shipped import as_written
from smelterplan.language.text import Text, Words
from smelterplan.report import facts, periods
from smelterplan.report.alternatives import NO_EQUILIBRIUM, ONLY_A, alternatives_table
from smelterplan.report.cards import Card, cards_of
from smelterplan.report.close_calls import marked
from smelterplan.report.country import country_lines, horizon_lines, national_run
from smelterplan.report.rendering.blocks import Column, Table
from smelterplan.report.two_views import views_table
from smelterplan.runs.folder import Run

_IDLES = Text("It idles {which}.")
_NO_PLAN = {
    "infeasible": Text("No plan meets every limit of this case."),
    "failed": Text("The run failed, and delivers no plan."),
}


@dataclass(frozen=True)
class Headline:
    """The parts of the first screen. `lead` is its opening sentences, and `country` those on the national value."""

    lead: Sequence[Text]
    cards: Sequence[Card]
    builds: Table | None
    smelters: Sequence[Text]
    country: Sequence[Text] = ()
    alternatives: Table | None = None
    """The plans that alternate, if there is no equilibrium. They are shown instead of `builds` and `smelters`."""
    views: Table | None = None
    """This plan beside the country's best, if there is one."""
    warnings: Sequence[Text] = ()


def headline(run: Run) -> Headline:
    if not run.has_plan:
        return Headline([_NO_PLAN[run.summary["status"]]], [], None, [])
    investments = run.plan["investments"]
    cards = cards_of(run)
    warnings = horizon_lines(run)
    if run.alternatives:
        country = [ONLY_A, *country_lines(run)]
        return Headline([NO_EQUILIBRIUM], cards, None, [], country, alternatives_table(run), warnings=warnings)
    best = national_run(run)
    when = Text("{name} in {years}")
    idle = [
        marked(run, when(name=name, years=terms.year_spans(years)), "idle", name)
        for name, years in facts.idle_years(run.case, run.plan).items()
    ]
    return Headline(
        lead=[_building(investments), *_changes(run), *([_IDLES(which=idle)] if idle else [])],
        cards=cards,
        country=country_lines(run),
        builds=_builds(run) if len(investments) else None,
        smelters=_smelters(run, idle),
        views=views_table(run, best) if best else None,
        warnings=warnings,
    )


def basis(run: Run) -> Words:
    """A line that gives the plan's years, the money that its values are in, and where the input came from."""
    source, vintage = run.manifest.get("source"), run.manifest.get("vintage")
    parts = [
        Text("Years: {years}.")(years=periods.horizon(run.case)),
        Text("Money: {money}.")(money=periods.money_of(run.case)),
    ]
    if source:
        parts.append(Text("Source: {source}.")(source=source))
    if vintage:
        parts.append(Text("Vintage: {number}.")(number=vintage))
    return joined(parts)


def circumstances(run: Run) -> list[Text]:
    """Sentences on what sets this run apart from a plain run of its case, such as a scenario or a fixed price."""
    lines = []
    if run.is_national:
        lines.append(Text("The plan that is best for the country."))
    if names := list(map(as_written, run.summary["scenarios"])):
        lines.append(Text("Scenario: {names}.")(names=names))
    if run.options.independent:
        lines.append(Text("Independent planning: each smelter takes only its own concentrators' output."))
    if run.options.acid_price is not None:
        lines.append(Text("Acid is sold at a fixed {price:usd_t}, with no market.")(price=run.options.acid_price))
    return lines


def _building(investments: pd.DataFrame) -> Text:
    if investments.empty:
        return Text("The plan builds nothing.")
    if len(investments) == 1:
        text = Text("The plan invests {usd:musd} in one project.")
    else:
        text = Text("The plan invests {usd:musd} in {n} projects.")
    return text(usd=investments.capex_usd.sum(), n=len(investments))


def _dated(run: Run, event: str) -> list[Words]:
    """Each smelter with its year of the event, which is "opens" or "closes". The earliest comes first."""
    years = facts.event_years(run.case, run.plan, event)
    return [
        marked(run, Text("{name} {when}")(name=name, when=periods.when(years[name])), "closure", name)
        for name in sorted(years, key=years.__getitem__)
    ]


def _changes(run: Run) -> list[Text]:
    """Sentences on which smelters open and which close."""
    opened, closed = _dated(run, "opens"), _dated(run, "closes")
    lines = [Text("It opens {which}.")(which=opened)] if opened else []
    if closed:
        return [*lines, Text("It closes {which}.")(which=closed)]
    none = marked(run, Text("No smelter closes"), "closure", *run.case["smelters"].smelter)
    return [*lines, Text("{none}.")(none=none)]


def _builds(run: Run) -> Table:
    """The investments, with one row for each smelter, so that the longest plan still fits the first screen."""
    investments = run.plan["investments"]
    rows: list[list[object]] = []
    for smelter, built in investments.sort_values(["year", "project"]).groupby("smelter"):
        items = []
        for kind, of_kind in built.groupby("kind", sort=False):
            counts = of_kind.year.value_counts(sort=False)
            dates = ", ".join(f"{year} ×{n}" if n > 1 else str(year) for year, n in counts.items())
            item = Text("{kind}\u00a0({dates})")(kind=terms.KINDS[str(kind)], dates=dates)
            items.append(marked(run, item, "project", *of_kind.project))
        rows.append([smelter, joined(items, "; "), built.capex_usd.sum()])
    columns = [
        Column(Text("Where")),
        Column(Text("What (year in service)")),
        Column(Text("US$\u00a0million"), "m"),
    ]
    if len(rows) == 1:
        return Table(columns, rows)
    return Table(columns, [*rows, [terms.TOTAL, "", investments.capex_usd.sum()]], strong=[len(rows)])


def _smelters(run: Run, idle: list[Words]) -> list[Text]:
    """Sentences that group the smelters by what becomes of them. `idle` names those that idle, with their years."""
    lives = facts.smelter_lives(run.case, run.plan)
    groups = [
        (Text("Closing: {names}."), _dated(run, "closes")),
        (Text("Idle: {names}."), idle),
        (Text("Opening: {names}."), _dated(run, "opens")),
        (
            Text("Open to the end of {year}: {names}."),
            [marked(run, name, "closure", name) for name in lives.smelter[lives.was_open & lives.closes.isna()]],
        ),
        (
            Text("Not opened: {names}."),
            list(lives.smelter[~lives.was_open & ~lives.ever_open]),
        ),
    ]
    lines = [text(names=names, year=run.case.end_year - 1) for text, names in groups if names]
    return lines if lives.closes.notna().any() else [Text("Nothing closes."), *lines]
