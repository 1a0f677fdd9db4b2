"""The NPV in the paper's lines."""

from smelterplan.documents.blocks import Bars, Column, Series, Table
from smelterplan.documents.layout import Chapter
from smelterplan.language import terms
from smelterplan.language.text import Text
from smelterplan.records import MONEY_LINES
from smelterplan.runs.folder import Run


def chapter(run: Run, lang: str) -> Chapter:
    money, summary, settings = run.plan["money"], run.summary, run.case.settings
    totals = money.groupby("line").discounted_usd.sum()
    lines = [line for line in MONEY_LINES if abs(totals.get(line, 0.0)) > 1e-7 * totals.abs().max()]
    intro = Text(
        "The NPV is {npv:musd}. Exporting all the state's concentrate, with no smelting and no closure costs, would "
        "give {baseline:musd}. The difference is the value added: {added:musd}.",
        "El VPN es de {npv:musd}. Exportar todo el concentrado público, sin fundir y sin costos de cierre, daría "
        "{baseline:musd}. La diferencia es el valor agregado: {added:musd}.",
    )(npv=summary["npv_usd"], baseline=summary["baseline_usd"], added=summary["value_added_usd"])
    unit = Text("US$ million, discounted to {year}", "millones de US$, descontados a {year}")(year=settings.first_year)
    chart = Bars(
        Text("Income, costs and investment", "Ingresos, costos e inversiones"),
        unit,
        [terms.MONEY_LINES[line] for line in lines],
        [Series(terms.NPV, [totals[line] / 1e6 for line in lines])],
    )
    owned = money[money.smelter != ""]
    split = owned.pivot_table(index="line", columns="smelter", values="discounted_usd", aggfunc="sum").reindex(lines)
    blank = [""] * split.shape[1]
    rows = [
        *([terms.MONEY_LINES[line], totals[line], *split.loc[line].astype(object).fillna("")] for line in lines),
        [terms.NPV, summary["npv_usd"], *blank],
        [
            Text("Less: exporting all state concentrate", "Menos: exportar todo el concentrado público"),
            -summary["baseline_usd"],
            *blank,
        ],
        [terms.VALUE_ADDED, summary["value_added_usd"], *blank],
    ]
    columns = [Column(Text("Line", "Ítem")), *(Column(name, "m") for name in (terms.TOTAL, *split.columns))]
    title = terms.with_unit(Text("By line and smelter", "Por ítem y fundición"), unit)
    return Chapter(
        Text("Net present value", "Valor presente neto"),
        [intro, chart, Table(columns, rows, title, strong=[len(lines), len(lines) + 2])],
    )
