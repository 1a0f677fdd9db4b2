"""Slips of unit that no file states, held against the rest of the case. And faults in the user's own words."""

import shutil

import pytest

from smelterplan.errors import InputError
from smelterplan.inputs.case.build import input_tables
from smelterplan.inputs.reading.load import load_case
from smelterplan.inputs.validation.validate import build_case
from tests.conftest import ROOT


@pytest.mark.parametrize(
    ("table", "column", "factor", "told"),
    [
        ("acid_forecast", "supply_t", 1e-3, "beside a demand of"),
        ("acid_contracts", "price_usd_t", 1e-3, "and acid_price_history at"),
        ("acid_contracts", "quantity_t", 1e3, "the usual contract is for"),
        ("concentrate_assays", "as_pct", 1e-2, "not a fraction"),
        ("emission_limits", "max_t", 1e3, "untreated"),
        ("prices", "refining_usd_t_cu", 1 / 22, "cents a pound"),
        ("acid_freight", "cost_usd_t", 950, "far outside the range"),
    ],
)
def test_a_column_in_another_unit(small, table, column, factor, told):
    tables = input_tables(small)
    tables[table][column] *= factor
    warnings = build_case(small.settings, tables).warnings
    assert any(told in each.problem and (each.file, each.column) == (table, column) for each in warnings), warnings


def test_a_cap_with_a_thousands_dot_and_a_year_mistyped(small):
    limits = small["emission_limits"]
    limits.loc[limits.max_t == 3356, "max_t"] = 3.356
    limits.loc[limits.max_t == 280, "from_year"] = 2103
    told = "\n".join(map(str, build_case(small.settings, input_tables(small) | {"emission_limits": limits}).warnings))
    assert "from 11287 t to 3.356 t" in told and "may emit 3.356 t of arsenic" in told and "2103 is long after" in told


@pytest.mark.slow
@pytest.mark.parametrize(
    "folder",
    [path.parent for top in ("tests", "benchmarks") for path in sorted((ROOT / top).glob("cases/*/case.toml"))],
)
def test_no_reference_case_is_warned_of(folder):
    assert load_case(folder).warnings == ()


def with_forecast(small, small_path, folder, change, header="concentradora;mínimo_fundido_t"):
    shutil.copytree(small_path, folder, dirs_exist_ok=True)
    (folder / "concentrate_forecast.csv").unlink()
    wide = small["concentrate_forecast"].pivot(index="concentrator", columns="year", values="production_t")
    lines = [";".join([header, *map(str, wide.columns)])]
    lines += [";".join([name, "0", *(f"{t:.0f}" for t in row)]) for name, row in wide.iterrows()]
    (folder / "proyección_concentrado.csv").write_text(change("\n".join(lines) + "\n"), encoding="utf-8")
    return folder


def test_subtotals_in_either_language_are_known_as_such(small, small_path, tmp_path):
    totals = "SUB-TOTAL ESTATALES / SUBTOTAL;0;1;1;1;1;1;1\nTotal Private Mines;0;1;1;1;1;1;1"
    case = load_case(with_forecast(small, small_path, tmp_path, lambda text: text + totals))
    assert case["concentrate_forecast"].production_t.equals(small["concentrate_forecast"].production_t)


def test_a_misspelt_name_is_one_fault_in_the_files_own_words(small, small_path, tmp_path):
    def change(text):
        return text.replace("Estatal2;", "Estatl2;").replace("Privada2;0", "Privada2;99000000")

    with pytest.raises(InputError) as raised:
        load_case(with_forecast(small, small_path, tmp_path, change))
    first, *others = raised.value.faults
    assert "did you mean 'Estatal2'" in first.problem and first.column == "concentradora"
    assert {fault.fix for fault in others} == {"lower mínimo_fundido_t, or raise production_t"}
