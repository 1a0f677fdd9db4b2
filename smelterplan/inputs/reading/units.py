"""Units as titles, notes and headers state them. Each is understood whole, or is `foreign` and so refused."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product

from smelterplan.inputs.reading import unit_words as words
from smelterplan.inputs.reading.unit_words import PER, PERIODS, SCALES, STARTS, VOCABULARY, YEAR, tokens_of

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
"""By numerator, denominator and period: the kind of unit, and what brings it to the kind's own."""
_LINKS = ("al", "a", "an", "cada", "each", "every", "-", "·", "*", "x", ",", "(", ".")
"""They join a period to its unit, as in `US$ al mes`."""
_NUMBERED = ("tabla", "cuadro", "table", "anexo", "annex", "figura", "figure", "grafico", "hoja", "no")
_OPENINGS = ("en", "in", "(", "[")


@dataclass(frozen=True)
class Unit:
    """`kind` is one of `_KINDS`; or `period`, for one that stands alone; or `foreign`. The last two fit nothing."""

    kind: str
    factor: float
    """What a figure is multiplied by, to be in the kind's own unit."""
    words: str
    basis: str = ""
    """`wet`, or `fine` for the copper in a concentrate."""
    yearly: bool = False
    of: str = ""
    """The substance that its tonnes are of, if it names one."""

    @property
    def is_plain(self) -> bool:
        return self.kind not in ("foreign", "period") and self.factor == 1 and not self.basis


@lru_cache(maxsize=4096)
def units_in(text: str) -> tuple[Unit, ...]:
    """Those that it states. In `2 million tonnes` a unit belongs to that one figure, and is not counted."""
    return tuple(units_among(tokens_of(text)))


def is_only_a_unit(text: str) -> bool:
    others = set(tokens_of(text)) - {*VOCABULARY, *_LINKS, *_OPENINGS, ")", "]"}
    return bool(units_in(text)) and all(map(_is_year, others))


def _is_number(token: str) -> bool:
    return token[:1].isdigit() and not _is_year(token)


def _is_year(token: str) -> bool:
    return bool(re.fullmatch(r"(19|20)\d\d", token))


def readings_of(unit: Unit) -> list[Unit]:
    """What a unit with an ambiguous word could mean."""
    choices = product(*(words.AMBIGUOUS.get(token, (token,)) for token in tokens_of(unit.words)))
    return [reading for tokens in choices for reading in units_among(tokens)]


def units_among(tokens: Sequence[str]) -> Iterator[Unit]:
    place = 0
    while place < len(tokens):
        before, run = ["", "", "", *tokens[:place]][-3:], _run_at(tokens, place)
        after = [*tokens[place + max(len(run), 1) :], "", ""]
        if not run:
            yield from _period_alone(before, tokens[place], after)
            # M is thousands or millions. At the very start, (m) is a note's mark.
            if tokens[place] == "m" and before[-1] in _OPENINGS and before[-2] and not after[0].isalnum():
                yield Unit("foreign", 1, "M")
        elif run[0] in PER:
            yield from _denominator_alone(before, run)
        elif not _is_quantity(before, run, after):
            yield from _units_of_run(before, run, after)
        place += max(len(run), 1)


def _run_at(tokens: Sequence[str], start: int) -> list[str]:
    """The words of the unit that starts here, if one does."""
    first, second = [*tokens[start : start + 2], ""][:2]
    divides = first in PER - {words.SPACED_SLASH} and start and tokens[start - 1].isalpha()
    opens = first in words.FOREIGN_BESIDE and second in STARTS
    if not (first in STARTS or opens or (divides and second in words.MASSES)):
        return []
    run: list[str] = []
    for token, following in zip(tokens[start:], [*tokens[start + 1 :], ""], strict=True):
        is_word = token in ("as", "s") and following.isalpha() and following not in VOCABULARY
        is_moneys_year = _is_year(token) and "usd" in run[-3:]
        is_link = token in _LINKS and (following in PERIODS | YEAR | PER or (token == "(" and run[-1] in PER))
        if is_word or not (token in VOCABULARY or is_moneys_year or is_link):
            break
        run.append(token)
    return run


def _is_quantity(before: Sequence[str], run: Sequence[str], after: Sequence[str]) -> bool:
    # The number may be that of the table, or the mark of a note.
    is_mark = not before[-2] and run[0] in ("miles", "thousands", "millions")
    counted = _is_number(before[-1]) and before[-2] not in _NUMBERED and not is_mark
    return counted or (run[-1] in ("$", "€", "£", "¥") and _is_number(after[0]))


def _period_alone(before: Sequence[str], token: str, after: Sequence[str]) -> Iterator[Unit]:
    """`Costos mensuales`, `cifras por día` or `en meses`."""
    names_a_source = before[-1] in ("informe", "boletin", "reporte", "del", "el") or after[0] in ("report", "bulletin")
    if token in words.REPEATING and (words.FIGURES & {*before, *after[:2]} or "usd" in before) and not names_a_source:
        yield Unit("period", 1, token)
    elif token in PERIODS and len(token) > 1 and before[-1] in {*PER, *_OPENINGS} - {words.SPACED_SLASH}:
        # In `US$ 30.000 por día`, it belongs to that one figure.
        yield from () if _is_number(before[-2]) else [Unit("period", 1, f"{before[-1]} {token}".strip("([ "))]


def _denominator_alone(before: Sequence[str], run: Sequence[str]) -> Iterator[Unit]:
    """`Costos por tonelada` agrees with any column in US$/t. `Por libra` and `en ZAR/t` do not."""
    unit = replace(_parsed(["usd", *run]), words=_spelt([before[-1], *run]))
    has_numerator = before[-1] not in words.FIGURES and (run[0] == "/" or before[-2] in _OPENINGS)
    if has_numerator or not unit.is_plain:
        yield Unit("foreign", 1, unit.words)
    elif unit.of:
        yield unit


def _units_of_run(before: Sequence[str], run: list[str], after: Sequence[str]) -> Iterator[Unit]:
    is_translated = run[-1] == words.SPACED_SLASH and (not after[0].isalpha() or after[1].isalpha())
    if is_translated or (run[-1] in PER and after[0] in words.BREAKDOWNS):
        run = run[:-1]
    unit, found = _parsed(run), set(run)
    has_base = any(found & base.keys() for base in words.BASES.values())
    if found & words.FOREIGN:
        yield replace(unit, kind="foreign")
    elif has_base:
        # Alone, these are letters: of a note's mark, or of an abbreviation.
        if run not in (["c"], ["c", "/"], ["g"], ["k", "g"]) or (run == ["g"] and before[-1] in ("en", "in")):
            yield unit
    elif unit.basis == "wet" or (found & words.FINE and {before[-1], *found} & {"cobre", "copper", "cu"}):
        yield replace(unit, kind="mass" if unit.kind == "scale" else unit.kind, basis=unit.basis or "fine")
    elif run[0] in SCALES and _is_scale(before, run[0]):
        unknown = run[-1] in ("de", "of") and after[0].isalpha()
        yield Unit("foreign", 1, f"{unit.words} de {after[0]}") if unknown else unit


def _is_scale(before: Sequence[str], word: str) -> bool:
    """In English, miles are a distance. The short ones are also initials, and (k) at the very start marks a note."""
    if word in ("k", "mil", "mm", "mill", "mn"):
        return before[-1] in _OPENINGS and (word != "k" or bool(before[-2]))
    return word != "miles" or before[-1] in (*_OPENINGS, *words.FIGURES, "", ":", ",", "-", ")")


def _spelt(run: Sequence[str]) -> str:
    return re.sub(r" */ *", "/", " ".join(run)).removesuffix(" de").replace("usd", "US$")


def _parsed(run: Sequence[str]) -> Unit:
    """A text in two languages says its unit twice, and the two must agree."""
    foreign, phrases = Unit("foreign", 1, _spelt(run)), _phrases(run)
    units = [_phrase_as_unit(phrase) for phrase in phrases]
    if set(run) & words.FOREIGN_BESIDE or None in units or len({(u.kind, u.factor) for u in units if u}) > 1:
        return foreign
    assert units[0]
    found = set(run)
    of = next((name for name, own in words.SUBSTANCES.items() if found & own), "")
    basis = "wet" if found & words.WET else "fine" if of == "copper" and units[0].kind == "mass" else ""
    return replace(units[0], words=foreign.words, basis=basis, of=of)


@dataclass
class _Term:
    """What stands between two `per`s."""

    tokens: list[str]

    @property
    def bases(self) -> dict[str, set[float]]:
        found = {name: {base[t] for t in self.tokens if t in base} for name, base in words.BASES.items()}
        # `Centavos de dólar` are cents.
        found["money"] -= {1} if 0.01 in found["money"] else set()
        return {name: sizes for name, sizes in found.items() if sizes}

    @property
    def scale(self) -> float:
        """`Miles de millones` is the only pair. NaN for any other."""
        scales = [SCALES[token] for token in self.tokens if token in SCALES]
        return math.prod(scales) if len(scales) < 2 or scales == [1e3, 1e6] else math.nan

    @property
    def size(self) -> float:
        sizes = [size for each in self.bases.values() for size in each]
        return self.scale * math.prod(sizes) if len(sizes) < 2 else math.nan


def _phrases(run: Sequence[str]) -> list[list[_Term]]:
    """Each is a numerator and its denominators. A term that repeats the numerator starts a translation."""
    terms = [_Term([])]
    for token in run:
        # In a name such as `precio_usd_kg`, the `per` is left out.
        implied = "money" in terms[-1].bases and (token in words.MASSES or token in words.BASES["gas"])
        terms += [_Term([])] if token in PER or implied else []
        terms[-1].tokens += [] if token in PER else [token]
    phrases = [terms[:1]]
    for term in terms[1:]:
        top = phrases[-1][0]
        is_ratio = "mass" in top.bases and top.size < min(term.size, 1)
        repeats = term.bases.keys() == top.bases.keys() and (term.bases or term.scale > 1) and not is_ratio
        phrases += [[]] if repeats else []
        phrases[-1].append(term)
    return phrases


def _phrase_as_unit(terms: Sequence[_Term]) -> Unit | None:
    top, found = terms[0], {token for term in terms for token in term.tokens}
    below = [term for term in terms[1:] if term.bases]
    unexplained = any(
        not term.bases and (term.scale != 1 or not {*term.tokens} & (YEAR | PERIODS)) for term in terms[1:]
    )
    if unexplained or len(below) > 1 or found & (PERIODS - words.HOUR):
        return None
    yearly = bool(found & (YEAR | words.YEARLY_MASSES))
    shape = "".join(top.bases), "".join(below[0].bases) if below else "", "hour" if found & words.HOUR else ""
    if shape not in _KINDS or (yearly and "gas" in shape):
        return None
    kind, own = _KINDS[shape]
    factor = float(f"{own * top.size / (below[0].size if below else 1):.15g}")
    return None if math.isnan(factor) else Unit(kind, factor, "", yearly=yearly and kind != "grade")
