"""Translating argparse's own messages, and the help that a parser holds."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from smelterplan.language.text import Text, show

MESSAGES = (
    Text("usage: "),
    Text("positional arguments"),
    Text("options"),
    Text("show this help message and exit"),
    Text("argument %(argument_name)s: %(message)s"),
    Text("the following arguments are required: %s"),
    Text("one of the arguments %s is required"),
    Text("unrecognized arguments: %s"),
    Text("not allowed with argument %s"),
    Text("ignored explicit argument %r"),
    Text("expected one argument"),
    Text("expected at most one argument"),
    Text("expected at least one argument"),
    Text("expected %s argument"),
    Text("expected %s arguments"),
    Text("ambiguous option: %(option)s could match %(matches)s"),
    Text("invalid %(type)s value: %(value)r"),
    Text("invalid choice: %(value)r (choose from %(choices)s)"),
)
"""The messages of argparse that a user can meet. Each must be spelt exactly as in argparse's source."""


@contextmanager
def messages_in(lang: str) -> Iterator[None]:
    """Make argparse write its own messages in `lang` inside the block. Both build and use the parser there.

    argparse passes every message through gettext's `_` or `ngettext`, but Python ships no translations for them. So
    those two names are replaced in the module, and restored afterwards for any program that has imported us.
    """
    translations = {str(message): message.render(lang) for message in MESSAGES}

    def gettext(message: str) -> str:
        return translations.get(message, message)

    def ngettext(singular: str, plural: str, count: int) -> str:
        return gettext(singular if count == 1 else plural)

    names = vars(argparse)
    originals = {name: names[name] for name in ("_", "ngettext")}
    names.update(_=gettext, ngettext=ngettext)
    try:
        yield
    finally:
        names.update(originals)


def translate_help(parser: argparse.ArgumentParser, lang: str) -> None:
    """Replace every Text in the help of a finished parser, and of its subcommands, by its rendering in `lang`."""
    for holder, attribute in help_attributes(parser):
        if isinstance(words := getattr(holder, attribute), Text):
            setattr(holder, attribute, show(words, lang))


def help_attributes(parser: argparse.ArgumentParser) -> Iterator[tuple[Any, str]]:
    """Yield each object and attribute name that can hold words of the help of a parser, or of its subcommands."""
    yield parser, "description"
    yield parser, "epilog"
    for group in parser._action_groups:
        yield group, "title"
        yield group, "description"
    for action in parser._actions:
        yield action, "help"
        yield action, "metavar"
        if isinstance(action, argparse._SubParsersAction):
            for entry in action._choices_actions:
                yield entry, "help"
            for subparser in action.choices.values():
                yield from help_attributes(subparser)
