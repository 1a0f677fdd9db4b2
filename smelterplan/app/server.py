"""Starting the app: one for each workspace, on 127.0.0.1, with a new key each time."""

import hashlib
import os
import secrets
import socket
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from fastapi.exceptions import RequestValidationError
from filelock import FileLock, Timeout
from platformdirs import user_state_path
from starlette.exceptions import HTTPException

from smelterplan.app.drafts import Drafts
from smelterplan.app.guard import Guard
from smelterplan.app.jobs import Jobs
from smelterplan.app.screens import (
    answers,
    case,
    held,
    history,
    questions,
    results,
    smelter,
    tables,
    trace,
    upload,
    what_if,
)
from smelterplan.app.visit import Workbench, error_page
from smelterplan.errors import SmelterplanError, UsageError
from smelterplan.language.text import Text
from smelterplan.system.internals import great_expectations

HOST = "127.0.0.1"
USUAL_PORT = 8642
"""Tried first, so that a tab which was left open still works after a restart."""

_SCREENS = (case, tables, upload, what_if, smelter, questions, answers, results, trace, history, held)


def application(bench: Workbench) -> FastAPI:
    # FastAPI's own pages of documentation would load scripts from the network.
    app = FastAPI(openapi_url=None)
    app.state.bench = bench
    for screen in _SCREENS:
        app.include_router(screen.router)
    for kind in (SmelterplanError, OSError, HTTPException, RequestValidationError, Exception):
        app.add_exception_handler(kind, error_page)
    return app


def serve(workspace: Path, lang: str, announce: Callable[[str, bool], None]) -> None:
    """Run the app until it is interrupted. If it already runs for this workspace, return at once.

    `announce` is called with its address, and with whether it was started by this call.
    """
    (workspace / "app").mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(workspace / "app" / ".lock").acquire(blocking=False)
    except Timeout:
        announce(_address_of_running_app(workspace), False)
        return
    _address_file(workspace).unlink(missing_ok=True)  # One that a killed app left has a key that no longer opens.
    with lock, _listener() as listener, Jobs(workspace) as jobs:
        host = f"{HOST}:{listener.getsockname()[1]}"
        key = secrets.token_urlsafe(32)
        address = f"http://{host}/?key={key}"
        drafts = Drafts(workspace)
        drafts.start_with_one()
        guarded = Guard(application(Workbench(workspace, drafts, jobs, lang)), host, key)
        settings = uvicorn.Config(
            guarded, log_level="error", lifespan="off", proxy_headers=False, timeout_graceful_shutdown=2
        )
        # The first edit would otherwise wait several seconds for this import.
        great_expectations.import_now()
        _keep_address(workspace, address)
        try:
            announce(address, True)
            uvicorn.Server(settings).run([listener])
        finally:
            _address_file(workspace).unlink(missing_ok=True)


def _listener() -> socket.socket:
    with suppress(OSError):
        return socket.create_server((HOST, USUAL_PORT))
    return socket.create_server((HOST, 0))


def _address_file(workspace: Path) -> Path:
    """It holds the key, so it is in the user's own folder. Others may be able to read the workspace."""
    name = hashlib.sha256(os.fsencode(workspace)).hexdigest()[:12]
    return user_state_path("smelterplan", appauthor=False) / f"app-{name}"


def _keep_address(workspace: Path, address: str) -> None:
    path = _address_file(workspace)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch(mode=0o600)
    path.write_text(address, encoding="utf-8")


def _address_of_running_app(workspace: Path) -> str:
    try:
        return _address_file(workspace).read_text(encoding="utf-8")
    except FileNotFoundError:
        message = Text(
            "The app is already starting for {path}, or another user has it open there. Wait a moment, or name "
            "another folder with --workspace."
        )
        raise UsageError(message(path=workspace)) from None
