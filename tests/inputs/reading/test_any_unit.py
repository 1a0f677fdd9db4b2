"""Over every numeric column, unit and place: the result is the right figure or a refusal, never another figure."""

import os
import random
import re

import pytest

from smelterplan.inputs.case.schema import TABLES
from tests.support.reader import batch_of

POUND = 0.00045359237
# By what it measures: each unit, and its size in t, US$, Nm3 or percent.
# fmt: off
UNITS = {
    "t": {
        "t": 1, "toneladas": 1, "kt": 1e3, "miles de toneladas": 1e3, "thousand tonnes": 1e3, "Mt": 1e6, "kg": 1e-3,
        "millones de TM": 1e6, "1000 t": 1e3, "1.000 t": 1e3, "10³ t": 1e3, "10^6 t": 1e6, "'000 t": 1e3, "lb": POUND,
        "t x 1000": 1e3, "miles de libras": 1e3 * POUND, "Miles de TM / Thousand MT": 1e3, "gramos": 1e-6,
    },
    "t a year": {"t/año": 1, "kt/year": 1e3, "ktpa": 1e3, "miles de t al año": 1e3, "kg/a": 1e-3, "kt anuales": 1e3},
    "US$": {
        "US$": 1, "miles de US$": 1e3, "MMUS$": 1e6, "US$ millions": 1e6, "kUSD": 1e3, "US$ mn": 1e6, "USD '000": 1e3,
        "miles de millones de dólares": 1e9, "centavos de dólar": 0.01, "millones de US$ de 2024": 1e6,
        "US$ 1,000": 1e3,
    },
    "US$ a year": {"US$/año": 1, "thousand US$ per year": 1e3, "MMUS$/año": 1e6, "miles de US$ anuales": 1e3},
    "US$/t": {
        "US$/t": 1, "US$/kg": 1e3, "¢/lb": 0.01 / POUND, "US$/lb": 1 / POUND, "US$/kt": 1e-3, "miles de US$/t": 1e3,
        "US cents per pound": 0.01 / POUND, "US$ de 2024 por kilo": 1e3, "US$/1.000 t": 1e-3, "US$ / kg": 1e3,
        "dólares por miles de toneladas": 1e-3,
    },
    "percent": {"%": 1, "ppm": 1e-4, "por ciento": 1},
    "kg/t": {"g/t": 1e-3, "kg/t": 1, "g/kg": 1},
    "Nm3/h": {"Nm3/h": 1, "kNm3/h": 1e3, "miles de Nm³ por hora": 1e3},
    "Nm3/t": {"Nm3/t": 1, "kNm3/t": 1e3, "Nm3/kg": 1e3},
    "US$/Nm3": {"US$/Nm3": 1, "US$/1.000 Nm3": 1e-3, "US$/kNm3": 1e-3, "¢/Nm3": 0.01},
}
RATES = [
    "US$/mes", "US$ al mes", "US$ mensuales", "US$ a month", "miles de US$ por trimestre", "US$/día", "US$/h",
    "US$ (por mes)", "US$ de 2024 por mes", "US$ / turno", "US$/t/mes", "US$/t-día", "t/día", "t/d", "t/h", "tpd",
    "kg/h", "kg/s", "t per week", "toneladas diarias", "kt/mes", "Nm3/min", "Nm3/año", "Nm3/d", "t/semestre",
    "t cada mes", "US$/semana",
]
OTHERS = [
    "€", "€/t", "EUR/t", "£/t", "$", "$/t", "M$", "MM$", "MUS$", "US$ M", "US$m", "US$ bn", "miles de pesos", "UF/t",
    "CLP/kg", "dólares canadienses", "en ZAR/t", "US$/oz", "US$/m3", "US$/km", "US$/t/km", "US$/t-km",
    "US$ por persona",
    "US$/kWh", "US$/100 kg", "t/ha", "t/camión", "short tons", "toneladas largas", "mt", "Mlb", "m3/h", "mg/Nm3", "g/l",
    "cientos de toneladas", "100 t", "10^4 t", "US$/t de mineral", "US$/t húmeda", "onzas", "‰",
    "US$/ton corta", "kt/Mt", "precio por libra", "M",
]
# By a column's unit: what may measure it, and what brings that to the column's own.
FITS = {
    "t": {"t": 1}, "dry t": {"t": 1}, "t/year": {"t": 1, "t a year": 1}, "dry t/year": {"t": 1, "t a year": 1},
    "US$": {"US$": 1}, "US$/year": {"US$": 1, "US$ a year": 1},
    **{unit: {"US$/t": 1} for unit in ("US$/t", "US$/t Cu", "US$/t As", "US$/year per t", "US$ per unit of size")},
    "percent": {"percent": 1, "kg/t": 0.1}, "fraction": {"percent": 0.01}, "kg/t": {"kg/t": 1}, "Nm3/h": {"Nm3/h": 1},
    "Nm3/t": {"Nm3/t": 1}, "US$/1,000 Nm3": {"US$/Nm3": 1e3}, "t/year or Nm3/h": {"t": 1, "t a year": 1, "Nm3/h": 1},
}
# fmt: on
COLUMNS = [(table, column) for table in TABLES.values() for column in table.columns if column.kind == "number"]
PLACES = ("header", "Spanish header", "row of units", "title", "note")
FIGURE = 7
DRAWS = 10_000 if os.environ.get("SMELTERPLAN_ALL_UNITS") else 12


def factor(table, column, measure, unit):
    fits = FITS.get(column.unit, {})
    if "year" in table.keys:
        fits = fits | {f"{each} a year": 1 for each in fits if each in ("t", "US$")}
    return fits[measure] * UNITS[measure][unit] if measure in fits else None


def file_with(table, column, unit, place):
    columns = [each for each in table.columns if each is column or not each.optional]
    cells = {"number": FIGURE, "integer": 2030, "date": "2024-03-15", "bool": "true"}
    lines = [[each.name for each in columns], [cells.get(c.kind) or next(iter(c.choices or "A")) for c in columns]]
    if place.endswith("header"):
        name = column.name if place == "header" else column.spanish
        lines[0][columns.index(column)] = f"{re.sub('(_(t|usd|pct|nm3|h|per|por))+$', '', name)} ({unit})"
    elif place == "row of units":
        lines.insert(1, [unit if each is column else "" for each in columns])
    else:
        lines.insert(0 if place == "title" else 2, [f"Resumen ({unit})" if place == "title" else f"Nota: en {unit}."])
    return "\n".join(";".join(map(str, line)) for line in lines)


def read(folder, table, column, unit, place):
    batch = batch_of(folder / f"{table.name}.csv", file_with(table, column, unit, place))
    return None if batch.faults else batch.tables[table.name][column.name][0]


@pytest.mark.parametrize(("table", "column"), COLUMNS, ids=[f"{t.name}.{c.name}" for t, c in COLUMNS])
def test_the_right_figure_or_a_refusal(tmp_path, table, column):
    units = [(measure, unit) for measure in UNITS for unit in UNITS[measure]] + [("", unit) for unit in RATES + OTHERS]
    draws = [(*each, place) for each in units for place in PLACES]
    wrong = []
    for measure, unit, place in random.Random(table.name + column.name).sample(draws, min(DRAWS, len(draws))):
        right = factor(table, column, measure, unit)
        if place in ("title", "note") and measure and (right is None or column.unit == "fraction"):
            # It is for another column, or is a plain unit that says nothing of this one.
            for_another = any(factor(table, each, measure, unit) for each in table.columns if each is not column)
            right = 1 if for_another or UNITS[measure][unit] == 1 or unit == "US$/1.000 Nm3" or "kNm3" in unit else None
        found = read(tmp_path, table, column, unit, place)
        if found is not None and (right is None or found != pytest.approx(FIGURE * right)):
            wrong.append((unit, place, found))
    assert wrong == []


@pytest.mark.parametrize(
    ("name", "measure"),
    [
        ("concentrate_forecast.production_t", "t"),
        ("emission_limits.max_t", "t a year"),
        ("budgets.max_capex_usd", "US$"),
        ("smelters.fixed_cost_usd", "US$ a year"),
        ("concentrate_freight.cost_usd_t", "US$/t"),
        ("blend_limits.max_pct", "percent"),
        ("gas_stages.dust_kg_t", "kg/t"),
        ("precipitators.capacity_nm3_h", "Nm3/h"),
        ("gas_stages.gas_nm3_t", "Nm3/t"),
        ("precipitators.cost_usd_knm3", "US$/Nm3"),
    ],
)
def test_a_unit_that_fits_is_converted_and_not_refused(tmp_path, name, measure):
    table = TABLES[name.split(".")[0]]
    column = table[name.split(".")[1]]
    found = {unit: read(tmp_path, table, column, unit, "row of units") for unit in UNITS[measure]}
    assert found == pytest.approx({unit: FIGURE * factor(table, column, measure, unit) for unit in UNITS[measure]})
