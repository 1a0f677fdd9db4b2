"""Each study as a question in the words of the trade, with the fields of its short form."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from smelterplan.app.forms import FieldError, Form, Options, options_of
from smelterplan.app.levers import CAPTURE, MOST_TONNES, pollutant_options, refuse_fraction, smelter_options
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.scenarios.apply import scenario_names
from smelterplan.language.phrases import exactly
from smelterplan.language.text import Text, Words, show
from smelterplan.studies.arguments import candidates, soonest_years

Values = dict[str, Any]

VIEWS = {
    "national": Text("The country"),
    "both": Text("The country, and the smelters in their market (slower)"),
}


@dataclass(frozen=True)
class Field:
    name: str
    """The study's flag, unless the question's `as_flags` makes another of it."""
    label: Words
    kind: Literal["choice", "several", "number", "numbers"]
    options: Options = ()
    default: str | Sequence[float] = ""
    """The value of an option, or the numbers that the field starts with. With none, a list starts at its first."""
    hint: Words = ""
    low: float = 0

    def start(self, lang: str) -> str:
        if isinstance(self.default, str):
            return self.default
        return "; ".join(show(float(number), lang, "=.12g") for number in self.default)

    def read(self, form: Form) -> Any:
        if self.kind == "choice":
            return form.choice(self.name, self.label, self.options)
        if self.kind == "several":
            return form.texts(self.name)
        read = form.number if self.kind == "number" else form.numbers
        return read(self.name, self.label, self.low)

    def told(self, value: Any) -> Words:
        """The value as it was understood, for the job's title."""
        if self.kind == "choice":
            value = dict(self.options)[value]
        elif self.kind != "several":
            value = exactly(value) if self.kind == "number" else [exactly(number) for number in value]
        return Text("{name}: {values}")(name=self.label, values=value)


@dataclass(frozen=True)
class Question:
    title: Text
    about: Text
    fields: Callable[[Case], Iterator[Field]] = lambda _: iter(())
    view: str | None = "national"
    """The view that its form starts with. None if the study has only one."""
    as_flags: Callable[[Values], Values] = dict
    reads_scenarios: bool = False

    def all_fields(self, case: Case) -> list[Field]:
        fields = list(self.fields(case))
        if self.view:
            fields.append(Field("objective", Text("For whom"), "choice", list(VIEWS.items()), self.view))
        if names := scenario_names(case):
            options = [("", Text("None: the case as it stands")), *options_of(names)]
            fields.append(Field("scenario", Text("Under the scenario"), "choice", options))
        return fields


def _year(name: str, label: Words, case: Case, if_none: Words) -> Field:
    return Field(name, label, "choice", [("", if_none), *options_of(case.years)])


_MEASURES = {"capture": CAPTURE, "max-t": MOST_TONNES, "scale": Text("Share of what the limits allow today, %")}
_LEVEL = Text("Level")
_SEVERAL = Text("For several, put ; between them.")
_BEST_YEAR = Text("The year that suits it best")


def _standard(case: Case) -> Iterator[Field]:
    yield Field("pollutant", Text("Pollutant"), "choice", pollutant_options(case))
    yield Field("measure", Text("The rule"), "choice", list(_MEASURES.items()))
    yield Field("levels", _LEVEL, "numbers", default=[98], hint=_SEVERAL)
    hint = Text("The harm of a tonne emitted, at every smelter. If empty, the case's own figures are used.")
    yield Field("damage", Text("Damage avoided, US$/t"), "number", hint=hint)
    yield Field("smelter", Text("Where"), "choice", smelter_options(case))
    yield _year("from-year", Text("From the year"), case, Text("As soon as the works could be ready"))


def _standard_flags(values: Values) -> Values:
    flags = dict(values)
    measure, levels = flags.pop("measure"), flags.pop("levels")
    if measure == "capture":
        if max(levels) > 100:
            raise FieldError.of("levels", _LEVEL, Text("a capture cannot be over 100%"), Text("correct it"))
        refuse_fraction("levels", _LEVEL, min(levels))
    return flags | {measure: levels if measure == "max-t" else [level / 100 for level in levels]}


def _keep(case: Case) -> Iterator[Field]:
    existing = [name for name in case["smelters"].smelter if name not in candidates(case)]
    yield Field("smelter", Text("Smelter"), "choice", options_of(existing))
    yield _year("until", Text("Keep it to"), case, Text("The end"))
    yield _year("year", Text("Or close it in"), case, Text("The first year"))


def _build(case: Case) -> Iterator[Field]:
    yield Field("project", Text("Project"), "choice", options_of(soonest_years(case)))
    yield _year("year", Text("In service in"), case, _BEST_YEAR)
    hint = Text("In t/year for a furnace, and in Nm³/h for a gas plant. If empty, the best size is found.")
    yield Field("size", Text("Size"), "number", hint=hint)


def _new_smelter(case: Case) -> Iterator[Field]:
    ruled_out = set(case["commitments"].query("action in ('close', 'closed')")["name"])
    yield Field("smelter", Text("Candidate"), "choice", options_of(c for c in candidates(case) if c not in ruled_out))
    yield _year("year", Text("It opens in"), case, _BEST_YEAR)
    searches = [
        ("none", Text("Nothing more")),
        ("capital", Text("The capital cost at which it breaks even (slower)")),
        ("treatment", Text("The treatment charge at which it breaks even (slower)")),
        ("both", Text("Both (slowest)")),
    ]
    yield Field("break-even", Text("Also find"), "choice", searches)


def _sensitivity(case: Case) -> Iterator[Field]:
    inputs = [
        ("prices.copper_usd_t", Text("Copper price")),
        ("prices.treatment_usd_t", Text("Treatment charge")),
        ("prices.refining_usd_t_cu", Text("Refining charge")),
        ("acid_forecast.supply_t", Text("Other producers' acid")),
        ("concentrate_forecast.production_t", Text("Concentrate made")),
        ("smelters.closure_cost_usd", Text("Closure cost")),
        ("case.discount_rate", Text("Discount rate")),
    ]
    yield Field("vary", Text("Input"), "choice", inputs)
    yield Field("scale", Text("Change, in % of its value"), "numbers", default=[-25, 25], hint=_SEVERAL, low=-100)


def _technology(case: Case) -> Iterator[Field]:
    furnaces, projects = case["furnaces"], case["projects"]
    offered = furnaces.technology[furnaces.furnace.isin(projects.unit[projects.project.isin(soonest_years(case))])]
    yield Field("technology", Text("Technology"), "choice", options_of(sorted(set(offered))))
    label = Text("Also with its capital cost changed by, %")
    yield Field("capital", label, "numbers", default=[-50], hint=_SEVERAL, low=-100)


def _changes_as_factors(flag: str) -> Callable[[Values], Values]:
    return lambda values: values | {flag: [1 + percent / 100 for percent in values[flag]]}


def _compared(case: Case) -> Iterator[Field]:
    hint = Text("With none ticked, it takes them all, which is slow.")
    yield Field("compare", Text("Scenarios"), "several", options_of(scenario_names(case)), hint=hint)


def _margins(case: Case) -> Iterator[Field]:
    yield _year("by", Text("Decisions to be signed by"), case, Text("The year that the case sets"))


def _hedge(case: Case) -> Iterator[Field]:
    weights = dict(zip(case["futures"].future, case["futures"].weight, strict=True))
    for name in dict.fromkeys([*weights, "base", *scenario_names(case)]):
        label = Text("Chance of {future}, %")(future=Text("the case as it stands") if name == "base" else name)
        yield Field(f"future {name}", label, "number", default=[100 * weights[name]] if name in weights else "")
    yield _year("learn-in", Text("The future is known in"), case, Text("After the longest lead time"))


def _hedge_flags(values: Values) -> Values:
    chances = {name.removeprefix("future "): x for name, x in values.items() if name.startswith("future ") and x}
    if abs((total := sum(chances.values())) - 100) > 0.2:
        message = Text("The chances add up to {total:exact}%. Make them add up to 100%.")
        raise FieldError("future base", message(total=float(total)))
    others = {name: value for name, value in values.items() if not name.startswith("future ")}
    return others | {"futures": [f"{name}={percent / 100:.12g}" for name, percent in chances.items()]}


QUESTIONS = {
    "standard": Question(
        Text("Is a stricter standard worth it?"),
        Text("What a capture rule or a lower limit costs, against the damage that it avoids."),
        _standard,
        # A standard can pay in the country's own plan, and not once the smelters answer it in their market.
        view="both",
        as_flags=_standard_flags,
    ),
    "instruments": Question(
        Text("Would a cap or a tax be cheaper than a standard?"),
        Text("Three ways to the same tonnes, and what each costs the country. It takes several minutes."),
        _standard,
        view=None,
        as_flags=_standard_flags,
    ),
    "keep": Question(
        Text("What does it cost to keep a smelter open?"),
        Text("Keeping it, against the best plan and against closing it."),
        _keep,
    ),
    "new-smelter": Question(
        Text("Does a new smelter pay?"),
        Text("Opening a candidate, against never opening it."),
        _new_smelter,
    ),
    "build": Question(
        Text("Should a project be built?"),
        Text("One furnace, acid plant or precipitator, against never building it."),
        _build,
    ),
    "technology": Question(
        Text("What is a furnace technology worth?"),
        Text("Being able to build it, at the case's capital cost and at others."),
        _technology,
        as_flags=_changes_as_factors("capital"),
    ),
    "sensitivity": Question(
        Text("How much does one input matter?"),
        Text("The plan again, with a price or a forecast higher and lower."),
        _sensitivity,
        as_flags=_changes_as_factors("scale"),
    ),
    "margins": Question(
        Text("How firm is each decision?"),
        Text("What reversing it would cost, and what would have to be true. It takes a few minutes."),
        _margins,
    ),
    "hedge": Question(
        Text("What should be signed now, not knowing the future?"),
        Text("One set of early decisions for several futures. It takes a few minutes."),
        _hedge,
        view=None,
        as_flags=_hedge_flags,
        reads_scenarios=True,
    ),
    "scenarios": Question(
        Text("How do the scenarios compare?"),
        Text("Each against the case as it stands."),
        _compared,
        view="both",
        reads_scenarios=True,
    ),
    "regret": Question(
        Text("Which investments do least badly, whatever happens?"),
        Text("Each scenario's investments, under every other."),
        _compared,
        reads_scenarios=True,
    ),
    "joint": Question(
        Text("What does planning the smelters together gain?"),
        Text("Sharing concentrate, against each smelter on its own."),
        view="both",
    ),
    "flows": Question(
        Text("How much acid must each lane and port carry?"),
        Text("The flows of acid over the years."),
        view="both",
    ),
}
