"""The words that units are made of, in Spanish and English."""

import re

from smelterplan.inputs.case.spelling import fold

_POUND = 0.00045359237


def _words(*groups: tuple[str, float]) -> dict[str, float]:
    return {word: factor for words, factor in groups for word in words.split()}


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


SCALES = _words(
    ("miles mil thousand thousands k 000 000s", 1e3), ("millones millon million millions mm mill mln mn mio", 1e6)
)
MASSES = _words(
    ("t ton tons tonne tonnes tonelada toneladas tm tms tmf tmh dmt wmt tpa tpy", 1),
    ("kt kton ktons ktonnes ktm ktms ktmf ktmh kmt kdmt kwmt ktpa ktpy kilotoneladas kilotonnes", 1e3),
    ("megatonne mtpa", 1e6),
    ("kg kgs kilo kilos kilogramo kilogramos kilogram kilograms", 1e-3),
    ("g gr gramo gramos gram grams", 1e-6),
    ("lb lbs libra libras pound pounds", _POUND),
)
MONIES = _words(
    ("usd", 1), ("kusd", 1e3), ("mmusd", 1e6), ("cusd usdc usc c cent cents centavo centavos ctv ctvs", 0.01)
)
BASES = {
    "money": MONIES,
    "mass": MASSES,
    "gas": _words(("nm3", 1), ("knm3", 1e3)),
    "grade": _words(("pct", 1), ("ppm", 1e-4)),
}
"""What can be measured, with each word's size in US$, tonnes, Nm3 or percent."""

SPACED_SLASH = " / "
"""A slash between spaces either divides, or separates a text from its translation."""
PER = frozenset({"/", SPACED_SLASH, "por", "per"})
YEAR = _set("ano anio year yr annum anual anuales annual annually yearly")
YEARLY_MASSES = _set("tpa tpy ktpa ktpy mtpa")
HOUR = _set("h hr hora hour hourly horario horaria horarios horarias")
REPEATING = _set(
    "mensual mensuales mensualmente monthly diario diaria diarios diarias daily semanal semanales weekly trimestral "
    "trimestrales quarterly semestral semestrales hourly horario horaria horarios horarias"
)
PERIODS = HOUR | REPEATING | _set(
    "mes meses month months dia dias day days d semana semanas week weeks trimestre trimestres quarter quarters "
    "semestre semestres turno shift"
)  # fmt: skip
"""Every period other than the year."""

WET = _set("humeda humedas humedo wet tmh ktmh wmt kwmt")
FINE = _set("fino finas fine tmf ktmf")
SUBSTANCES = {
    "concentrate": _set("concentrado concentrados concentrate concentrates"),
    "acid": _set("acido acid h2so4"),
    "sulfur": _set("azufre sulfur sulphur s"),
    "arsenic": _set("arsenico arsenic as"),
    "so2": _set("so2"),
    "copper": _set("cobre copper cu") | FINE,
    "ore": _set("mineral ore"),
}
"""What a tonne may be of. If a unit names two, as `concentrado de cobre` does, the one listed first here counts."""

AMBIGUOUS = {"$": ("usd",), "mt": ("t", "megatonne"), "musd": ("kusd", "mmusd"), "mton": ("t", "megatonne")}
"""Ambiguous words and their meanings. In Chile $ is pesos and MUS$ thousands; elsewhere, dollars and millions."""
FOREIGN = frozenset(AMBIGUOUS) | _set(
    "€ £ ¥ ‰ pesos clp mclp mmclp uf utm eur euro euros meur keur gbp cad aud brl cny rmb jpy chf yuan yuanes yen "
    "yenes "
    "soles tpd ktpd mtpd tph tpm ktpm mmt mlb mlbs klb klbs mmlb oz koz moz onza onzas ounce ounces quintales mg ppb "
    "m3 mm3 mnm3 mmnm3 scfm cfm litros litres liters galones gallons bbl barriles barrels "
    "billon billones billion billions bn busd cientos centenas decenas hundred hundreds lakh crore"
)
"""Units that are never converted."""
FOREIGN_BESIDE = _set(
    "m short long corta cortas larga largas troy esterlinas sterling canadienses australianos canadian australian"
)
"""Words that make the unit beside them foreign, as in `short tons`. M may be thousands or millions, as in MUS$."""

_FILLERS = _set(
    "de of metrica metricas metric seca secas seco dry cif fob content contenido base basis real reales nominal "
    "nominales constantes constant sulfurico us"
)
STARTS = frozenset({*SCALES, *(word for words in BASES.values() for word in words), *FOREIGN, *WET, *FINE})
"""The words with which a unit can start."""
VOCABULARY = STARTS | FOREIGN_BESIDE | PER | YEAR | PERIODS | _FILLERS | frozenset().union(*SUBSTANCES.values())

FIGURES = _set(
    "cifras valores montos datos costo costos gasto gastos precio precios tarifa tarifas flete fletes cargo cargos "
    "impuesto dano produccion capacidad capacidades alimentacion demanda oferta consumo emision emisiones limite "
    "limites maximo maximos tonelaje figures values amounts data cost costs price prices freight rate rates charge "
    "charges tax damage production output capacity capacities feed demand supply consumption emission emissions limit "
    "limits cap caps tonnage"
)
"""Words for a table's figures. Beside one, `mensual` is their period. In `informe mensual` it is not."""
BREAKDOWNS = _set(
    "empresa empresas compania region regiones faena faenas mina minas pais paises producto productos nodo zona "
    "fundicion concentradora division origen destino tipo contrato lote proyecto planta horno etapa ruta contaminante "
    "peso volumen company mine country product node smelter concentrator origin destination type contract lot project "
    "plant furnace stage lane route pollutant weight volume"
)
"""What a table may be broken down by. After `por` they are not a denominator, as in `Toneladas por faena`."""

_REWRITES = (
    (r"\bc \s*usd?\$?|\bus \s*c\b", "cusd"),
    (r"usd?\$|u\$s|\$ ?usd?\b|usd(?=\d)|\bdolar(es)?\b|\b(us )?dollars?\b", "usd "),
    (r"\b(por ciento|per ?cent|porcentajes?|percentages?)\b", "pct"),
    (r"(?<=\b1) (?=000\b)|(?<=\b1000) (?=000\b)", ""),
    (r"x ?1[.,]?000[.,]?000\b|(x ?)?\b(10\^6|1e\+?0?6)\b", " million "),
    (r"x ?1[.,]?000\b|(?<!\d)'000s?|(x ?)?\b(10\^3|1e\+?0?3)\b", " thousand "),
    (r"(x ?)?\b(10\^-?\d+|1e[-+]?\d+)\b|\bx ?10+\b", " hundreds "),
    (r"(/\w+|\bk?t|\bton)[-·*](?=[a-z])", r"\1/"),
    (r"(?<=/)[ay]\b|\bp\.a\b\.?", " ano "),
)
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_BEFORE_A_SCALE = frozenset({"", "(", "[", "en", "in", "usd"}) | PER


def tokens_of(text: str) -> list[str]:
    """Split a text into folded words, numbers and signs, with the many spellings of units and scales made uniform."""
    text = re.sub(r"\bMT\b", "tm", re.sub(r"\bMt\b", "megatonne", text.replace("_", " ")))
    text = re.sub(r"(?<!\d)10([⁰¹²³⁴-⁹⁻]+)", lambda power: f"10^{power[1].translate(_RAISED)} ", text)
    text = fold(text.replace("%", " pct ").replace("¢", " c ").replace(" / ", " ÷ "))
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    tokens = re.findall(r"h2so4|[a-z]+\d*|\d+(?:[.,]\d+)*s?|[^\s\w]", text)
    around = zip(["", *tokens], tokens, [*tokens[1:], ""], strict=False)
    return [SPACED_SLASH if token == "÷" else _as_scale(before, token, after) for before, token, after in around]


def _as_scale(before: str, token: str, after: str) -> str:
    """The scale word for a power of ten that is used as a scale. Any other token is returned as it is.

    In `(1000 t)` and `US$/1.000 Nm3` the number is a scale. In `a ship of 1000 t` it is not.
    """
    digits = re.sub("[.,]", "", token)
    is_placed = before in _BEFORE_A_SCALE and (after in STARTS or (before == "usd" and after in {"", ")", *PER}))
    if not (is_placed and re.fullmatch("10+", digits)):
        return token
    return {"1000": "thousand", "1000000": "million"}.get(digits, "hundreds")
