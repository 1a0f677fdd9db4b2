"""`smelterplan app`: the workbench in the browser."""

import argparse
import threading
import webbrowser
from contextlib import suppress

from smelterplan.cli.flags import add_lang, add_workspace
from smelterplan.cli.output import say
from smelterplan.language.text import Text
from smelterplan.system.workspace import workspace_path


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--no-browser", action="store_true", help=Text("only print the address"))
    add_lang(parser)
    add_workspace(parser)


def run(args: argparse.Namespace) -> int:
    workspace = workspace_path(args.workspace)
    say(Text("Starting the app for the workspace {path}")(path=workspace))
    from smelterplan.app.server import serve

    def announce(address: str, is_new: bool) -> None:
        say(Text("The app is at this address, which holds its key:") if is_new else Text("The app is already open at:"))
        say(address, indent=2)
        if is_new:
            say(Text("Keep this window open. Ctrl-C stops the app, and its unfinished work goes on at the next start."))
        if not args.no_browser:
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=[address], daemon=is_new).start()

    with suppress(KeyboardInterrupt):
        serve(workspace, args.lang, announce)
    return 0
