"""Finding the units that a title, a note or a header states, among its other words.

The text's tokens are scanned for runs of unit words. The tokens just before and after a run decide whether it is a unit
of the table's figures, or only a quantity, a note's mark or an ordinary word. `units` parses each run.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import product

from smelterplan.inputs.reading import unit_words as words
from smelterplan.inputs.reading.unit_words import PER, PERIODS, SCALES, STARTS, VOCABULARY, YEAR, tokens_of
from smelterplan.inputs.reading.units import Unit, parse_unit, spelling_of

_LINKS = ("al", "a", "an", "cada", "each", "every", "-", "·", "*", "x", ",", "(", ".")
"""Tokens that join a period to its unit, as in `US$ al mes`."""
_NUMBERED = ("tabla", "cuadro", "table", "anexo", "annex", "figura", "figure", "grafico", "hoja", "no")
"""A number after one of these words is a label, as in `Cuadro 3`, and not a quantity."""
_OPENINGS = ("en", "in", "(", "[")
"""Tokens that introduce a unit."""


@lru_cache(maxsize=4096)
def units_in(text: str) -> tuple[Unit, ...]:
    """The units that a text states. A unit that belongs to one figure, as in `2 million tonnes`, is not counted."""
    return tuple(units_among(tokens_of(text)))


def is_only_a_unit(text: str) -> bool:
    """Whether the text states a unit and says nothing else, apart from a year such as that of its money."""
    others = set(tokens_of(text)) - {*VOCABULARY, *_LINKS, *_OPENINGS, ")", "]"}
    return bool(units_in(text)) and all(map(_is_year, others))


def _is_number(token: str) -> bool:
    """Whether the token is a number other than a year."""
    return token[:1].isdigit() and not _is_year(token)


def _is_year(token: str) -> bool:
    return bool(re.fullmatch(r"(19|20)\d\d", token))


def possible_meanings(unit: Unit) -> list[Unit]:
    """Every unit that one with an ambiguous word, such as `$` or `mt`, could mean."""
    choices = product(*(words.AMBIGUOUS.get(token, (token,)) for token in tokens_of(unit.words)))
    return [reading for tokens in choices for reading in units_among(tokens)]


def units_among(tokens: Sequence[str]) -> Iterator[Unit]:
    """The units that these tokens state, in order."""
    place = 0
    while place < len(tokens):
        run = _run_at(tokens, place)
        end = place + max(len(run), 1)
        # Both are padded with empty tokens, so that they can be indexed at either end of the text.
        before = ["", "", "", *tokens[:place]][-3:]
        after = [*tokens[end:], "", ""]
        if not run:
            yield from _period_alone(before, tokens[place], after)
            # A bare M may mean thousands or millions. At the very start of a text, (m) is a note's mark.
            if tokens[place] == "m" and before[-1] in _OPENINGS and before[-2] and not after[0].isalnum():
                yield Unit("foreign", 1, "M")
        elif run[0] in PER:
            yield from _denominator_alone(before, run)
        elif not _is_quantity(before, run, after):
            yield from _units_of_run(before, run, after)
        place = end


def _run_at(tokens: Sequence[str], start: int) -> list[str]:
    """The tokens of the unit that starts at `start`, or none if no unit starts there."""
    first, second = [*tokens[start : start + 2], ""][:2]
    may_be_denominator = first in PER - {words.SPACED_SLASH} and start and tokens[start - 1].isalpha()
    starts_foreign_unit = first in words.FOREIGN_BESIDE and second in STARTS
    if not (first in STARTS or starts_foreign_unit or (may_be_denominator and second in words.MASSES)):
        return []
    run: list[str] = []
    for token, following in zip(tokens[start:], [*tokens[start + 1 :], ""], strict=True):
        # `as` and `s` are also symbols, of arsenic and sulfur.
        is_ordinary_word = token in ("as", "s") and following.isalpha() and following not in VOCABULARY
        is_year_of_money = _is_year(token) and "usd" in run[-3:]
        is_link = token in _LINKS and (following in PERIODS | YEAR | PER or (token == "(" and run[-1] in PER))
        if is_ordinary_word or not (token in VOCABULARY or is_year_of_money or is_link):
            break
        run.append(token)
    return run


def _is_quantity(before: Sequence[str], run: Sequence[str], after: Sequence[str]) -> bool:
    """Whether the run is the unit of a single number beside it, as in `20.000 t` or `$ 30`."""
    # The number before it may instead be the table's number, or the mark of a note.
    is_mark = not before[-2] and run[0] in ("miles", "thousands", "millions")
    follows_a_number = _is_number(before[-1]) and before[-2] not in _NUMBERED and not is_mark
    return follows_a_number or (run[-1] in ("$", "€", "£", "¥") and _is_number(after[0]))


def _period_alone(before: Sequence[str], token: str, after: Sequence[str]) -> Iterator[Unit]:
    """A period that is stated with no unit, as in `Costos mensuales`, `cifras por día` or `en meses`."""
    names_a_source = before[-1] in ("informe", "boletin", "reporte", "del", "el") or after[0] in ("report", "bulletin")
    is_about_figures = words.FIGURES & {*before, *after[:2]} or "usd" in before
    is_introduced = before[-1] in {*PER, *_OPENINGS} - {words.SPACED_SLASH}
    if token in words.REPEATING and is_about_figures and not names_a_source:
        yield Unit("period", 1, token)
    # After a number, as in `US$ 30.000 por día`, the period belongs to that one figure.
    elif token in PERIODS and len(token) > 1 and is_introduced and not _is_number(before[-2]):
        yield Unit("period", 1, f"{before[-1]} {token}".strip("([ "))


def _denominator_alone(before: Sequence[str], run: Sequence[str]) -> Iterator[Unit]:
    """The unit of a run that starts with `per` or `/`, and so has no numerator that we know.

    `Costos por tonelada` agrees with any column in US$/t. `Por libra` and `en ZAR/t` do not, and are foreign.
    """
    unit = replace(parse_unit(["usd", *run]), words=spelling_of([before[-1], *run]))
    has_numerator = before[-1] not in words.FIGURES and (run[0] == "/" or before[-2] in _OPENINGS)
    if has_numerator or not unit.is_plain:
        yield Unit("foreign", 1, unit.words)
    elif unit.of:
        yield unit


def _units_of_run(before: Sequence[str], run: list[str], after: Sequence[str]) -> Iterator[Unit]:
    """The unit that a run of unit words states, unless the tokens around it show that it states none."""
    translation_follows = run[-1] == words.SPACED_SLASH and (not after[0].isalpha() or after[1].isalpha())
    breakdown_follows = run[-1] in PER and after[0] in words.BREAKDOWNS
    if translation_follows or breakdown_follows:
        run = run[:-1]
    unit = parse_unit(run)
    found = set(run)
    has_base = any(found & base.keys() for base in words.BASES.values())
    if found & words.FOREIGN:
        yield replace(unit, kind="foreign")
    elif has_base:
        # Alone, these are the letters of a note's mark or of an abbreviation, and not cents or grams.
        is_only_letters = run in (["c"], ["c", "/"], ["g"], ["k", "g"])
        says_in_grams = run == ["g"] and before[-1] in ("en", "in")
        if says_in_grams or not is_only_letters:
            yield unit
    elif unit.basis == "wet" or (found & words.FINE and {before[-1], *found} & {"cobre", "copper", "cu"}):
        yield replace(unit, kind="mass" if unit.kind == "scale" else unit.kind, basis=unit.basis or "fine")
    elif run[0] in SCALES and _is_scale(before, run[0]):
        scales_unknown_word = run[-1] in ("de", "of") and after[0].isalpha()
        yield Unit("foreign", 1, f"{unit.words} de {after[0]}") if scales_unknown_word else unit


def _is_scale(before: Sequence[str], word: str) -> bool:
    """Whether a scale word that has no unit after it is meant as a scale.

    In English, `miles` are a distance. The short words are also initials, and `(k)` at the very start marks a note.
    """
    if word in ("k", "mil", "mm", "mill", "mn"):
        return before[-1] in _OPENINGS and (word != "k" or bool(before[-2]))
    return word != "miles" or before[-1] in (*_OPENINGS, *words.FIGURES, "", ":", ",", "-", ")")
