"""Faults, warnings, causes and help have their Spanish."""

import argparse
import ast
import re

import pytest

from smelterplan import cli
from smelterplan.errors import Fault, InfeasibleError, InputError
from smelterplan.inputs.reading.load import shipped_case
from smelterplan.language.messages import catalogue, translated, user_language
from tests.conftest import ROOT

PATTERNS = "\n".join(catalogue())


def test_each_pattern_gives_its_own_spanish():
    examples = {"{number}": "1,234.5", "{year}": "2030", "{years}": "2030", "{quoted}": "'Q'"}
    for english, spanish in catalogue().items():
        told = translated(re.sub(r"\{[a-z+]*\}", lambda field: examples.get(field[0], "Q"), english), "es")
        assert all(part in told for part in re.split(r"\{\d?\}", spanish)), (english, told)


def phrases_in(text):
    return [
        part.strip(" .,;:(") for part in re.split(r"%[-.\d]*[sdgf]|%%", text) if len(re.findall("[a-z]+ ", part)) > 2
    ]


def is_listed(phrase):
    """A pattern may have a field where a message's last or first words are."""
    words = re.sub(r"(?<=to )[a-z]+s(?=,)", "{}", phrase).split()
    return any(" ".join(part) in PATTERNS for part in (words, words[:-1], words[1:], words[1:-1]) if len(part) > 1)


def test_every_check_in_sql_is_in_the_catalogue():
    files = [*(ROOT / "sql" / "checks").glob("*.sql"), *(ROOT / "sql" / "warnings").glob("*.sql")]
    texts = (re.sub(r"--.*", "", file.read_text(encoding="utf-8")) for file in files)
    literals = [each.replace("''", "'") for text in texts for each in re.findall(r"'((?:[^']|'')*)'", text)]
    assert [phrase for literal in literals for phrase in phrases_in(literal) if not is_listed(phrase)] == []


def test_every_fault_of_reading_is_in_the_catalogue():
    told = []
    for file in (
        f for name in ("reading", "validation", "warehouse") for f in (ROOT / "smelterplan" / name).glob("*.py")
    ):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            is_fault = isinstance(node, ast.Call) and ast.unparse(node.func) in ("Fault", "refusal", "complaints.add")
            if is_fault or (isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) in ("problem", "fix")):
                told += [n.value for n in ast.walk(node) if isinstance(n, ast.Constant) and isinstance(n.value, str)]
    assert len(told) > 100
    assert [phrase for text in told for phrase in phrases_in(text) if not is_listed(phrase)] == []


def helps_of(parser):
    yield from (parser.description, parser.epilog)
    for action in parser._actions:
        yield action.help
        for inner in action.choices.values() if isinstance(action, argparse._SubParsersAction) else ():
            yield from helps_of(inner)


def test_all_help_and_the_shipped_descriptions():
    texts = {text for command in cli.COMMANDS for text in helps_of(cli._parser(command)) if text}
    for name in ("chile", "chile-1998"):
        texts.add(re.search(r'description = "(.*)"', (shipped_case(name) / "case.toml").read_text())[1])
    english = re.compile(r"\b(the|of|and|default(?!\)s))\b")
    assert [text for text in texts if english.search(translated(text, "es"))] == []


def test_a_fault_keeps_the_users_names_and_gets_spanish_numbers():
    fault = Fault(
        "caso.xlsx, sheet hornos", "1,500.5 must be smelted, but only 9 is made", "lower Mínimo, or raise P", 3, "x"
    )
    assert translated(str(InputError([fault])), "es") == (
        "1 error en los datos:\n  caso.xlsx, hoja hornos, fila 3, columna x: deben fundirse 1.500,5, pero solo se "
        "producen 9. Solución: baje Mínimo, o suba P."
    )


def test_causes():
    causes = [
        "Alfa, 2030 to 2032: raise the so2 limit max_t in emission_limits from 10 to 9,176.",
        "Or instead: Alfa, 2032: drop the commitment to keep it open. B, 2030: let it close (may_close in smelters).",
    ]
    assert translated(str(InfeasibleError(causes)), "es").split("\n  ")[1:] == [
        "Alfa, 2030 a 2032: suba el límite de SO₂, max_t en emission_limits, de 10 a 9.176.",
        "O bien: Alfa, 2032: retire el compromiso de mantenerla abierta. "
        "B, 2030: permita que cierre (may_close en smelters).",
    ]


@pytest.mark.parametrize(
    ("environment", "language"),
    [({"LANG": "es_CL.UTF-8"}, "es"), ({"LANG": "et_EE"}, "en"), ({"LANG": "es_CL", "SMELTERPLAN_LANG": "en"}, "en")],
)
def test_the_setting_goes_before_the_system(monkeypatch, environment, language):
    for name in ("SMELTERPLAN_LANG", "LC_ALL", "LC_MESSAGES", "LANGUAGE"):
        monkeypatch.delenv(name, raising=False)
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    assert user_language() == language


def test_the_flag_reaches_help_and_errors_and_does_not_linger(capsys):
    with pytest.raises(SystemExit):
        cli.main(["plan", "--help", "--lang", "es"])
    assert "uso: smelterplan plan" in capsys.readouterr().out
    assert cli.main(["check", "chili", "--lang=es"]) == 2
    assert "¿quiso decir 'chile'?" in capsys.readouterr().err and user_language() == "en"
