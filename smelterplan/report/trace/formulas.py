"""How each figure of the money table is worked out, in words."""

from smelterplan.language.text import Text
from smelterplan.report import periods
from smelterplan.report.trace.figures import BASELINE, NPV, VALUE_ADDED
from smelterplan.runs.folder import Run

_INVESTMENT = Text(
    "Each project costs its fixed part, plus its size times its cost for each unit of size. It is paid at once, as "
    "many years before it enters service as it takes to build."
)
_FORMULAS = {
    "copper_sales": Text(
        "It is the copper recovered from the state's concentrate, times the copper price with any cathode premium, "
        "less the cost of refining it. The copper recovered is the tonnes smelted, times their grade, times the "
        "furnace's recovery."
    ),
    "concentrate_exports": Text(
        "It is the state's concentrate that is made, less what is smelted, times what a buyer pays for a tonne less "
        "the cost of exporting it."
    ),
    "tolls": Text(
        "It is the copper recovered from private concentrate, times the copper price with any cathode premium, less "
        "the cost of refining it, and less what any buyer would pay for that concentrate."
    ),
    "acid_sales": Text("It is the acid that each smelter makes, times the price that it gets at its gate."),
    "smelting_credits": Text("It is the concentrate smelted from each concentrator, times its credit for a tonne."),
    "concentrate_freight": Text("It is the concentrate shipped on each lane, times that lane's freight."),
    "smelting": Text("It is the concentrate fed to each furnace, times that furnace's cost for a tonne."),
    "arsenic_treatment": Text(
        "It is the concentrate smelted, times its arsenic grade, times the smelter's cost for a tonne of arsenic."
    ),
    "fixed_costs": Text(
        "In each year that a smelter operates, it pays its own fixed cost. Each furnace that runs adds its fixed "
        "cost, and a cost for each tonne of its whole capacity, listed or built."
    ),
    "overhauls": Text("In each year that a smelter operates, it pays the extra cost that its calendar gives."),
    "idling": Text("In each year that a smelter stands idle, it pays its idle cost in place of all fixed costs."),
    "restarts": Text("A smelter pays its restart cost when it operates after an idle year."),
    "precipitator_operation": Text("It is the gas that each precipitator cleans, times its cost for 1,000 Nm³."),
    "acid_plant_operation": Text(
        "It is the gas and dilution air that each acid plant takes, times its cost for 1,000 Nm³, plus the acid that "
        "it makes, times its cost for a tonne."
    ),
    "emission_taxes": Text("It is the tonnes emitted of each pollutant, times the tax in force in that year."),
    "closures": Text("A smelter pays its closure cost in the year that it closes."),
    **{f"{kind}_investment": _INVESTMENT for kind in ("furnace", "upgrade", "precipitator", "acid_plant")},
    "residual_value": Text(
        "Each project loses its value in a straight line over its life. The share of its cost that is left when the "
        "plan ends comes back then."
    ),
    NPV: Text("It is the sum of the lines below. Each of them can be traced in turn."),
    BASELINE: Text(
        "It is all the concentrate that the state makes, times what a buyer pays for a tonne less the cost of "
        "exporting it. It is taken off, because the state would earn it with no smelter."
    ),
    VALUE_ADDED: Text(
        "It is the NPV, less what exporting all the state's concentrate would earn. Each line below can be traced in "
        "turn."
    ),
}
_RESIDUAL_WITH_LONG_RUN = Text(
    "A project is charged as an annuity over its life, for only the years up to the end of the long run. The share of "
    "its cost that falls on later years comes back in the year in which it is paid."
)


def formula(run: Run, line: str, items: set[str]) -> list[Text]:
    """The paragraphs that explain a line. `items` are the kinds of term that the figure has."""
    has_long_run = run.case.long_run is not None
    words = [_RESIDUAL_WITH_LONG_RUN if line == "residual_value" and has_long_run else _FORMULAS[line]]
    if line == "closures" and "final_closure" in items:
        charged = Text("One that is still open when the plan ends is charged its closure in {year}.")
        words.append(charged(year=run.case.end_year))
    if line == "overhauls" and has_long_run:
        words.append(Text("Each year of the long run pays the mean of the calendar's last years, twelve at most."))
    if line == "acid_sales":
        words.append(_acid_price(run))
    if run.is_national and line in ("acid_sales", "emission_taxes", NPV, VALUE_ADDED):
        words.append(
            Text(
                "This plan was chosen for the country, but the figure is in the smelters' accounts. The national "
                "value leaves out acid sales and taxes, and counts the imports and freight saved, and the damage done."
            )
        )
    return words


def _acid_price(run: Run) -> Text:
    if run.options.acid_price is not None:
        fixed = Text("This run fixed that price at {price:usd_t}. It does not come from the case.")
        return fixed(price=run.options.acid_price)
    return Text(
        "That price is a result, and not an input. It is the mean price where the acid goes, less freight, when the "
        "market takes this plan's output. Regional prices come from regressions on past contracts."
    )


def discounting(run: Run, reaches_long_run: bool) -> list[Text]:
    """How to get from a term's amount to its present value."""
    case = run.case
    words = Text(
        "An amount is its quantity times its price, and a cost is negative. The discount factor brings it to {year}, "
        "at {rate:pct2} a year."
    )(year=case.years[0], rate=case.settings.discount_rate)
    if not reaches_long_run:
        return [words]
    long_run = Text(
        "The long run, {years}, is planned as one period of like years, with the prices and forecasts of {last}. Its "
        "quantity is that of one year, and is counted {times:4} times: its years, discounted to the first of them. A "
        "closure or a restart is counted once."
    )(
        years=periods.named(case, case.years.stop),
        last=case.years[-1],
        times=case.times_counted(case.long_run),
    )
    return [words, long_run]
