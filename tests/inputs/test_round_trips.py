"""A case written in any dialect, or by `init`, is read back as the same case."""

import csv
import random
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from smelterplan.case.schema import READING_SETTINGS, SETTINGS, TABLES
from smelterplan.case.settings import settings_toml
from smelterplan.case.store import open_case, store_case
from smelterplan.cli import main
from smelterplan.reading.load import load_case
from smelterplan.template.reference import reference
from smelterplan.template.spanish import DESCRIPTIONS
from smelterplan.template.write import write_folder, write_workbook
from tests.builder import tiny_case
from tests.inputs.reader import workbook

MONTHS = ["ene", "feb", "mar", "abr", "may", "jun", "jul", "ago", "sept", "oct", "nov", "dic"]


def spelt(value, column, rng, comma, dates):
    if pd.isna(value):
        return ""
    if column.kind == "bool":
        return rng.choice([("FALSO", "VERDADERO"), ("no", "sí"), ("0", "1")])[value]
    if column.kind == "date":
        return value.strftime(dates).replace("MONTH", MONTHS[value.month - 1])
    if column.kind == "number":
        text = rng.choice([f"{value:,}", repr(value)]) + rng.choice(["", "%"]) * (column.unit == "percent")
        return text.translate(str.maketrans(".,", ",.")) if comma else text
    if column.choices:
        return rng.choice([value.upper(), *column.choices[value]])
    return rng.choice([value, f" {value.upper()} ", value.replace("a", "á")]) if column.refers else str(value)


def write_in_a_dialect(folder, table, frame, rng, comma):
    stem, kind = rng.choice([table.name, table.spanish.upper()]), rng.choice(["csv", "csv", "csv", "xlsx", "parquet"])
    frame = frame.sample(frac=1, random_state=rng.randrange(1000))
    if kind == "parquet":
        return frame.to_parquet(folder / f"{stem}.parquet")
    columns = rng.sample(table.columns, len(table.columns))
    dates = rng.choice(["%Y-%m-%d", "%d/%m/%Y", "%d-MONTH-%y"])
    rows = [{c.name: spelt(row[c.name], c, rng, comma, dates) for c in columns} for row in frame.to_dict("records")]
    if "year" in table.keys and rng.random() < 0.5:
        labels, figures = [key for key in table.keys if key != "year"], [c.name for c in columns if c.kind == "number"]
        years, across = sorted({row["year"] for row in rows}), {}
        for row, clean in zip(rows, frame.to_dict("records"), strict=True):
            for figure in figures:
                across.setdefault((*(clean[label] for label in labels), figure), {})[row["year"]] = row[figure]
        lines = [[*labels, "variable", *years], *([*key, *map(cells.get, years)] for key, cells in across.items())]
    else:
        header = [rng.choice([c.name, f" {c.spanish.title()}", c.name.upper().replace("_", " ")]) for c in columns]
        lines = [header, *(list(row.values()) for row in rows)]
    lines.insert(rng.randint(1, len(lines)), [])
    margin = [""] * rng.randint(0, 1)
    lines = [["Informe anual, versión 2"], []] * rng.randint(0, 1) + [margin + line for line in lines]
    if kind == "xlsx":
        return workbook(folder / f"{stem}.xlsx", {"Hoja1": lines})
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    with (folder / f"{stem}.csv").open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=rng.choice(",;\t"), lineterminator=rng.choice(["\n", "\r\n"])).writerows(lines)


@pytest.mark.parametrize("seed", range(4))
def test_random_dialects(small, tmp_path, seed):
    rng, comma = random.Random(seed), seed % 2 == 0
    (tmp_path / "case.toml").write_text(settings_toml(small.settings, decimal_mark="comma" if comma else "point"))
    for table in TABLES.values():
        write_in_a_dialect(tmp_path, table, small[table.name], rng, comma)
    assert load_case(tmp_path).fingerprint == small.fingerprint


@pytest.fixture(scope="module")
def awkward():
    """With a number that needs 17 digits, one that could be read two ways, and text that looks like other things."""
    return tiny_case(
        validate=False,
        description='A "tiny"\ncase',
        concentrators=[
            {"concentrator": "=Ñ;1", "export_cost_usd_t": 1.234, "note": 'say "a" ,\nthen b', "source": "007"}
        ],
        furnaces=[{"cost_usd_t": 0.1 + 0.2}],
        commitments=[{"action": "keep", "name": "Smelter"}],
    )


@pytest.mark.parametrize(("write", "name", "lang"), [(write_folder, "a", "es"), (write_workbook, "a.xlsx", "es")])
def test_a_template_is_the_same_case(awkward, tmp_path, write, name, lang):
    write(awkward, tmp_path / name, lang)
    assert load_case(tmp_path / name).fingerprint == awkward.fingerprint


def test_a_workbook_has_units_and_drop_downs_and_no_formulas(awkward, tmp_path):
    write_workbook(awkward, tmp_path / "a.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["concentrators"]
    assert (sheet["D3"].value, sheet["A5"].value, sheet["A5"].data_type) == ("[US$/t]", "=Ñ;1", "s")
    assert {'"state,private"', "smelters!$A$5:$A$5000"} <= {
        rule.formula1 for rule in sheet.data_validations.dataValidation
    }


def test_a_spanish_workbook_is_all_in_spanish(awkward, tmp_path):
    write_workbook(awkward, tmp_path / "a.xlsx", "es")
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["concentradoras"]
    assert [cell.value for cell in sheet["B"][1:]] == ["De quién es el concentrado.", None, "propietario", "estatal"]
    assert '"estatal,privada"' in {rule.formula1 for rule in sheet.data_validations.dataValidation}
    columns = [*SETTINGS, *READING_SETTINGS, *(column for table in TABLES.values() for column in table.columns)]
    assert set(DESCRIPTIONS) == {thing.description for thing in (*columns, *TABLES.values())}


def test_a_stored_case_is_the_same_case(awkward, tmp_path):
    store_case(awkward, tmp_path)
    assert open_case(tmp_path).fingerprint == load_case(tmp_path).fingerprint == awkward.fingerprint


def test_init_never_overwrites_and_check_reads_what_it_wrote(small, small_path, tmp_path, capsys):
    command = ["init", str(tmp_path / "mine"), "--from", str(small_path)]
    assert (main(command), main(command)) == (0, 2)
    assert "already there" in capsys.readouterr().err
    assert main(["check", str(tmp_path / "mine")]) == 0
    printed = capsys.readouterr().out
    assert "The case small is valid." in printed
    assert f"{small['grades'].cu_pct[0]:.2f}" in printed


def test_the_reference_page_is_current():
    page = Path(__file__).parents[2] / "docs" / "inputs.md"
    assert page.read_text(encoding="utf-8") == reference(), (
        "run: python -m smelterplan.template.reference docs/inputs.md"
    )
