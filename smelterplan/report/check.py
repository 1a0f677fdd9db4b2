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
    "epsilon": (Text("epsilon", "épsilon"), 1),
    "gamma": (Text("gamma (US$/t per million t)", "gamma (US$/t por millón de t)"), 1e6),
}
# What is counted, in the singular and the plural.
_TABLE_COUNTS = {
    "concentrators": (
        Text("{n:0} concentrator", "{n:0} concentradora"),
        Text("{n:0} concentrators", "{n:0} concentradoras"),
    ),
    "smelters": (Text("{n:0} smelter", "{n:0} fundición"), Text("{n:0} smelters", "{n:0} fundiciones")),
    "furnaces": (Text("{n:0} furnace", "{n:0} horno"), Text("{n:0} furnaces", "{n:0} hornos")),
    "projects": (Text("{n:0} project", "{n:0} proyecto"), Text("{n:0} projects", "{n:0} proyectos")),
}
_WARNING_COUNT = (Text("{n:0} warning", "{n:0} advertencia"), Text("{n:0} warnings", "{n:0} advertencias"))
_ROWS_BY_SOURCE = {
    "published": Text("{n:0} published", "{n:0} publicadas"),
    "derived": Text("{n:0} derived", "{n:0} derivadas"),
    "assumed": Text("{n:0} assumed", "{n:0} supuestas"),
    "synthetic": Text("{n:0} synthetic", "{n:0} sintéticas"),
    "unlabelled": Text("{n:0} unlabelled", "{n:0} sin rótulo"),
}
_OWNERS = {"state": Text("state", "estatal"), "private": Text("private", "privada")}
_ERROR = Column(Text("Std. error", "Error estándar"), "3")


def check_document(case: Case, regressions: Regressions) -> Document:
    settings = case.settings
    warnings = [as_written(warning.message) for warning in (*case.warnings, *regressions.warnings)]
    sections = [
        Section(Text("National acid price", "Precio nacional del ácido"), _national(regressions)),
        Section(Text("Regional acid prices", "Precios regionales del ácido"), _regional(regressions)),
        Section(Text("Concentrate grades", "Leyes del concentrado"), [_grades(case)]),
    ]
    verdict = Text("The case {name} is valid.", "El caso {name} es válido.")
    if warnings:
        sections.append(Section(Text("Warnings", "Advertencias"), [Bullets(warnings)]))
        verdict = Text("The case {name} is valid, with {count}.", "El caso {name} es válido, con {count}.")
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
    fit = Text("Fitted to {n} years, {first} to {last}.", "Ajustada a {n} años, de {first} a {last}.")
    fit = fit(n=len(years), first=years.min(), last=years.max())
    if not math.isnan(r_squared):
        fit = joined([fit, Text("R² is {r:4}.", "El R² es {r:4}.")(r=r_squared)])
    return [
        Text(
            "price = delta + epsilon × international price + gamma × (demand − supply)",
            "precio = delta + épsilon × precio internacional + gamma × (demanda − oferta)",
        ),
        Table([Column(Text("Coefficient", "Coeficiente")), Column(Text("Estimate", "Estimación"), "3"), _ERROR], rows),
        fit,
    ]


def _regional(regressions: Regressions) -> list[Block]:
    table = regressions.table().query("equation == 'regional'")
    fit = [_ERROR, Column(Text("R² (uncentred)", "R² (no centrado)"), "3"), Column(Text("Years", "Años"))]
    rows = table[["region", "estimate", "standard_error", "r_squared", "observations"]].itertuples(index=False)
    return [
        Text(
            "price − national price = beta × (demand/supply − national demand/supply)",
            "precio − precio nacional = beta × (demanda/oferta − demanda/oferta nacional)",
        ),
        Table([Column(Text("Region", "Región")), Column("beta (US$/t)", "3"), *fit], list(rows)),
    ]


def _grades(case: Case) -> Table:
    grades = case["concentrators"][["concentrator", "owner"]].merge(case["grades"])
    names = [Column(terms.CONCENTRATOR), Column(Text("Owner", "Propietario"))]
    figures = [Column("Cu (%)", "2"), Column("S (%)", "2"), Column("As (%)", "3")]
    assayed = Column(Text("Assayed (dry t)", "Ensayado (t secas)"), "0")
    rows = [(name, _OWNERS[owner], *rest) for name, owner, *rest in grades.itertuples(index=False)]
    return Table([*names, *figures, assayed], rows)


def _sources(case: Case) -> list[Words]:
    """Sentences that count the rows by their kind of source, and warn of synthetic contracts."""
    counts = source_counts(case)
    rows = counts.groupby("kind").rows.sum()
    kinds = [_ROWS_BY_SOURCE[kind](n=rows[kind]) for kind in SOURCE_KINDS if kind in rows]
    total = Text("{n:0} rows. By source: {kinds}.", "{n:0} filas. Por fuente: {kinds}.")
    lines: list[Words] = [total(n=sum(len(case[name]) for name in TABLES), kinds=joined(kinds, ", "))]
    if synthetic := counts.query("table == 'acid_contracts' and kind == 'synthetic'").rows.sum():
        line = Text(
            "Synthetic acid contracts: {n:0} of {all:0}. They are not observed sales, so a good fit to them proves "
            "nothing. Put your own in acid_contracts.",
            "Contratos de ácido sintéticos: {n:0} de {all:0}. No son ventas observadas, así que un buen ajuste a ellos "
            "no prueba nada. Ponga los suyos en contratos_ácido.",
        )
        lines.append(line(n=synthetic, all=len(case["acid_contracts"])))
    return lines
