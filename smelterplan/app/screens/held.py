"""A held refresh: old beside new, to be accepted or rejected."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from fastapi import APIRouter
from starlette.responses import Response

from smelterplan.app import work
from smelterplan.app.jobs import Job
from smelterplan.app.visit import Visit, Visiting
from smelterplan.errors import Fault, InputError, UsageError
from smelterplan.language.text import Text
from smelterplan.pipeline.refresh import inbox
from smelterplan.pipeline.refresh.held import HeldFile, held_files
from smelterplan.pipeline.refresh.loading import load_files, replanning_turn
from smelterplan.pipeline.refresh.replan import vintage_in_force
from smelterplan.report.preview import old_beside_new
from smelterplan.warehouse.vintages import list_vintages, preview

router = APIRouter()


class _Held(NamedTuple):
    case_name: str
    vintage: int
    """The one in force."""
    files: list[HeldFile]

    @property
    def acceptable(self) -> list[Path]:
        return [file.path for file in self.files if not file.superseded]


def _held_in(workspace: Path, folder: str) -> _Held:
    for name in list_vintages(workspace).case_name.unique():
        if files := [file for file in held_files(workspace, name) if file.path.parent.name == folder]:
            return _Held(*vintage_in_force(workspace, name), files)
    raise UsageError(Text("These files are no longer held. The history says which are."))


@router.get("/history/held/{folder}")
def show_held(visit: Visiting, folder: str) -> Response:
    return _page(visit, folder)


def _page(visit: Visit, folder: str, error: Exception | None = None) -> Response:
    workspace = visit.bench.workspace
    held = _held_in(workspace, folder)
    changes = None
    doubts: list[Fault] = []
    if held.acceptable:
        try:
            partial = any(file.partial for file in held.files)
            before, after, doubts = preview(workspace, held.vintage, held.acceptable, partial, accept=True)
            changes = old_beside_new(before, after)
        except InputError as faults:
            error = faults
    return visit.page("held.html", error=error, held=held, changes=changes, doubts=doubts)


@router.post("/history/held/{folder}")
def decide(visit: Visiting, folder: str) -> Response:
    workspace = visit.bench.workspace

    def act() -> Job | str:
        with _our_turn(workspace):
            held = _held_in(workspace, folder)
            if visit.form.text("then") != "accept":
                _reject(workspace, held)
                return "/history/vintages"
            shown = (visit.form.integer("vintage"), visit.form.texts("file"))
            if not held.acceptable or shown != (held.vintage, [path.name for path in held.acceptable]):
                raise UsageError(Text("Nothing was accepted, because the figures in force have changed. Look again."))
            load_files(workspace, held.case_name, held.acceptable, accept=True)
        return work.replan(visit, held.case_name)

    return visit.attempt(act, lambda error: _page(visit, folder, error))


def _reject(workspace: Path, held: _Held) -> None:
    problem = Text("it was held, and then rejected in the app")
    faults = [Fault(file.path.name, problem, Text("to load it after all, copy it to the inbox")) for file in held.files]
    inbox.put_away(inbox.inbox_of(workspace), [file.path for file in held.files], InputError(faults))


@contextmanager
def _our_turn(workspace: Path) -> Iterator[None]:
    with replanning_turn(workspace, wait=False) as is_ours:
        if not is_ours:
            raise UsageError(Text("Another refresh or re-plan is under way. Try again when it has ended."))
        yield
