"""Every message in the source has its Spanish in the catalogue, and the catalogue holds nothing else."""

import ast
import json
import pickle
import re
from string import Formatter

import pytest

from smelterplan.errors import Fault, InputError
from smelterplan.language.extraction import messages_in_source, read_catalogue
from smelterplan.language.phrases import joined
from smelterplan.language.stored import as_data, from_data
from smelterplan.language.text import Text
from tests.conftest import ROOT

UPDATE = "run `python -m smelterplan.language.extraction`, and translate what it adds to smelterplan/language/es.po"


@pytest.fixture(scope="module")
def catalogue():
    return {(message.id, message.context): message for message in read_catalogue() if message.id}


def fields_of(template):
    return {(name, style) for _, name, style, _ in Formatter().parse(template) if name is not None}


def test_the_catalogue_has_exactly_the_messages_of_the_source(catalogue):
    in_source = {(message.id, message.context) for message in messages_in_source() if message.id}
    assert len(in_source) > 2000
    assert in_source ^ set(catalogue) == set(), UPDATE


def test_every_message_is_translated_with_its_own_fields(catalogue):
    assert [message.id for message in catalogue.values() if not message.string or message.fuzzy] == [], UPDATE
    assert [m.id for m in catalogue.values() if fields_of(m.id) != fields_of(m.string)] == []


def test_every_message_in_python_is_a_literal_that_was_extracted(catalogue):
    """Babel sees neither a computed message, nor one that is written inside an f-string."""
    makers = (ROOT / "smelterplan" / "language", ROOT / "smelterplan" / "report" / "rendering" / "page.py")
    calls = [
        node
        for folder in ("smelterplan", "flows", "tasks")
        for file in (ROOT / folder).rglob("*.py")
        if not any(file.is_relative_to(maker) for maker in makers)
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Text"
    ]
    computed = [call for call in calls if call.keywords or not all(isinstance(a, ast.Constant) for a in call.args)]
    assert list(map(ast.unparse, computed)) == []
    with_words = {
        call.args[0].value for call in calls if re.search("[A-Za-z]", re.sub("{.*?}", "", call.args[0].value))
    }
    assert with_words - {id for id, _ in catalogue} == set()


def test_the_same_english_can_have_two_translations():
    assert (Text("Unit").render("es"), Text("Unit", "a furnace or plant").render("es")) == ("Unidad", "Equipo")


def test_a_fault_is_its_english_and_keeps_its_spanish_when_joined_pickled_or_stored():
    problem = Text("{value:=.15g} is out of range")(value=1500.5)
    fault = Fault(Text("{file}, sheet {sheet}")(file="a.xlsx", sheet="{x}"), problem, Text("add it"), 3, "Mínimo")
    assert fault.problem == "1500.5 is out of range"
    message = joined([InputError([fault]).message])
    for copy in (message, pickle.loads(pickle.dumps(message)), from_data(json.loads(json.dumps(as_data(message))))):
        assert copy.render("es") == (
            "1 error en los datos:\n"
            "  a.xlsx, hoja {x}, fila 3, columna Mínimo: 1500,5 está fuera de rango. Solución: agréguela."
        )
