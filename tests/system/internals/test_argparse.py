"""argparse still passes its messages through the two names that we replace, and still spells them as we do."""

import argparse
import ast
import inspect
import re

import pytest

from smelterplan.language.text import Text
from smelterplan.system.internals.argparse import MESSAGES, messages_in, translate_help


def test_every_message_is_in_the_source_of_argparse_and_keeps_its_placeholders():
    source = ast.parse(inspect.getsource(argparse))
    literals = {node.value for node in ast.walk(source) if isinstance(node, ast.Constant)}
    placeholder = re.compile(r"%(?:\(\w+\))?[sr]")
    for message in MESSAGES:
        assert message in literals
        assert placeholder.findall(message.render("es")) == placeholder.findall(message)


def test_messages_are_translated_inside_the_block_only(capsys):
    parser = argparse.ArgumentParser(prog="p")
    parser.add_argument("--pair", nargs=2)
    with pytest.raises(SystemExit), messages_in("es"):
        parser.parse_args(["--pair", "1"])
    assert "argumento --pair: requiere 2 valores" in capsys.readouterr().err
    with pytest.raises(SystemExit):
        parser.parse_args(["--pair", "1"])
    assert "argument --pair: expected 2 arguments" in capsys.readouterr().err


def test_help_is_translated_down_to_the_subcommands():
    year = Text("Year")
    parser = argparse.ArgumentParser(description=year, epilog=year)
    command = parser.add_subparsers(title=year, metavar=year).add_parser("c", help=year)
    command.add_argument_group(year, year).add_argument("--y", metavar=year, help=year)
    translate_help(parser, "es")
    helps = parser.format_help() + command.format_help()
    assert "Año" in helps and "Year" not in helps
