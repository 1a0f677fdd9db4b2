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
    "emissions, and rests on no acid contract.",
    "El valor agregado cuenta un ácido más caro como ganancia, aunque lo pagan minas chilenas. El valor nacional, en "
    "cambio, cuenta el ácido por las importaciones y los fletes que ahorra. Excluye los impuestos, descuenta el daño "
    "que el caso asigna a las emisiones, y no depende de ningún contrato de ácido.",
)


def chapter(run: Run, lang: str) -> Chapter | None:
    if run.summary.get("national_value_usd") is None:
        return None
    """The chapter on the national value. The run must have one."""
    best = national_run(run)
    plans: dict[Words, Run] = {plan_name(0) if run.alternatives else Text("This plan", "Este plan"): run}
    plans |= {COUNTRYS_BEST: best} if best else {}
    blocks: list[Part] = [_INTRO, _bridge(plans)]
    if best:
        if rows := side_by_side([decisions_of(plan_run.case, plan_run.plan) for plan_run in plans.values()]):
            columns = [Column(Text("Decision", "Decisión")), *(Column(name, "year") for name in plans)]
            blocks.append(Table(columns, rows, Text("Year, and a project's size", "Año, y tamaño de cada proyecto")))
        gains = who_pays(
            *(Valued(plan_run.case, plan_run.plan, plan_run.summary["value_added_usd"]) for plan_run in (run, best))
        )
        if gains is not None:
            title = Text("If the country's best plan were followed", "Si se siguiera el mejor plan para el país")
            blocks += who_pays_blocks(run.case, [(Text("Gain", "Ganancia"), gains)], title)
        pointer = Text("That plan has a report of its own, in {path}.", "Ese plan tiene su propio informe, en {path}.")
        blocks.append(pointer(path=f"{NATIONAL}/report.html"))
    return Chapter(Text("The country's view", "La mirada del país"), [*blocks, *_worth(run)])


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
    columns = [Column(Text("Line", "Ítem")), *(Column(name, "m") for name in plans)]
    title = Text("From value added to the national value", "Del valor agregado al valor nacional")
    return Table(columns, rows, terms.with_unit(title, terms.MILLION_USD), strong=[len(rows) - 1])


def _worth(run: Run) -> list[Part]:
    """Tables of the marginal value of acid to the country, by node and year."""
    worth = run.plan["acid_worth"]
    years = periods.periods(run.case)
    titles = {
        "worth_usd_t": Text(
            "What one more tonne of acid saves the country", "Lo que ahorra al país una tonelada más de ácido"
        ),
        "replacement_usd_t": Text("What one tonne less costs it", "Lo que le cuesta una tonelada menos"),
    }
    tables: list[Part] = []
    for column, title in titles.items():
        rows = worth.pivot(index="node", columns="year", values=column).itertuples(name=None)
        columns = [Column(Text("Node", "Nodo")), *(Column(periods.heading(year), "0") for year in years)]
        tables.append(Table(columns, list(rows), terms.with_unit(title, terms.USD_T), folded=bool(tables)))
    note = Text(
        "These hold the plan's output as it is. The two differ where a flow is about to start or stop, and a dash "
        "means that no lane could carry the tonne.",
        "Ambas cifras mantienen la producción del plan. Difieren donde un flujo está por comenzar o terminar, y un "
        "guion indica que ninguna ruta podría llevar esa tonelada.",
    )
    return [*tables, note]
