"""A case written in any dialect is read back as the same case."""

import csv
import random

import pandas as pd
import pytest

from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.case.settings import settings_toml
from smelterplan.inputs.reading.load import load_case
from tests.support.reader import workbook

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
    dates = rng.choice(["%Y-%m-%d", "%d/%m/%Y", "%d-MONTH-%y", "%d%m%Y"])
    tonnes = [column.name for column in columns if column.unit in ("t", "dry t")]
    unit = rng.choice(["", "title", "note"]) if tonnes else ""
    frame = frame.assign(**{name: frame[name] / 1000 for name in tonnes if unit})
    rows = [{c.name: spelt(row[c.name], c, rng, comma, dates) for c in columns} for row in frame.to_dict("records")]
    if "year" in table.keys and len(frame) and rng.random() < 0.5:
        labels, figures = [key for key in table.keys if key != "year"], [c.name for c in columns if c.kind == "number"]
        years, across = sorted({row["year"] for row in rows}), {}
        for row, clean in zip(rows, frame.to_dict("records"), strict=True):
            for figure in figures:
                across.setdefault((*(clean[label] for label in labels), figure), {})[row["year"]] = row[figure]
        corner, mark = [rng.choice([label, "", "Faena"]) for label in labels], rng.choice(["", " (p)", "*", "-01-01"])
        lines = [[*corner, "variable", *(year + mark for year in years)]]
        lines += [[*key, *map(cells.get, years)] for key, cells in across.items()]
        if labels and rng.random() < 0.4:
            names = list(dict.fromkeys(name for name, _ in across))
            lines = [["Año", "variable", *names]]
            lines += [[year, f, *(across[name, f].get(year) for name in names)] for year in years for f in figures]
    else:
        header = [rng.choice([c.name, f" {c.spanish.title()}", c.name.upper().replace("_", " ")]) for c in columns]
        lines = [header, *(list(row.values()) for row in rows)]
    if rng.random() < 0.3:
        lines = [[*line, "revisado" if number else "_control"] for number, line in enumerate(lines)]
    lines.insert(rng.randint(1, len(lines)), [])
    lines += [[], ["(1) Cifras en miles de toneladas"]] * (unit == "note") + [["Fuente: ficticia"]] * rng.randint(0, 1)
    lines = [["(Miles de TM)"], []] * (unit == "title") + lines
    margin = [""] * rng.randint(0, 1)
    lines = [["Informe anual, versión 2"], []] * rng.randint(0, 1) + [margin + line for line in lines]
    if kind == "xlsx":
        return workbook(folder / f"{stem}.xlsx", {"Hoja1": lines})
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    with (folder / f"{stem}.csv").open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=rng.choice(",;\t"), lineterminator=rng.choice(["\n", "\r\n"])).writerows(lines)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_random_dialects(small, tmp_path, seed):
    rng, comma = random.Random(seed), seed % 2 == 0
    (tmp_path / "case.toml").write_text(settings_toml(small.settings, decimal_mark="comma" if comma else "point"))
    for table in TABLES.values():
        write_in_a_dialect(tmp_path, table, small[table.name], rng, comma)
    assert load_case(tmp_path).fingerprint == small.fingerprint
