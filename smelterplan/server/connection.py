"""The Prefect server that flows report to: the one PREFECT_API_URL names, or our own on loopback.

Prefect reads its settings when it is imported, so import it only inside `prefect_server`.
"""

import os
import subprocess
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from smelterplan.errors import SmelterplanError, UsageError
from smelterplan.internals.prefect import send_what_is_left
from smelterplan.system.children import start_child, stop_child

NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
}

# Prefect's log still goes to its server. Only the terminal is spared.
_QUIET = {"PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL", "PREFECT_LOGGING_HANDLERS_DEBUG_LEVEL": "CRITICAL"}

_STOPPED = "Prefect's server stopped while starting. Check the free disk space, and see {}."


class Server:
    """A server that may still be starting. Do other work first, then `wait`."""

    def __init__(self, url: str, child: subprocess.Popen | None, log: Path, stack: ExitStack) -> None:
        self.url, self.child, self.log = url, child, log
        self._stack = stack
        self._ready = False

    def wait(self) -> None:
        """Return once flows can run."""
        if self._ready:
            return
        from prefect.settings import PREFECT_API_URL, temporary_settings

        # For a process that had imported Prefect before, as a notebook may have.
        self._stack.enter_context(temporary_settings({PREFECT_API_URL: self.url}))
        if self.child is None:
            self._check_health()
        else:
            read_line(self.child, _STOPPED.format(self.log))
        self._stack.callback(send_what_is_left)
        self._ready = True

    def _check_health(self) -> None:
        from prefect.client.orchestration import get_client

        with get_client(sync_client=True) as client:
            error = client.api_healthcheck()
        if error is not None:
            raise UsageError(
                f"The Prefect server that PREFECT_API_URL names does not answer ({error}). "
                "Start it, or unset PREFECT_API_URL to use the embedded one."
            )


@contextmanager
def prefect_server(workspace: Path, *, port: int | None = None) -> Iterator[Server]:
    """Point Prefect at a server for the length of the block, and return at once.

    With a `port` (0 for any), it is always our own server, and a full one: with the scheduler and the web pages.
    """
    home, log = workspace / "prefect", workspace / "logs" / "server.log"
    url = os.environ.get("PREFECT_API_URL", "").strip() if port is None else ""
    with ExitStack() as stack:
        child = None
        if url:
            stack.enter_context(_environment({"PREFECT_HOME": os.environ.get("PREFECT_HOME", str(home))}))
        else:
            # The workspace has its own database: a setting meant for another server must not redirect it.
            stack.enter_context(_environment({"PREFECT_HOME": str(home), "PREFECT_PROFILE": "ephemeral"}))
            stack.enter_context(_environment(_past_any_proxy()))
            arguments = ("embedded", "0") if port is None else ("full", str(port))
            home.mkdir(parents=True, exist_ok=True)
            child = start_child("smelterplan.server.server_process", *arguments, log=log, env=NO_TELEMETRY)
            stack.callback(stop_child, child)
            url = read_line(child, _STOPPED.format(log))
        home.mkdir(parents=True, exist_ok=True)
        quiet = {} if os.environ.get("SMELTERPLAN_DEBUG") else _QUIET
        stack.enter_context(_environment({**NO_TELEMETRY, **quiet, "PREFECT_API_URL": url}))
        yield Server(url, child, log, stack)


def read_line(child: subprocess.Popen, if_it_died: str) -> str:
    """A child's next word: the server says its address, then `ready`. Any child may say `refused:` and why."""
    assert child.stdout
    line = child.stdout.readline().decode().strip()
    if line.startswith("refused:"):
        raise UsageError(line.removeprefix("refused:").strip())
    if not line:
        raise SmelterplanError(if_it_died)
    return line


def _past_any_proxy() -> dict[str, str]:
    listed = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    hosts = listed if listed == "*" else ",".join(filter(None, [listed, "127.0.0.1"]))
    return {"no_proxy": hosts, "NO_PROXY": hosts}


@contextmanager
def _environment(values: Mapping[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in values}
    os.environ.update(values)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value
