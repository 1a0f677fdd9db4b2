"""Files that could be misread, or refused for a wrong reason. Most are in `tests/cases/faults`."""

import pytest

from smelterplan.errors import UsageError
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.reading.draft import draft
from tests.inputs.reading.test_layouts import cell, ods
from tests.support.reader import batch_of, faults_of, table_of
from tests.support.runs import FAULTS, SMALL

CALENDAR = "smelter;year;{}\nAlfa;1999;{}\nAlfa;2000;{}"


def only_file(folder):
    (path,) = (FAULTS / folder).iterdir()
    return path


@pytest.mark.parametrize(
    ("folder", "told"),
    [
        ("unit-per-month", "fixed_cost_usd is stated in 'US$/mes'"),
        ("unit-per-hour", "max_t is stated in 'kg/h'"),
        ("unit-title-skips-capex", "it says 'miles de US$', which cannot be converted for this table as a whole"),
        ("unit-euro-sign", "it says '€/t'"),
        ("header-after-data", "row 1: unknown column 'CU_MONTHLY'"),
    ],
)
def test_refused_for_the_right_reason(folder, told):
    assert told in faults_of(only_file(folder))


@pytest.mark.parametrize(
    ("folder", "column", "value"),
    [
        ("unit-percent-header", "availability", 0.875),
        ("xls-is-text", "availability", 0.9),
        ("read-me-sheet", "year", 1999),
    ],
)
def test_read(folder, column, value):
    assert table_of(only_file(folder))[column].tolist() == [value]


def test_a_percentage_is_divided_once_and_a_fraction_never(tmp_path):
    path = tmp_path / "smelter_calendar.csv"
    assert table_of(path, CALENDAR.format("Disponibilidad (%)", "87,5%", 90)).availability.tolist() == [0.875, 0.9]
    assert "looks like a fraction" in faults_of(path, CALENDAR.format("availability (%)", "0,875", 1))


def test_a_titles_scale_holds_where_each_rate_has_its_own_unit(tmp_path):
    header = (
        "furnace;smelter;technology;capacity_t;min_utilisation;copper_recovery;cost (dollars per tonne);fixed_cost_usd"
    )
    row = table_of(tmp_path / "furnaces.csv", f"Miles de US$\n{header}\nF;A;flash;500000;0;1;50;2000").iloc[0]
    assert (row.cost_usd_t, row.fixed_cost_usd, row.capacity_t) == (50, 2e6, 5e5)


@pytest.mark.parametrize(
    ("title", "header", "told"),
    [
        ("Producción mensual", "production_t", "it says 'mensual'"),
        ("US$ fijos mensuales", "production_t", "it says 'mensuales'"),
        ("Cifras por día", "production (kt)", "it says 'por dia'"),
        ("En miles", "production (tonnes)", "it says both"),
        ("Resumen", "production (kt) (millones)", "it says both"),
        ("Toneladas de ácido", "production_t", "it says 'toneladas de acido'"),
        ("Resumen", "production_t (€)", "stated in '€'"),
    ],
)
def test_no_part_of_a_unit_is_dropped(tmp_path, title, header, told):
    content = f"{title}\nconcentrator;year;{header};min_smelted (tonnes)\nAlta;2030;5;0"
    assert told in faults_of(tmp_path / "concentrate_forecast.csv", content)


@pytest.mark.parametrize(
    "title",
    [
        "Fuente: datos del informe mensual de Cochilco",
        "Producción por faena, en toneladas métricas secas por año",
        "Toneladas por faena / Tonnes by mine",
        "Nota: el buque carga 20.000 t y cuesta US$ 30.000 por día",
        "Long-term forecast, by K. Smith",
    ],
)
def test_words_that_change_no_unit_change_no_figure(tmp_path, title):
    content = f"{title}\nconcentrator;year;production_t;min_smelted_t\nAlta;2030;5;0"
    assert table_of(tmp_path / "concentrate_forecast.csv", content).production_t.tolist() == [5]


@pytest.mark.parametrize("name", [name for name in TABLES if (SMALL / f"{name}.csv").exists()])
def test_a_totals_row_is_left_out_of_every_table(tmp_path, name):
    header, *rows = (SMALL / f"{name}.csv").read_text(encoding="utf-8").splitlines()[:4]
    total = ",".join(["Total", *rows[0].split(",")[1:]])
    batch = batch_of(tmp_path / f"{name}.csv", "\n".join([header, *rows, total]))
    assert (batch.faults, len(batch.tables[name])) == ([], len(rows))
    assert name != "emission_limits" or "limits nothing" in batch.warnings[0].problem


@pytest.mark.parametrize(
    ("content", "told"),
    [
        ('office:value-type="float" office:value="0"><text:p>#DIV/0!', "Excel's error #DIV/0!"),
        ('office:value-type="float" office:value="0"><text:p>Err:502', "Excel's error"),
        ('office:value-type="string"><text:p>12<text:tab/>5<text:line-break/>7', "is not a number"),
    ],
)
def test_an_ods_cell_that_is_no_number(tmp_path, content, told):
    odd = f"<table:table-cell {content}</text:p></table:table-cell>"
    rows = map(cell, ("origin", "destination", "cost_usd_t")), [cell("A"), cell("B"), odd]
    assert told in faults_of(ods(tmp_path / "acid_freight.ods", *rows))


def test_map_takes_copper_for_copper_and_says_why_it_takes_no_daily_series(small):
    names = draft(FAULTS / "dollars-per-mt/commodities.xlsx", small)["published_names"]
    assert names.published[names["name"] == "price"].tolist() == ["COPPER"]
    with pytest.raises(UsageError, match="several figures a month"):
        draft(only_file("map-daily-series"), small, ["diario"])
