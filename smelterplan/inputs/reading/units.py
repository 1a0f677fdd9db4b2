"""Parsing the words of one unit, such as `miles de US$ por tonelada`, into its kind and its conversion factor.

A unit is either understood in full or given the kind `foreign`, which fits no column and so is refused. No word of it
is ever ignored. `unit_search` finds these words in a longer text.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from smelterplan.inputs.reading import unit_words as words
from smelterplan.inputs.reading.unit_words import PER, PERIODS, SCALES, YEAR

_KINDS = {
    ("money", "", ""): ("money", 1),
    ("money", "mass", ""): ("price", 1),
    ("money", "gas", ""): ("gas price", 1e3),
    ("money", "gas", "hour"): ("flow price", 1),
    ("mass", "", ""): ("mass", 1),
    ("mass", "mass", ""): ("ratio", 100),
    ("gas", "", ""): ("flow", 1),
    ("gas", "", "hour"): ("flow", 1),
    ("gas", "mass", ""): ("gas", 1),
    ("grade", "", ""): ("grade", 1),
    ("", "", ""): ("scale", 1),
}
"""For each numerator, denominator and period: the kind of unit, and the factor to that kind's standard unit."""


@dataclass(frozen=True)
class Unit:
    """A unit that a file states.

    `kind` is one of the kinds in `_KINDS`, `period` for a period that stands alone (`mensual`), or `foreign` for a unit
    that is not understood or never converted. The last two fit no column.
    """

    kind: str
    factor: float
    """What a figure is multiplied by, to be in the standard unit of its kind."""
    words: str
    """The unit as a message quotes it."""
    basis: str = ""
    """`wet`, or `fine` for the copper in a concentrate."""
    yearly: bool = False
    of: str = ""
    """The substance that its tonnes are of, if it names one."""

    @property
    def is_plain(self) -> bool:
        """Whether it is understood, and figures in it need no conversion."""
        return self.kind not in ("foreign", "period") and self.factor == 1 and not self.basis


def spelling_of(tokens: Sequence[str]) -> str:
    """A unit's tokens joined again, as a message shows them."""
    return re.sub(r" */ *", "/", " ".join(tokens)).removesuffix(" de").replace("usd", "US$")


def parse_unit(tokens: Sequence[str]) -> Unit:
    """The unit that these tokens spell. A text in two languages states its unit twice, and the two must agree."""
    found = set(tokens)
    foreign = Unit("foreign", 1, spelling_of(tokens))
    units = [_phrase_as_unit(phrase) for phrase in _phrases(tokens)]
    phrases_disagree = len({(unit.kind, unit.factor) for unit in units if unit}) > 1
    if found & words.FOREIGN_BESIDE or None in units or phrases_disagree:
        return foreign
    unit = units[0]
    assert unit
    substance = next((name for name, spellings in words.SUBSTANCES.items() if found & spellings), "")
    basis = ""
    if found & words.WET:
        basis = "wet"
    elif substance == "copper" and unit.kind == "mass":
        basis = "fine"
    return replace(unit, words=foreign.words, basis=basis, of=substance)


@dataclass
class _Term:
    """A numerator or one denominator: the tokens between two dividers such as `/` or `per`."""

    tokens: list[str]

    @property
    def bases(self) -> dict[str, set[float]]:
        """For each base quantity that the term names, such as money or mass: the sizes of its words."""
        found = {name: {base[t] for t in self.tokens if t in base} for name, base in words.BASES.items()}
        if 0.01 in found["money"]:
            # `Centavos de dólar` are cents, although dollars are named too.
            found["money"].discard(1)
        return {name: sizes for name, sizes in found.items() if sizes}

    @property
    def scale(self) -> float:
        """The product of its scale words. NaN if there are several, unless they are `miles de millones`."""
        scales = [SCALES[token] for token in self.tokens if token in SCALES]
        return math.prod(scales) if len(scales) < 2 or scales == [1e3, 1e6] else math.nan

    @property
    def size(self) -> float:
        """Its size in US$, tonnes, Nm3 or percent. NaN if its words give more than one."""
        sizes = [size for of_base in self.bases.values() for size in of_base]
        return self.scale * math.prod(sizes) if len(sizes) < 2 else math.nan


def _phrases(tokens: Sequence[str]) -> list[list[_Term]]:
    """Split a unit's tokens into phrases, each a numerator followed by its denominators.

    A term that measures the same thing as the numerator starts a new phrase, since it is a translation, as in
    `Miles de TM / Thousand MT`. The exception is a ratio of a small mass to a larger one, such as `g/t`.
    """
    terms = [_Term([])]
    for token in tokens:
        if token in PER:
            terms.append(_Term([]))
        elif "money" in terms[-1].bases and (token in words.MASSES or token in words.BASES["gas"]):
            # In a name such as `precio_usd_kg`, the `per` is left out.
            terms.append(_Term([token]))
        else:
            terms[-1].tokens.append(token)
    phrases = [terms[:1]]
    for term in terms[1:]:
        numerator = phrases[-1][0]
        is_ratio = "mass" in numerator.bases and numerator.size < min(term.size, 1)
        measures_the_same = term.bases.keys() == numerator.bases.keys() and (term.bases or term.scale > 1)
        if measures_the_same and not is_ratio:
            phrases.append([term])
        else:
            phrases[-1].append(term)
    return phrases


def _phrase_as_unit(terms: Sequence[_Term]) -> Unit | None:
    """The unit of a numerator and its denominators, or None if any part of it is not understood."""
    numerator, *denominators = terms
    found = {token for term in terms for token in term.tokens}
    measured = [term for term in denominators if term.bases]
    others_are_periods = all(
        term.scale == 1 and {*term.tokens} & (YEAR | PERIODS) for term in denominators if not term.bases
    )
    has_unsupported_period = found & (PERIODS - words.HOUR)
    if not others_are_periods or len(measured) > 1 or has_unsupported_period:
        return None
    yearly = bool(found & (YEAR | words.YEARLY_MASSES))
    period = "hour" if found & words.HOUR else ""
    shape = "".join(numerator.bases), "".join(measured[0].bases) if measured else "", period
    if shape not in _KINDS or (yearly and "gas" in shape):
        return None
    kind, to_standard = _KINDS[shape]
    divisor = measured[0].size if measured else 1
    factor = float(f"{to_standard * numerator.size / divisor:.15g}")
    return None if math.isnan(factor) else Unit(kind, factor, "", yearly=yearly and kind != "grade")
