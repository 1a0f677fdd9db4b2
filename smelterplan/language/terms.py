"""The industry's terms. The Spanish follows Caldentey and Mondschein's paper, where it has them."""

from collections.abc import Iterable

from smelterplan.language.phrases import joined
from smelterplan.language.text import Text, Words, YearSpan

MONEY_LINES = {
    "copper_sales": Text("Refined copper sales"),
    "concentrate_exports": Text("Concentrate exports"),
    "tolls": Text("Tolls on private concentrate"),
    "acid_sales": Text("Sulfuric acid sales"),
    "smelting_credits": Text("By-product credits"),
    "concentrate_freight": Text("Concentrate freight"),
    "smelting": Text("Smelting"),
    "arsenic_treatment": Text("Arsenic treatment"),
    "fixed_costs": Text("Fixed costs"),
    "overhauls": Text("Overhauls and sustaining investment"),
    "idling": Text("Standing idle"),
    "restarts": Text("Restarts"),
    "precipitator_operation": Text("Running precipitators"),
    "acid_plant_operation": Text("Running acid plants"),
    "emission_taxes": Text("Emission taxes"),
    "closures": Text("Closures"),
    "furnace_investment": Text("New smelting capacity"),
    "upgrade_investment": Text("Technology upgrades"),
    "precipitator_investment": Text("New precipitators"),
    "acid_plant_investment": Text("New acid plants"),
    "residual_value": Text("Residual value"),
}
NATIONAL_LINES = {
    "acid_sales": Text("Less: acid sales, which buyers pay"),
    "emission_taxes": Text("Plus: taxes, which the treasury gets"),
    "damages": Text("Less: damage from emissions"),
    "acid_supply": Text("Plus: acid imports and freight saved"),
}
PARTIES = {
    "smelters": Text("Smelters"),
    "state_buyers": Text("The state's acid buyers"),
    "private_buyers": Text("Private acid buyers"),
    "other_producers": Text("Other acid producers"),
    "treasury": Text("The treasury"),
    "neighbours": Text("Neighbours (damage)"),
    "traders": Text("Traders and carriers (the rest)"),
}
VIEWS = {"national": Text("Country"), "market": Text("Market")}
KINDS = {
    "furnace": Text("Smelting capacity"),
    "upgrade": Text("Technology upgrade"),
    "precipitator": Text("Electrostatic precipitator"),
    "acid_plant": Text("Acid plant"),
}
SIZE_UNITS = {
    "furnace": Text("t/year"),
    "upgrade": Text("t/year"),
    "precipitator": Text("Nm³/h"),
    "acid_plant": Text("Nm³/h"),
}
ROUTES = {
    "stack": Text("Precipitator, then stack"),
    "vent": Text("To the air, untreated"),
}
STATUSES = {
    "equilibrium": Text("Equilibrium"),
    "near_equilibrium": Text("Near equilibrium"),
    "fixed_price": Text("Fixed acid price"),
    "national": Text("National plan"),
    "infeasible": Text("Infeasible"),
    "failed": Text("Failed"),
}
STATUS_CODES = {
    "equilibrium": Text("equilibrium"),
    "near_equilibrium": Text("near_equilibrium"),
    "fixed_price": Text("fixed_price"),
    "national": Text("national"),
    "infeasible": Text("infeasible"),
    "failed": Text("failed"),
}
"""The statuses as a sentence names them. In English that is the code that `summary.json` stores."""
STOP_REASONS = {
    "prices_settled": Text("the prices settled"),
    "prices_repeat": Text("the prices began to repeat"),
    "fixed_price": Text("a fixed price needs no market loop"),
    "gap_reached": Text("the gap asked for was proven"),
    "bound_stalled": Text("the bound could be lowered no further"),
    "hedged": Text("it is one future of a hedge"),
    "time_limit": Text("the time allowed ran out"),
    "iteration_limit": Text("the most iterations allowed were made"),
}
STEPS = {"search": Text("Search"), "proof": Text("Proof")}
SOURCE_OF_ONE = {
    "published": Text("published"),
    "derived": Text("derived"),
    "assumed": Text("assumed"),
    "synthetic": Text("synthetic"),
    "unlabelled": Text("no source"),
}
"""The kinds of source, as said of one figure. `SOURCES` has them as headings for counts of rows."""
SOURCES = {
    "published": Text("Published"),
    "derived": Text("Derived"),
    "assumed": Text("Assumed"),
    "synthetic": Text("Synthetic"),
    "unlabelled": Text("No source given"),
}

SMELTER = Text("Smelter")
CONCENTRATOR = Text("Concentrator")
FURNACE = Text("Furnace")
STAGE = Text("Stage")
PROJECT = Text("Project")
POLLUTANT = Text("Pollutant")
REGION = Text("Region")
ORIGIN = Text("From")
DESTINATION = Text("To")
YEAR = Text("Year")
TOTAL = Text("Total")
ITERATION = Text("Iteration")
VALUE_ADDED = Text("Value added")
NATIONAL_VALUE = Text("National value")
NPV = Text("Net present value (NPV)")
BASELINE = Text("Exporting all state concentrate")
BOUND = Text("Proven upper bound")
NATIONAL_BOUND = Text("Proven bound on the national value")
GAP = Text("Gap")

MILLION_USD = Text("US$ million")
T_A_YEAR = Text("tonnes a year")
KT_A_YEAR = Text("thousand tonnes a year")
USD_T = Text("US$ per tonne")


def with_unit(name: object, unit: object) -> Text:
    return Text("{name} ({unit})")(name=name, unit=unit)


def year_spans(years: Iterable[int]) -> Words:
    """Write years with consecutive ones as a range: "2027–2029, 2033". The long run comes last, as its own span."""
    spans: list[list[int]] = []
    long_run = []
    for year in sorted(set(years)):
        if isinstance(year, YearSpan):
            long_run.append(year.words)
        elif spans and spans[-1][-1] == year - 1:
            spans[-1].append(year)
        else:
            spans.append([year])
    plain = [f"{span[0]}–{span[-1]}" if len(span) > 1 else str(span[0]) for span in spans]
    return joined([*plain, *long_run], ", ") if long_run else ", ".join(plain)
