"""The run's inputs, settings and software versions, and what the audit found."""

from collections.abc import Sequence

from smelterplan.inputs.case.sources import source_counts
from smelterplan.language import terms
from smelterplan.language.phrases import styled
from smelterplan.language.shipped import as_written
from smelterplan.language.text import Text, Words
from smelterplan.report import periods
from smelterplan.report.rendering.blocks import Bullets, Column, Table
from smelterplan.report.rendering.layout import Chapter, Panels, Part
from smelterplan.runs.folder import Run


def chapter(run: Run, lang: str) -> Chapter:
    blocks: list[Part] = [audit_result(run)]
    if run.summary["audit"] and not run.summary["audit"]["passed"]:
        # The audit's findings are the causes of the run's failure.
        blocks.append(Bullets([as_written(cause) for cause in run.causes]))
    if warnings := run.warnings:
        title = Text("Warnings: {n}", "Advertencias: {n}")(n=len(warnings))
        rows = [[as_written(warning)] for warning in warnings]
        blocks.append(Table([Column(Text("Warning", "Advertencia"))], rows, title, folded=len(warnings) > 10))
    if description := run.case.settings.description:
        blocks.append(
            Text("The case describes itself: “{text}”", "El caso se describe así: «{text}»")(text=description)
        )
    blocks.append(_sources(run))
    if run.summary["synthetic_contracts"]:
        blocks.append(
            Text(
                "Synthetic acid contracts: {n:0}. They are not observed sales, and the price regressions are fitted to "
                "them. To use your own, replace the case's acid_contracts table and plan again.",
                "Contratos de ácido sintéticos: {n:0}. No son ventas observadas, y las regresiones de precios se "
                "ajustan a ellos. Para usar los propios, reemplace la tabla acid_contracts del caso y vuelva a "
                "planificar.",
            )(n=run.summary["synthetic_contracts"])
        )
    settings = _pairs(Text("The run", "La corrida"), Text("Setting", "Parámetro"), settings_of(run))
    software = [
        (Text("platform", "plataforma") if name == "platform" else name, version)
        for name, version in run.manifest["versions"].items()
    ]
    versions = _pairs(Text("Versions", "Versiones"), Text("Software", "Programa"), software)
    title = Text("Inputs, versions and audit", "Datos, versiones y auditoría")
    return Chapter(title, [*blocks, Panels([settings, versions], halves=True)])


def audit_result(run: Run) -> Text:
    audit = run.summary["audit"]
    if audit is None:
        return Text("There was no plan to audit.", "No hubo un plan que auditar.")
    if not audit["passed"]:
        return Text("The plan failed the audit.", "El plan no pasó la auditoría.")
    return Text(
        "The plan passed the audit, which recomputes its balances, capacities, emissions, money and prices apart from "
        "the optimisation model. The audit does not check that the input is true.",
        "El plan pasó la auditoría, que recalcula sus balances, capacidades, emisiones, flujos de dinero y precios con "
        "independencia del modelo de optimización. La auditoría no verifica que los datos sean ciertos.",
    )


def settings_of(run: Run) -> list[tuple[Words, object]]:
    """The run's main settings, each as a label and a value."""
    options = run.options
    manifest = run.manifest
    prices = [
        (Text("Fixed acid price", "Precio fijo del ácido"), options.acid_price),
        (Text("Starting acid price", "Precio inicial del ácido"), options.start_price),
    ]
    return [
        (Text("Run", "Corrida"), as_written(run.name)),
        (Text("Started (UTC)", "Inicio (UTC)"), manifest["started"][:16].replace("T", " ")),
        (Text("Scenarios", "Escenarios"), list(map(as_written, manifest["scenarios"])) or Text("none", "ninguno")),
        (Text("Years", "Años"), periods.horizon(run.case)),
        (Text("Discount rate", "Tasa de descuento"), styled(run.case.settings.discount_rate, "pct2")),
        (Text("Independent planning", "Planificación independiente"), options.independent),
        *((name, styled(value, "usd_t")) for name, value in prices if value is not None),
        (Text("Gap asked for", "Brecha pedida"), styled(options.gap, "pct2")),
        (Text("Time limit", "Tiempo máximo"), Text("{x:0} s", "{x:0} s")(x=options.time_limit)),
        (Text("Solver", "Optimizador"), options.solver),
        (Text("Input's fingerprint", "Huella de los datos"), manifest["fingerprint"][:16]),
    ]


def _pairs(title: Text, name: Text, rows: Sequence[tuple[Words, object]]) -> Table:
    return Table([Column(name), Column(Text("Value", "Valor"))], rows, title)


def _sources(run: Run) -> Table:
    counts = source_counts(run.case).pivot_table(index="table", columns="kind", values="rows", aggfunc="sum")
    counts = counts.reindex(columns=list(terms.SOURCES)).fillna(0)
    rows = [[name, *(count or "" for count in row)] for name, *row in counts.itertuples(name=None) if any(row)]
    columns = [Column(Text("Table", "Tabla")), *(Column(name, "0") for name in terms.SOURCES.values())]
    title = Text("Rows of input, by their stated source", "Filas de datos, según la fuente que declaran")
    return Table(columns, [*rows, [terms.TOTAL, *counts.sum()]], title, strong=[len(rows)])
