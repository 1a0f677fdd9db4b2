"""What the study says of each level: which way is cheapest, and what the cost alone would hide."""

from collections.abc import Iterator

from smelterplan.inputs.case.pollutants import POLLUTANTS
from smelterplan.language.phrases import joined
from smelterplan.language.text import Text, Words
from smelterplan.report import periods
from smelterplan.report.decisions import changes
from smelterplan.studies.instruments.dilution import dilutions
from smelterplan.studies.instruments.outcomes import NAMES, Comparison, Outcome
from smelterplan.studies.instruments.points import CAP_NAME, other_pollutants
from smelterplan.studies.sentences import about, ranged, without_plan

NOTABLE = 0.02
"""A smaller difference in tonnes, or in the damage of a tonne, goes unremarked."""

_IN_SENTENCE = {
    "standard": Text("the standard"),
    "cap": Text("the cap"),
    "tax": Text("the tax"),
}


def answer(comparison: Comparison) -> Words:
    """Which way is cheapest, and by how much. Then what each of the others costs."""
    if not comparison.ways:
        return without_plan(comparison.standard)
    ways = comparison.ways
    cheapest = comparison.cheapest
    saving = ways[cheapest].gain_on(ways["standard"])
    if cheapest == "standard":
        first = Text(
            "no cheaper way to the tonnes of “{standard}” was found than the standard itself, which costs {cost}."
        )
    elif saving.decided:
        first = Text(
            "the cheapest way to the tonnes of “{standard}” is {way}, which saves {saving} on the standard, and costs "
            "{cost}."
        )
    else:
        first = Text(
            "the cheapest way found to the tonnes of “{standard}” is {way}, which costs {cost}. Its saving on the "
            "standard, {saving}, is not proven."
        )
    parts: list[Words] = [
        first(
            standard=comparison.label,
            way=_named(comparison, cheapest),
            saving=ranged(saving),
            cost=ranged(comparison.cost(cheapest)),
        )
    ]
    for way in ways:
        if way != cheapest:
            cost = Text("With {way}, the cost is {cost}.")
            parts.append(cost(way=_named(comparison, way), cost=ranged(comparison.cost(way))))
    if cheapest != "standard" and {"cap", "tax"} <= ways.keys() and not ways["cap"].gain_on(ways["tax"]).decided:
        parts.append(Text("The proofs cannot tell the cap and the tax apart."))
    return joined(parts)


def _named(comparison: Comparison, way: str) -> Words:
    if way == "standard":
        return _IN_SENTENCE[way]
    if way == "cap":
        return Text("a national cap")
    assert comparison.search
    if rate := comparison.search.least_rate:
        return Text("a tax of {rate:usd_t}")(rate=rate)
    return Text("the market's plan with no new tax")


def cautions(comparison: Comparison) -> list[Words]:
    """What must be read with the answer. Each is a paragraph."""
    if not comparison.ways:
        return []
    return [
        *_other_pollutants(comparison),
        *_cuts_nothing(comparison),
        *_towards_people(comparison),
        *_tax(comparison),
        *_unproven_tax(comparison),
        *_cheapest_tax(comparison),
        *_dilution(comparison),
    ]


def _cuts_nothing(comparison: Comparison) -> Iterator[Words]:
    before = comparison.reference.tonnes
    after = comparison.ways["standard"].tonnes
    if after > before * (1 - NOTABLE):
        yield Text("The standard hardly cuts emissions, if at all: they go from {before:t} to {after:t} a year.")(
            before=before, after=after
        )


def _towards_people(comparison: Comparison) -> Iterator[Words]:
    """A cheaper way has the same tonnes, but not in the same places."""
    way = comparison.cheapest
    standard = comparison.ways["standard"]
    cheaper = comparison.ways[way]
    rise_t = cheaper.by_smelter_t - standard.by_smelter_t
    if way == "standard" or not (rises := rise_t[rise_t > NOTABLE * standard.tonnes]).size:
        return
    places = [
        Text("{smelter} ({after:t} a year, against {before:t})")(
            smelter=name, after=cheaper.by_smelter_t[name], before=standard.by_smelter_t[name]
        )
        for name in rises.sort_values(ascending=False).index
    ]
    if not _damage_differs_by_place(standard):
        yield Text(
            "Under {way}, more is emitted at {places} than under the standard. The case gives no damage that differs "
            "by place, so it cannot say whether more people are exposed."
        )(way=_IN_SENTENCE[way], places=places)
    elif cheaper.damage_usd_t > standard.damage_usd_t * (1 + NOTABLE):
        yield Text(
            "The cheaper way moves emissions towards people. Under {way}, more is emitted at {places}, and the mean "
            "tonne does {after:usd_t} of damage, against {before:usd_t} under the standard."
        )(way=_IN_SENTENCE[way], places=places, after=cheaper.damage_usd_t, before=standard.damage_usd_t)
    else:
        yield Text(
            "Under {way}, more is emitted at {places} than under the standard. By the case's damages, the mean tonne "
            "does no more harm for that."
        )(way=_IN_SENTENCE[way], places=places)


def _damage_differs_by_place(outcome: Outcome) -> bool:
    rates = outcome.case["emission_prices"]
    rates = rates[rates.pollutant == outcome.pollutant].dropna(subset="damage_usd_t")
    by_smelter = {tuple(zip(rows.from_year, rows.damage_usd_t, strict=True)) for _, rows in rates.groupby("smelter")}
    some_have_none = 0 < rates.smelter.nunique() < len(outcome.case["smelters"])
    return len(by_smelter) > 1 or some_have_none


def _tax(comparison: Comparison) -> Iterator[Words]:
    search = comparison.search
    assert search
    target_t = comparison.ways["standard"].tonnes
    if "tax" not in comparison.ways:
        yield Text(
            "No tax was found that reaches the standard's tonnes. The highest that was planned is {rate:usd_t}."
        )(rate=search.too_low_rate)
    elif (tonnes := comparison.ways["tax"].tonnes) < target_t * (1 - NOTABLE) and search.least_rate:
        yield Text(
            "The tax overshoots, because closures and projects come in lumps. It cuts emissions to {tonnes:t} a year, "
            "where the standard leaves {target:t}. So its cost is that of a deeper cut."
        )(tonnes=tonnes, target=target_t)


def _unproven_tax(comparison: Comparison) -> Iterator[Words]:
    """The rate rests on two plans: the one at that rate, and the one at the highest rate that falls short."""
    search = comparison.search
    if not search or not search.best:
        return
    deciding = [search.best, *([search.trials[search.too_low_rate]] if search.too_low_rate else [])]
    widest = max(result.gap for result in deciding)
    if widest > search.untaxed.point.options.gap + 1e-9:
        yield Text(
            "The tax's rate and cost are uncertain. The market's plans that they rest on are proven only to a gap of "
            "{gap:pct}, so the smelters might react otherwise."
        )(gap=widest)


def _cheapest_tax(comparison: Comparison) -> Iterator[Words]:
    """A cost to the country leaves out what the smelters pay, and the tax is held to a looser test than the cap."""
    ways = comparison.ways
    if comparison.cheapest != "tax" or not (comparison.search and comparison.search.least_rate):
        return
    money = ways["tax"].result.run.plan["money"]
    paid_usd = -money.discounted_usd[money.line == "emission_taxes"].sum()
    parts = [Text("The smelters also pay {paid} in emission taxes, which the treasury gets.")(paid=about(paid_usd))]
    if "cap" in ways and ways["tax"].gain_on(ways["cap"]).decided:
        parts.append(
            Text(
                "The tax beats the cap because it meets the tonnes only over the years together, and not in each year."
            )
        )
    yield joined(parts)


def _dilution(comparison: Comparison) -> Iterator[Words]:
    standard = comparison.ways["standard"]
    for found in dilutions(standard.result, standard.pollutant):
        yield Text(
            "The standard is met by dilution at {smelter}. From {year}, {furnace} runs on though it can capture only "
            "{capture:pct}, and the cleaner {others} lifts the smelter's mean."
        )(
            smelter=found.smelter,
            year=periods.named(standard.case, found.year),
            furnace=found.furnace,
            capture=found.best_capture,
            others=found.cleaner_furnaces,
        )


def details(comparison: Comparison, has_damage: bool) -> Iterator[Words]:
    if not comparison.ways:
        return
    for way, outcome in comparison.ways.items():
        if change := changes(comparison.reference.result.decisions, outcome.result.decisions):
            yield Text("{way}: the plan {change}.")(way=NAMES[way], change=change)
        else:
            yield Text("{way}: the plan builds and closes the same as under the limits in force.")(way=NAMES[way])
    if has_damage:
        yield _net_gains(comparison)
    yield from _permits(comparison)
    yield from _how_the_tax_was_found(comparison)


def _net_gains(comparison: Comparison) -> Words:
    best = max(comparison.ways, key=lambda way: comparison.net_gain(way).change)
    net = comparison.net_gain(best)
    if not net.decided:
        words = Text("Counting the damage avoided, {way} does best, and about breaks even: {net}.")
        return words(way=_IN_SENTENCE[best], net=ranged(net, "+musd"))
    if net.change > 0:
        words = Text("Counting the damage avoided, the country gains most with {way}: {net}.")
        return words(way=_IN_SENTENCE[best], net=ranged(net))
    words = Text("Counting the damage avoided, none of them pays. The country loses least with {way}: {net}.")
    return words(way=_IN_SENTENCE[best], net=ranged(-net))


def _permits(comparison: Comparison) -> Iterator[Words]:
    if "cap" not in comparison.ways:
        return
    prices = comparison.ways["cap"].result.run.plan["shadow_prices"]
    binding = prices.value_usd[(prices.kind == "shared_limit") & (prices["name"] == CAP_NAME) & (prices.value_usd > 0)]
    if len(binding):
        yield Text(
            "A permit is worth from {low:usd_t} to {high:usd_t} in the years in which the cap binds, with its plan's "
            "projects and closures held. Permits are taken to be given free, so the smelters pay only for abating."
        )(low=binding.min(), high=binding.max())


def _how_the_tax_was_found(comparison: Comparison) -> Iterator[Words]:
    search = comparison.search
    if not search or "tax" not in comparison.ways:
        return
    if search.least_rate and search.too_low_rate:
        yield Text("A tax of {rate:usd_t} reaches the standard's tonnes, and one of {lower:usd_t} does not.")(
            rate=search.least_rate, lower=search.too_low_rate
        )
    if search.untaxed.point.options.acid_price is None:
        yield Text(
            "The tax's plan is the smelters' own reaction, so its rate and its cost rest on the market's acid prices. "
            "The other costs do not."
        )
    reference = comparison.reference
    untaxed_loss = reference.value - search.untaxed.run.summary["national_value_usd"]
    has_same_limits = search.untaxed.point.question == reference.result.point.question
    if (
        search.least_rate
        and has_same_limits
        and untaxed_loss > reference.result.point.options.gap * reference.result.scale
    ):
        yield Text(
            "Even with no new tax, the market's plan is worth {loss} less to the country than its best plan. The "
            "tax's cost is counted from the best plan, as the others are."
        )(loss=about(untaxed_loss))


def _other_pollutants(comparison: Comparison) -> Iterator[Words]:
    standard = comparison.ways["standard"]
    others = other_pollutants(comparison.reference.result.point, standard.result.point, standard.pollutant)
    if not others:
        return
    kept = Text(
        "The standard also tightens the limits on {others}. Those stay under the cap and the tax, and are part of "
        "every cost."
    )
    parts = [kept(others=[POLLUTANTS[name].in_sentence for name in others])]
    if every_cap := comparison.every_cap:
        cost = ranged(comparison.reference.gain_on(every_cap))
        parts.append(Text("With a national cap in their place too, the cost is {cost}.")(cost=cost))
    yield joined(parts)
