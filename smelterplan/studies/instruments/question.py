"""Is there a cheaper way to a standard's tonnes? Each level is set beside a national cap and a tax."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from smelterplan.errors import UsageError
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.pollutants import POLLUTANTS
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.scenarios.apply import scenario_named
from smelterplan.language.phrases import joined
from smelterplan.language.text import Text, Words
from smelterplan.studies import blocks as common
from smelterplan.studies.answer import Answer, Finding, Focus
from smelterplan.studies.damage import LEFT_OUT, harmful_pollutants, without_damage
from smelterplan.studies.instruments import blocks, sentences
from smelterplan.studies.instruments.outcomes import NAMES, Comparison, Outcome
from smelterplan.studies.instruments.planning import Plans, plan_instruments
from smelterplan.studies.points import Point, Result
from smelterplan.studies.sentences import without_plan
from smelterplan.studies.standard.limits import IN_FORCE, first_stricter_year, meets_limits
from smelterplan.studies.sweep import Sweep


def scenario_standards(sweep: Sweep, pollutant: str, names: Sequence[str]) -> tuple[dict[str, Point], int]:
    """Standards that are given as scenarios, by name, and the first year in which any of them is stricter."""
    standards = {}
    years = []
    for name in (scenario_named(sweep.case, name) for name in names):
        point = standards[name] = sweep.scenario([name])
        changed = [table for table in TABLES if not point.case[table].equals(sweep.case[table])]
        if set(changed) - {"emission_limits"} or point.case.settings != sweep.case.settings:
            refusal = Text(
                "The scenario {name} changes more than emission_limits, so it is no standard. Give the other changes "
                "as a scenario of their own, with --scenario."
            )
            raise UsageError(refusal(name=name))
        if (year := first_stricter_year(sweep.case, point.case, pollutant)) is None:
            refusal = Text(
                "The scenario {name} makes no limit on {pollutant} stricter. Name another scenario or pollutant."
            )
            raise UsageError(refusal(name=name, pollutant=POLLUTANTS[pollutant].in_sentence))
        years.append(year)
    return standards, min(years)


def instruments(sweep: Sweep, pollutant: str, standards: Mapping[str, Point], year: int) -> Answer:
    """`standards` are the levels, by their names in study.json. The caps and the taxes start in `year`."""
    case = sweep.case
    harmful = harmful_pollutants(case)
    points = [sweep.point(IN_FORCE), *standards.values()]
    if harmful:
        points = [replace(p, case=without_damage(p.case), scenarios=(*p.scenarios, LEFT_OUT)) for p in points]
    plans = plan_instruments(sweep, points[0], points[1:], pollutant, year)
    title = Text("A standard, a cap or a tax: {name}")(name=POLLUTANTS[pollutant].title)
    if not plans.reference.has_plan:
        return Answer(title, [without_plan(plans.reference)], None, [], [], [plans.reference])

    comparisons = _comparisons(plans, list(standards), case, pollutant, year)
    reference = comparisons[0].reference
    has_damage = pollutant in harmful

    def of_level(comparison: Comparison, words: Words) -> Words:
        return words if len(comparisons) == 1 else joined([comparison.label, words], " · ")

    labelled: list[tuple[Words, Outcome]] = [(IN_FORCE, reference)]
    findings = []
    for comparison in comparisons:
        if not comparison.ways:
            findings.append(_finding_with_no_plan(comparison))
        for way, outcome in comparison.ways.items():
            label = of_level(comparison, NAMES[way])
            labelled.append((label, outcome))
            findings.append(_finding(comparison, way, label, has_damage))

    # An answer starts in lower case, since the first follows "For the country, over these years:".
    answer = sentences.answer(comparisons[0])
    further = [
        Text("Likewise, {answer}")(answer=sentences.answer(c)) if c.ways else sentences.answer(c)
        for c in comparisons[1:]
    ]
    details = [of_level(c, line) for c in comparisons for line in sentences.details(c, has_damage)]
    cautions = [of_level(c, line) for c in comparisons for line in sentences.cautions(c)]
    curve = blocks.least_costs(reference, _plans_under_limits_in_force(plans, case, pollutant, year))
    shown = [outcome.with_damage(label) for label, outcome in labelled]
    main_chart = [blocks.abatement_curve(curve, comparisons, has_damage)] if len(labelled) > 1 else []
    return Answer(
        title,
        [answer, *details],
        blocks.answer_table(findings, has_damage),
        findings,
        [common.decisions(shown), blocks.by_smelter(labelled), common.emissions(shown)],
        [*shown, *_taxes_too_low(plans)],
        records={"curve": [_curve_row(reference, outcome, has_damage) for outcome in curve]},
        across_views=lambda _: (main_chart, {}),
        closing=[*further, *cautions],
        focus=Focus(topics=("damage", "limits", "capital")),
    )


def _taxes_too_low(plans: Plans) -> list[Result]:
    """The plans that show that no lower tax would do. The answer rests on them, so their gaps are warned of too."""
    return [search.trials[search.too_low_rate] for search in plans.searches.values() if search.too_low_rate]


def _comparisons(plans: Plans, names: Sequence[str], case: Case, pollutant: str, year: int) -> list[Comparison]:
    outcome_of = partial(Outcome, case=case, pollutant=pollutant, first_year=year)
    reference = outcome_of(plans.reference)
    comparisons = []
    for number, (name, standard) in enumerate(zip(names, plans.standards, strict=True)):
        search = plans.searches.get(number)
        results = {"standard": standard, "cap": plans.caps.get(number), "tax": search.best if search else None}
        ways = {way: outcome_of(result) for way, result in results.items() if result and result.has_plan}
        capped = plans.every_cap.get(number)
        every_cap = outcome_of(capped) if capped and capped.has_plan else None
        comparisons.append(Comparison(name, standard, reference, ways, search, every_cap))
    return comparisons


def _plans_under_limits_in_force(plans: Plans, case: Case, pollutant: str, year: int) -> list[Outcome]:
    """Every plan that was made and that today's limits allow. The abatement curve is drawn through the cheapest."""
    taxed = [result for search in plans.searches.values() for result in search.trials.values()]
    results = [*plans.curve, *plans.caps.values(), *plans.standards, *taxed]
    allowed = [result for result in results if result.has_plan and meets_limits(result, plans.reference.point)]
    return [Outcome(result, case, pollutant, year) for result in allowed]


def _finding(comparison: Comparison, way: str, label: Words, has_damage: bool) -> Finding:
    outcome = comparison.ways[way]
    cost = comparison.cost(way)
    benefit = comparison.damage_avoided(way)
    every_cap = comparison.every_cap if way == "cap" else None
    more = {
        "level": comparison.name,
        "instrument": way,
        "cheapest": way == comparison.cheapest,
        "emissions_t": outcome.tonnes,
        "benefit_usd": benefit if has_damage else None,
        "net_gain_usd": comparison.net_gain(way).change if has_damage else None,
        "every_cap_cost_usd": comparison.reference.value - every_cap.value if every_cap else None,
        "tax_usd_t": comparison.search.least_rate if way == "tax" and comparison.search else None,
    }
    before = comparison.reference.with_damage(IN_FORCE)
    return Finding(f"{comparison.name}:{way}", label, cost, before, outcome.with_damage(label), more)


def _finding_with_no_plan(comparison: Comparison) -> Finding:
    more = {"level": comparison.name, "instrument": "standard", "cheapest": False}
    unknown = dict.fromkeys(("emissions_t", "benefit_usd", "net_gain_usd", "every_cap_cost_usd", "tax_usd_t"))
    before = comparison.reference.result
    return Finding(f"{comparison.name}:standard", comparison.label, None, before, comparison.standard, more | unknown)


def _curve_row(reference: Outcome, outcome: Outcome, has_damage: bool) -> dict[str, object]:
    return {
        "label": str(outcome.result.label),
        "emissions_t": outcome.tonnes,
        "cost_usd": reference.value - outcome.value,
        "benefit_usd": reference.damage_usd - outcome.damage_usd if has_damage else None,
    }
