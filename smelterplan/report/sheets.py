"""The workbook's sheets: what each plan table and column is called, with its unit and number format."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from smelterplan.inputs.case.pollutants import POLLUTANTS
from smelterplan.inputs.case.schema import TABLES
from smelterplan.language import terms
from smelterplan.language.terms import with_unit
from smelterplan.language.text import Text, Words

# Excel shows these with the reader's own decimal and thousands marks.
WHOLE, TENTHS, CENTS, FINE, PERCENT, PLAIN = "#,##0", "#,##0.0", "#,##0.00", "#,##0.0000", "0.00%", "0"


@dataclass(frozen=True)
class Field:
    """How a column of a plan's table is headed and formatted."""

    title: Words
    format: str = "General"
    codes: Mapping[str, Text] = field(default_factory=dict)
    """For a column that holds codes, such as `acid_plant`: the words to show for each."""


def _amount(name: Text, unit: Words, number_format: str = WHOLE) -> Field:
    return Field(with_unit(name, unit), number_format)


_POLLUTANT_TITLES = {name: pollutant.title for name, pollutant in POLLUTANTS.items()}
_KINDS = {
    # A rule that has a table of its own may give that table's name as the kind of its shadow price.
    **{name: table.description for name, table in TABLES.items()},
    **terms.KINDS,
    **terms.STEPS,
    **_POLLUTANT_TITLES,
    "concentrate": Text("Concentrate", "Concentrado"),
    "site": Text("Site limit", "Límite del sitio"),
    "budget": Text("Budget", "Presupuesto"),
    "shared_limit": Text("Shared limit", "Límite compartido"),
}
# A limit's shadow price is named by its pollutant's code. The codes that are English words are translated.
_POLLUTANT_CODES = {
    name: pollutant.in_sentence for name, pollutant in POLLUTANTS.items() if pollutant.in_sentence == name
}

SHEETS = {
    "investments": Text("Investments", "Inversiones"),
    "smelter_years": Text("Smelters", "Fundiciones"),
    "emissions": Text("Emissions", "Emisiones"),
    "shadow_prices": Text("Shadow prices", "Precios sombra"),
    "shipments": Text("Shipments", "Envíos"),
    "furnace_years": Text("Furnaces", "Hornos"),
    "gas_routing": Text("Gas routing", "Tratamiento de gases"),
    "acid_plant_years": Text("Acid plants", "Plantas de ácido"),
    "acid_flows": Text("Acid flows", "Flujos de ácido"),
    "acid_prices": Text("Regional prices", "Precios regionales"),
    "prices": Text("Smelter prices", "Precios por fundición"),
    "money": Text("Money", "Flujo de caja"),
    "iterations": Text("Iterations", "Iteraciones"),
    "national_lines": terms.NATIONAL_VALUE,
    "shared_limits": Text("Shared limits", "Límites compartidos"),
    "limit_use": Text("Use of shared limits", "Uso de límites compartidos"),
    "acid_worth": Text("Worth of acid", "Valor del ácido"),
}

FIELDS = {
    "project": Field(terms.PROJECT),
    "smelter": Field(terms.SMELTER),
    "concentrator": Field(terms.CONCENTRATOR),
    "furnace": Field(terms.FURNACE),
    "acid_plant": Field(terms.KINDS["acid_plant"]),
    "stage": Field(terms.STAGE),
    "region": Field(terms.REGION),
    "origin": Field(terms.ORIGIN),
    "destination": Field(terms.DESTINATION),
    "unit": Field(Text("Unit", "Equipo")),
    "name": Field(Text("Name", "Nombre"), codes=_POLLUTANT_CODES),
    "kind": Field(Text("Kind", "Tipo"), codes=_KINDS),
    "route": Field(Text("Route", "Ruta"), codes=terms.ROUTES),
    "pollutant": Field(terms.POLLUTANT, codes=_POLLUTANT_TITLES),
    "line": Field(Text("Line", "Ítem"), codes=terms.MONEY_LINES),
    "national_line": Field(Text("Added to value added", "Se suma al valor agregado"), codes=terms.NATIONAL_LINES),
    "plan": Field(Text("Plan", "Plan")),
    "changes": Field(Text("Unlike plan A, it", "A diferencia del plan A")),
    "node": Field(Text("Node", "Nodo")),
    "year": Field(terms.YEAR, PLAIN),
    "service_year": Field(Text("Year in service", "Año de puesta en marcha"), PLAIN),
    "paid_year": Field(Text("Year paid", "Año de pago"), PLAIN),
    "open": Field(Text("Open", "Abierta")),
    "idle": Field(Text("Idle", "Inactiva")),
    "running": Field(Text("Running", "En operación")),
    "size": Field(Text("Size", "Tamaño"), WHOLE),
    "size_unit": Field(Text("Size's unit", "Unidad del tamaño"), codes=terms.SIZE_UNITS),
    "per": Field(Text("Per", "Por"), codes={"unit": Text("unit of the limit", "unidad del límite")}),
    "limit": Field(Text("Limit", "Límite")),
    "weight": Field(Text("Weight", "Ponderación")),
    "use": Field(Text("Weighted emission", "Emisión ponderada")),
    "maximum": Field(Text("Maximum", "Máximo")),
    "share": Field(Text("Share of the stage's gas", "Fracción del gas de la etapa"), PERCENT),
    "capex_usd": _amount(Text("Cost", "Costo"), "US$"),
    "usd": _amount(Text("Amount", "Monto"), "US$"),
    "discounted_usd": _amount(Text("Discounted", "Descontado"), "US$"),
    "value_usd": _amount(Text("Shadow price, undiscounted", "Precio sombra, sin descontar"), "US$", CENTS),
    "dry_t": _amount(Text("Concentrate", "Concentrado"), Text("dry t", "t secas")),
    "feed_t": _amount(Text("Smelted", "Fundido"), Text("dry t", "t secas")),
    "capacity_t": _amount(Text("Capacity", "Capacidad"), terms.SIZE_UNITS["furnace"]),
    "capacity_nm3_h": _amount(Text("Capacity", "Capacidad"), "Nm³/h"),
    "gas_nm3": _amount(Text("Gas", "Gas"), "Nm³"),
    "air_nm3": _amount(Text("Dilution air", "Aire de dilución"), "Nm³"),
    "volume_nm3": _amount(Text("Gas and air", "Gas y aire"), "Nm³"),
    "acid_t": _amount(Text("Acid", "Ácido"), "t"),
    "copper_t": _amount(Text("Copper", "Cobre"), "t"),
    "so2_t": _amount(Text("SO₂ emitted", "SO₂ emitido"), "t"),
    "arsenic_t": _amount(Text("Arsenic emitted", "Arsénico emitido"), "t", TENTHS),
    "dust_t": _amount(Text("Dust emitted", "Material particulado emitido"), "t", TENTHS),
    "emission_t": _amount(Text("Emission", "Emisión"), "t", TENTHS),
    "limit_t": _amount(Text("Limit", "Límite"), "t", TENTHS),
    "cu_pct": _amount(Text("Copper in the blend", "Cobre en la mezcla"), "%", CENTS),
    "s_pct": _amount(Text("Sulfur in the blend", "Azufre en la mezcla"), "%", CENTS),
    "as_pct": _amount(Text("Arsenic in the blend", "Arsénico en la mezcla"), "%", FINE),
    "acid_price_usd_t": _amount(Text("Acid price", "Precio del ácido"), "US$/t", CENTS),
    "price_usd_t": _amount(Text("Acid price", "Precio del ácido"), "US$/t", CENTS),
    "price_in_usd_t": _amount(Text("Price planned at", "Precio usado al planificar"), "US$/t", CENTS),
    "price_out_usd_t": _amount(Text("Price the plan is valued at", "Precio al que se valora el plan"), "US$/t", CENTS),
    "worth_usd_t": _amount(Text("One more tonne saves", "Una tonelada más ahorra"), "US$/t", CENTS),
    "replacement_usd_t": _amount(Text("One tonne less costs", "Una tonelada menos cuesta"), "US$/t", CENTS),
    "number": Field(terms.ITERATION, PLAIN),
    "price_change_usd_t": _amount(Text("Mean price change", "Cambio medio de precios"), "US$/t", CENTS),
    "value_added_usd": Field(with_unit(terms.VALUE_ADDED, "US$"), WHOLE),
    "bound_usd": Field(with_unit(terms.BOUND, "US$"), WHOLE),
    "national_value_usd": Field(with_unit(terms.NATIONAL_VALUE, "US$"), WHOLE),
    "national_bound_usd": Field(with_unit(terms.NATIONAL_BOUND, "US$"), WHOLE),
    "gap": Field(terms.GAP, PERCENT),
    "seconds": _amount(Text("Time", "Tiempo"), "s", TENTHS),
}
