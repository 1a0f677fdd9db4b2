"""Where a memo's answer comes from: its runs, their case, and their audit."""

from collections.abc import Sequence
from datetime import datetime

from smelterplan.language import terms
from smelterplan.language.phrases import joined
from smelterplan.language.shipped import as_written
from smelterplan.language.text import Text, Words
from smelterplan.report.rendering.blocks import Column, Table
from smelterplan.runs.folder import NATIONAL, Run

NamedRun = tuple[Words, Run]


def folder_name(run: Run) -> str:
    """The run's folder. That of a country's best plan is named together with the run that it lies in."""
    return f"{run.path.parent.name}/{NATIONAL}" if run.name == NATIONAL else run.name


def runs_table(runs: Sequence[NamedRun]) -> Table:
    columns = [
        Column(Text("Plan")),
        Column(Text("Folder")),
        Column(Text("Input's fingerprint")),
        Column(Text("View")),
        Column(Text("Status")),
        Column(terms.GAP, "pct2"),
        Column(Text("Audit")),
    ]
    rows = [
        [
            name,
            as_written(folder_name(run)),
            run.manifest["fingerprint"][:16],
            terms.VIEWS[run.options.objective],
            terms.STATUSES[run.summary["status"]],
            run.summary["gap"],
            _audit(run),
        ]
        for name, run in runs
    ]
    return Table(columns, rows)


def _audit(run: Run) -> Words | None:
    audit = run.summary["audit"]
    if audit is None:
        return None
    return Text("passed", "the audit") if audit["passed"] else Text("failed", "the audit")


def date_of(runs: Sequence[NamedRun]) -> datetime:
    return max(datetime.fromisoformat(run.manifest["started"]) for _, run in runs)


def origin_of(runs: Sequence[NamedRun], *where: Words) -> Words:
    """Sentences on the case, the date and the software, then those of `where`, and then on how to read the table."""
    cases = []
    for _, run in runs:
        vintage = run.manifest.get("vintage")
        case = Text("{name}, vintage {number}") if vintage else Text("{name}")
        cases.append(case(name=run.manifest["case"], number=vintage))
    versions = sorted({str(run.manifest["versions"].get("smelterplan")) for _, run in runs})
    made = Text("Case: {cases}. Planned by smelterplan {versions}, last on {date}.")
    reading = Text(
        "The gap is how much more the best plan could be worth. The audit recomputes a plan apart from the model, and "
        "does not check that the input is true."
    )
    date = date_of(runs).date().isoformat()
    return joined([made(cases=list(dict.fromkeys(cases)), versions=versions, date=date), *where, reading])
