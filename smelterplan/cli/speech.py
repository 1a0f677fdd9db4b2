"""The command line in the user's language."""

import argparse
import sys
from typing import Any, NoReturn

from smelterplan.language.messages import translated, user_language


def in_own_language(text: str) -> str:
    return translated(text, user_language())


def say(text: str) -> None:
    print(in_own_language(text), flush=True)


class _Formatter(argparse.HelpFormatter):
    def add_usage(self, usage: Any, actions: Any, groups: Any, prefix: str | None = None) -> None:
        super().add_usage(usage, actions, groups, "uso: " if prefix is None and user_language() == "es" else prefix)

    def start_section(self, heading: str | None) -> None:
        super().start_section(heading and in_own_language(heading))

    def add_text(self, text: str | None) -> None:
        super().add_text(text and in_own_language(text))

    def _get_help_string(self, action: argparse.Action) -> str:
        return in_own_language(action.help or "")


class Parser(argparse.ArgumentParser):
    """Its help and errors are translated. So are its subcommands', which argparse makes of the same class."""

    def __init__(self, **arguments: Any) -> None:
        super().__init__(formatter_class=_Formatter, **arguments)

    def error(self, message: str) -> NoReturn:
        self.print_usage(sys.stderr)
        self.exit(2, f"{self.prog}: error: {in_own_language(message)}\n")
