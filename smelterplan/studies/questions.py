"""Each study by its name, as a function that takes its command's flags as keywords.

The command line and the Python API both go through here, so they check a study's flags in the same way.
"""

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from numbers import Real
from typing import Any

from smelterplan.errors import UsageError
from smelterplan.inputs.case.pollutants import POLLUTANTS
from smelterplan.inputs.case.spelling import did_you_mean
from smelterplan.language.text import Text
from smelterplan.studies import new_smelter, regret
from smelterplan.studies.acid_lanes import acid_lanes
from smelterplan.studies.answer import Answer
from smelterplan.studies.arguments import name_among, starting_year
from smelterplan.studies.build import build
from smelterplan.studies.damage import assume_damage
from smelterplan.studies.hedge.question import hedge
from smelterplan.studies.instruments.question import instruments, scenario_standards
from smelterplan.studies.joint import joint
from smelterplan.studies.keep import keep
from smelterplan.studies.margins.question import margins
from smelterplan.studies.scenarios import scenarios
from smelterplan.studies.sensitivity import COPPER_PRICE, sensitivity
from smelterplan.studies.standard.limits import Measure, level_points
from smelterplan.studies.standard.question import standard
from smelterplan.studies.study import Question
from smelterplan.studies.sweep import Sweep
from smelterplan.studies.technology import technology as technology_study

Figures = Sequence[float] | float | None
Names = Sequence[str] | str

_MEASURES: dict[str, Measure] = {"scale": "scale", "max_t": "max_t", "capture": "min_capture"}
"""What each flag of `study standard` changes."""


def _standard(
    sweep: Sweep,
    pollutant: str,
    scale: Figures = None,
    max_t: Figures = None,
    capture: Figures = None,
    smelter: Names = (),
    from_year: int | None = None,
    damage: float | None = None,
) -> Answer:
    levels, flag = _one_of([0.75, 0.5, 0.25], scale=scale, max_t=max_t, capture=capture)
    _prepare_pollutant(sweep, pollutant, damage)
    return standard(sweep, pollutant, levels, _MEASURES[flag], _listed(smelter), from_year)


def _instruments(
    sweep: Sweep,
    pollutant: str,
    scale: Figures = None,
    max_t: Figures = None,
    capture: Figures = None,
    standard: Names = (),
    smelter: Names = (),
    from_year: int | None = None,
    damage: float | None = None,
) -> Answer:
    _prepare_pollutant(sweep, pollutant, damage)
    if scenario_names := _listed(standard):
        if any(map(_listed, (scale, max_t, capture, smelter, from_year))):
            raise UsageError(
                Text(
                    "With --standard, the scenario gives the levels, the smelters and the years. Leave out their flags."
                )
            )
        return instruments(sweep, pollutant, *scenario_standards(sweep, pollutant, scenario_names))
    levels, flag = _one_of([0.5], scale=scale, max_t=max_t, capture=capture)
    smelters = [name_among(name, sweep.case["smelters"].smelter, "smelter") for name in _listed(smelter)]
    year = starting_year(sweep.case, from_year)
    return instruments(sweep, pollutant, level_points(sweep, pollutant, levels, _MEASURES[flag], smelters, year), year)


def _prepare_pollutant(sweep: Sweep, pollutant: str, damage: float | None) -> None:
    """Refuse a pollutant that the case does not have, and put any `damage` in place of the case's own."""
    record = POLLUTANTS[_among("pollutant", pollutant, list(POLLUTANTS))]
    if record not in sweep.case.pollutants:
        refusal = Text("The case gives no figure for {pollutant}. Fill in the column {column} of gas_stages.")
        raise UsageError(refusal(pollutant=record.in_sentence, column=record.stage_column))
    if damage is not None:
        if not (isinstance(damage, Real) and 0 <= damage < math.inf):
            raise UsageError(
                Text("damage takes US$ a tonne, as a number of 0 or more, and not {given}.")(given=repr(damage))
            )
        assume_damage(sweep, pollutant, float(damage))


def _new_smelter(
    sweep: Sweep, smelter: str | None = None, year: int | None = None, break_even: str = "both", rounds: int = 2
) -> Answer:
    chosen = _among("break_even", break_even, ("both", *new_smelter.LEVERS, "none"))
    levers = [lever for lever in new_smelter.LEVERS if chosen in (lever, "both")]
    return new_smelter.new_smelter(sweep, smelter, year, levers, rounds)


def _sensitivity(
    sweep: Sweep,
    vary: str = COPPER_PRICE,
    scale: Figures = None,
    add: Figures = None,
    set: Figures = None,
    rows: str | None = None,
    from_year: int | None = None,
) -> Answer:
    values, action = _one_of([0.75, 1.25], scale=scale, add=add, set=set)
    return sensitivity(sweep, values, action, vary, rows, from_year)


def _technology(sweep: Sweep, technology: str, capital: Figures = 0.5) -> Answer:
    return technology_study(sweep, technology, _figures("capital", capital))


def _scenarios(sweep: Sweep, compare: Names = ()) -> Answer:
    return scenarios(sweep, _listed(compare))


def _regret(sweep: Sweep, compare: Names = ()) -> Answer:
    return regret.regret(sweep, _listed(compare))


def _margins(sweep: Sweep, confirm: int = 2, by: int | None = None) -> Answer:
    if not (isinstance(confirm, int) and confirm >= 0):
        raise UsageError(Text("confirm takes a whole number of 0 or more, and not {given}.")(given=repr(confirm)))
    return margins(sweep, confirm, by)


QUESTIONS: dict[str, Callable[..., Answer]] = {
    "joint": joint,
    "keep": keep,
    "build": build,
    "standard": _standard,
    "instruments": _instruments,
    "new-smelter": _new_smelter,
    "sensitivity": _sensitivity,
    "technology": _technology,
    "flows": acid_lanes,
    "scenarios": _scenarios,
    "regret": _regret,
    "margins": _margins,
    "hedge": hedge,
}


def flags_of(study: str) -> list[str]:
    """The study's own flags: its function's parameters after the sweep."""
    return list(inspect.signature(QUESTIONS[study]).parameters)[1:]


def views_of(study: str, objective: str | None, acid_price: float | None) -> str:
    """The objective that a study is made with.

    The instruments are compared for the country. A hedge has one view: the country's, or that of one acid price.
    """
    if study == "instruments":
        if objective == "market":
            raise UsageError(Text("study instruments gives costs to the country. Leave --objective out."))
        return "national"
    if study != "hedge":
        return objective or ("both" if acid_price is None else "market")
    if objective == "market" and acid_price is None:
        raise UsageError(Text("A hedge has no market equilibrium. Give --acid-price, or leave --objective out."))
    return "national" if acid_price is None or objective == "national" else "market"


def question(study: str, flags: Mapping[str, Any]) -> Question:
    """The study with its flags filled in. Raises UsageError if it or a flag is unknown, or if a flag is missing."""
    name = _among("study", study, list(QUESTIONS))
    known = flags_of(name)
    if unknown := [flag for flag in flags if flag not in known]:
        refusal = Text("study {name} does not take {unknown:or}. It has no flags of its own.")
        if known:
            refusal = Text("study {name} does not take {unknown:or}. It takes {known}.")
        raise UsageError(refusal(name=name, unknown=_as_typed(unknown), known=_as_typed(known)))
    parameters = inspect.signature(QUESTIONS[name]).parameters
    required = [flag for flag in known if parameters[flag].default is inspect.Parameter.empty]
    if missing := [flag for flag in required if flag not in flags]:
        raise UsageError(Text("study {name} needs {flags}.")(name=name, flags=_as_typed(missing)))
    return partial(QUESTIONS[name], **flags)


def _as_typed(flags: Sequence[str]) -> list[str]:
    """Keywords as they are typed on the command line: `from_year` is `--from-year`."""
    return [f"--{flag.replace('_', '-')}" for flag in flags]


def _among(what: str, given: str, allowed: Sequence[str]) -> str:
    if given not in allowed:
        raise UsageError(
            Text("{flag} cannot be {given}{hint}. Use one of {allowed}.")(
                flag=what, given=repr(given), hint=did_you_mean(str(given), allowed), allowed=", ".join(allowed)
            )
        )
    return given


def _listed(given: Any) -> list[Any]:
    """None, one value or several, as a list."""
    if given is None:
        return []
    return [given] if isinstance(given, str | Real) else list(given)


def _figures(name: str, given: Figures) -> list[float]:
    values = _listed(given)
    if not all(isinstance(value, Real) and math.isfinite(value) for value in values):
        raise UsageError(Text("{flag} takes numbers, and not {given}.")(flag=name, given=repr(given)))
    return [float(value) for value in values]


def _one_of(default: list[float], **flags: Figures) -> tuple[list[float], Any]:
    """Of flags that exclude each other, the given one's figures and its name. With none, it is `scale` at `default`."""
    given = [(figures, name) for name in flags if (figures := _figures(name, flags[name]))]
    if len(given) > 1:
        raise UsageError(Text("Give only one of {flags}.")(flags=", ".join(flags)))
    return given[0] if given else (default, "scale")
