import ast
from pathlib import Path
from string import Formatter

import numpy as np
import pytest

import smelterplan
from smelterplan.errors import UsageError
from smelterplan.language import terms
from smelterplan.language.text import Text, show
from smelterplan.records import MONEY_LINES


@pytest.mark.parametrize(
    ("value", "style", "english", "spanish"),
    [
        (1234567.891, "1", "1,234,567.9", "1.234.567,9"),
        (1234, "0", "1,234", "1.234"),
        (np.int64(2027), "", "2027", "2027"),
        (2027.0, "year", "2027", "2027"),
        (0.0012345, "", "0.00123", "0,00123"),
        (98765.4, "", "98,765", "98.765"),
        (-1.5e9, "musd", "−US$1,500.0 million", "−US$ 1.500,0 millones"),
        (12.3, "usd_t", "US$12.30/t", "US$ 12,30/t"),
        (0.0042, "pct2", "0.42%", "0,42%"),
        (2e6, "+m", "+2.0", "+2,0"),
        (-1.0, "+m", "0.0", "0,0"),
        (None, "m", "–", "–"),
        (np.nan, "musd", "–", "–"),
        (np.True_, "", "yes", "sí"),
        (["a", "b", "c"], "", "a, b, and c", "a, b y c"),
    ],
)
def test_each_language_has_its_number_format(value, style, english, spanish):
    assert show(value, "en", style) == english
    assert show(value, "es", style).replace("\u00a0", " ") == spanish


def test_a_field_is_never_read_as_a_template():
    assert Text("at {name}", "en {name}")(name="{x} {0.real}").render("es") == "en {x} {0.real}"


def test_an_unknown_language_is_refused():
    with pytest.raises(UsageError, match="en, es"):
        Text("a", "b").render("fr")


def test_every_message_has_the_same_fields_in_both_languages():
    checked = 0
    for path in Path(smelterplan.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            is_text = isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Text"
            if is_text and all(isinstance(argument, ast.Constant) for argument in node.args):
                english, spanish = ({part[1:3] for part in Formatter().parse(a.value) if part[1]} for a in node.args)
                assert english == spanish, f"{path.name}:{node.lineno}"
                checked += 1
    assert checked > 100


def test_every_line_of_the_npv_has_a_name():
    assert tuple(terms.MONEY_LINES) == MONEY_LINES


def test_years_are_joined_into_spans():
    assert terms.year_spans([2033, 2027, 2028, 2029]) == "2027–2029, 2033"
