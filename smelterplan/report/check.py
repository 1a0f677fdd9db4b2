"""What `check` shows of a valid case."""

import math

from smelterplan.case.case import Case
from smelterplan.case.schema import TABLES
from smelterplan.case.sources import SOURCE_KINDS, source_counts
from smelterplan.documents.blocks import Block, Bullets, Column, Document, Section, Table
from smelterplan.market.regression import Regressions

_TERMS = {
    "delta": ("delta (US$/t)", 1),
    "epsilon": ("epsilon", 1),
    "gamma": ("gamma (US$/t per million t)", 1e6),
}


def check_document(case: Case, regressions: Regressions) -> Document:
    settings = case.settings
    warnings = [str(warning) for warning in (*case.warnings, *regressions.warnings)]
    sections = [
        Section("National acid price", _national(regressions)),
        Section("Regional acid prices", _regional(regressions)),
        Section("Concentrate grades", [_grades(case)]),
    ]
    if warnings:
        sections.append(Section("Warnings", [Bullets(warnings)]))
    verdict = f"The case {settings.name} is valid" + (
        f", with {_count(len(warnings), 'warning')}." if warnings else "."
    )
    counts = ", ".join(
        _count(len(case[f"{name}s"]), name) for name in ("concentrator", "smelter", "furnace", "project")
    )
    subtitle = f"{settings.first_year} to {settings.last_year}: {counts}"
    return Document(settings.name, [*_sources(case), verdict], sections, subtitle)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _national(regressions: Regressions) -> list[Block]:
    table, points = regressions.table().query("equation == 'national'"), regressions.points()
    years = points.year[points.equation == "national"]
    rows = [
        (label, row.estimate * scale, row.standard_error * scale)
        for row in table.itertuples()
        for label, scale in [_TERMS[row.parameter]]
    ]
    r_squared = table.r_squared.iloc[0]
    return [
        "price = delta + epsilon × international price + gamma × (demand − supply)",
        Table([Column("Coefficient"), Column("Estimate", "3"), Column("Std. error", "3")], rows),
        f"Fitted to {len(years)} years, {years.min()} to {years.max()}."
        + ("" if math.isnan(r_squared) else f" R² is {r_squared:.4f}."),
    ]


def _regional(regressions: Regressions) -> list[Block]:
    table = regressions.table().query("equation == 'regional'")
    columns = [Column("beta (US$/t)", "3"), Column("Std. error", "3"), Column("R² (uncentred)", "3"), Column("Years")]
    rows = table[["region", "estimate", "standard_error", "r_squared", "observations"]].itertuples(index=False)
    return [
        "price − national price = beta × (demand/supply − national demand/supply)",
        Table([Column("Region"), *columns], list(rows)),
    ]


def _grades(case: Case) -> Table:
    grades = case["concentrators"][["concentrator", "owner"]].merge(case["grades"])
    columns = [Column("Cu (%)", "2"), Column("S (%)", "2"), Column("As (%)", "3"), Column("Assayed (dry t)", "0")]
    return Table([Column("Concentrator"), Column("Owner"), *columns], list(grades.itertuples(index=False)))


def _sources(case: Case) -> list[str]:
    counts = source_counts(case)
    rows = counts.groupby("kind").rows.sum()
    kinds = ", ".join(f"{rows[kind]:,} {kind}" for kind in SOURCE_KINDS if kind in rows)
    told = [f"{sum(len(case[name]) for name in TABLES):,} rows. By source: {kinds}."]
    if synthetic := counts.query("table == 'acid_contracts' and kind == 'synthetic'").rows.sum():
        told.append(
            f"Synthetic acid contracts: {synthetic:,} of {len(case['acid_contracts']):,}. They are not observed sales, "
            "so a good fit to them proves nothing. Put your own in acid_contracts."
        )
    return told
