"""`study keep`: what keeping a smelter costs against the best plan, and whether it beats closing it."""

from dataclasses import replace

from smelterplan.errors import UsageError
from smelterplan.inputs.case.start import start_of
from smelterplan.inputs.scenarios.steps import Step
from smelterplan.language.phrases import dated, joined
from smelterplan.language.text import Text, Words
from smelterplan.report import periods
from smelterplan.report.facts import idle_years
from smelterplan.studies import blocks
from smelterplan.studies.answer import Answer, Finding
from smelterplan.studies.arguments import is_committed, name_among, year_in_horizon
from smelterplan.studies.points import Result, difference
from smelterplan.studies.sentences import price_effects, ranged, verdict, without_plan
from smelterplan.studies.sweep import Side, Sweep

_BEST = Text("The best plan")


def keep(sweep: Sweep, smelter: str, year: int | None = None, until: int | None = None) -> Answer:
    """Compare keeping the smelter with closing it in `year`.

    Keeping it means operating it to `until`, after which the plan is free to choose, or else to the end.
    """
    case = sweep.case
    name = name_among(smelter, case["smelters"].smelter, "smelter")
    if name not in start_of(case).open:
        raise UsageError(
            Text("{name} is not open when the horizon starts. For a candidate, use `study new-smelter`.")(name=name)
        )
    year = case.years[0] if year is None else year_in_horizon(case, year, "--year")
    last = case.end_year - 1 if until is None else year_in_horizon(case, until, "--until")
    free, closed, kept = _plans(sweep, name, year, until)
    fields = {"name": name, "year": year, "first": case.years[0], "last": last}
    against_closing = verdict(
        closed,
        kept,
        b_wins=Text("Keeping {name} open to {last} is better than closing it in {year}, by {amount}.")(**fields),
        a_wins=Text("Closing {name} in {year} is better than keeping it open to {last}, by {amount}.")(**fields),
    )
    keeping = Text("Keeping {name} operating from {first} to {last}")
    cost = _cost_of_keeping(free, kept, name, until, keeping(**fields))
    sentences = [joined([*cost[:1], against_closing[0]]), *cost[1:], *against_closing[1:]]
    if kept.has_plan:
        sentences.append(_once_kept(kept, name, until))
    answer = blocks.choice(Text("Keep or close {name}")(name=name), name, sentences, closed, kept)
    return _with_best_plan(answer, free, kept, as_finding=until is not None)


def _plans(sweep: Sweep, name: str, year: int, until: int | None) -> list[Result]:
    """The best plan, the one that closes the smelter in `year`, and the one that keeps it."""
    case = sweep.case
    # It is kept until the year before, so that closing sooner does not pass for closing then.
    steps = [Step("close", rows=name, from_year=year), Step("keep", rows=name, to_year=year - 1)]
    label = Text("Close {name} in {year}")(name=name, year=year)
    closing = sweep.point(label, steps if year > case.years[0] else steps[:1])
    label = Text("Keep {name} to {until}") if until else Text("Keep {name}")
    keeping = sweep.point(label(name=name, until=until), [Step("keep", rows=name, to_year=until)])
    (free,) = sweep.plan([sweep.point()])
    closes = free.decisions.closes.get(name) if free.has_plan else None
    idles = idle_years(case, free.run.plan).get(name, []) if free.has_plan else []
    # Either side overrules the case's own commitment. Closing also overrules `may_close`.
    uncommitted = not is_committed(case, [name])
    may_close = bool(case["smelters"].set_index("smelter").may_close[name])
    return sweep.sides(
        free,
        Side(closing, met=closes == year and not idles, stricter=uncommitted and may_close),
        Side(keeping, met=_operates(free, name, until), stricter=uncommitted),
    )


def _operates(result: Result, name: str, until: int | None) -> bool:
    """Whether a plan has the smelter operate in every year up to this one, or to the end."""
    if not result.has_plan:
        return False
    years = result.run.plan["smelter_years"]
    last = until or years.year.max()
    kept = years[(years.smelter == name) & (years.year <= last)]
    return bool((kept.open & ~kept.idle).all())


def _cost_of_keeping(free: Result, kept: Result, name: str, until: int | None, keeping: Text) -> list[Words]:
    """Say what keeping the smelter costs against the best plan. `keeping` is the subject of the first sentence."""
    cost = difference(kept, free)
    if cost is None:
        return [without_plan(free)] if kept.has_plan else []
    if _operates(free, name, until):
        same = Text("{keeping} costs nothing: the best plan found does so.")
        return [same(keeping=keeping)]
    fields = {"keeping": keeping, "does": _course(free, name)}
    if cost.change < 0:
        # Keeping it can gain if its acid moves prices in the smelters' favour, or if it overrules a commitment.
        gains = Text("{keeping} gains {amount} on the plan left to choose, which {does}.")
        return [gains(amount=ranged(-cost), **fields), *price_effects(free, kept)]
    costs = Text("{keeping} costs {amount} against the best plan, which {does}.")
    return [costs(amount=ranged(cost), **fields), *price_effects(kept, free)]


def _course(result: Result, name: str) -> Words:
    """What a plan does with the smelter."""
    decided = result.decisions
    parts = []
    if name in decided.idles:
        parts.append(Text("idles it in {years}")(years=decided.idles[name]))
    if name in decided.closes:
        parts.append(Text("closes it {when}")(when=periods.when(decided.closes[name])))
    return Text("{parts}")(parts=parts) if parts else Text("keeps it too")


def _once_kept(kept: Result, name: str, until: int | None) -> Words:
    """Say what the smelter builds if it is kept, and what becomes of it after `until`."""
    investments = kept.run.plan["investments"]
    its_projects = set(investments.project[investments.smelter == name])
    names = dated({project: year for project, year in kept.decisions.built.items() if project in its_projects})
    builds = Text("If kept, it builds nothing.")
    if its_projects:
        builds = Text("If kept, it builds {names}.")(names=names)
    if until is None:
        return builds
    after = Text("After {until}, the plan {does}.")
    stops = name in kept.decisions.closes or name in kept.decisions.idles
    return joined([builds, after(until=until, does=_course(kept, name) if stops else Text("keeps it"))])


def _with_best_plan(answer: Answer, free: Result, kept: Result, as_finding: bool) -> Answer:
    """Add the best plan to the answer, and the cost of keeping the smelter to its table.

    That cost is a finding of its own only `as_finding`: without `--until`, readers of study.json expect one a view.
    """
    cost = difference(kept, free)
    label = Text("The cost of keeping: the best plan less “{kept}”")
    of_keeping = Finding("cost_of_keeping", label(kept=kept.label), cost, kept, free)
    figures = (cost.change, cost.low, cost.high) if cost else (None,) * 3
    more = dict(
        zip(("cost_of_keeping_usd", "cost_of_keeping_low_usd", "cost_of_keeping_high_usd"), figures, strict=True)
    )
    gain = replace(answer.findings[0], more=more)
    best = replace(free, point=replace(free.point, label=_BEST))
    return replace(
        answer,
        findings=[gain, of_keeping] if as_finding else [gain],
        table=blocks.answer_table(Text("Keeping it"), [of_keeping, gain], kept.point.national),
        sections=blocks.pair(answer.shown[0], answer.shown[1], best),
        shown=[*answer.shown, free],
    )
