"""A stated unit is converted where it plainly belongs to the figures, and is otherwise refused by name."""

import pytest

from tests.support.reader import batch_of, faults_of, table_of

WIDE = "concentradora;2030;2031\nAlta;1437,2;1500\n"
ASSAYS = "concentrator;date;{};cu_pct;s_pct;{}\nM;2024-03-15;{};30;30;{}"
IN_KILOS = "contract;date;region;Cantidad (kg);precio_usd_kg\nC;2024-03-15;I;5000;0,05"
PRICES = "año;{};cargo_tratamiento_usd_t;cargo_refinación_usd_t_cu;ácido_importación_usd_t;ácido_exportación_usd_t\n"


@pytest.mark.parametrize(
    "content",
    [
        *(f"{title}\n{WIDE}" for title in ("(Miles de TM) / (kMT)", "Producción, en miles", "Output in kt", "'000 t")),
        f"Cuadro 3 Miles de toneladas\n{WIDE}",
        f"{WIDE}\n(1) Cifras en miles de toneladas.\nFuente: oficina ficticia",
        "Faena (kt);2030;2031\nAlta;1437,2;1500",
        "concentradora;2030 (kt);2031 (t)\nAlta;1437,2;1500000",
        "concentradora;unidad;2030;2031\nAlta;millones de t;1,4372;1,5",
        "concentradora;variable;2030;2031\nAlta;Producción (miles de t);1437,2;1500",
        "concentradora;2030;2031\n;(kt);(kt)\nAlta;1437,2;1500",
        "concentrator;year;production_kt;min_smelted_t\nAlta;2030;1437,2;0\nAlta;2031;1500;0",
        "concentrator;year;production_t (miles);min_smelted_t\nAlta;2030;1437,2;0\nAlta;2031;1500;0",
        "Mt\nconcentradora;2030;2031\nAlta;1,4372;1,5",
    ],
)
def test_thousands_wherever_they_are_stated(tmp_path, content):
    path = tmp_path / "concentrate_forecast.csv"
    assert table_of(path, content).production_t.tolist() == [1_437_200, 1_500_000]
    assert "production_t was converted from" in batch_of(path).warnings[0].problem


def test_a_note_is_for_the_rows_that_bear_its_mark(tmp_path):
    content = ";2030\nAlta;100000\nBaja (1);20\n(1) En miles de toneladas"
    assert table_of(tmp_path / "concentrate_forecast.csv", content).production_t.tolist() == [100_000, 20_000]


def test_a_unit_over_one_column_is_for_it_alone(tmp_path):
    table = table_of(tmp_path / "acid_forecast.csv", ";;;kt\nnode;year;demand_t;supply_t\nA;2030;5;6")
    assert (table.demand_t[0], table.supply_t[0]) == (5, 6000)


@pytest.mark.parametrize(
    ("name", "content", "column", "value"),
    [
        ("prices", PRICES.format("Cobre (cUS$/lb)") + "2030;400;80;176;90;20", "copper_usd_t", 8818.4905),
        ("prices", PRICES.format("cobre_usd_lb") + "2030;4;80;176;90;20", "copper_usd_t", 8818.4905),
        ("prices", "Cobre en centavos de dólar por libra\n" + PRICES.format("cobre") + "2030;400;80;176;90;20",
         "refining_usd_t_cu", 176),
        ("acid_contracts", IN_KILOS, "price_usd_t", 50),
        ("acid_contracts", IN_KILOS, "quantity_t", 5),
        ("concentrate_assays", ASSAYS.format("dry_t", "As (ppm)", 100, 2500), "as_pct", 0.25),
        ("concentrate_assays", ASSAYS.format("t_húmedas", "as_pct;Humedad (%)", 100, "1;9"), "dry_t", 91),
        ("concentrate_assays", "Con 8% de humedad\n" + ASSAYS.format("Peso (TMH)", "as_pct", 100, 1), "dry_t", 92),
        ("budgets", "Millones de US$\nfrom_year;to_year;max_capex_usd\n2030;2035;800", "max_capex_usd", 8e8),
    ],
)  # fmt: skip
def test_other_units(tmp_path, name, content, column, value):
    assert table_of(tmp_path / f"{name}.csv", content)[column][0] == pytest.approx(value)


REFUSED_UNITS = [
    ("concentrate_assays", ASSAYS.format("t_húmedas", "as_pct", 100, 1), "but tonnes must be dry"),
    ("concentrate_assays", ASSAYS.format("wet_t", "as_pct;moisture", 100, "1;0,09"), "with 9 for 9%"),
    ("concentrate_assays", "Leyes en ppm\n" + ASSAYS.format("dry_t", "as_pct", 100, 1), "it says 'ppm', which"),
    ("concentrate_forecast", "Miles de TM\n;2030\nAlta;1437200", "too large for that"),
    ("concentrate_forecast", f"Toneladas por día\n{WIDE}", "it says 'toneladas por dia'"),
    ("concentrate_forecast", f"Miles de t\n{WIDE}Nota: millones de t", "it says both"),
    ("acid_forecast", "nodo;año;Demanda;Oferta\nA;2030;1;3", "the column 'Demanda' states no unit"),
    ("acid_freight", "Tarifas en pesos por tonelada\norigin;destination;cost_usd_t\nA;B;9000", "it says 'pesos"),
    ("budgets", "MUS$\nfrom_year;to_year;max_capex_usd\n2030;2035;800", "it says 'mUS$'"),
    ("prices", "(c/lb)\n" + PRICES.format("cobre_usd_t") + "2030;400;80;8;90;20", "as a whole"),
]


@pytest.mark.parametrize(("name", "content", "told"), REFUSED_UNITS)
def test_a_unit_that_is_not_plain_is_refused_with_one_fault(tmp_path, name, content, told):
    found = faults_of(tmp_path / f"{name}.csv", content)
    assert told in found and "\n" not in found and "did you mean" not in found
