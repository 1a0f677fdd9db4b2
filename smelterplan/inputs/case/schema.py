"""The one declaration of a case. The reader, the warehouse, the expectations, the template and the docs follow it."""

from smelterplan.inputs.case.columns import Column, added, amount, choice, fraction, label, percent, signed, table, year
from smelterplan.inputs.case.pollutants import POLLUTANTS
from smelterplan.language.text import Text

FORMAT_VERSION = 1

_UNITS = (("furnaces", "furnace"), ("precipitators", "precipitator"), ("acid_plants", "acid_plant"))
NAMES: dict[str, tuple[tuple[str, str], ...]] = {
    "concentrator": (("concentrators", "concentrator"),),
    "smelter": (("smelters", "smelter"),),
    "furnace": (("furnaces", "furnace"),),
    "technology": (("gas_stages", "technology"),),
    "unit": _UNITS,
    "project": (("projects", "project"),),
    "node": (("acid_nodes", "node"),),
    "block": (("published_blocks", "block"),),
    "region": (("acid_nodes", "region"),),
}
"""Each kind of name, with the tables and columns that define it."""

COMMITTED = {
    **dict.fromkeys(("build", "built", "forbid"), "project"),
    **dict.fromkeys(("keep", "close", "closed", "idle"), "smelter"),
    "stopped": "furnace",
}
"""The kind of name that each commitment takes."""

_CONCENTRATOR = label("concentrator", "concentradora", Text("The concentrator."), "concentrator")
_SMELTER = label("smelter", "fundición", Text("The smelter."), "smelter")
_REGION = label("region", "región", Text("The acid market's region."), "region")
_YEAR = year("year", "año", Text("The calendar year."))
_GAS_CAPACITY = amount("capacity_nm3_h", "capacidad_nm3_h", "Nm3/h", Text("Gas it can treat; 0 for a candidate."))
_DUST_REMOVAL = fraction("dust_removal", "remoción_polvo", Text("Share of the entering dust that it removes."))
_ARSENIC_REMOVAL = fraction(
    "arsenic_removal", "remoción_arsénico", Text("Share of the entering arsenic that it removes.")
)
_GAS_COST = amount("cost_usd_knm3", "costo_usd_knm3", Text("US$/1,000 Nm3"), Text("Cost of the gas treated."))
_FROM_YEAR = year("from_year", "desde_año", Text("The first year it applies."))

# fmt: off
_POLLUTANT = choice("pollutant", "contaminante", Text("The pollutant."),
                    **{name: pollutant.spellings for name, pollutant in POLLUTANTS.items()})

SETTINGS = (
    Column("name", "nombre", "text", Text("The case's name. Its vintages and runs are listed under it.")),
    Column("description", "descripción", "text", Text("What the case is."), optional=True),
    year("first_year", "primer_año", Text("The first year planned.")),
    year("last_year", "último_año", Text("The last year planned.")),
    fraction("discount_rate", "tasa_descuento", Text("The yearly discount rate.")),
    fraction("payable_copper", "cobre_pagable", Text("Share of a concentrate's copper that a buyer pays for.")),
    percent("arsenic_free_pct", "arsénico_libre_pct", Text("Arsenic grade up to which a buyer charges no penalty.")),
    amount("arsenic_penalty_usd_t_per_pct", "penalidad_arsénico_usd_t_por_pct", Text("US$/t per point"),
           Text("Penalty for each percentage point of arsenic above that.")),
    Column("assay_years", "años_ensayes", "integer", Text("Calendar years of assays that make a grade."), Text("years"),
           low=1, high=300),
    Column("closure_at_horizon", "cierre_al_final", "bool",
           Text("Whether a smelter still open at the end is charged its closure then. No, if empty."), optional=True),
    Column("years_after_horizon", "años_tras_horizonte", "integer",
           Text("The length of the long run: years like the last, planned as one period. None, if empty."),
           Text("years"),
           optional=True, low=0, high=200),
    year("decide_by", "decidir_hasta", Text("The year by which `study margins` takes each decision to be signed."),
         True),
    Column("money", "moneda", "text", Text("The money that the case is in, in words, such as real 2024 US$."),
           optional=True),
)
READING_SETTINGS = (
    Column("format_version", "versión_formato", "integer", Text("The case format; 1 if absent."), optional=True,
           low=1, high=1000),
    Column("decimal_mark", "separador_decimal", "choice",
           Text("Settles a file whose numbers could be read either way."),
           optional=True, choices={"point": ("punto", "."), "comma": ("coma", ",")}),
    Column("date_order", "orden_fecha", "choice", Text("Settles a file whose dates could be read either way."),
           optional=True, choices={"day-first": ("día primero", "dmy"), "month-first": ("mes primero", "mdy")}),
)

_TABLES = (
    table(
        "concentrators", "concentradoras", Text("The plants that make concentrate."), "concentrator",
        label("concentrator", "concentradora", Text("Its name.")),
        choice("owner", "propietario", Text("Whose concentrate it is."), state="estatal, estado",
               private="privada, privado"),
        label("home_smelter", "fundición_propia", Text("Its only smelter under independent planning."), "smelter",
              True),
        amount("export_cost_usd_t", "costo_exportación_usd_t", "US$/t", Text("Cost of exporting its concentrate.")),
        added(signed("smelting_credit_usd_t", "crédito_fundición_usd_t", "US$/t",
                     Text("Earned on a tonne smelted: gold and silver that an export is not paid for."))),
    ),
    table(
        "concentrate_assays", "ensayes_concentrado", Text("Assays, one row a lot. Grades are their weighted mean."), "",
        _CONCENTRATOR,
        Column("date", "fecha", "date", Text("The lot's date.")),
        amount("dry_t", "t_secas", Text("dry t"), Text("The lot's weight."), positive=True),
        percent("cu_pct", "ley_cu_pct", Text("Copper grade.")),
        percent("s_pct", "ley_s_pct", Text("Sulfur grade.")),
        percent("as_pct", "ley_as_pct", Text("Arsenic grade.")),
    ),
    table(
        "concentrate_forecast", "proyección_concentrado", Text("Concentrate made in each year."), "concentrator year",
        _CONCENTRATOR, _YEAR,
        amount("production_t", "producción_t", Text("dry t"), Text("Concentrate made.")),
        amount("min_smelted_t", "mínimo_fundido_t", Text("dry t"), Text("The least of it that must be smelted.")),
    ),
    table(
        "concentrate_freight", "fletes_concentrado", Text("The lanes that concentrate may take."),
        "concentrator smelter",
        _CONCENTRATOR, _SMELTER,
        signed("cost_usd_t", "costo_usd_t", "US$/t", Text("What the state pays for the haul.")),
    ),
    table(
        "smelters", "fundiciones", Text("The smelters planned. One with no furnace capacity is a candidate."),
        "smelter",
        label("smelter", "fundición", Text("Its name, which is also its acid node's.")),
        _REGION,
        Column("hours_per_year", "horas_por_año", "number", Text("Hours its gas plants run."), Text("h/year"),
               low=0, high=8784, above_low=True),
        amount("fixed_cost_usd", "costo_fijo_usd", Text("US$/year"), Text("Cost of being open.")),
        amount("closure_cost_usd", "costo_cierre_usd", "US$", Text("Paid in the year it closes.")),
        Column("may_close", "puede_cerrar", "bool", Text("Whether the plan may close it.")),
        amount("refining_cost_usd_t_cu", "costo_refinación_usd_t_cu", "US$/t Cu", Text("Cost of refining its copper.")),
        amount("arsenic_cost_usd_t_as", "costo_arsénico_usd_t_as", "US$/t As", Text("Cost of the arsenic fed.")),
        added(amount("max_feed_t", "alimentación_máxima_t", Text("dry t/year"),
                     Text("The most the site takes, whatever is built."))),
        added(amount("idle_cost_usd", "costo_inactiva_usd", Text("US$/year"),
                     Text("Cost of a year idle, in place of all fixed costs. If empty, it cannot idle."))),
        added(amount("restart_cost_usd", "costo_reinicio_usd", "US$",
                     Text("Paid when it operates after an idle year."))),
    ),
    table(
        "furnaces", "hornos", Text("Furnaces, existing and candidate."), "furnace",
        label("furnace", "horno", Text("Its name.")),
        _SMELTER,
        label("technology", "tecnología", Text("Its technology, which sets its gas."), "technology"),
        amount("capacity_t", "capacidad_t", Text("dry t/year"), Text("Concentrate it can smelt; 0 for a candidate.")),
        fraction("min_utilisation", "utilización_mínima", Text("Least share of its capacity when it runs.")),
        fraction("copper_recovery", "recuperación_cobre", Text("Share of the copper fed that it recovers.")),
        amount("cost_usd_t", "costo_usd_t", "US$/t", Text("Cost of the concentrate smelted.")),
        amount("fixed_cost_usd", "costo_fijo_usd", Text("US$/year"), Text("Cost of running.")),
        added(amount("fixed_cost_usd_per_t", "costo_fijo_usd_por_t", Text("US$/year per t"),
                     Text("A further cost of running, for each tonne of its whole capacity."))),
    ),
    table(
        "gas_stages", "etapas_gas", Text("The gas that each technology gives, by stage."), "technology stage",
        label("technology", "tecnología", Text("The technology's name.")),
        label("stage", "etapa", Text("The stage's name.")),
        amount("gas_nm3_t", "gases_nm3_t", "Nm3/t", Text("Gas per tonne of feed.")),
        fraction("sulfur_share", "fracción_azufre", Text("Share of the feed's sulfur in this gas.")),
        fraction("arsenic_share", "fracción_arsénico", Text("Share of the feed's arsenic in this gas.")),
        amount("dust_kg_t", "polvo_kg_t", "kg/t", Text("Dust per tonne of feed.")),
        Column("capturable", "captable", "bool", Text("Whether the gas can be treated. If not, it vents.")),
    ),
    table(
        "precipitators", "precipitadores", Text("Electrostatic precipitators: one row for each smelter."),
        "precipitator",
        label("precipitator", "precipitador", Text("Its name.")),
        _SMELTER, _GAS_CAPACITY, _DUST_REMOVAL, _ARSENIC_REMOVAL, _GAS_COST,
    ),
    table(
        "acid_plants", "plantas_ácido", Text("Acid plants, existing and candidate."), "acid_plant",
        label("acid_plant", "planta_ácido", Text("Its name.")),
        _SMELTER, _GAS_CAPACITY,
        percent("so2_min_pct", "so2_mínimo_pct", Text("Weakest gas it takes, as SO2 by volume.")),
        percent("so2_max_pct", "so2_máximo_pct", Text("Strongest gas it takes, as SO2 by volume.")),
        fraction("conversion", "conversión", Text("Share of the entering sulfur that becomes acid.")),
        _ARSENIC_REMOVAL, _DUST_REMOVAL, _GAS_COST,
        amount("cost_usd_t", "costo_usd_t", "US$/t", Text("Cost of the acid made.")),
    ),
    table(
        "projects", "proyectos", Text("Investments that the plan may make, each at most once."), "project",
        label("project", "proyecto", Text("Its name.")),
        label("unit", "unidad", Text("The furnace, precipitator or acid plant that it adds to."), "unit"),
        amount("min_size", "tamaño_mínimo", Text("t/year or Nm3/h"), Text("Least size, in the unit's capacity unit.")),
        amount("max_size", "tamaño_máximo", Text("t/year or Nm3/h"), Text("Greatest size.")),
        amount("fixed_capex_usd", "inversión_fija_usd", "US$", Text("The part of its cost that size does not change.")),
        amount("capex_usd_per_size", "inversión_usd_por_tamaño", Text("US$ per unit of size"),
               Text("The rest of its cost.")),
        year("earliest_year", "primer_año", Text("The first year it could be in service.")),
        Column("lead_years", "años_construcción", "integer", Text("Years from payment to service."), Text("years"),
               low=0, high=100),
        Column("life_years", "años_vida_útil", "number", Text("Years over which it depreciates."), Text("years"),
               low=0, high=1000, above_low=True),
        label("replaces", "reemplaza", Text("The furnace or acid plant, of the same kind, that then stops."), "unit",
              True),
        added(fraction("first_year_share", "fracción_primer_año",
                       Text("Share of its size that counts in its first year; all, if empty."))),
    ),
    table(
        "budgets", "presupuestos", Text("Limits on what is paid for projects. Their years may overlap."),
        "from_year to_year",
        _FROM_YEAR,
        year("to_year", "hasta_año", Text("The last year it applies.")),
        amount("max_capex_usd", "inversión_máxima_usd", "US$", Text("The most paid in those years, undiscounted.")),
        optional=True,
    ),
    table(
        "smelter_calendar", "calendario_fundiciones", Text("Shutdowns, overhauls and sustaining investment."),
        "smelter year",
        _SMELTER, _YEAR,
        fraction("availability", "disponibilidad", Text("Share of the year in which it can run; all, if empty."), True),
        amount("extra_cost_usd", "costo_adicional_usd", "US$", Text("Paid in that year if it operates."),
               optional=True),
        optional=True,
    ),
    table(
        "blend_limits", "límites_mezcla", Text("Limits on the grades of each smelter's blend."), "smelter element",
        _SMELTER,
        choice("element", "elemento", Text("The element."), cu="cobre, copper",
               s="azufre, sulfur", as_="arsénico, arsenic"),
        percent("min_pct", "mínimo_pct", Text("Lowest grade."), True),
        percent("max_pct", "máximo_pct", Text("Highest grade."), True),
    ),
    table(
        "emission_limits", "límites_emisión", Text("Emission standards. In each year the latest row in force applies."),
        "smelter pollutant from_year",
        _SMELTER, _POLLUTANT, _FROM_YEAR,
        amount("max_t", "máximo_t", Text("t/year"), Text("Most that may be emitted."), optional=True),
        fraction("min_capture", "captura_mínima", Text("Least share of the amount fed that is kept; not for dust."),
                 True),
    ),
    table(
        "emission_prices", "precios_emisión",
        Text("Taxes on emissions, and the harm that they do. "
             "In each year the latest row in force applies, as a whole."),
        "smelter pollutant from_year",
        _SMELTER, _POLLUTANT, _FROM_YEAR,
        amount("tax_usd_t", "impuesto_usd_t", "US$/t", Text("What the smelter pays on a tonne emitted."),
               optional=True),
        amount("damage_usd_t", "daño_usd_t", "US$/t",
               Text("The harm that a tonne does. Only the national value counts it."),
               optional=True),
        optional=True,
    ),
    table(
        "prices", "precios", Text("Price forecasts."), "year",
        _YEAR,
        amount("copper_usd_t", "cobre_usd_t", "US$/t Cu", Text("Copper price.")),
        signed("treatment_usd_t", "cargo_tratamiento_usd_t", "US$/t", Text("Treatment charge on concentrate.")),
        signed("refining_usd_t_cu", "cargo_refinación_usd_t_cu", "US$/t Cu", Text("Refining charge.")),
        signed("acid_import_usd_t", "ácido_importación_usd_t", "US$/t", Text("Price of imported acid.")),
        signed("acid_export_usd_t", "ácido_exportación_usd_t", "US$/t", Text("Price of exported acid.")),
        added(signed("cathode_premium_usd_t", "premio_cátodo_usd_t", "US$/t Cu",
                     Text("Added to the price of the copper that smelters recover."))),
    ),
    table(
        "acid_nodes", "nodos_ácido", Text("The places where acid is made or used."), "node",
        label("node", "nodo", Text("Its name.")),
        choice("kind", "tipo", Text("What it is. Exactly one node is international."), smelter="fundición",
               producer="productor, productora", consumer="consumidor, consumidora", international="internacional"),
        label("region", "región", Text("Its region; empty for the international node only."), optional=True),
    ),
    table(
        "acid_forecast", "proyección_ácido", Text("Acid demand and supply in each year."), "node year",
        label("node", "nodo", Text("The node."), "node"),
        _YEAR,
        amount("demand_t", "demanda_t", "t", Text("Acid used.")),
        amount("supply_t", "oferta_t", "t", Text("Acid made, apart from what the plan makes.")),
        added(amount("state_demand_t", "demanda_estatal_t", "t",
                     Text("The part of the demand that is the state's own."))),
    ),
    table(
        "acid_freight", "fletes_ácido", Text("The lanes that acid may take, each one way."), "origin destination",
        label("origin", "origen", Text("The node it leaves."), "node"),
        label("destination", "destino", Text("The node it reaches."), "node"),
        amount("cost_usd_t", "costo_usd_t", "US$/t", Text("Cost of the haul.")),
    ),
    table(
        "acid_contracts", "contratos_ácido", Text("Past acid contracts, for the price regressions."), "contract",
        label("contract", "contrato", Text("Its identifier.")),
        Column("date", "fecha", "date", Text("Its date.")),
        _REGION,
        amount("quantity_t", "cantidad_t", "t", Text("Acid sold."), positive=True),
        signed("price_usd_t", "precio_usd_t", "US$/t", Text("Its price.")),
    ),
    table(
        "acid_history", "historia_ácido", Text("Past acid balances, for the price regressions."), "year region",
        _YEAR, _REGION,
        amount("demand_t", "demanda_t", "t", Text("Acid used.")),
        amount("supply_t", "oferta_t", "t", Text("Acid made, by all producers.")),
    ),
    table(
        "acid_price_history", "historia_precio_ácido", Text("Past international acid prices."), "year",
        _YEAR,
        signed("international_usd_t", "internacional_usd_t", "US$/t", Text("The international price.")),
    ),
    table(
        "commitments", "compromisos", Text("What is already decided or done."), "action name",
        choice("action", "acción", Text("The commitment."), build="construir", built="construido", forbid="prohibir",
               keep="mantener", close="cerrar", closed="cerrada", idle="inactiva, paralizada", stopped="detenido"),
        label("name", "nombre", Text("The project, smelter or furnace.")),
        year("year", "año", Text("A project's first year in service; the last year kept, or the first closed."), True),
        amount("size", "tamaño", Text("t/year or Nm3/h"), Text("A project's size."), optional=True),
        optional=True,
    ),
    table(
        "scenarios", "escenarios", Text("Named sets of changes to the case, one row a step."), "scenario step",
        label("scenario", "escenario", Text("Its name.")),
        Column("step", "paso", "integer", Text("The order in which its steps apply."), low=0, high=1_000_000),
        choice("action", "acción", Text("What the step does."), set="fijar", scale="escalar", add="sumar",
               force="forzar",
               forbid="prohibir", keep="mantener", close="cerrar", include="incluir"),
        Column("table", "tabla", "text", Text("The table that it changes."), optional=True),
        Column("column", "columna", "text", Text("The column that it changes."), optional=True),
        Column("rows", "filas", "text", Text("The rows or names that it applies to."), optional=True),
        year("from_year", "desde_año", Text("The first year it applies to."), True),
        year("to_year", "hasta_año", Text("The last year it applies to."), True),
        signed("value", "valor", "", Text("The number to set, scale by or add."), True),
        Column("text", "texto", "text", Text("The value, when it is not a number."), optional=True),
        optional=True,
    ),
    table(
        "futures", "futuros", Text("The futures that `study hedge` weighs, unless it is given others."), "future",
        label("future", "futuro", Text("A scenario; several, joined by +; or base, for the case as it stands.")),
        fraction("weight", "ponderación", Text("How likely it is taken to be. The weights add up to 1.")),
        optional=True,
    ),
    table(
        "published_blocks", "bloques_publicados", Text("Which blocks of a publisher's workbook feed which figures."),
        "block",
        label("block", "bloque", Text("Its name.")),
        Column("title", "título", "text", Text("How a title of its sheets starts.")),
        Column("heading", "encabezado", "text",
               Text("How its corner cell starts. If empty, it is the sheet's first block."),
               optional=True),
        Column("table", "tabla", "text", Text("The table that it feeds. If empty, it is not read."), optional=True),
        Column("column", "columna", "text", Text("The column that it feeds."), optional=True),
        Column("unit", "unidad", "text", Text("The unit of its figures, if the sheet states none."), optional=True),
        year("from_year", "desde_año", Text("The first year that it feeds."), True),
        year("money_year", "año_moneda", Text("For nominal prices: the year of the case's money."), True),
        fraction("inflation", "inflación", Text("The yearly inflation that brings them to that year."), True),
        optional=True,
    ),
    table(
        "published_names", "nombres_publicados",
        Text("What a publisher's names are in the case. Parts of one name add up."),
        "block published name",
        label("block", "bloque", Text("The block."), "block"),
        label("published", "publicado", Text("The publisher's name, or * for all those not listed.")),
        label("name", "nombre", Text("The case's name; in a table of prices, any word. If empty, it is left out."),
              optional=True),
        amount("share", "parte", "", Text("The part of the published figure that is taken; all, if empty."),
               optional=True),
        Column("hold_years", "años_promedio", "integer",
               Text("Later years get the mean of this many of its last years."),
               Text("years"), optional=True, low=1, high=100),
        optional=True,
    ),
)
# fmt: on

TABLES = {declared.name: declared for declared in _TABLES}
