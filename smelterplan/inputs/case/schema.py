"""The one declaration of a case. The reader, the warehouse, the expectations, the template and the docs follow it."""

from smelterplan.inputs.case.columns import Column, added, amount, choice, fraction, label, percent, signed, table, year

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

_CONCENTRATOR = label("concentrator", "concentradora", "The concentrator.", "concentrator")
_SMELTER = label("smelter", "fundición", "The smelter.", "smelter")
_REGION = label("region", "región", "The acid market's region.", "region")
_YEAR = year("year", "año", "The calendar year.")
_GAS_CAPACITY = amount("capacity_nm3_h", "capacidad_nm3_h", "Nm3/h", "Gas it can treat; 0 for a candidate.")
_DUST_REMOVAL = fraction("dust_removal", "remoción_polvo", "Share of the entering dust that it removes.")
_ARSENIC_REMOVAL = fraction("arsenic_removal", "remoción_arsénico", "Share of the entering arsenic that it removes.")
_GAS_COST = amount("cost_usd_knm3", "costo_usd_knm3", "US$/1,000 Nm3", "Cost of the gas treated.")
_FROM_YEAR = year("from_year", "desde_año", "The first year it applies.")

# fmt: off
_POLLUTANT = choice("pollutant", "contaminante", "The pollutant.",
                    so2="dióxido de azufre", arsenic="arsénico, as", dust="polvo, material particulado, mp")

SETTINGS = (
    Column("name", "nombre", "text", "The case's name. Its vintages and runs are listed under it."),
    Column("description", "descripción", "text", "What the case is.", optional=True),
    year("first_year", "primer_año", "The first year planned."),
    year("last_year", "último_año", "The last year planned."),
    fraction("discount_rate", "tasa_descuento", "The yearly discount rate."),
    fraction("payable_copper", "cobre_pagable", "Share of a concentrate's copper that a buyer pays for."),
    percent("arsenic_free_pct", "arsénico_libre_pct", "Arsenic grade up to which a buyer charges no penalty."),
    amount("arsenic_penalty_usd_t_per_pct", "penalidad_arsénico_usd_t_por_pct", "US$/t per point",
           "Penalty for each percentage point of arsenic above that."),
    Column("assay_years", "años_ensayes", "integer", "Calendar years of assays that make a grade.", "years",
           low=1, high=300),
    Column("closure_at_horizon", "cierre_al_final", "bool",
           "Whether a smelter still open at the end is charged its closure then. No, if empty.", optional=True),
    Column("years_after_horizon", "años_tras_horizonte", "integer",
           "The length of the long run: years like the last, planned as one period. None, if empty.", "years",
           optional=True, low=0, high=200),
    year("decide_by", "decidir_hasta", "The year by which `study margins` takes each decision to be signed.", True),
    Column("money", "moneda", "text", "The money that the case is in, in words, such as real 2024 US$.", optional=True),
)
READING_SETTINGS = (
    Column("format_version", "versión_formato", "integer", "The case format; 1 if absent.", optional=True,
           low=1, high=1000),
    Column("decimal_mark", "separador_decimal", "choice", "Settles a file whose numbers could be read either way.",
           optional=True, choices={"point": ("punto", "."), "comma": ("coma", ",")}),
    Column("date_order", "orden_fecha", "choice", "Settles a file whose dates could be read either way.",
           optional=True, choices={"day-first": ("día primero", "dmy"), "month-first": ("mes primero", "mdy")}),
)

_TABLES = (
    table(
        "concentrators", "concentradoras", "The plants that make concentrate.", "concentrator",
        label("concentrator", "concentradora", "Its name."),
        choice("owner", "propietario", "Whose concentrate it is.", state="estatal, estado", private="privada, privado"),
        label("home_smelter", "fundición_propia", "Its only smelter under independent planning.", "smelter", True),
        amount("export_cost_usd_t", "costo_exportación_usd_t", "US$/t", "Cost of exporting its concentrate."),
        added(signed("smelting_credit_usd_t", "crédito_fundición_usd_t", "US$/t",
                     "Earned on a tonne smelted: gold and silver that an export is not paid for.")),
    ),
    table(
        "concentrate_assays", "ensayes_concentrado", "Assays, one row a lot. Grades are their weighted mean.", "",
        _CONCENTRATOR,
        Column("date", "fecha", "date", "The lot's date."),
        amount("dry_t", "t_secas", "dry t", "The lot's weight.", positive=True),
        percent("cu_pct", "ley_cu_pct", "Copper grade."),
        percent("s_pct", "ley_s_pct", "Sulfur grade."),
        percent("as_pct", "ley_as_pct", "Arsenic grade."),
    ),
    table(
        "concentrate_forecast", "proyección_concentrado", "Concentrate made in each year.", "concentrator year",
        _CONCENTRATOR, _YEAR,
        amount("production_t", "producción_t", "dry t", "Concentrate made."),
        amount("min_smelted_t", "mínimo_fundido_t", "dry t", "The least of it that must be smelted."),
    ),
    table(
        "concentrate_freight", "fletes_concentrado", "The lanes that concentrate may take.", "concentrator smelter",
        _CONCENTRATOR, _SMELTER,
        signed("cost_usd_t", "costo_usd_t", "US$/t", "What the state pays for the haul."),
    ),
    table(
        "smelters", "fundiciones", "The smelters planned. One with no furnace capacity is a candidate.", "smelter",
        label("smelter", "fundición", "Its name, which is also its acid node's."),
        _REGION,
        Column("hours_per_year", "horas_por_año", "number", "Hours its gas plants run.", "h/year",
               low=0, high=8784, above_low=True),
        amount("fixed_cost_usd", "costo_fijo_usd", "US$/year", "Cost of being open."),
        amount("closure_cost_usd", "costo_cierre_usd", "US$", "Paid in the year it closes."),
        Column("may_close", "puede_cerrar", "bool", "Whether the plan may close it."),
        amount("refining_cost_usd_t_cu", "costo_refinación_usd_t_cu", "US$/t Cu", "Cost of refining its copper."),
        amount("arsenic_cost_usd_t_as", "costo_arsénico_usd_t_as", "US$/t As", "Cost of the arsenic fed."),
        added(amount("max_feed_t", "alimentación_máxima_t", "dry t/year",
                     "The most the site takes, whatever is built.")),
        added(amount("idle_cost_usd", "costo_inactiva_usd", "US$/year",
                     "Cost of a year idle, in place of all fixed costs. If empty, it cannot idle.")),
        added(amount("restart_cost_usd", "costo_reinicio_usd", "US$", "Paid when it operates after an idle year.")),
    ),
    table(
        "furnaces", "hornos", "Furnaces, existing and candidate.", "furnace",
        label("furnace", "horno", "Its name."),
        _SMELTER,
        label("technology", "tecnología", "Its technology, which sets its gas.", "technology"),
        amount("capacity_t", "capacidad_t", "dry t/year", "Concentrate it can smelt; 0 for a candidate."),
        fraction("min_utilisation", "utilización_mínima", "Least share of its capacity when it runs."),
        fraction("copper_recovery", "recuperación_cobre", "Share of the copper fed that it recovers."),
        amount("cost_usd_t", "costo_usd_t", "US$/t", "Cost of the concentrate smelted."),
        amount("fixed_cost_usd", "costo_fijo_usd", "US$/year", "Cost of running."),
        added(amount("fixed_cost_usd_per_t", "costo_fijo_usd_por_t", "US$/year per t",
                     "A further cost of running, for each tonne of its whole capacity.")),
    ),
    table(
        "gas_stages", "etapas_gas", "The gas that each technology gives, by stage.", "technology stage",
        label("technology", "tecnología", "The technology's name."),
        label("stage", "etapa", "The stage's name."),
        amount("gas_nm3_t", "gases_nm3_t", "Nm3/t", "Gas per tonne of feed."),
        fraction("sulfur_share", "fracción_azufre", "Share of the feed's sulfur in this gas."),
        fraction("arsenic_share", "fracción_arsénico", "Share of the feed's arsenic in this gas."),
        amount("dust_kg_t", "polvo_kg_t", "kg/t", "Dust per tonne of feed."),
        Column("capturable", "captable", "bool", "Whether the gas can be treated. If not, it vents."),
    ),
    table(
        "precipitators", "precipitadores", "Electrostatic precipitators: one row for each smelter.", "precipitator",
        label("precipitator", "precipitador", "Its name."),
        _SMELTER, _GAS_CAPACITY, _DUST_REMOVAL, _ARSENIC_REMOVAL, _GAS_COST,
    ),
    table(
        "acid_plants", "plantas_ácido", "Acid plants, existing and candidate.", "acid_plant",
        label("acid_plant", "planta_ácido", "Its name."),
        _SMELTER, _GAS_CAPACITY,
        percent("so2_min_pct", "so2_mínimo_pct", "Weakest gas it takes, as SO2 by volume."),
        percent("so2_max_pct", "so2_máximo_pct", "Strongest gas it takes, as SO2 by volume."),
        fraction("conversion", "conversión", "Share of the entering sulfur that becomes acid."),
        _ARSENIC_REMOVAL, _DUST_REMOVAL, _GAS_COST,
        amount("cost_usd_t", "costo_usd_t", "US$/t", "Cost of the acid made."),
    ),
    table(
        "projects", "proyectos", "Investments that the plan may make, each at most once.", "project",
        label("project", "proyecto", "Its name."),
        label("unit", "unidad", "The furnace, precipitator or acid plant that it adds to.", "unit"),
        amount("min_size", "tamaño_mínimo", "t/year or Nm3/h", "Least size, in the unit's capacity unit."),
        amount("max_size", "tamaño_máximo", "t/year or Nm3/h", "Greatest size."),
        amount("fixed_capex_usd", "inversión_fija_usd", "US$", "The part of its cost that size does not change."),
        amount("capex_usd_per_size", "inversión_usd_por_tamaño", "US$ per unit of size", "The rest of its cost."),
        year("earliest_year", "primer_año", "The first year it could be in service."),
        Column("lead_years", "años_construcción", "integer", "Years from payment to service.", "years",
               low=0, high=100),
        Column("life_years", "años_vida_útil", "number", "Years over which it depreciates.", "years",
               low=0, high=1000, above_low=True),
        label("replaces", "reemplaza", "The furnace or acid plant, of the same kind, that then stops.", "unit", True),
        added(fraction("first_year_share", "fracción_primer_año",
                       "Share of its size that counts in its first year; all, if empty.")),
    ),
    table(
        "budgets", "presupuestos", "Limits on what is paid for projects. Their years may overlap.", "from_year to_year",
        _FROM_YEAR,
        year("to_year", "hasta_año", "The last year it applies."),
        amount("max_capex_usd", "inversión_máxima_usd", "US$", "The most paid in those years, undiscounted."),
        optional=True,
    ),
    table(
        "smelter_calendar", "calendario_fundiciones", "Shutdowns, overhauls and sustaining investment.", "smelter year",
        _SMELTER, _YEAR,
        fraction("availability", "disponibilidad", "Share of the year in which it can run; all, if empty.", True),
        amount("extra_cost_usd", "costo_adicional_usd", "US$", "Paid in that year if it operates.", optional=True),
        optional=True,
    ),
    table(
        "blend_limits", "límites_mezcla", "Limits on the grades of each smelter's blend.", "smelter element",
        _SMELTER,
        choice("element", "elemento", "The element.", cu="cobre, copper", s="azufre, sulfur", as_="arsénico, arsenic"),
        percent("min_pct", "mínimo_pct", "Lowest grade.", True),
        percent("max_pct", "máximo_pct", "Highest grade.", True),
    ),
    table(
        "emission_limits", "límites_emisión", "Emission standards. In each year the latest row in force applies.",
        "smelter pollutant from_year",
        _SMELTER, _POLLUTANT, _FROM_YEAR,
        amount("max_t", "máximo_t", "t/year", "Most that may be emitted.", optional=True),
        fraction("min_capture", "captura_mínima", "Least share of the amount fed that is kept; not for dust.", True),
    ),
    table(
        "emission_prices", "precios_emisión",
        "Taxes on emissions, and the harm that they do. In each year the latest row in force applies, as a whole.",
        "smelter pollutant from_year",
        _SMELTER, _POLLUTANT, _FROM_YEAR,
        amount("tax_usd_t", "impuesto_usd_t", "US$/t", "What the smelter pays on a tonne emitted.", optional=True),
        amount("damage_usd_t", "daño_usd_t", "US$/t", "The harm that a tonne does. Only the national value counts it.",
               optional=True),
        optional=True,
    ),
    table(
        "prices", "precios", "Price forecasts.", "year",
        _YEAR,
        amount("copper_usd_t", "cobre_usd_t", "US$/t Cu", "Copper price."),
        signed("treatment_usd_t", "cargo_tratamiento_usd_t", "US$/t", "Treatment charge on concentrate."),
        signed("refining_usd_t_cu", "cargo_refinación_usd_t_cu", "US$/t Cu", "Refining charge."),
        signed("acid_import_usd_t", "ácido_importación_usd_t", "US$/t", "Price of imported acid."),
        signed("acid_export_usd_t", "ácido_exportación_usd_t", "US$/t", "Price of exported acid."),
        added(signed("cathode_premium_usd_t", "premio_cátodo_usd_t", "US$/t Cu",
                     "Added to the price of the copper that smelters recover.")),
    ),
    table(
        "acid_nodes", "nodos_ácido", "The places where acid is made or used.", "node",
        label("node", "nodo", "Its name."),
        choice("kind", "tipo", "What it is. Exactly one node is international.", smelter="fundición",
               producer="productor, productora", consumer="consumidor, consumidora", international="internacional"),
        label("region", "región", "Its region; empty for the international node only.", optional=True),
    ),
    table(
        "acid_forecast", "proyección_ácido", "Acid demand and supply in each year.", "node year",
        label("node", "nodo", "The node.", "node"),
        _YEAR,
        amount("demand_t", "demanda_t", "t", "Acid used."),
        amount("supply_t", "oferta_t", "t", "Acid made, apart from what the plan makes."),
        added(amount("state_demand_t", "demanda_estatal_t", "t", "The part of the demand that is the state's own.")),
    ),
    table(
        "acid_freight", "fletes_ácido", "The lanes that acid may take, each one way.", "origin destination",
        label("origin", "origen", "The node it leaves.", "node"),
        label("destination", "destino", "The node it reaches.", "node"),
        amount("cost_usd_t", "costo_usd_t", "US$/t", "Cost of the haul."),
    ),
    table(
        "acid_contracts", "contratos_ácido", "Past acid contracts, for the price regressions.", "contract",
        label("contract", "contrato", "Its identifier."),
        Column("date", "fecha", "date", "Its date."),
        _REGION,
        amount("quantity_t", "cantidad_t", "t", "Acid sold.", positive=True),
        signed("price_usd_t", "precio_usd_t", "US$/t", "Its price."),
    ),
    table(
        "acid_history", "historia_ácido", "Past acid balances, for the price regressions.", "year region",
        _YEAR, _REGION,
        amount("demand_t", "demanda_t", "t", "Acid used."),
        amount("supply_t", "oferta_t", "t", "Acid made, by all producers."),
    ),
    table(
        "acid_price_history", "historia_precio_ácido", "Past international acid prices.", "year",
        _YEAR,
        signed("international_usd_t", "internacional_usd_t", "US$/t", "The international price."),
    ),
    table(
        "commitments", "compromisos", "What is already decided or done.", "action name",
        choice("action", "acción", "The commitment.", build="construir", built="construido", forbid="prohibir",
               keep="mantener", close="cerrar", closed="cerrada", idle="inactiva, paralizada", stopped="detenido"),
        label("name", "nombre", "The project, smelter or furnace."),
        year("year", "año", "A project's first year in service; the last year kept, or the first closed.", True),
        amount("size", "tamaño", "t/year or Nm3/h", "A project's size.", optional=True),
        optional=True,
    ),
    table(
        "scenarios", "escenarios", "Named sets of changes to the case, one row a step.", "scenario step",
        label("scenario", "escenario", "Its name."),
        Column("step", "paso", "integer", "The order in which its steps apply.", low=0, high=1_000_000),
        choice("action", "acción", "What the step does.", set="fijar", scale="escalar", add="sumar", force="forzar",
               forbid="prohibir", keep="mantener", close="cerrar", include="incluir"),
        Column("table", "tabla", "text", "The table that it changes.", optional=True),
        Column("column", "columna", "text", "The column that it changes.", optional=True),
        Column("rows", "filas", "text", "The rows or names that it applies to.", optional=True),
        year("from_year", "desde_año", "The first year it applies to.", True),
        year("to_year", "hasta_año", "The last year it applies to.", True),
        signed("value", "valor", "", "The number to set, scale by or add.", True),
        Column("text", "texto", "text", "The value, when it is not a number.", optional=True),
        optional=True,
    ),
    table(
        "futures", "futuros", "The futures that `study hedge` weighs, unless it is given others.", "future",
        label("future", "futuro", "A scenario; several, joined by +; or base, for the case as it stands."),
        fraction("weight", "ponderación", "How likely it is taken to be. The weights add up to 1."),
        optional=True,
    ),
    table(
        "published_blocks", "bloques_publicados", "Which blocks of a publisher's workbook feed which figures.", "block",
        label("block", "bloque", "Its name."),
        Column("title", "título", "text", "How a title of its sheets starts."),
        Column("heading", "encabezado", "text", "How its corner cell starts. If empty, it is the sheet's first block.",
               optional=True),
        Column("table", "tabla", "text", "The table that it feeds. If empty, it is not read.", optional=True),
        Column("column", "columna", "text", "The column that it feeds.", optional=True),
        Column("unit", "unidad", "text", "The unit of its figures, if the sheet states none.", optional=True),
        year("from_year", "desde_año", "The first year that it feeds.", True),
        year("money_year", "año_moneda", "For nominal prices: the year of the case's money.", True),
        fraction("inflation", "inflación", "The yearly inflation that brings them to that year.", True),
        optional=True,
    ),
    table(
        "published_names", "nombres_publicados", "What a publisher's names are in the case. Parts of one name add up.",
        "block published name",
        label("block", "bloque", "The block.", "block"),
        label("published", "publicado", "The publisher's name, or * for all those not listed."),
        label("name", "nombre", "The case's name; in a table of prices, any word. If empty, it is left out.",
              optional=True),
        amount("share", "parte", "", "The part of the published figure that is taken; all, if empty.", optional=True),
        Column("hold_years", "años_promedio", "integer", "Later years get the mean of this many of its last years.",
               "years", optional=True, low=1, high=100),
        optional=True,
    ),
)
# fmt: on

TABLES = {declared.name: declared for declared in _TABLES}
