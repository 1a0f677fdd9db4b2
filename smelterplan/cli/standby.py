"""The app's worker: a child process that runs commands as the app sends them. Its argument is the workspace.

It starts Prefect's server and imports the slow libraries once, so that no command has to.
"""

import gc
import os
import secrets
import sys
import traceback
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout, suppress
from io import StringIO
from pathlib import Path

from smelterplan.cli import parse
from smelterplan.errors import SmelterplanError, message_of
from smelterplan.language.setting import LANGUAGE_SETTING
from smelterplan.language.text import Text, Words
from smelterplan.pipeline.server.connection import Server, prefect_server
from smelterplan.pipeline.solver import start_solver_ahead
from smelterplan.system.children import end_process_tree, received_from, send, take_pipes
from smelterplan.system.environment import environment
from smelterplan.system.failures import system_errors_explained


def main(workspace: Path) -> None:
    gc.set_threshold(100_000)
    from_parent, to_parent = take_pipes()
    jobs = received_from(from_parent, at_end=end_process_tree)
    os.chdir(workspace)
    os.environ["SMELTERPLAN_HOME"] = str(workspace)
    # The server stays up for hours, and other users of the machine can reach its port.
    with prefect_server(workspace, password=f"app:{secrets.token_urlsafe(32)}") as server:
        _warm_up(workspace)
        while True:
            # A what-if solves two plans at once.
            start_solver_ahead(workspace, count=2)
            send(to_parent, _outcome(server, *jobs.get()))


def _warm_up(workspace: Path) -> None:
    """Import the libraries, and validate the newest case. Checks that have passed are not made again."""
    import smelterplan.flows.plan
    import smelterplan.flows.study
    import smelterplan.studies.questions  # noqa: F401
    from smelterplan.inputs.reading.load import load_case

    with suppress(SmelterplanError):
        if cases := list(workspace.glob("app/inputs/[!.]*")):
            load_case(max(cases, key=lambda folder: folder.stat().st_mtime))


def _outcome(server: Server, words: Sequence[str], lang: str, log: Path) -> Words:
    """Run a command, with its progress in `log`. Returns what went wrong, or an empty string."""
    from smelterplan.pipeline.progress import restart_clock

    restart_clock()
    try:
        with (
            system_errors_explained(),
            environment({LANGUAGE_SETTING: lang}),
            log.open("a", encoding="utf-8") as progress,
            redirect_stderr(progress),
            redirect_stdout(StringIO()),
        ):
            server.wait()
            args = parse(words)
            code = args.command(args)
    except SmelterplanError as error:
        return error.message
    except SystemExit:
        return Text("The command was refused. The last line of its progress says why.")
    except Exception as error:
        with suppress(OSError):
            traceback.print_exc()
        failure = Text("The job failed ({error}). Try again. If it fails again, report it with the file logs/app.log.")
        return failure(error=message_of(error))
    return Text("Some of its plans failed, or no plan meets the limits. Its page says which.") if code else ""


if __name__ == "__main__":
    main(Path(sys.argv[1]))
