"""The command line. Each command is a module here with `configure(parser)` and `run(args) -> exit code`.

Only the chosen command's module is imported, and it imports heavy libraries inside `run`, so help is instant.
"""

import argparse
import atexit
import gc
import importlib
import os
import re
import sys
from collections.abc import Sequence

from smelterplan.cli.output import warn
from smelterplan.cli.streams import prepare_streams
from smelterplan.errors import SmelterplanError, message_of
from smelterplan.language.phrases import joined
from smelterplan.language.setting import LANGUAGE_SETTING, user_language
from smelterplan.language.text import Text
from smelterplan.system.environment import environment
from smelterplan.system.failures import system_errors_explained
from smelterplan.system.internals.argparse import messages_in, translate_help

COMMANDS = {
    "app": Text("open the workbench in your browser"),
    "plan": Text("plan a case: investments, operations and acid prices, audited"),
    "check": Text("validate a case, and print its regressions and grades"),
    "init": Text("write a case to start from, as a folder or a workbook"),
    "copy-smelter": Text("write a case with a new smelter, copied from another"),
    "study": Text("answer a policy question by comparing plans"),
    "report": Text("write a run's page and workbook again"),
    "audit": Text("recompute a run from its own files"),
    "diff": Text("say what changed between two runs"),
    "runs": Text("list the runs in the workspace, or delete old ones"),
    "refresh": Text("load new files as a vintage, and re-plan if they change anything"),
    "map": Text("draft how a publisher's workbook feeds a case"),
    "serve": Text("refresh, re-plan and audit when each is due"),
    "schedule": Text("have the computer do what is due, with no terminal left open"),
    "export": Text("write an iteration's model as MPS or LP"),
    "spatial": Text("solve Samuelson's spatial price equilibrium"),
    "doctor": Text("check the installation and the workspace, and say what to mend"),
}


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"smelterplan {version('smelterplan')}")
        parser.exit()


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    """Build the parser. It lists every command, but has the flags of the chosen one only."""
    parser = argparse.ArgumentParser(
        prog="smelterplan",
        description=Text("Plan copper smelters' investments and operations, in equilibrium with the acid market."),
        epilog=Text(
            "Exit codes: 0 done; 1 failed audit or internal error; 2 bad input or usage; 3 infeasible; 4 "
            "(with --strict) a sound plan that is not proven within the gap."
        ),
    )
    parser.add_argument("--version", action=_Version, nargs=0, help=Text("show the version and exit"))
    commands = parser.add_subparsers(title=Text("commands"), metavar=Text("COMMAND"), required=True)
    for name, summary in COMMANDS.items():
        # Abbreviated flags would become part of the interface, and break when a flag is added.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == chosen:
            module = importlib.import_module(f"{__name__}.{name.replace('-', '_')}")
            module.configure(command)
            command.set_defaults(command=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command that `argv` names, and return its exit code."""
    # The libraries create millions of long-lived objects. Collecting garbage less often shortens start-up,
    # and skipping the collection at exit saves over a second.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    prepare_streams()
    words = list(sys.argv[1:] if argv is None else argv)
    with environment(_language_setting(words)):
        return _run(parse(words))


def parse(words: Sequence[str]) -> argparse.Namespace:
    """The arguments of a command, with the function that runs it as `command`."""
    lang = user_language()
    with messages_in(lang):
        parser = _parser(words[0] if words else None)
        translate_help(parser, lang)
        return parser.parse_args(words)


def _language_setting(words: Sequence[str]) -> dict[str, str]:
    """Return the environment variable that `--lang` stands for, if it is given.

    The flag is read before the rest is parsed, so that help, errors and child processes all follow it.
    """
    asked = re.findall(r"(?:^|\0)--lang[\0=](e[ns])(?=\0|$)", "\0".join(words))
    return {LANGUAGE_SETTING: asked[-1]} if asked else {}


def _run(args: argparse.Namespace) -> int:
    """Run the parsed command. An expected failure becomes a message and an exit code, with no traceback."""
    try:
        with system_errors_explained():
            return int(args.command(args))
    except KeyboardInterrupt:
        warn(Text("Interrupted. Run the same command to carry on."))
        return 130
    except BrokenPipeError:
        # The reader has gone, as with `| head`. Python would otherwise fail again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (SmelterplanError, OSError) as error:
        if os.environ.get("SMELTERPLAN_DEBUG"):
            raise
        warn(joined(["smelterplan:", message_of(error)]))
        return error.exit_code if isinstance(error, SmelterplanError) else 1
