"""The industry's terms. The Spanish follows Caldentey and Mondschein's paper, where it has them."""

from collections.abc import Iterable

from smelterplan.language.phrases import joined
from smelterplan.language.text import Text, Words, YearSpan

MONEY_LINES = {
    "copper_sales": Text("Refined copper sales", "Ventas de cobre refinado"),
    "concentrate_exports": Text("Concentrate exports", "Exportaciones de concentrado"),
    "tolls": Text("Tolls on private concentrate", "Servicios de fundición a privados"),
    "acid_sales": Text("Sulfuric acid sales", "Ventas de ácido sulfúrico"),
    "smelting_credits": Text("By-product credits", "Créditos por subproductos"),
    "concentrate_freight": Text("Concentrate freight", "Transporte de concentrado"),
    "smelting": Text("Smelting", "Costos de fundición"),
    "arsenic_treatment": Text("Arsenic treatment", "Tratamiento de arsénico"),
    "fixed_costs": Text("Fixed costs", "Costos fijos"),
    "overhauls": Text("Overhauls and sustaining investment", "Mantenciones e inversión de continuidad"),
    "idling": Text("Standing idle", "Inactividad"),
    "restarts": Text("Restarts", "Reinicios"),
    "precipitator_operation": Text("Running precipitators", "Operación de precipitadores"),
    "acid_plant_operation": Text("Running acid plants", "Producción de ácido sulfúrico"),
    "emission_taxes": Text("Emission taxes", "Impuestos a las emisiones"),
    "closures": Text("Closures", "Cierres"),
    "furnace_investment": Text("New smelting capacity", "Nueva capacidad de fundición"),
    "upgrade_investment": Text("Technology upgrades", "Mejoras de tecnología"),
    "precipitator_investment": Text("New precipitators", "Instalación de precipitadores"),
    "acid_plant_investment": Text("New acid plants", "Instalación de plantas de ácido"),
    "residual_value": Text("Residual value", "Valor residual"),
}
NATIONAL_LINES = {
    "acid_sales": Text("Less: acid sales, which buyers pay", "Menos: ventas de ácido, que pagan sus compradores"),
    "emission_taxes": Text("Plus: taxes, which the treasury gets", "Más: impuestos, que recibe el fisco"),
    "damages": Text("Less: damage from emissions", "Menos: daño por emisiones"),
    "acid_supply": Text("Plus: acid imports and freight saved", "Más: ahorro en importación y flete de ácido"),
}
PARTIES = {
    "smelters": Text("Smelters", "Fundiciones"),
    "state_buyers": Text("The state's acid buyers", "Compradores estatales de ácido"),
    "private_buyers": Text("Private acid buyers", "Compradores privados de ácido"),
    "other_producers": Text("Other acid producers", "Otros productores de ácido"),
    "treasury": Text("The treasury", "El fisco"),
    "neighbours": Text("Neighbours (damage)", "Vecinos (daño)"),
    "traders": Text("Traders and carriers (the rest)", "Intermediarios y transportistas (el resto)"),
}
VIEWS = {"national": Text("Country", "País"), "market": Text("Market", "Mercado")}
KINDS = {
    "furnace": Text("Smelting capacity", "Capacidad de fundición"),
    "upgrade": Text("Technology upgrade", "Mejora de tecnología"),
    "precipitator": Text("Electrostatic precipitator", "Precipitador electrostático"),
    "acid_plant": Text("Acid plant", "Planta de ácido"),
}
SIZE_UNITS = {
    "furnace": Text("t/year", "t/año"),
    "upgrade": Text("t/year", "t/año"),
    "precipitator": Text("Nm³/h", "Nm³/h"),
    "acid_plant": Text("Nm³/h", "Nm³/h"),
}
ROUTES = {
    "stack": Text("Precipitator, then stack", "Precipitador y chimenea"),
    "vent": Text("To the air, untreated", "Al aire, sin tratamiento"),
}
STATUSES = {
    "equilibrium": Text("Equilibrium", "Equilibrio"),
    "near_equilibrium": Text("Near equilibrium", "Equilibrio aproximado"),
    "fixed_price": Text("Fixed acid price", "Precio fijo del ácido"),
    "national": Text("National plan", "Plan nacional"),
    "infeasible": Text("Infeasible", "Infactible"),
    "failed": Text("Failed", "Fallida"),
}
STATUS_CODES = {
    "equilibrium": Text("equilibrium", "equilibrio"),
    "near_equilibrium": Text("near_equilibrium", "equilibrio aproximado"),
    "fixed_price": Text("fixed_price", "precio fijo"),
    "national": Text("national", "nacional"),
    "infeasible": Text("infeasible", "infactible"),
    "failed": Text("failed", "fallida"),
}
"""The statuses as a sentence names them. In English that is the code that `summary.json` stores."""
STOP_REASONS = {
    "prices_settled": Text("the prices settled", "los precios se estabilizaron"),
    "prices_repeat": Text("the prices began to repeat", "los precios comenzaron a repetirse"),
    "fixed_price": Text("a fixed price needs no market loop", "un precio fijo no requiere iterar con el mercado"),
    "gap_reached": Text("the gap asked for was proven", "se demostró la brecha pedida"),
    "bound_stalled": Text("the bound could be lowered no further", "no se pudo bajar más la cota"),
    "hedged": Text("it is one future of a hedge", "es uno de los futuros de una cobertura"),
    "time_limit": Text("the time allowed ran out", "se agotó el tiempo disponible"),
    "iteration_limit": Text("the most iterations allowed were made", "se llegó al máximo de iteraciones"),
}
STEPS = {"search": Text("Search", "Búsqueda"), "proof": Text("Proof", "Demostración")}
SOURCE_OF_ONE = {
    "published": Text("published", "publicado"),
    "derived": Text("derived", "derivado"),
    "assumed": Text("assumed", "supuesto"),
    "synthetic": Text("synthetic", "sintético"),
    "unlabelled": Text("no source", "sin fuente"),
}
"""The kinds of source, as said of one figure. `SOURCES` has them as headings for counts of rows."""
SOURCES = {
    "published": Text("Published", "Publicados"),
    "derived": Text("Derived", "Derivados"),
    "assumed": Text("Assumed", "Supuestos"),
    "synthetic": Text("Synthetic", "Sintéticos"),
    "unlabelled": Text("No source given", "Sin fuente"),
}

SMELTER = Text("Smelter", "Fundición")
CONCENTRATOR = Text("Concentrator", "Planta concentradora")
FURNACE = Text("Furnace", "Horno")
STAGE = Text("Stage", "Etapa")
PROJECT = Text("Project", "Proyecto")
POLLUTANT = Text("Pollutant", "Contaminante")
REGION = Text("Region", "Región")
ORIGIN = Text("From", "Origen")
DESTINATION = Text("To", "Destino")
YEAR = Text("Year", "Año")
TOTAL = Text("Total", "Total")
ITERATION = Text("Iteration", "Iteración")
VALUE_ADDED = Text("Value added", "Valor agregado")
NATIONAL_VALUE = Text("National value", "Valor nacional")
NPV = Text("Net present value (NPV)", "Valor presente neto (VPN)")
BASELINE = Text("Exporting all state concentrate", "Exportar todo el concentrado público")
BOUND = Text("Proven upper bound", "Cota superior demostrada")
NATIONAL_BOUND = Text("Proven bound on the national value", "Cota demostrada del valor nacional")
GAP = Text("Gap", "Brecha")

MILLION_USD = Text("US$ million", "millones de US$")
T_A_YEAR = Text("tonnes a year", "toneladas al año")
KT_A_YEAR = Text("thousand tonnes a year", "miles de toneladas al año")
USD_T = Text("US$ per tonne", "US$ por tonelada")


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
