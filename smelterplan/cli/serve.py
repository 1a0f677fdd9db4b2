"""`smelterplan serve`: doing what is due, either once, or for as long as its Prefect server and worker run."""

import argparse
import os
import secrets
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from traceback import print_exception
from typing import TYPE_CHECKING

from smelterplan.cli.flags import add_lang, add_workspace, number
from smelterplan.cli.output import say, warn
from smelterplan.errors import SmelterplanError, UsageError, message_of
from smelterplan.language.setting import user_language
from smelterplan.language.text import Text
from smelterplan.system import clock
from smelterplan.system.failures import system_errors_explained
from smelterplan.system.logs import rotated
from smelterplan.system.workspace import workspace_path

if TYPE_CHECKING:
    from smelterplan.pipeline.schedule.timetable import Timetable

LOG = Path("logs", "serve.log")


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
    parser.add_argument("--once", action="store_true", help=Text("do what is due, and exit"))
    parser.add_argument(
        "--log",
        action="store_true",
        help=Text("with --once: write to the workspace's logs/serve.log, not the terminal"),
    )
    add_workspace(parser)
    add_lang(parser)


def run(args: argparse.Namespace) -> int:
    workspace = workspace_path(args.workspace)
    if not args.once:
        if args.log:
            raise UsageError(Text("--log needs --once."))
        return _serve_until_stopped(workspace, args)
    check_workspace(workspace)
    if not args.log:
        return _once(workspace, quiet=False)
    with _output_logged(workspace / LOG):
        return _once(workspace, quiet=True)


def check_workspace(workspace: Path) -> None:
    """Refuse a folder that is not there, such as one on a drive that is not connected, rather than make it."""
    if not workspace.is_dir():
        message = Text("The workspace {workspace} holds no case yet. Run `smelterplan plan` on yours first.")
        raise UsageError(message(workspace=workspace))


def warn_of_other_schedules(timetable: "Timetable") -> None:
    if timetable.left_to_prefect:
        warning = Text(
            "`serve --once` passes over these deployments in prefect.yaml, which only Prefect can schedule: {names}."
        )
        warn(warning(names=", ".join(timetable.left_to_prefect)))


def _once(workspace: Path, *, quiet: bool) -> int:
    """Do what is due. If it is `quiet`, it prints nothing unless there is work."""
    from smelterplan.flows.due import do_what_is_due
    from smelterplan.pipeline.notices import outbox
    from smelterplan.pipeline.schedule.timetable import read_timetable

    print_events = _event_printer(workspace)
    try:
        outcomes = do_what_is_due(workspace)
    finally:
        outbox.send_waiting(workspace)
        print_events()
    for name, went_well in (outcomes or {}).items():
        line = Text("{time} {job}: done.") if went_well else Text("{time} {job}: failed.")
        say(line(time=f"{clock.now():%Y-%m-%d %H:%M}", job=name))
    if outcomes or not quiet:
        warn_of_other_schedules(read_timetable(workspace))
    if not (outcomes or quiet):
        say(Text("Another smelterplan is doing what is due.") if outcomes is None else Text("Nothing is due."))
    return 0 if all((outcomes or {}).values()) else 1


@contextmanager
def _output_logged(log: Path) -> Iterator[None]:
    """Add all that the block prints to a log, and any error that ends it. A scheduler gives us no terminal."""
    with (
        rotated(log).open("a", encoding="utf-8", errors="backslashreplace") as file,
        redirect_stdout(file),
        redirect_stderr(file),
    ):
        try:
            with system_errors_explained():
                yield
        except Exception as error:
            say(f"{clock.now():%Y-%m-%d %H:%M}")
            if isinstance(error, SmelterplanError | OSError):
                say(message_of(error))
            else:
                print_exception(error)
            raise SystemExit(getattr(error, "exit_code", 1)) from error


def _event_printer(workspace: Path) -> Callable[[], None]:
    """Return a function that prints the events recorded since it was made or last called, by any process."""
    from smelterplan.pipeline.notices import outbox

    seen = {notice.id for notice in outbox.recorded(workspace)}

    def print_events() -> None:
        for notice in outbox.recorded(workspace):
            if notice.id not in seen:
                seen.add(notice.id)
                title, *lines = notice.lines(user_language())
                say(f"{notice.recorded.astimezone(clock.now().tzinfo):%Y-%m-%d %H:%M} {title}")
                for line in lines:
                    say(line, indent=2)

    return print_events


def _serve_until_stopped(workspace: Path, args: argparse.Namespace) -> int:
    from filelock import FileLock, Timeout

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
    say(Text("Stopped. Work that was under way carries on at the next start."))
    return 0


def _serve(workspace: Path, port: int, password: str | None) -> None:
    """Run the server and the worker until the user interrupts. Raises if either of them stops by itself."""
    from smelterplan.flows.poller import Poller
    from smelterplan.pipeline.notices import outbox
    from smelterplan.pipeline.refresh.inbox import inbox_of
    from smelterplan.pipeline.schedule.timetable import DEPLOYMENTS_FILE, read_timetable
    from smelterplan.pipeline.server.connection import PASSWORD_SETTING, prefect_server, read_line
    from smelterplan.system.children import start_child, stop_child

    deployments = workspace / DEPLOYMENTS_FILE
    log = workspace / "logs" / "worker.log"
    read_timetable(workspace)  # This raises if the settings or the deployments cannot be read.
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
        print_events = _event_printer(workspace)
        say(Text("Serving. Ctrl-C stops it."))
        assert server.child
        with Poller(workspace) as poller:
            while worker.poll() is None and server.child.poll() is None:
                if poller.tick():
                    print_events()
                time.sleep(0.5)
        if worker.poll() is None:
            error = SmelterplanError(Text("Prefect's server has stopped. See {log}.")(log=server.log))
        else:
            error = SmelterplanError(Text("Prefect's worker has stopped. See {log}.")(log=log))
        outbox.record_failure(workspace, Text("`smelterplan serve` has stopped"), error, version=clock.now().date())
        outbox.send_waiting(workspace)
        raise error
