"""Help, errors and results follow `--lang`."""

import argparse
import re
import socket

import pytest

from smelterplan import cli
from smelterplan.language.setting import user_language
from smelterplan.language.text import Text
from smelterplan.system.internals.argparse import MESSAGES, help_attributes
from tests.support.processes import Command

PARSERS = (
    holder
    for name in cli.COMMANDS
    for holder, _ in help_attributes(cli._parser(name))
    if isinstance(holder, argparse.ArgumentParser)
)
# The words that lead to each page of help: none, each command, and each study.
COMMANDS = [prog.split()[1:] for prog in sorted({parser.prog for parser in PARSERS})]
# A word that is part of a flag, a path or a column's name does not count.
ENGLISH = re.compile(r"(?<![-\w.])(the|of|and|or|to|in|is|for|with|default|usage|options|RUN|CASE|NAME|YEAR)(?![-\w])")


def exit_code_of(*arguments):
    try:
        return cli.main([str(argument) for argument in arguments])
    except SystemExit as stopped:
        return stopped.code


@pytest.mark.parametrize("command", COMMANDS, ids=" ".join)
def test_no_help_in_spanish_has_english_left(command, capsys):
    assert exit_code_of(*command, "--help", "--lang", "es") == 0
    printed = capsys.readouterr().out
    assert printed.startswith("uso: smelterplan")
    assert ENGLISH.findall(printed) == []


@pytest.mark.parametrize("command", cli.COMMANDS)
def test_all_help_is_a_message_with_its_own_spanish(command):
    helps = [getattr(holder, attribute) for holder, attribute in help_attributes(cli._parser(command))]
    # A single letter, as in `--gap G`, is the same in every language.
    helps = [words for words in helps if words and len(words) > 1 and words not in MESSAGES]
    assert [words for words in helps if not isinstance(words, Text) or words.render("es") == words] == []


@pytest.mark.parametrize("command", [words for words in COMMANDS if words not in ([], ["study"])], ids=" ".join)
def test_every_command_takes_lang(command, capsys):
    assert exit_code_of(*command, "--help") == 0
    assert "--lang {en,es}" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["audit"], "faltan estos argumentos: CORRIDA"),
        (["plan", "--gap", "2"], "argumento --gap: '2' no es una fracción"),
        (["plan", "--objective", "x"], "argumento --objective: opción no válida: 'x'"),
        (["plan", "--fast"], "argumentos desconocidos: --fast"),
        (["plan", "--first-year", "2030"], "smelterplan: --first-year requiere --previous"),
        (["study", "standard", "--scale", "1", "--max-t", "1"], "no se admite junto con --scale"),
        (["check", "chili"], "¿quiso decir 'chile'?"),
    ],
)
def test_the_flag_reaches_errors_and_does_not_linger(arguments, expected, capsys):
    assert exit_code_of(*arguments, "--lang=es") == 2
    assert expected in capsys.readouterr().err
    assert user_language() == "en"


@pytest.mark.parametrize(
    ("environment", "flags", "first_word"),
    [
        ({"LANG": "es_CL.UTF-8"}, [], "uso:"),
        ({"LANG": "et_EE"}, [], "usage:"),
        ({"LANG": "es_CL", "SMELTERPLAN_LANG": "en"}, [], "usage:"),
        ({"SMELTERPLAN_LANG": "es"}, ["--lang", "en"], "usage:"),
    ],
)
def test_the_flag_goes_before_the_setting_and_the_setting_before_the_system(
    environment, flags, first_word, monkeypatch, capsys
):
    for name in ("SMELTERPLAN_LANG", "LC_ALL", "LC_MESSAGES", "LANGUAGE"):
        monkeypatch.delenv(name, raising=False)
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    assert exit_code_of("plan", "--help", *flags) == 0
    assert capsys.readouterr().out.split()[0] == first_word


def test_runs_and_audit(workspace, unbroken, capsys):
    for arguments, expected in (
        (["runs"], "Valor agregado (millones de US$)"),
        (["runs", "--vintages"], "todas las tablas"),
        (["audit", unbroken.run.name], "aprueba la auditoría"),
    ):
        assert exit_code_of(*arguments, "--lang", "es") == 0
        printed = capsys.readouterr().out
        assert expected in printed
        assert ENGLISH.findall(printed) == []


def test_spatial(tmp_path, capsys):
    curves, freight = tmp_path / "curves.csv", tmp_path / "freight.csv"
    curves.write_text(
        "region,demand_intercept,demand_slope,supply_intercept,supply_slope\nNorte,3000,-1,0,1\nSur,1000,-1,0,1\n"
    )
    freight.write_text("origin,destination,cost_usd_t\nSur,Norte,5\n")
    assert exit_code_of("spatial", curves, freight, "--lang", "es") == 0
    printed = capsys.readouterr().out
    assert "Precio (US$/t)" in printed and "1.002,50" in printed
    assert ENGLISH.findall(printed) == []


def test_the_refusal_of_a_child_process(tmp_path):
    with (
        socket.create_server(("127.0.0.1", 0)) as ours,
        Command("serve", "--port", ours.getsockname()[1], "--lang", "es", workspace=tmp_path) as serve,
    ):
        assert serve.finish() == 2
    assert "Elija otro con --port" in serve.output
