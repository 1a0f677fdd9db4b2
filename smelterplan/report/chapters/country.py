"""The country's view: from value added to the national value, the country's best plan, and what acid is worth."""

from smelterplan.language import terms
from smelterplan.language.text import Text, Words
from smelterplan.market.who_pays import Valued, who_pays
from smelterplan.records import NATIONAL_LINES
from smelterplan.report import periods
from smelterplan.report.alternatives import plan_name
from smelterplan.report.country import COUNTRYS_BEST, national_run, who_pays_blocks
from smelterplan.report.decisions import decisions_of, side_by_side
from smelterplan.report.rendering.blocks import Column, Table
from smelterplan.report.rendering.layout import Chapter, Part
from smelterplan.runs.folder import NATIONAL, Run

_INTRO = Text(
    "Value added counts dearer acid as a gain, though Chilean mines pay for it. The national value counts acid by the "
    "imports and freight that it saves instead. It leaves out taxes, takes off the damage that the case puts on "
    "emissions, and rests on no acid contract."
)


def chapter(run: Run, lang: str) -> Chapter | None:
    """The chapter on the national value. None if the run has none."""
    if run.summary.get("national_value_usd") is None:
        return None
    best = national_run(run)
    plans: dict[Words, Run] = {plan_name(0) if run.alternatives else Text("This plan"): run}
    plans |= {COUNTRYS_BEST: best} if best else {}
    blocks: list[Part] = [_INTRO, _bridge(plans)]
    if best:
        if rows := side_by_side([decisions_of(plan_run.case, plan_run.plan) for plan_run in plans.values()]):
            columns = [Column(Text("Decision")), *(Column(name, "year") for name in plans)]
            blocks.append(Table(columns, rows, Text("Year, and a project's size")))
        gains = who_pays(
            *(Valued(plan_run.case, plan_run.plan, plan_run.summary["value_added_usd"]) for plan_run in (run, best))
        )
        if gains is not None:
            title = Text("If the country's best plan were followed")
            blocks += who_pays_blocks(run.case, [(Text("Gain"), gains)], title)
        pointer = Text("That plan has a report of its own, in {path}.")
        blocks.append(pointer(path=f"{NATIONAL}/report.html"))
    return Chapter(Text("The country's view"), [*blocks, *_worth(run)])


def _bridge(plans: dict[Words, Run]) -> Table:
    """A table that goes line by line from each plan's value added to its national value."""
    lines = [run.plan["national_lines"].groupby("line").discounted_usd.sum() for run in plans.values()]
    rows = [
        [terms.VALUE_ADDED, *(run.summary["value_added_usd"] for run in plans.values())],
        *(
            [terms.NATIONAL_LINES[line], *(amounts.get(line, 0.0) for amounts in lines)]
            for line in NATIONAL_LINES
            if any(line in amounts for amounts in lines)
        ),
        [terms.NATIONAL_VALUE, *(run.summary["national_value_usd"] for run in plans.values())],
    ]
    columns = [Column(Text("Line")), *(Column(name, "m") for name in plans)]
    title = Text("From value added to the national value")
    return Table(columns, rows, terms.with_unit(title, terms.MILLION_USD), strong=[len(rows) - 1])


def _worth(run: Run) -> list[Part]:
    """Tables of the marginal value of acid to the country, by node and year."""
    worth = run.plan["acid_worth"]
    years = periods.periods(run.case)
    titles = {
        "worth_usd_t": Text("What one more tonne of acid saves the country"),
        "replacement_usd_t": Text("What one tonne less costs it"),
    }
    tables: list[Part] = []
    for column, title in titles.items():
        rows = worth.pivot(index="node", columns="year", values=column).itertuples(name=None)
        columns = [Column(Text("Node")), *(Column(periods.heading(year), "0") for year in years)]
        tables.append(Table(columns, list(rows), terms.with_unit(title, terms.USD_T), folded=bool(tables)))
    note = Text(
        "These hold the plan's output as it is. The two differ where a flow is about to start or stop, and a dash "
        "means that no lane could carry the tonne."
    )
    return [*tables, note]
