"""Units as titles, notes and headers state them, in Spanish or English."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import takewhile

from smelterplan.case.columns import Column
from smelterplan.case.spelling import fold

_KINDS = {
    **dict.fromkeys(("t", "dry t", "t/year", "dry t/year"), "mass"),
    **dict.fromkeys(("US$", "US$/year"), "money"),
    **dict.fromkeys(("US$/t", "US$/t Cu", "US$/t As"), "price"),
    "percent": "grade",
    "Nm3/h": "flow",
    "t/year or Nm3/h": "size",
}
_POUND = 0.00045359237


def _words(*groups: tuple[str, float]) -> dict[str, float]:
    return {word: factor for words, factor in groups for word in words.split()}


_SCALES = _words(("miles mil thousand thousands k 000 000s", 1e3), ("millones millon million millions mm mill", 1e6))
_MASSES = _words(
    ("t ton tons tonne tonnes tonelada toneladas tm tms tmf tmh dmt wmt tpa tpy", 1),
    ("kt kton ktons ktonnes ktm ktms ktmf ktmh kmt kdmt kwmt ktpa ktpy kilotoneladas kilotonnes", 1e3),
    ("megatonne mtpa", 1e6),
    ("kg kgs kilo kilos kilogramo kilogramos kilogram kilograms", 1e-3),
    ("g gr gramos", 1e-6),
    ("lb lbs libra libras pound pounds", _POUND),
)
_MONIES = _words(("usd", 1), ("kusd", 1e3), ("mmusd", 1e6), ("cusd usdc usc c cent cents centavos ctv ctvs", 0.01))
_OTHERS = {"pct": ("grade", 1.0), "ppm": ("grade", 1e-4), "nm3": ("flow", 1.0), "knm3": ("flow", 1e3)}
# MUS$ is thousands in Chile and millions elsewhere, and mt is a metric or a million tonnes.
_FOREIGN = {"musd", "mt", "mton", "pesos", "clp", "uf", "eur", "euros", "tpd", "cortas", "short", "billones", "billion"}
_PERIODS = {"mes", "month", "dia", "day", "d", "semana", "week", "trimestre", "quarter"}
_PER = {"/", "por", "per"}
_WET = {"humeda", "humedas", "humedo", "wet", "tmh", "ktmh", "wmt", "kwmt"}
_FINE = {"fino", "finas", "fine", "tmf", "ktmf"}
_COPPER = {"cobre", "copper", "cu"}
_FILLERS = {"de", "of", "metricas", "metric", "secas", "dry", "cif", "fob", "concentrado", "concentrate", "ano", "year"}
_STARTS = {*_SCALES, *_MASSES, *_MONIES, *_OTHERS, *_FOREIGN, *_WET, *_FINE}
VOCABULARY = {*_STARTS, *_PERIODS, *_PER, *_COPPER, *_FILLERS, "h", "content", "contenido", "base", "basis"}


@dataclass(frozen=True)
class Unit:
    """`kind` is that of a column; or `scale`, which fits any amount; or `foreign`, which fits nothing."""

    kind: str
    factor: float
    """What a figure is multiplied by, to be in the kind's own unit."""
    words: str
    basis: str = ""
    """`wet`, or `fine` for the copper in a concentrate."""

    @property
    def is_plain(self) -> bool:
        return self.kind != "foreign" and self.factor == 1 and not self.basis


def kind_of(column: Column) -> str | None:
    return _KINDS.get(column.unit) if column.kind == "number" else None


def tokens_of(text: str) -> list[str]:
    text = re.sub(r"\bMT\b", "tm", re.sub(r"\bMt\b", "megatonne", text.replace("_", " ")))
    text = fold(text.replace("%", " pct ").replace("¢", " c "))
    text = re.sub(r"\bc \s*usd?\$?|\bus \s*c\b", "cusd", text)
    text = re.sub(r"usd?\$|u\$s|\bdolar(es)?\b|\b(us )?dollars?\b", "usd ", text)
    text = re.sub(r"x ?1[.,]?000\b|(?<!\d)'000", " thousand ", text)
    return re.findall(r"[a-z]+\d*|\d+(?:[.,]\d+)*s?|[^\s\w]", text)


@lru_cache(maxsize=4096)
def units_in(text: str) -> tuple[Unit, ...]:
    """Those that it states. In `2 million tonnes` a unit belongs to that one figure, and is not counted."""
    return tuple(units_among(tokens_of(text)))


def units_among(tokens: Sequence[str]) -> Iterator[Unit]:
    place = 0
    while place < len(tokens):
        if tokens[place] not in _STARTS:
            place += 1
            continue
        run = list(takewhile(VOCABULARY.__contains__, tokens[place:]))
        before, place = ["", "", *tokens[:place]][-2:], place + len(run)
        is_quantity = before[1][:1].isdigit() and not re.fullmatch(r"(19|20)\d\d", before[1])
        if is_quantity and before[0] not in ("tabla", "cuadro", "table"):
            continue
        after = tokens[place] if place < len(tokens) else ""
        yield from _units_of_run(run, before[1], after)


def _units_of_run(run: list[str], before: str, after: str) -> Iterator[Unit]:
    words, found = " ".join(run).replace(" / ", "/").removesuffix(" de").replace("usd", "US$"), set(run)
    # A text in two languages says its unit twice, and then the first is enough.
    top = list(takewhile(lambda word: word not in _PER, run))
    scale = next((_SCALES[word] for word in top if word in _SCALES), 1.0)
    masses = [_MASSES[word] for word in run if word in _MASSES]
    monies = [_MONIES[word] for word in top if word in _MONIES]
    over_mass = any(word in _MASSES for word in run[len(top) :])
    is_copper = found & _COPPER and masses and not found & {"concentrado", "concentrate"}
    basis = "wet" if found & _WET else "fine" if found & _FINE or is_copper else ""
    if found & _FOREIGN - {"short", "cortas"} or (masses and found & (_FOREIGN | _PERIODS)):
        yield Unit("foreign", 1, words)
    elif monies and masses:
        money = next((factor for factor in monies if factor != 1), 1.0)
        yield Unit("price", scale * money / masses[0], words, "wet" if basis == "wet" else "")
    elif monies and top != ["c"]:
        yield Unit("money", scale * monies[0], words)
    elif over_mass and len(masses) > 1 and masses[0] < 1:
        yield Unit("grade", 100 * masses[0] / masses[1], words)
    elif masses and run not in (["g"], ["k", "g"]):
        yield Unit("mass", scale * masses[0], words, basis)
    elif other := next((_OTHERS[word] for word in run if word in _OTHERS), None):
        yield Unit(other[0], scale * other[1], words)
    elif basis and (basis == "wet" or found & _COPPER or before in _COPPER):
        yield Unit("mass", scale, words, basis)
    elif scale > 1 and run[0] not in ("k", "mil", "mm", "mill"):
        if run[-1] in ("de", "of") and after.isalpha():
            yield Unit("foreign", 1, f"{words} de {after}")
        elif run[0] != "miles" or before in ("en", "(", "[", ""):  # In English, miles are a distance.
            yield Unit("scale", scale, words)
