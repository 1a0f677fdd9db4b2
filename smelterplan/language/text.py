"""Messages in English and Spanish, and numbers as each language writes them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from numbers import Integral, Real
from string import Formatter
from typing import Any

from babel import Locale
from babel.lists import format_list
from babel.numbers import NumberPattern, parse_pattern

from smelterplan.errors import UsageError
from smelterplan.language.messages import translated

LOCALES = {"en": "en_US", "es": "es_CL"}
UNKNOWN = "–"

_MONEY = {
    "musd": {"en": "US${} million", "es": "US$\u00a0{} millones"},
    "usd": {"en": "US${}", "es": "US$\u00a0{}"},
    "usd_t": {"en": "US${}/t", "es": "US$\u00a0{}/t"},
}
# Each style's divisor and decimals. None gives three significant digits, and never drops whole ones.
_STYLES: dict[str, tuple[float, int | None]] = {
    "": (1, None), "0": (1, 0), "1": (1, 1), "2": (1, 2), "3": (1, 3), "4": (1, 4), "k": (1e3, 0), "m": (1e6, 1),
    "t": (1, None), "pct": (0.01, 1), "pct0": (0.01, 0), "pct2": (0.01, 2),
    "musd": (1e6, 1), "usd": (1, None), "usd_t": (1, None),
    "m0": (1e6, 0), "m1": (1e6, 1), "m2": (1e6, 2), "musd0": (1e6, 0), "musd1": (1e6, 1), "musd2": (1e6, 2),
}  # fmt: skip


@dataclass(frozen=True)
class Text:
    """A message in both languages. Call it to fill its fields: `Text("Gain {x:musd}", "Ganancia {x:musd}")(x=2e6)`.

    A field's format is a style of `show`. Only the templates are parsed, so names from the user go in fields.
    """

    en: str
    es: str
    fields: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def __call__(self, **fields: Any) -> "Text":
        return Text(self.en, self.es, {**self.fields, **fields})

    def render(self, lang: str) -> str:
        locale_of(lang)
        parts = Formatter().parse(self.es if lang == "es" else self.en)
        return "".join(
            literal + ("" if name is None else show(self.fields[name], lang, style or ""))
            for literal, name, style, _ in parts
        )


Words = Text | str
"""A plain string is the same in both languages, and is never parsed."""


class YearSpan(int):
    """Several years that are planned as one period. It compares as its first year, and is shown as "2047 to 2076"."""

    last: int

    @classmethod
    def of(cls, first: int, last: int) -> "YearSpan":
        span = cls(first)
        span.last = last
        return span

    @property
    def words(self) -> Text:
        if self.last == self:
            return Text("{year} (long run)", "{year} (largo plazo)")(year=int(self))
        return Text("{first} to {last}", "{first} a {last}")(first=int(self), last=self.last)


@cache
def locale_of(lang: str) -> Locale:
    if lang not in LOCALES:
        raise UsageError(f"There is no report in the language {lang!r}. Choose one of: {', '.join(LOCALES)}.")
    return Locale.parse(LOCALES[lang])


def show(value: Any, lang: str, style: str = "") -> str:
    """Any value as text: a message, a name, a list of either ("a, b and c"), a truth value or a number.

    Styles: `0` to `4` decimals; `k` and `m` for thousands and millions, bare; `musd`, `usd`, `usd_t` and `t` with
    their units; `pct`, `pct0` and `pct2` for a fraction; `year`. `m` and `musd` have one decimal, or
    as many as a digit after them says. A leading `+` signs gains too. With no style, an integer is written as a year
    is, and any other number to three significant digits.
    """
    if isinstance(value, Text):
        return value.render(lang)
    if isinstance(value, YearSpan):
        return value.words.render(lang)
    if isinstance(value, str):
        return value
    if isinstance(value, list | tuple):
        return format_list([show(item, lang, style) for item in value], locale=locale_of(lang))
    if type(value).__name__ == "bool":  # NumPy's has the same name, and is not a subclass.
        return (Text("yes", "sí") if value else Text("no", "no")).render(lang)
    if value is None or (isinstance(value, Real) and not math.isfinite(value)):
        return UNKNOWN
    if not isinstance(value, Real):
        return str(value)
    if style == "year" or (not style and isinstance(value, Integral)):
        return str(int(float(value)))
    return _number(float(value), lang, style)


def _number(value: float, lang: str, style: str) -> str:
    signed, style = style.startswith("+"), style.removeprefix("+")
    divisor, decimals = _STYLES[style]
    size = abs(value) / divisor
    if decimals is None:
        decimals = min(6, max(0, 2 - math.floor(math.log10(size)))) if size else 0
        cents = style in _MONEY and size < 100
        pattern = "#,##0.00" if cents else "#,##0" + ("." + "#" * decimals) * (decimals > 0)
    else:
        pattern = "#,##0" + ("." + "0" * decimals) * (decimals > 0)
    digits = _pattern(pattern).apply(size, locale_of(lang))
    sign = "" if not digits.strip("0.,") else "−" if value < 0 else "+" * signed
    if (money := style.rstrip("012")) in _MONEY:
        return sign + _MONEY[money][lang].format(digits)
    return sign + digits + ("%" if style.startswith("pct") else "\u00a0t" if style == "t" else "")


@cache
def _pattern(pattern: str) -> NumberPattern:
    return parse_pattern(pattern)


def printable(text: str) -> str:
    """Without the control characters that would drive a terminal or spoil a file."""
    return "".join(" " if c < " " or "\x7f" <= c <= "\x9f" or "\u202a" <= c <= "\u202e" else c for c in text)


def in_both(message: str) -> Text:
    """A fault, a warning or a cause, which is stored in English."""
    english, spanish = (translated(message, lang).replace("{", "{{").replace("}", "}}") for lang in ("en", "es"))
    return Text(english, spanish)
