"""What `check` shows of a valid case."""

import math

from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.case.sources import SOURCE_KINDS, source_counts
from smelterplan.language import terms
from smelterplan.language.phrases import joined
from smelterplan.language.shipped import as_written
from smelterplan.language.text import Text, Words
from smelterplan.market.regression import Regressions
from smelterplan.report import periods
from smelterplan.report.rendering.blocks import Block, Bullets, Column, Document, Section, Table

# Each coefficient's label, and the factor that puts it in the label's unit.
_COEFFICIENTS = {
    "delta": ("delta (US$/t)", 1),
    "epsilon": (Text("epsilon"), 1),
    "gamma": (Text("gamma (US$/t per million t)"), 1e6),
}
# What is counted, in the singular and the plural.
_TABLE_COUNTS = {
    "concentrators": (
        Text("{n:0} concentrator"),
        Text("{n:0} concentrators"),
    ),
    "smelters": (Text("{n:0} smelter"), Text("{n:0} smelters")),
    "furnaces": (Text("{n:0} furnace"), Text("{n:0} furnaces")),
    "projects": (Text("{n:0} project"), Text("{n:0} projects")),
}
_WARNING_COUNT = (Text("{n:0} warning"), Text("{n:0} warnings"))
_ROWS_BY_SOURCE = {
    "published": Text("{n:0} published"),
    "derived": Text("{n:0} derived"),
    "assumed": Text("{n:0} assumed"),
    "synthetic": Text("{n:0} synthetic"),
    "unlabelled": Text("{n:0} unlabelled"),
}
_OWNERS = {"state": Text("state"), "private": Text("private")}
_ERROR = Column(Text("Std. error"), "3")


def check_document(case: Case, regressions: Regressions) -> Document:
    settings = case.settings
    warnings = [as_written(warning.message) for warning in (*case.warnings, *regressions.warnings)]
    sections = [
        Section(Text("National acid price"), _national(regressions)),
        Section(Text("Regional acid prices"), _regional(regressions)),
        Section(Text("Concentrate grades"), [_grades(case)]),
    ]
    verdict = Text("The case {name} is valid.")
    if warnings:
        sections.append(Section(Text("Warnings"), [Bullets(warnings)]))
        verdict = Text("The case {name} is valid, with {count}.")
    counts = joined([_count(len(case[table]), *forms) for table, forms in _TABLE_COUNTS.items()], ", ")
    subtitle = Text("{years}: {counts}")(years=periods.horizon(case), counts=counts)
    conclusion = [*_sources(case), verdict(name=settings.name, count=_count(len(warnings), *_WARNING_COUNT))]
    return Document(settings.name, conclusion, sections, subtitle)


def _count(number: int, singular: Text, plural: Text) -> Text:
    return (singular if number == 1 else plural)(n=number)


def _national(regressions: Regressions) -> list[Block]:
    table = regressions.table().query("equation == 'national'")
    points = regressions.points()
    years = points.year[points.equation == "national"]
    rows = []
    for row in table.itertuples():
        label, scale = _COEFFICIENTS[row.parameter]
        rows.append((label, row.estimate * scale, row.standard_error * scale))
    r_squared = table.r_squared.iloc[0]
    fit = Text("Fitted to {n} years, {first} to {last}.")
    fit = fit(n=len(years), first=years.min(), last=years.max())
    if not math.isnan(r_squared):
        fit = joined([fit, Text("R² is {r:4}.")(r=r_squared)])
    return [
        Text("price = delta + epsilon × international price + gamma × (demand − supply)"),
        Table([Column(Text("Coefficient")), Column(Text("Estimate"), "3"), _ERROR], rows),
        fit,
    ]


def _regional(regressions: Regressions) -> list[Block]:
    table = regressions.table().query("equation == 'regional'")
    fit = [_ERROR, Column(Text("R² (uncentred)"), "3"), Column(Text("Years"))]
    rows = table[["region", "estimate", "standard_error", "r_squared", "observations"]].itertuples(index=False)
    return [
        Text("price − national price = beta × (demand/supply − national demand/supply)"),
        Table([Column(Text("Region")), Column("beta (US$/t)", "3"), *fit], list(rows)),
    ]


def _grades(case: Case) -> Table:
    grades = case["concentrators"][["concentrator", "owner"]].merge(case["grades"])
    names = [Column(terms.CONCENTRATOR), Column(Text("Owner"))]
    figures = [Column("Cu (%)", "2"), Column("S (%)", "2"), Column("As (%)", "3")]
    assayed = Column(Text("Assayed (dry t)"), "0")
    rows = [(name, _OWNERS[owner], *rest) for name, owner, *rest in grades.itertuples(index=False)]
    return Table([*names, *figures, assayed], rows)


def _sources(case: Case) -> list[Words]:
    """Sentences that count the rows by their kind of source, and warn of synthetic contracts."""
    counts = source_counts(case)
    rows = counts.groupby("kind").rows.sum()
    kinds = [_ROWS_BY_SOURCE[kind](n=rows[kind]) for kind in SOURCE_KINDS if kind in rows]
    total = Text("{n:0} rows. By source: {kinds}.")
    lines: list[Words] = [total(n=sum(len(case[name]) for name in TABLES), kinds=joined(kinds, ", "))]
    if synthetic := counts.query("table == 'acid_contracts' and kind == 'synthetic'").rows.sum():
        line = Text(
            "Synthetic acid contracts: {n:0} of {all:0}. They are not observed sales, so a good fit to them proves "
            "nothing. Put your own in acid_contracts."
        )
        lines.append(line(n=synthetic, all=len(case["acid_contracts"])))
    return lines
