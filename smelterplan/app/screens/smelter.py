"""Adding a smelter by copying one, and changing what differs."""

from fastapi import APIRouter
from starlette.responses import Response

from smelterplan.app.drafts import Draft
from smelterplan.app.forms import Options, options_of
from smelterplan.app.screens.tables import editor
from smelterplan.app.visit import Visit, Visiting, address
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.scenarios.copy_smelter import advice_on_copy, copy_smelter, rows_of_smelter
from smelterplan.language.text import Text
from smelterplan.studies.arguments import candidates

router = APIRouter()

_FIRST_TABLES = ("projects", "smelters", "furnaces", "concentrate_freight", "acid_freight")
"""Those that most often differ at another site."""


@router.get("/cases/{number}/new-smelter")
def copy_form(visit: Visiting, number: int) -> Response:
    return _form(visit, visit.bench.drafts.get(number))


def _form(visit: Visit, draft: Draft, error: Exception | None = None) -> Response:
    case = draft.case
    return visit.page(
        "new_smelter.html",
        draft,
        error,
        sources=_sources(case),
        regions=[
            ("", Text("That of the smelter copied")),
            *options_of(sorted(set(case["acid_nodes"].region.dropna()))),
        ],
        smelters=[(name, address(f"{draft.url}/smelter", name=name)) for name in case["smelters"].smelter],
    )


def _sources(case: Case) -> Options:
    """The smelters to copy. Candidates come first, since their projects have the whole cost of a new site."""
    new = candidates(case)
    smelters = sorted(case["smelters"].itertuples(), key=lambda row: row.smelter not in new)
    candidate, working = Text("{name} ({region}), a candidate"), Text("{name} ({region}), a working smelter")
    return [
        (s.smelter, (candidate if s.smelter in new else working)(name=s.smelter, region=s.region)) for s in smelters
    ]


@router.post("/cases/{number}/new-smelter")
def copy(visit: Visiting, number: int) -> Response:
    draft, form = visit.bench.drafts.get(number), visit.form

    def add() -> str:
        source, name = form.text("source"), " ".join(form.text("name").split())
        case = copy_smelter(draft.case, source, name, region=form.text("region") or None)
        change = Text("{name} added, as a copy of {source}")(name=name, source=source)
        visit.bench.drafts.change(draft, draft.revision, case, change)
        return address(f"{draft.url}/smelter", name=name, source=source, copied_in=draft.revision)

    return visit.attempt(add, lambda error: _form(visit, draft, error))


@router.api_route("/cases/{number}/smelter", methods=["GET", "POST"])
def one_smelter(visit: Visiting, number: int, name: str, source: str = "", copied_in: int = 0) -> Response:
    """All of a smelter's rows. Just after it was copied from `source`, the page says what most likely differs."""
    draft = visit.bench.drafts.get(number)
    frames = rows_of_smelter(draft.case, name)
    rows = {table: frames[table].index for table in dict.fromkeys([*_FIRST_TABLES, *frames]) if table in frames}

    def after() -> str:
        if visit.form.text("then") == "ask":
            return address(f"{draft.url}/questions/new-smelter", smelter=name)
        return address(f"{draft.url}/smelter", name=name, saved=1)

    advice = advice_on_copy(draft.case_at(copied_in), source) if source else []
    is_candidate = name in candidates(draft.case)
    return editor(visit, draft, "smelter.html", rows, after, name=name, advice=advice, is_candidate=is_candidate)
