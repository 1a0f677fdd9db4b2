"""What `check` shows of a valid case."""

from smelterplan.case.case import Case
from smelterplan.case.schema import TABLES
from smelterplan.case.sources import source_counts
from smelterplan.market.regression import Regressions
from smelterplan.report.document import Bullets, Column, Document, Section, Table


def findings(case: Case, regressions: Regressions) -> Document:
    warnings = [str(warning) for warning in (*case.warnings, *regressions.warnings)]
    sections = [Section("Price regressions", [_estimates(regressions)]), Section("Grades", [_grades(case)])]
    if warnings:
        sections.append(Section("Warnings", [Bullets(warnings)]))
    settings = case.settings
    counts = ", ".join(f"{name} {len(case[name]):,}" for name in ("concentrators", "smelters", "furnaces", "projects"))
    sources = source_counts(case).groupby("kind").rows.sum()
    told = f", with {len(warnings)} warning{'s' * (len(warnings) > 1)}" if warnings else ""
    conclusion = [
        f"{sum(len(case[name]) for name in TABLES):,} rows. By source: "
        + ", ".join(f"{rows:,} {kind}" for kind, rows in sources.items())
        + ".",
        f"The case {settings.name} is valid{told}.",
    ]
    return Document(settings.name, conclusion, sections, f"{settings.first_year} to {settings.last_year}; {counts}")


def _estimates(regressions: Regressions) -> Table:
    table = regressions.table()
    return Table(
        [Column(str(name).replace("_", " ")) for name in table.columns], table.astype(object).to_numpy().tolist()
    )


def _grades(case: Case) -> Table:
    columns = [Column("Concentrator"), Column("Cu (%)", "2"), Column("S (%)", "2"), Column("As (%)", "3")]
    return Table([*columns, Column("Assayed (dry t)", "0")], list(case["grades"].itertuples(index=False, name=None)))
