"""Refreshes of part of a table, refreshes that are held, and a publisher's workbook."""

import pytest

from smelterplan.cli import main
from smelterplan.errors import HeldError, InputError
from smelterplan.inputs.reading.load import shipped_case
from smelterplan.pipeline.refresh.loading import load_inbox
from smelterplan.warehouse.vintages import ingest, list_vintages, load_vintage, preview, refresh
from tests.support.reader import csv_files, workbook
from tests.support.runs import FAULTS


def refreshed(workspace, paths, **choices):
    return load_vintage(workspace, refresh(workspace, 1, paths, **choices)[0])


def production(small, factor, title=""):
    rows = small["concentrate_forecast"].query("year == 1999")
    return f"{title};1999\n" + "".join(f"{r.concentrator};{r.production_t * factor:.2f}\n" for r in rows.itertuples())


def test_one_column_for_some_years(workspace, tmp_path, small):
    case = refreshed(workspace, csv_files(tmp_path, precios="año;cobre_usd_t\n1998;2600\n1999;2700\n1950;500"))
    prices, others = case["prices"], ["year", "treatment_usd_t", "acid_import_usd_t"]
    assert prices.copper_usd_t.tolist() == [2600, 2700, *small["prices"].copper_usd_t[2:]]
    assert prices[others].equals(small["prices"][others])
    assert "1 of its rows, for 1950, is left out" in case.warnings[0].problem


def test_one_column_of_any_table_and_some_of_its_rows(workspace, tmp_path, small):
    case = refreshed(workspace, csv_files(tmp_path, smelters="smelter,fixed_cost_usd\ncarla,9000000"))
    assert case["smelters"].fixed_cost_usd.tolist() == [small["smelters"].fixed_cost_usd[0], 9e6]
    limit = csv_files(tmp_path, emission_limits="smelter,pollutant,from_year,max_t\nCarla,so2,2003,30000")
    assert len(refreshed(workspace, limit, partial=True)["emission_limits"]) == len(small["emission_limits"])


def test_stated_thousands_and_fine_copper_are_converted(workspace, tmp_path, small):
    before, grade = small["concentrate_forecast"].production_t[1], small["grades"].cu_pct[0]
    thousands = csv_files(tmp_path, concentrate_forecast=production(small, 1.1e-3, "(Miles de TM)\n"))
    assert refreshed(workspace, thousands)["concentrate_forecast"].production_t[1] == pytest.approx(1.1 * before)
    copper = csv_files(tmp_path, concentrate_forecast="(Miles de TM de cobre fino)\n;1999\nEstatal1;500")
    assert refreshed(workspace, copper)["concentrate_forecast"].production_t[1] == pytest.approx(5e7 / grade)


@pytest.mark.parametrize("factor", [1e-3, 1e3, 0.3])
def test_unstated_thousands_kilograms_and_fine_copper_are_held(workspace, tmp_path, small, factor):
    new = csv_files(tmp_path, concentrate_forecast=production(small, factor))
    with pytest.raises(HeldError, match=r"production_t looks like a change of unit: \w+, 1999 would go from"):
        refresh(workspace, 1, new)
    assert len(list_vintages(workspace)) == 1
    assert refresh(workspace, 1, new, accept=True) == (2, True)


@pytest.mark.parametrize(
    ("tables", "held"),
    [
        ({"prices": "year,copper_usd_t\n1998,110"}, True),
        ({"prices": "year,refining_usd_t_cu\n1998,10"}, True),
        ({"acid_contracts": "contract,date,region,quantity_t,price_usd_t\nN1,1997-05-20,I,7000,0.05"}, True),
        ({"prices": "year,acid_import_usd_t,acid_export_usd_t\n1998,170,120"}, False),
        ({"prices": "year,treatment_usd_t,refining_usd_t_cu\n1998,0,0\n1999,2,4.4"}, False),
        ({"concentrate_forecast": ";1999\nEstatal1;80000"}, False),
    ],
)
def test_real_news_goes_through(workspace, tmp_path, tables, held):
    assert bool(preview(workspace, 1, csv_files(tmp_path, **tables), partial=False)[2]) == held


def test_the_inbox_holds_a_file_until_it_is_accepted_and_a_dry_run_stores_nothing(workspace, small, capsys):
    (inbox := workspace / "inbox").mkdir()
    csv_files(inbox, concentrate_forecast=production(small, 1e-3))
    assert main(["refresh", "--dry-run", "--workspace", str(workspace), "--lang", "es"]) == 0
    shown = " ".join(capsys.readouterr().out.split())
    assert "quedaría retenida" in shown and "1.554.400" in shown and "parece un cambio de unidad" in shown
    assert "--accept" in load_inbox(workspace, None, 0).held[0] and len(list_vintages(workspace)) == 1
    assert load_inbox(workspace, None, 0, accept=True).vintage == 2 and not any((inbox / "held").iterdir())


BLOCKS = "block,title,table,column\nmines,Producción por faena,concentrate_forecast,production_t"
NAMES = (
    "block,published,name,share,hold_years\nmines,División Uno,Estatal1,0.5,2\nmines,Dos Norte,Estatal2,,\n"
    "mines,Dos Sur,Estatal2,,\nmines,Cátodos,,,"
)


def yearbook(path, *more, sheet="Tabla 7"):
    rows = [["TABLA 7"], ["PRODUCCIÓN POR FAENA (1)"], ["(Miles de TM) / (kMT)"], [], [None, 1998, 1999],
            ["División Uno (2) / Division One", 3000, 2800], ["Dos Norte", 200, 210.5], ["Dos Sur", 100, "-"],
            ["Cátodos", 5, 5], *more, ["TOTAL PAÍS / TOTAL", 1, 1], [], ["(1) Cifras estimadas"]]  # fmt: skip
    return workbook(path, {"Índice": [["Anuario"]], sheet: rows})


def test_a_publishers_names_are_renamed_added_taken_in_part_and_held(workspace, tmp_path):
    refresh(workspace, 1, csv_files(tmp_path, published_blocks=BLOCKS, published_names=NAMES))
    vintage, _ = refresh(workspace, 2, [yearbook(tmp_path / "anuario.xlsx", sheet="Tabla 9")])
    rows = load_vintage(workspace, vintage)["concentrate_forecast"].set_index("concentrator")
    assert rows.production_t["Estatal1"].tolist() == [1_500_000, 1_400_000, *[1_450_000] * 4]
    assert rows.production_t["Estatal2"].tolist()[:3] == [300_000, 210_500, 350_000]
    assert "production_t from anuario.xlsx, sheet Tabla 9" in rows.source["Estatal2"].iloc[0]
    with pytest.raises(InputError, match=r"1 fault.*\n.*row 10: the name 'Nueva' is new"):
        refresh(workspace, 2, [yearbook(tmp_path / "next.xlsx", ["Nueva", 1, 2])])
    with pytest.raises(InputError, match=r"1 fault.*\n.*smelterplan map"):
        refresh(workspace, 1, [tmp_path / "anuario.xlsx"])


def test_a_draft_loads_once_its_guesses_are_right(workspace, tmp_path, small_path):
    rows = [["PRODUCCIÓN DE CONCENTRADO 1998-1999"], ["(kt)"], ["Faena", 1998, 1999], ["Mina Estatal1", 1400, 1300]]
    path = workbook(tmp_path / "anuario.xlsx", {"Cuadro 1": [*rows, ["Otra", 1, 2]]})
    assert main(["map", str(path), str(small_path), "--out", str(tmp_path / "draft")]) == 0
    case = refreshed(workspace, [*(tmp_path / "draft").iterdir(), path])
    assert case["concentrate_forecast"].production_t.tolist()[:2] == [1_400_000, 1_300_000]


@pytest.mark.slow
def test_cochilcos_own_workbooks(tmp_path, shared):
    _, before = ingest(tmp_path, shipped_case())
    case = refreshed(tmp_path, sorted((shared / "cochilco").glob("*.xlsx")))
    acid = case["acid_history"].set_index(["year", "region"]).supply_t
    assert (acid[2024, "Antofagasta"], acid[2024, "Centre"]) == (2_606_998, 1_651_586)
    for table, figure in (("concentrate_forecast", "production_t"), ("prices", "copper_usd_t")):
        old, new = (each[table].query("year >= 2027")[figure].to_numpy() for each in (before, case))
        assert new == pytest.approx(old, rel=0.1) and (new != old).any()
    assert all("was converted" in warning.problem for warning in case.warnings)


def test_the_case_settles_an_ambiguous_unit_of_a_publisher(workspace):
    prices = refreshed(workspace, sorted((FAULTS / "dollars-per-mt").iterdir()))["prices"]
    assert prices.copper_usd_t[:2].tolist() == [2500, 2550]
