"""One request to the app: its language and its form, and the page that answers it."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import quote, urlencode

from fastapi import Depends, Request
from fastapi.exceptions import RequestValidationError
from starlette.datastructures import FormData
from starlette.exceptions import HTTPException
from starlette.responses import HTMLResponse, RedirectResponse, Response

from smelterplan.app.drafts import Draft, Drafts
from smelterplan.app.forms import FieldError, Form
from smelterplan.app.jobs import Job, Jobs
from smelterplan.errors import InputError, SmelterplanError, message_of
from smelterplan.language.numbers import LOCALES
from smelterplan.language.text import Text, Words
from smelterplan.report.rendering.page import render_html
from smelterplan.system.failures import system_errors_explained

_MOST_FIELDS = 50_000
_YEAR_SECONDS = 365 * 86_400
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Workbench:
    """All that the screens work on."""

    workspace: Path
    drafts: Drafts
    jobs: Jobs
    lang: str
    """The language of a browser that has not chosen one."""


@dataclass(frozen=True)
class Visit:
    request: Request
    form: Form
    """What was posted, or else the address's query."""

    @property
    def bench(self) -> Workbench:
        return self.request.app.state.bench

    @property
    def lang(self) -> str:
        return self.form.lang

    @property
    def filled_in_form(self) -> str:
        """The address of the posted form, with what was typed in it. A scenario's name is left out, for it is taken."""
        typed = [(field, text) for field, text in self.form.fields.multi_items() if text and field != "name"]
        return f"{self.request.url.path}?{urlencode(typed)}"

    def page(
        self, template: str, draft: Draft | None = None, error: Exception | None = None, **content: Any
    ) -> Response:
        """Fill a template. With no `draft`, the menu leads to the case that this browser saw last."""
        current = draft or self.bench.drafts.get_or_newest(self.request.cookies.get("case", ""))
        query = [pair for pair in self.request.query_params.multi_items() if pair[0] != "lang"]
        if "revision" in self.request.query_params:
            query = []  # It fills in a form, whose numbers could mean others in another language.
        html = render_html(
            __package__,
            template,
            self.lang,
            draft=current,
            form=self.form,
            here=self.request.url.path,
            in_language=lambda lang: "?" + urlencode([*query, ("lang", lang)]),
            unfinished=sum(job.is_unfinished for job in self.bench.jobs.all()),
            errors=_lines_of(error) if error else [],
            faulty_field=error.field if isinstance(error, FieldError) else None,
            **content,
        )
        response = HTMLResponse(html, _status_of(error))
        response.set_cookie("lang", self.lang, max_age=_YEAR_SECONDS)
        response.set_cookie("case", str(current.number), max_age=_YEAR_SECONDS)
        return response

    def attempt(self, act: Callable[[], str | Job], redraw: Callable[[Exception], Response]) -> Response:
        """Do what a form asks, and go to the address or the job that `act` returns.

        Whatever goes wrong, the form is drawn again with the error, so that nothing that was typed is lost.
        """
        try:
            with system_errors_explained():
                return go_to(act())
        except Exception as error:
            if not isinstance(error, SmelterplanError):
                _log.exception("The app failed")
            return redraw(error)


def go_to(place: str | Job) -> Response:
    return RedirectResponse(f"/answers/{place.number}" if isinstance(place, Job) else place, 303)


def address(path: str, **query: object) -> str:
    """An address within the app, with every part escaped."""
    return quote(path) + (f"?{urlencode(query)}" if query else "")


async def _visit_of(request: Request) -> Visit:
    is_posted = request.method == "POST"
    fields = (
        await request.form(max_fields=_MOST_FIELDS) if is_posted else FormData([*request.query_params.multi_items()])
    )
    # A form names the language that it was drawn in, since another tab may have changed it. 1.500 depends on that.
    return Visit(request, Form(fields, _language(request, fields.get("lang")), is_posted))


Visiting = Annotated[Visit, Depends(_visit_of)]


def _language(request: Request, named: object = None) -> str:
    choices = (named, request.cookies.get("lang"), request.app.state.bench.lang)
    return next(str(choice) for choice in choices if choice in LOCALES)


def error_page(request: Request, error: Exception) -> Response:
    """The page for an error that no form is drawn again for."""
    return Visit(request, Form(FormData(), _language(request))).page("error.html", error=error)


def _status_of(error: Exception | None) -> int:
    if error is None:
        return 200
    if isinstance(error, HTTPException):
        return error.status_code
    return 422 if isinstance(error, SmelterplanError | RequestValidationError) else 500


def _lines_of(error: Exception) -> list[Words]:
    if isinstance(error, InputError):
        return [fault.message for fault in error.faults]
    if isinstance(error, SmelterplanError):
        return [error.message]
    if isinstance(error, HTTPException | RequestValidationError):
        return [Text("There is nothing at this address. Choose a page from the menu.")]
    failure = Text("The app failed ({error}). Try again. If it fails again, report what the app's own window shows.")
    return [failure(error=message_of(error))]
