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
        title = Text("Warnings: {n}")(n=len(warnings))
        rows = [[as_written(warning)] for warning in warnings]
        blocks.append(Table([Column(Text("Warning"))], rows, title, folded=len(warnings) > 10))
    if description := run.case.settings.description:
        blocks.append(Text("The case describes itself: “{text}”")(text=description))
    blocks.append(_sources(run))
    if run.summary["synthetic_contracts"]:
        blocks.append(
            Text(
                "Synthetic acid contracts: {n:0}. They are not observed sales, and the price regressions are fitted to "
                "them. To use your own, replace the case's acid_contracts table and plan again."
            )(n=run.summary["synthetic_contracts"])
        )
    settings = _pairs(Text("The run"), Text("Setting"), settings_of(run))
    software = [
        (Text("platform") if name == "platform" else name, version)
        for name, version in run.manifest["versions"].items()
    ]
    versions = _pairs(Text("Versions"), Text("Software"), software)
    title = Text("Inputs, versions and audit")
    return Chapter(title, [*blocks, Panels([settings, versions], halves=True)])


def audit_result(run: Run) -> Text:
    audit = run.summary["audit"]
    if audit is None:
        return Text("There was no plan to audit.")
    if not audit["passed"]:
        return Text("The plan failed the audit.")
    return Text(
        "The plan passed the audit, which recomputes its balances, capacities, emissions, money and prices apart from "
        "the optimisation model. The audit does not check that the input is true."
    )


def settings_of(run: Run) -> list[tuple[Words, object]]:
    """The run's main settings, each as a label and a value."""
    options = run.options
    manifest = run.manifest
    prices = [
        (Text("Fixed acid price"), options.acid_price),
        (Text("Starting acid price"), options.start_price),
    ]
    return [
        (Text("Run"), as_written(run.name)),
        (Text("Started (UTC)"), manifest["started"][:16].replace("T", " ")),
        (Text("Scenarios"), list(map(as_written, manifest["scenarios"])) or Text("none")),
        (Text("Years"), periods.horizon(run.case)),
        (Text("Discount rate"), styled(run.case.settings.discount_rate, "pct2")),
        (Text("Independent planning"), options.independent),
        *((name, styled(value, "usd_t")) for name, value in prices if value is not None),
        (Text("Gap asked for"), styled(options.gap, "pct2")),
        (Text("Time limit"), Text("{x:0} s")(x=options.time_limit)),
        (Text("Solver"), options.solver),
        (Text("Input's fingerprint"), manifest["fingerprint"][:16]),
    ]


def _pairs(title: Text, name: Text, rows: Sequence[tuple[Words, object]]) -> Table:
    return Table([Column(name), Column(Text("Value"))], rows, title)


def _sources(run: Run) -> Table:
    counts = source_counts(run.case).pivot_table(index="table", columns="kind", values="rows", aggfunc="sum")
    counts = counts.reindex(columns=list(terms.SOURCES)).fillna(0)
    rows = [[name, *(count or "" for count in row)] for name, *row in counts.itertuples(name=None) if any(row)]
    columns = [Column(Text("Table")), *(Column(name, "0") for name in terms.SOURCES.values())]
    title = Text("Rows of input, by their stated source")
    return Table(columns, [*rows, [terms.TOTAL, *counts.sum()]], title, strong=[len(rows)])
