"""The Prefect server that flows report to: the one PREFECT_API_URL names, or our own on loopback.

Prefect reads its settings when it is imported, so import it only inside `prefect_server`.
"""

import hashlib
import json
import os
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from platformdirs import user_state_path

from smelterplan.errors import SmelterplanError, UsageError
from smelterplan.language.stored import as_data, from_data
from smelterplan.language.text import Text, Words
from smelterplan.pipeline.server.proxies import proxy_settings
from smelterplan.system.children import line_from, send_line, start_child, stop_child
from smelterplan.system.environment import environment
from smelterplan.system.internals.prefect import send_what_is_left
from smelterplan.system.paths import is_on_network

PASSWORD_SETTING = "PREFECT_SERVER_API_AUTH_STRING"
NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
}

# These keep Prefect's log off the terminal. It is still sent to the server.
_QUIET = {"PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL", "PREFECT_LOGGING_HANDLERS_DEBUG_LEVEL": "CRITICAL"}

_STOPPED = Text("Prefect's server stopped while starting. Check the free disk space, and see {log}.")
_REFUSED = "refused:"


class Server:
    """A server that may still be starting. Do other work first, then `wait`."""

    def __init__(self, url: str, child: subprocess.Popen | None, log: Path, stack: ExitStack) -> None:
        self.url = url
        self.child = child
        self.log = log
        self._stack = stack
        self._ready = False

    def wait(self) -> None:
        """Return once flows can run."""
        if self._ready:
            return
        from prefect.settings import PREFECT_API_URL, temporary_settings

        # A process that imported Prefect earlier, such as a notebook, has not seen the address in the environment.
        self._stack.enter_context(temporary_settings({PREFECT_API_URL: self.url}))
        if self.child is None:
            self._check_health()
        else:
            read_line(self.child, _STOPPED(log=self.log))
        self._stack.callback(send_what_is_left)
        self._ready = True

    def _check_health(self) -> None:
        from prefect.client.orchestration import get_client

        try:
            with get_client(sync_client=True) as client:
                # The health check fails at once if no server is there, but only `hello` tests the password.
                if error := client.api_healthcheck():
                    raise error
                client.hello()
        except Exception as error:
            if getattr(getattr(error, "response", None), "status_code", None) in (401, 403):
                raise UsageError(
                    Text(
                        "The Prefect server that PREFECT_API_URL names wants a password, or another one. "
                        "Set PREFECT_API_AUTH_STRING to name:password, here or in your Prefect profile."
                    )
                ) from error
            raise UsageError(
                Text(
                    "The Prefect server that PREFECT_API_URL names does not answer ({error}). "
                    "Start it, or unset PREFECT_API_URL to use the embedded one."
                )(error=str(error))
            ) from error


def prefect_home(workspace: Path) -> Path:
    """Return the folder where our own server keeps its history.

    It is in the workspace, unless that is on a network drive, where its SQLite database cannot be.
    """
    if not is_on_network(workspace):
        return workspace / "prefect"
    name = hashlib.sha256(os.fsencode(workspace)).hexdigest()[:12]
    return user_state_path("smelterplan", appauthor=False) / f"prefect-{name}"


@contextmanager
def prefect_server(workspace: Path, *, port: int | None = None, password: str | None = None) -> Iterator[Server]:
    """Point Prefect at a server inside the block, without waiting for the server to be ready.

    With a `port` (0 for any), it is always our own server, and a full one: with the scheduler and the web pages.
    A server that PREFECT_API_URL names is reached with the user's own Prefect profile.
    """
    log = workspace / "logs" / "server.log"
    url = os.environ.get("PREFECT_API_URL", "").strip() if port is None else ""
    with ExitStack() as stack:
        child = None
        stack.enter_context(environment(proxy_settings(url or "http://127.0.0.1")))
        if not url:
            home = prefect_home(workspace)
            # The workspace has its own database: a setting meant for another server must not redirect it.
            stack.enter_context(environment({"PREFECT_HOME": str(home), "PREFECT_PROFILE": "ephemeral"}))
            if password := password or os.environ.get(PASSWORD_SETTING):
                stack.enter_context(environment({PASSWORD_SETTING: password, "PREFECT_API_AUTH_STRING": password}))
            arguments = ("embedded", "0") if port is None else ("full", str(port))
            home.mkdir(parents=True, exist_ok=True)
            child = start_child("smelterplan.pipeline.server.server_process", *arguments, log=log, env=NO_TELEMETRY)
            stack.callback(stop_child, child, grace=1.0)
            url = read_line(child, _STOPPED(log=log))
        quiet = {} if os.environ.get("SMELTERPLAN_DEBUG") else _QUIET
        stack.enter_context(environment({**NO_TELEMETRY, **quiet, "PREFECT_API_URL": url}))
        yield Server(url, child, log, stack)


def refuse(to_parent: BinaryIO, reason: Words) -> None:
    """In the server or the worker: tell the parent why it cannot start. `read_line` raises the reason there."""
    send_line(to_parent, _REFUSED + json.dumps(as_data(reason)))


def read_line(child: subprocess.Popen, if_it_died: Text) -> str:
    """Return the next line from the server or the worker. The server sends its address, and later `ready`.

    Raises UsageError if the child calls `refuse`, and SmelterplanError with `if_it_died` if it ends without a line.
    """
    line = line_from(child.stdout)
    if line.startswith(_REFUSED):
        raise UsageError(from_data(json.loads(line.removeprefix(_REFUSED))))
    if not line:
        raise SmelterplanError(if_it_died)
    return line
