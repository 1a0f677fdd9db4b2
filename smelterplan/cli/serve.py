"""`smelterplan serve`: a Prefect server and worker on loopback, with the deployments."""

import argparse
import os
import secrets
import signal
import time
from contextlib import ExitStack, suppress
from importlib.resources import files
from pathlib import Path

from smelterplan.cli.flags import add_lang, add_workspace, number
from smelterplan.cli.output import say
from smelterplan.errors import SmelterplanError, UsageError
from smelterplan.language.text import Text
from smelterplan.system.workspace import workspace_path


def configure(parser: argparse.ArgumentParser) -> None:
    port = number(int, Text("a port from 0 to 65535"), lambda value: 0 <= value <= 65535)
    parser.add_argument(
        "--port",
        type=port,
        default=4200,
        metavar=Text("PORT"),
        help=Text("the port on 127.0.0.1; 0 takes a free one (default: 4200)"),
    )
    parser.add_argument(
        "--make-password",
        action="store_true",
        help=Text("guard the server with a new password, and show it"),
    )
    add_workspace(parser)
    add_lang(parser)


def run(args: argparse.Namespace) -> int:
    from filelock import FileLock, Timeout

    workspace = workspace_path(args.workspace)
    workspace.mkdir(parents=True, exist_ok=True)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    password = f"smelterplan:{secrets.token_urlsafe(18)}" if args.make_password else None
    try:
        with FileLock(workspace / ".serve.lock", blocking=False), suppress(KeyboardInterrupt):
            _serve(workspace, args.port, password)
    except Timeout:
        raise UsageError(
            Text("Another `smelterplan serve` is running on the workspace {path}.")(path=workspace)
        ) from None
    say(Text("Stopped. A re-plan that was under way carries on the next time it is due."))
    return 0


def _serve(workspace: Path, port: int, password: str | None) -> None:
    """Run the server and the worker until the user interrupts. Raises if either of them stops by itself."""
    from smelterplan.pipeline.refresh.inbox import inbox_of
    from smelterplan.pipeline.server.connection import PASSWORD_SETTING, prefect_server, read_line
    from smelterplan.system.children import start_child, stop_child

    deployments = workspace / "prefect.yaml"
    log = workspace / "logs" / "worker.log"
    if not deployments.exists():
        deployments.write_bytes(files("smelterplan.flows").joinpath("prefect.yaml").read_bytes())
    with prefect_server(workspace, port=port, password=password) as server, ExitStack() as stack:
        say(Text("Starting Prefect's server and worker."))
        server.wait()
        env = {"SMELTERPLAN_HOME": str(workspace), "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "INFO"}
        worker = start_child("smelterplan.pipeline.server.worker_process", str(deployments), log=log, env=env)
        stack.callback(stop_child, worker)
        deployed = read_line(worker, Text("{path} could not be deployed. See {log}.")(path=deployments, log=log))
        say(Text("Deployed from {path}: {names}")(path=deployments, names=deployed))
        say(Text("Inbox: {path}")(path=inbox_of(workspace)))
        say(Text("Prefect's pages: {url}")(url=server.url.removesuffix("/api")))
        say(Text("For other commands: PREFECT_API_URL={url}")(url=server.url))
        if password:
            say(
                Text("The password, for the pages and for other commands: PREFECT_API_AUTH_STRING={password}")(
                    password=password
                )
            )
        elif not os.environ.get(PASSWORD_SETTING):
            say(
                Text(
                    "It has no password: anyone logged in to this machine can run code as you. "
                    "--make-password sets one."
                )
            )
        say(Text("Serving. Ctrl-C stops it."))
        assert server.child
        while worker.poll() is None and server.child.poll() is None:
            time.sleep(0.5)
        if worker.poll() is None:
            raise SmelterplanError(Text("Prefect's server has stopped. See {log}.")(log=server.log))
        raise SmelterplanError(Text("Prefect's worker has stopped. See {log}.")(log=log))
