"""Numbers, as each language writes them."""

import math
from functools import cache

from babel import Locale
from babel.numbers import NumberPattern, parse_pattern

LOCALES = {"en": "en_US", "es": "es_CL"}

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


@cache
def locale_of(lang: str) -> Locale:
    return Locale.parse(LOCALES[lang])


def format_number(value: float, lang: str, style: str) -> str:
    """A finite number in one of these styles.

    - `0` to `4`: that many decimals. With no style, three significant digits.
    - `k` and `m`: thousands and millions, with no unit.
    - `musd`, `usd`, `usd_t` and `t`: with the unit. `m` and `musd` have one decimal, or as many as a digit after
      them says.
    - `pct`, `pct0` and `pct2`: a fraction as a percentage.
    - `exact`: every digit, for a figure that the user gave.
    - `=` and one of Python's formats, such as `=g` or `=,.6g`: as Python writes it, with the language's separators.

    A leading `+` puts a sign on positive numbers too.
    """
    if style == "exact":
        return format_number(value, lang, "=,.10g").replace("-", "−")
    if style.startswith("="):
        digits = format(value, style[1:])
        return digits.translate(str.maketrans(",.", ".,")) if lang == "es" else digits
    always_signed = style.startswith("+")
    style = style.removeprefix("+")
    divisor, decimals = _STYLES[style]
    size = abs(value) / divisor
    if decimals is None:
        decimals = min(6, max(0, 2 - math.floor(math.log10(size)))) if size else 0
        has_cents = style in _MONEY and size < 100
        pattern = "#,##0.00" if has_cents else "#,##0" + ("." + "#" * decimals) * (decimals > 0)
    else:
        pattern = "#,##0" + ("." + "0" * decimals) * (decimals > 0)
    digits = _pattern(pattern).apply(size, locale_of(lang))
    rounds_to_zero = not digits.strip("0.,")
    sign = "" if rounds_to_zero else "−" if value < 0 else "+" * always_signed
    if (money := style.rstrip("012")) in _MONEY:
        return sign + _MONEY[money][lang].format(digits)
    return sign + digits + ("%" if style.startswith("pct") else "\u00a0t" if style == "t" else "")


@cache
def _pattern(pattern: str) -> NumberPattern:
    return parse_pattern(pattern)
