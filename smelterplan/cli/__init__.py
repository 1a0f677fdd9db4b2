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

from smelterplan.cli.flags import add_lang
from smelterplan.cli.speech import Parser, in_own_language
from smelterplan.cli.streams import prepare_streams
from smelterplan.errors import SmelterplanError
from smelterplan.language.messages import LANGUAGE_SETTING
from smelterplan.system.environment import environment
from smelterplan.system.failures import system_errors_explained

COMMANDS = {
    "plan": "plan a case: investments, operations and acid prices, audited",
    "check": "validate a case, and print its regressions and grades",
    "init": "write a case to start from, as a folder or a workbook",
    "study": "answer a policy question by comparing plans",
    "report": "write a run's page and workbook again",
    "audit": "recompute a run from its own files",
    "diff": "say what changed between two runs",
    "runs": "list the runs in the workspace",
    "refresh": "load new files as a vintage, and re-plan if they change anything",
    "map": "draft how a publisher's workbook feeds a case",
    "serve": "start a local Prefect server and worker, with the deployments",
    "export": "write an iteration's model as MPS or LP",
    "spatial": "solve Samuelson's spatial price equilibrium",
    "doctor": "check the installation and the workspace, and say what to mend",
}
_WITH_OWN_LANG = ("plan", "init", "study", "report", "diff")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"smelterplan {version('smelterplan')}")
        parser.exit()


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = Parser(
        prog="smelterplan",
        description="Plan copper smelters' investments and operations, in equilibrium with the acid market.",
        epilog="Exit codes: 0 done; 1 failed audit or internal error; 2 bad input or usage; 3 infeasible; "
        "4 (with --strict) a sound plan that is not proven within the gap.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        # Abbreviated flags would become part of the interface, and break when a flag is added.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == chosen:
            module = importlib.import_module(f"{__name__}.{name}")
            module.configure(command)
            if name not in _WITH_OWN_LANG:
                add_lang(command)
            command.set_defaults(command=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    # The libraries make millions of objects that all stay. Looking for garbage less often shortens start-up,
    # and not looking at all once the process ends saves over a second.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    prepare_streams()
    words = list(sys.argv[1:] if argv is None else argv)
    with environment(_language_of(words)):
        return _run(_parser(words[0] if words else None).parse_args(words))


def _language_of(words: Sequence[str]) -> dict[str, str]:
    """`--lang` becomes the setting, before the rest is parsed: help, errors and child processes all follow it."""
    asked = re.findall(r"(?:^|\0)--lang[\0=](e[ns])(?=\0|$)", "\0".join(words))
    return {LANGUAGE_SETTING: asked[-1]} if asked else {}


def _run(args: argparse.Namespace) -> int:
    try:
        with system_errors_explained():
            return int(args.command(args))
    except KeyboardInterrupt:
        print(in_own_language("Interrupted. Run the same command to carry on."), file=sys.stderr)
        return 130
    except BrokenPipeError:
        # The reader has gone, as with `| head`. Python would otherwise fail again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (SmelterplanError, OSError) as error:
        if os.environ.get("SMELTERPLAN_DEBUG"):
            raise
        print(f"smelterplan: {in_own_language(str(error))}", file=sys.stderr)
        return error.exit_code if isinstance(error, SmelterplanError) else 1
