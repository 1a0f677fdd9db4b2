"""The list of the studies' questions, and the form of each."""

from fastapi import APIRouter
from starlette.exceptions import HTTPException
from starlette.responses import Response

from smelterplan.app import work
from smelterplan.app.jobs import Job
from smelterplan.app.questions import QUESTIONS
from smelterplan.app.visit import Visiting
from smelterplan.inputs.case.build import with_tables
from smelterplan.language.phrases import joined

router = APIRouter()


@router.get("/cases/{number}/questions")
def all_questions(visit: Visiting, number: int) -> Response:
    return visit.page("questions.html", visit.bench.drafts.get(number), questions=QUESTIONS)


@router.api_route("/cases/{number}/questions/{study}", methods=["GET", "POST"])
def one_question(visit: Visiting, number: int, study: str) -> Response:
    if study not in QUESTIONS:
        raise HTTPException(404)
    draft, question = visit.bench.drafts.get(number), QUESTIONS[study]
    fields = question.all_fields(draft.case)

    def draw(error: Exception | None = None) -> Response:
        lacking = [field.label for field in fields if field.kind in ("choice", "several") and not field.options]
        return visit.page("question.html", draft, error, question=question, fields=fields, lacking=lacking)

    def ask() -> Job:
        case = draft.as_seen(visit.form.integer("revision")).case
        values = {field.name: field.read(visit.form) for field in fields}
        if not (question.reads_scenarios or values.get("scenario")):
            # The plans are then found again after another scenario has been saved.
            case = with_tables(case, scenarios=case["scenarios"].head(0), futures=case["futures"].head(0))
        told = [field.told(values[field.name]) for field in fields if values[field.name] not in (None, "", [])]
        title = joined([question.title, joined(told, "; ")])
        return work.study(visit, title, study, case, question.as_flags(values))

    return visit.attempt(ask, draw) if visit.form.is_posted else draw()
