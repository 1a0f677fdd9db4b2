"""What if: the levers make a scenario, and `study scenarios` compares it with the case. No vintage is touched."""

import re
import textwrap

import pandas as pd
from fastapi import APIRouter
from starlette.responses import Response

from smelterplan.app import levers, work
from smelterplan.app.drafts import Draft
from smelterplan.app.forms import FieldError, options_of
from smelterplan.app.jobs import Job
from smelterplan.app.questions import VIEWS
from smelterplan.app.visit import Visit, Visiting, address
from smelterplan.errors import UsageError
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.spelling import fold, quoted
from smelterplan.inputs.scenarios.apply import apply_scenarios, scenario_names
from smelterplan.language.phrases import joined
from smelterplan.language.text import Text, show
from smelterplan.studies.arguments import starting_year

router = APIRouter()

_LONGEST_NAME = 90
_FOLDED = {
    "paths": " price ",
    "standard": "^standard (capture|tonnes)",
    "cap": "^cap tonnes",
    "tax": "^tax amount",
    "projects": "^build ",
}
"""The groups of levers that start folded, and the fields that unfold each when the form is drawn again."""


@router.get("/cases/{number}/what-if")
def levers_form(visit: Visiting, number: int) -> Response:
    return _form(visit, visit.bench.drafts.get(number))


def _form(visit: Visit, draft: Draft, error: Exception | None = None) -> Response:
    case = draft.case
    years = case.years
    # A path starts with its points in the first year, a quarter of the way, and the last year.
    points = [years[0], years[len(years) // 4], years[-1]]
    return visit.page(
        "what_if.html",
        draft,
        error,
        levers=levers,
        smelters=list(case["smelters"].smelter),
        smelter_options=levers.smelter_options(case),
        decisions=levers.smelter_decisions(case),
        projects=levers.project_decisions(case),
        pollutants=levers.pollutant_options(case),
        years=options_of(years),
        points=points,
        in_the_case={column: _path_in_case(case, column, points) for column in levers.PATHS},
        ready_in=starting_year(case, None),
        scenarios=scenario_names(case),
        views=list(VIEWS.items()),
        opened={group: _has_entries(visit, pattern) for group, pattern in _FOLDED.items()},
    )


def _path_in_case(case: Case, column: str, years: list[int]) -> Text:
    prices = case["prices"].set_index("year")[column]
    listed = [Text("{price:exact} in {year}")(price=prices[year], year=year) for year in dict.fromkeys(years)]
    return Text("The case has {prices}")(prices=listed)


def _has_entries(visit: Visit, pattern: str) -> bool:
    return any(re.search(pattern, field) and visit.form.text(field) for field in visit.form.fields)


@router.post("/cases/{number}/what-if")
def ask(visit: Visiting, number: int) -> Response:
    draft = visit.bench.drafts.get(number)
    return visit.attempt(lambda: _ask(visit, draft), lambda error: _form(visit, draft, error))


def _ask(visit: Visit, draft: Draft) -> Job | str:
    """Make the scenario, save it if it is named, and queue its study unless it is only to be saved."""
    form = visit.form
    case = draft.as_seen(form.integer("revision")).case
    view = form.choice("objective", Text("For whom"), list(VIEWS.items()))
    changes = levers.changes_in(form, case)
    if not changes:
        raise UsageError(Text("No lever was moved. Fill in a field, or tick a saved scenario."))
    told = joined((change.told for change in changes), "; ")
    given_name = " ".join(form.text("name").split())
    only_save = form.text("then") == "save"
    if only_save and not given_name:
        raise FieldError("name", Text("Give the scenario a name to save it under."))
    if fold(given_name) in map(fold, scenario_names(case)):
        raise FieldError(
            "name", Text("A scenario is already named {name}. Choose another name.")(name=quoted(given_name))
        )
    if len(changes) == len(form.texts("scenario")) == 1 and not given_name:
        (name,) = form.texts("scenario")
    else:
        name = given_name or _unused(textwrap.shorten(show(told, visit.lang), _LONGEST_NAME, placeholder="…"), case)
        case = levers.with_scenario(case, name, [step for change in changes for step in change.steps], visit.lang)
    changed = apply_scenarios(case, [name])
    if given_name:
        saved = Text("Scenario {name} saved: {changes}")(name=quoted(name), changes=told)
        visit.bench.drafts.change(draft, draft.revision, case, saved)
    if only_save:
        return address(f"{draft.url}/what-if", scenario=name, saved=1)
    # To the country's own plan a tax is only a transfer. It acts through the smelters, so their view is needed too.
    if not _taxes(changed).equals(_taxes(case)):
        view = "both"
    title = Text("What if: {changes}")(changes=told)
    return work.study(visit, title, "scenarios", case, {"compare": name, "objective": view})


def _unused(name: str, case: Case) -> str:
    while fold(name) in map(fold, scenario_names(case)):
        name += "*"
    return name


def _taxes(case: Case) -> pd.DataFrame:
    taxed = case["emission_prices"].dropna(subset="tax_usd_t")
    return taxed[["smelter", "pollutant", "from_year", "tax_usd_t"]].reset_index(drop=True)
