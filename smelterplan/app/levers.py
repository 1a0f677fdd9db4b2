"""The levers of a what-if, and the scenario that they make.

Each function reads one group of fields, and yields a `Change` for each lever that was moved.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd

from smelterplan.app.forms import FieldError, Form, Options, options_of
from smelterplan.inputs.case.build import with_tables
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.pollutants import POLLUTANTS
from smelterplan.inputs.scenarios.apply import scenario_names
from smelterplan.inputs.scenarios.costs import CAPITAL_COST, OPERATING_COST, scaling_steps
from smelterplan.inputs.scenarios.steps import Step
from smelterplan.language.phrases import joined
from smelterplan.language.text import Text, Words, show
from smelterplan.studies.arguments import soonest_years

COSTS = {
    "operating": (Text("Operating cost, change in %"), Text("{name}: operating cost {x:=+.12g}%"), OPERATING_COST),
    "capital": (Text("Capital cost, change in %"), Text("{name}: capital cost {x:=+.12g}%"), CAPITAL_COST),
}
"""For each cost: its field's label, how a change of it is told, and its inputs."""
PATHS = {
    "treatment_usd_t": Text("Treatment charge, US$/t"),
    "refining_usd_t_cu": Text("Refining charge, US$/t Cu"),
    "acid_import_usd_t": Text("Imported acid, US$/t"),
    "copper_usd_t": Text("Copper, US$/t"),
}
POINTS = range(3)
"""A path is given by this many pairs of a year and a price, at most."""
CAPTURE = Text("Least share captured, %")
MOST_TONNES = Text("Most that each may emit, t/year")
CAP = Text("Most that all may emit together, t/year")
TAX = Text("Tax, US$/t")

_AS_THE_CASE = Text("As the case has it")


class Change(NamedTuple):
    told: Words
    steps: Sequence[Step]


def changes_in(form: Form, case: Case) -> list[Change]:
    """What the form changes. Raises FieldError for a field that cannot be used."""
    groups = (_saved_scenarios, _costs, _smelter_decisions, _paths, _standard, _cap, _tax, _project_decisions)
    return [change for group in groups for change in group(form, case)]


def with_scenario(case: Case, name: str, steps: Sequence[Step], lang: str) -> Case:
    """The case with one more scenario in its table. The scenario is not applied, nor validated."""
    source = show(Text("assumed: set in the app"), lang)
    rows = [
        vars(step) | {"scenario": name, "step": number, "rows": _rows_as_text(step), "source": source}
        for number, step in enumerate(steps, 1)
    ]
    return with_tables(case, scenarios=pd.DataFrame([*case["scenarios"].to_dict("records"), *rows]))


def _rows_as_text(step: Step) -> str | None:
    if step.rows is None or isinstance(step.rows, str):
        return step.rows
    return "; ".join(f"{column}={'|'.join(names)}" for column, names in step.rows.items())


def pollutant_options(case: Case) -> Options:
    return [(pollutant.name, pollutant.title) for pollutant in case.pollutants]


def smelter_options(case: Case) -> Options:
    return [("", Text("Every smelter")), *options_of(case["smelters"].smelter)]


def smelter_decisions(case: Case) -> Options:
    return [
        ("", _AS_THE_CASE),
        ("keep", Text("Keep it to the end")),
        *((f"keep {year}", Text("Keep it to {year}")(year=year)) for year in case.years),
        *((f"close {year}", Text("Close it in {year}")(year=year)) for year in case.years),
    ]


def project_decisions(case: Case) -> dict[str, Options]:
    """For each project that is still to be decided, what may be decided."""
    return {
        project: [
            ("", _AS_THE_CASE),
            ("forbid", Text("Never build it")),
            *((f"force {year}", Text("Build it for {year}")(year=year)) for year in range(soonest, case.years.stop)),
        ]
        for project, soonest in soonest_years(case).items()
    }


def _saved_scenarios(form: Form, case: Case) -> Iterator[Change]:
    for name in form.texts("scenario"):
        if name not in scenario_names(case):
            raise FieldError("scenario", Text("The case no longer has the scenario {name}.")(name=name))
        yield Change(name, [Step("include", rows=name)])


def _costs(form: Form, case: Case) -> Iterator[Change]:
    for smelter in case["smelters"].smelter:
        for kind, (label, told, inputs) in COSTS.items():
            field = f"{kind} {smelter}"
            if percent := form.number(field, joined([smelter, label], ", "), low=-100):
                steps = scaling_steps(case, inputs, smelter, round(1 + percent / 100, 12))
                if not steps:
                    problem = Text("it has no such cost to change")
                    raise FieldError.of(field, joined([smelter, label], ", "), problem, Text("empty the field"))
                yield Change(told(name=smelter, x=percent), steps)


def _smelter_decisions(form: Form, case: Case) -> Iterator[Change]:
    options = smelter_decisions(case)
    for smelter in case["smelters"].smelter:
        yield from _decision(form, f"decide {smelter}", smelter, options)


def _project_decisions(form: Form, case: Case) -> Iterator[Change]:
    for project, options in project_decisions(case).items():
        yield from _decision(form, f"build {project}", project, options)


def _decision(form: Form, field: str, name: str, options: Options) -> Iterator[Change]:
    """An option's value is a scenario's action, and then its year if it has one."""
    if chosen := form.choice(field, name, options):
        action, _, text = chosen.partition(" ")
        year = int(text) if text else None
        step = Step(action, rows=name, to_year=year) if action == "keep" else Step(action, rows=name, from_year=year)
        yield Change(joined([name, dict(options)[chosen]], ": "), [step])


def _paths(form: Form, case: Case) -> Iterator[Change]:
    """Straight lines join a path's points, and the last holds from then on. Earlier years keep the case's prices."""
    prices = case["prices"].set_index("year")
    for column, label in PATHS.items():
        if not (points := _points(form, case, column, label)):
            continue
        years = prices.index[prices.index >= min(points)]
        path = pd.Series(np.interp(years, list(points), list(points.values())), years)
        steps = _setting_steps(column, path)
        if column == "acid_import_usd_t":
            # Exported acid stays as far below imported acid as it was.
            steps += _setting_steps("acid_export_usd_t", path - (prices[column] - prices.acid_export_usd_t)[years])
        listed = [Text("{price:exact} in {year}")(price=price, year=year) for year, price in points.items()]
        yield Change(Text("{name}: {points}, and the same after")(name=label, points=listed), steps)


def _points(form: Form, case: Case, column: str, label: Words) -> dict[int, float]:
    """A path's prices by their years, in order."""
    points: dict[int, float] = {}
    for number in POINTS:
        if (price := form.number(f"{column} price {number}", label)) is not None:
            field = f"{column} year {number}"
            year = _year(form, field, case)
            if year in points:
                raise FieldError.of(field, label, Text("{year} is given twice")(year=year), Text("choose again"))
            points[year] = price
    return dict(sorted(points.items()))


def _setting_steps(column: str, path: pd.Series) -> list[Step]:
    """One step for each run of years that have the same price."""
    steps = []
    for price, run in groupby(path.round(6).items(), key=lambda pair: pair[1]):
        years = [int(year) for year, _ in run]
        steps.append(Step("set", "prices", column, from_year=years[0], to_year=years[-1], value=price))
    return steps


def _year(form: Form, field: str, case: Case) -> int:
    return int(form.choice(field, Text("Year"), options_of(case.years)))


def _rule(form: Form, case: Case, group: str) -> tuple[dict[str, list[str]], int, Words]:
    """The rows and the first year that a rule on emissions applies to, and those in words."""
    pollutant = form.choice(f"{group} pollutant", Text("Pollutant"), pollutant_options(case))
    smelter = form.choice(f"{group} smelter", Text("Smelter"), smelter_options(case))
    year = _year(form, f"{group} year", case)
    scope = Text("{pollutant} at {smelter}, from {year}") if smelter else Text("{pollutant}, from {year}")
    rows = {"pollutant": [pollutant]} | ({"smelter": [smelter]} if smelter else {})
    return rows, year, scope(pollutant=POLLUTANTS[pollutant].in_sentence, smelter=smelter, year=year)


def _standard(form: Form, case: Case) -> Iterator[Change]:
    if (percent := form.number("standard capture", CAPTURE, low=0, high=100)) is not None:
        refuse_fraction("standard capture", CAPTURE, percent)
        rows, year, scope = _rule(form, case, "standard")
        step = Step("set", "emission_limits", "min_capture", rows, year, value=round(percent / 100, 12))
        yield Change(Text("Capture of {x:exact}%: {scope}")(x=percent, scope=scope), [step])
    if (tonnes := form.number("standard tonnes", MOST_TONNES, low=0)) is not None:
        rows, year, scope = _rule(form, case, "standard")
        step = Step("set", "emission_limits", "max_t", rows, year, value=tonnes)
        yield Change(Text("At most {x:exact} t/year each: {scope}")(x=tonnes, scope=scope), [step])


def refuse_fraction(field: str, label: Words, percent: float) -> None:
    """Nobody asks for a capture of under 1%, so such a figure was meant as a fraction."""
    if 0 < percent <= 1:
        problem = Text("{x:exact} looks like a fraction, and this is a percentage")(x=percent)
        raise FieldError.of(field, label, problem, Text("write {x:exact}")(x=percent * 100))


def _cap(form: Form, case: Case) -> Iterator[Change]:
    if (tonnes := form.number("cap tonnes", CAP, low=0)) is not None:
        rows, year, scope = _rule(form, case, "cap")
        rows["limit"] = [show(Text("National cap on {pollutant}")(pollutant=rows["pollutant"][0]), form.lang)]
        step = Step("set", "shared_limits", "maximum", rows, year, value=tonnes)
        yield Change(Text("A national cap of {x:exact} t/year: {scope}")(x=tonnes, scope=scope), [step])


def _tax(form: Form, case: Case) -> Iterator[Change]:
    if (tax := form.number("tax amount", TAX, low=0)) is not None:
        rows, year, scope = _rule(form, case, "tax")
        step = Step("set", "emission_prices", "tax_usd_t", rows, year, value=tax)
        yield Change(Text("A tax of {x:usd_t}: {scope}")(x=tax, scope=scope), [step])
