import numpy as np
import pytest

from smelterplan.errors import UsageError, check_language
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
    assert Text("row {row}")(row="{x} {0.real}").render("es") == "fila {x} {0.real}"


def test_an_unknown_language_is_refused():
    with pytest.raises(UsageError, match="en, es"):
        check_language("fr")


def test_every_line_of_the_npv_has_a_name():
    assert tuple(terms.MONEY_LINES) == MONEY_LINES


def test_years_are_joined_into_spans():
    assert terms.year_spans([2033, 2027, 2028, 2029]) == "2027–2029, 2033"
