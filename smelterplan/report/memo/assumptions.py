"""A memo's table of assumptions: the inputs that such answers usually turn on, each with its kind of source.

They are chosen by their topic, and by the smelters and projects in question. Nothing here tests that they decide the
answer, and `NOTE` tells the reader so.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Literal

import pandas as pd

from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.in_force import in_force
from smelterplan.inputs.case.pollutants import POLLUTANTS
from smelterplan.inputs.case.sources import SOURCE_KINDS, source_kind
from smelterplan.language import terms
from smelterplan.language.phrases import joined, styled
from smelterplan.language.terms import with_unit
from smelterplan.language.text import Text, Words
from smelterplan.records import Tables
from smelterplan.report import facts
from smelterplan.report.memo.input_names import INPUT_NAMES
from smelterplan.report.rendering.blocks import Column, Table

Topic = Literal["prices", "capital", "costs", "damage", "limits", "market"]
Row = tuple[Words, Words, Words]

NOTE = Text(
    "These are the inputs that such an answer usually turns on, and are not ranked by their effect. The study of "
    "margins finds how far an input must move to reverse a decision."
)
INPUT = Column(Text("Input"))
KIND = Column(Text("Source"))
_MOST_NAMED = 5
_SETTING = Text("a setting")


def assumptions_of(
    case: Case,
    plans: Sequence[Tables],
    acid_price: float | None,
    in_question: Collection[str] = (),
    first: Sequence[Topic] = (),
) -> Table:
    """The assumptions behind these plans of the case, beginning with the topics in `first`.

    Costs are given for the smelters `in_question` or, if none of those runs, for all that do.
    """
    working = sorted({name for plan in plans for name in facts.operating(plan).smelter})
    costed = [name for name in working if name in in_question] or working
    topics: dict[Topic, Iterable[Row]] = {
        "prices": _prices(case, acid_price),
        "capital": _capital(case, plans, in_question),
        "costs": _costs(case, plans, costed),
        "damage": _emission_prices(case, working),
        "limits": _limits(case, working),
        "market": _market(case, acid_price),
    }
    rows = [row for topic in dict.fromkeys([*first, *topics]) for row in topics[topic]]
    return Table([INPUT, Column(Text("Value")), KIND], rows, Text("The case as it was planned"))


def kinds_of(sources: Iterable[object]) -> Words:
    """Every kind of source among these cells of `source`, such as "derived and assumed"."""
    found = {source_kind(source if isinstance(source, str) else "") for source in set(sources)}
    return Text("{names}")(names=[terms.SOURCE_OF_ONE[kind] for kind in SOURCE_KINDS if kind in found])


def span(values: Iterable[float], style: str = "") -> Words:
    """The one value, or the least and the greatest."""
    low, *_, high = sorted([*values] * 2)
    if low == high:
        return styled(low, style)
    return Text("{first} to {last}")(first=styled(low, style), last=styled(high, style))


def _by_name(rows: pd.DataFrame, name: str, column: str, style: str = "") -> Words:
    """Each name with its value. Many names, or several of the same value, are given as one span."""
    groups = list(rows.groupby(name)[column])
    if len(groups) > _MOST_NAMED or (len(groups) > 1 and rows[column].nunique() == 1):
        return span(rows[column], style)
    return joined((Text("{name}: {what}")(name=name, what=span(values, style)) for name, values in groups), "; ")


def _path(case: Case, column: str) -> Row:
    prices = case["prices"][case["prices"].year.isin(case.years)]
    values = prices[column]
    words: Words = Text("{value} in every year")(value=values.iloc[0])
    if values.nunique() > 1:
        words = Text("{start} in {first}, {end} in {last}; mean {mean}")(
            start=values.iloc[0], first=case.years[0], end=values.iloc[-1], last=case.years[-1], mean=values.mean()
        )
    return with_unit(INPUT_NAMES["prices", column], "US$/t"), words, kinds_of(prices.source)


def _prices(case: Case, acid_price: float | None) -> Iterator[Row]:
    yield _path(case, "treatment_usd_t")
    if acid_price is None:
        yield _path(case, "acid_import_usd_t")
    else:
        yield with_unit(Text("Fixed acid price"), "US$/t"), styled(acid_price, "exact"), _SETTING
    yield Text("Discount rate"), styled(case.settings.discount_rate, "pct2"), _SETTING


def _capital(case: Case, plans: Sequence[Tables], in_question: Collection[str]) -> Iterator[Row]:
    """For each smelter, the case's cost of the projects built, each at its size in the first plan that builds it."""
    if not any(len(plan["investments"]) for plan in plans):
        return
    built = pd.concat([plan["investments"] for plan in plans if len(plan["investments"])]).drop_duplicates("project")
    built = built[["project", "smelter", "kind", "size"]].merge(case["projects"], on="project")
    cost = Text("{name}: {usd:m} for {size:0}\u00a0{unit}")
    for smelter, projects in sorted(built.groupby("smelter"), key=lambda group: group[0] not in in_question):
        costs = [
            cost(
                name=terms.KINDS[project.kind],
                usd=project.fixed_capex_usd + project.capex_usd_per_size * project.size,
                size=project.size,
                unit=terms.SIZE_UNITS[project.kind],
            )
            for project in projects.itertuples()
        ]
        title = with_unit(Text("Capital cost at {name}")(name=smelter), terms.MILLION_USD)
        yield title, joined(costs, "; "), kinds_of(projects.source)


def _costs(case: Case, plans: Sequence[Tables], names: Sequence[str]) -> Iterator[Row]:
    smelters = case["smelters"][case["smelters"].smelter.isin(names)]
    fed = {name for plan in plans for name in plan["furnace_years"].furnace[plan["furnace_years"].feed_t > 0]}
    furnaces = case["furnaces"][case["furnaces"].smelter.isin(names) & case["furnaces"].furnace.isin(fed)]
    millions_a_year = Text("US$ million a year")
    for table, rows, column, unit, style in (
        ("furnaces", furnaces, "cost_usd_t", "US$/t", ""),
        ("furnaces", furnaces, "fixed_cost_usd_per_t", Text("US$/year per t"), ""),
        ("furnaces", furnaces, "fixed_cost_usd", millions_a_year, "m"),
        ("smelters", smelters, "fixed_cost_usd", millions_a_year, "m"),
        ("smelters", smelters, "closure_cost_usd", terms.MILLION_USD, "m"),
    ):
        if (rows[column] > 0).any():
            values = _by_name(rows.fillna({column: 0.0}), "smelter", column, style)
            yield with_unit(INPUT_NAMES[table, column], unit), values, kinds_of(rows.source)


def _in_force_at(case: Case, table: str, smelters: Sequence[str]) -> pd.DataFrame:
    rows = in_force(case, table).reset_index()
    return rows[rows.smelter.isin(smelters)]


def _emission_prices(case: Case, smelters: Sequence[str]) -> Iterator[Row]:
    rows = _in_force_at(case, "emission_prices", smelters)
    for title, column in ((Text("Damage from {name}"), "damage_usd_t"), (Text("Tax on {name}"), "tax_usd_t")):
        for pollutant, priced in rows[rows[column] > 0].groupby("pollutant"):
            name = with_unit(title(name=POLLUTANTS[pollutant].in_sentence), "US$/t")
            yield name, _where(_by_name(priced, "smelter", column), priced, smelters), kinds_of(priced.source)
    if not (rows.damage_usd_t > 0).any():
        yield Text("Damage from emissions"), Text("none is counted"), ""


def _where(words: Words, rows: pd.DataFrame, smelters: Sequence[str]) -> Words:
    """The words, with a warning if the rows leave out any of these smelters."""
    if set(rows.smelter) == set(smelters):
        return words
    return Text("{what} (at {count} of {all} smelters)")(what=words, count=rows.smelter.nunique(), all=len(smelters))


def _limits(case: Case, smelters: Sequence[str]) -> Iterator[Row]:
    rows = _in_force_at(case, "emission_limits", smelters).dropna(subset=["min_capture", "max_t"], how="all")
    for pollutant in (pollutant for pollutant in case.pollutants if pollutant.name in set(rows.pollutant)):
        limits = rows[rows.pollutant == pollutant.name]
        rules = [
            _where(rule(span=span(given[column], style)), given, smelters)
            for rule, column, style in (
                (Text("capture of {span}"), "min_capture", "pct"),
                (Text("a cap of {span} t a year"), "max_t", ""),
            )
            if len(given := limits.dropna(subset=column))
        ]
        title = Text("The case's limits on {name}")(name=pollutant.in_sentence)
        yield title, joined(rules, "; "), kinds_of(limits.source)


def _market(case: Case, acid_price: float | None) -> Iterator[Row]:
    if acid_price is None:
        forecast = case["acid_forecast"][case["acid_forecast"].year.isin(case.years)]
        if len(forecast):
            demand = span(facts.by_year(forecast, "demand_t", case.years), "k")
            yield with_unit(Text("Demand for acid"), terms.KT_A_YEAR), demand, kinds_of(forecast.source)
        contracts = case["acid_contracts"]
        count = Text("{count:0} contracts")(count=len(contracts))
        yield Text("Past sales that acid prices are fitted to"), count, kinds_of(contracts.source)
    yield _path(case, "copper_usd_t")
