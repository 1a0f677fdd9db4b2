"""The Spanish of a template's help. A test holds it to the descriptions in `schema`."""

# fmt: off
DESCRIPTIONS = {
    "The case's name. Its vintages and runs are listed under it.":
        "El nombre del caso. Sus versiones y corridas se listan con él.",
    "What the case is.": "De qué trata el caso.",
    "The first year planned.": "El primer año planificado.",
    "The last year planned.": "El último año planificado.",
    "The yearly discount rate.": "La tasa de descuento anual.",
    "Share of a concentrate's copper that a buyer pays for.":
        "Fracción del cobre del concentrado que paga un comprador.",
    "Arsenic grade up to which a buyer charges no penalty.":
        "Ley de arsénico hasta la cual el comprador no cobra penalidad.",
    "Penalty for each percentage point of arsenic above that.":
        "Penalidad por cada punto porcentual de arsénico sobre esa ley.",
    "Calendar years of assays that make a grade.": "Años calendario de ensayes con que se calcula una ley.",
    "The length of the long run: years like the last, planned as one period. None, if empty.":
        "La duración del largo plazo: años como el último, planificados como un solo período. Ninguno, si está vacío.",
    "The year by which `study margins` takes each decision to be signed.":
        "El año hasta el cual `study margins` da por firmada cada decisión.",
    "The money that the case is in, in words, such as real 2024 US$.":
        "La moneda del caso, en palabras, como US$ reales de 2024.",
    "The case format; 1 if absent.": "El formato del caso; 1 si no se indica.",
    "Settles a file whose numbers could be read either way.":
        "Decide cómo leer un archivo cuyos números admiten dos lecturas.",
    "Settles a file whose dates could be read either way.":
        "Decide cómo leer un archivo cuyas fechas admiten dos lecturas.",
    "The plants that make concentrate.": "Las plantas que producen concentrado.",
    "Its name.": "Su nombre.",
    "Whose concentrate it is.": "De quién es el concentrado.",
    "Its only smelter under independent planning.": "Su única fundición en la planificación independiente.",
    "Cost of exporting its concentrate.": "Costo de exportar su concentrado.",
    "Where the row comes from.": "De dónde proviene la fila.",
    "Any remark.": "Cualquier observación.",
    "The futures that `study hedge` weighs, unless it is given others.":
        "Los futuros que pondera `study hedge`, si no se le indican otros.",
    "A scenario; several, joined by +; or base, for the case as it stands.":
        "Un escenario; varios, unidos por +; o base, para el caso tal como está.",
    "How likely it is taken to be. The weights add up to 1.": "Qué tan probable se considera. Entre todos suman 1.",
    "Assays, one row a lot. Grades are their weighted mean.":
        "Ensayes, una fila por lote. Las leyes son su promedio ponderado.",
    "The concentrator.": "La planta concentradora.",
    "The lot's date.": "La fecha del lote.",
    "The lot's weight.": "El peso del lote.",
    "Copper grade.": "Ley de cobre.",
    "Sulfur grade.": "Ley de azufre.",
    "Arsenic grade.": "Ley de arsénico.",
    "Concentrate made in each year.": "Concentrado producido en cada año.",
    "The calendar year.": "El año calendario.",
    "Concentrate made.": "Concentrado producido.",
    "The least of it that must be smelted.": "Lo mínimo que debe fundirse.",
    "The lanes that concentrate may take.": "Las rutas que puede seguir el concentrado.",
    "The smelter.": "La fundición.",
    "What the state pays for the haul.": "Lo que el Estado paga por el flete.",
    "The smelters planned. One with no furnace capacity is a candidate.":
        "Las fundiciones planificadas. Una sin capacidad de hornos es candidata.",
    "Its name, which is also its acid node's.": "Su nombre, que es también el de su nodo de ácido.",
    "The acid market's region.": "La región del mercado del ácido.",
    "Hours its gas plants run.": "Horas que operan sus plantas de gases.",
    "Cost of being open.": "Costo de estar abierta.",
    "Paid in the year it closes.": "Se paga el año en que cierra.",
    "Whether the plan may close it.": "Si el plan puede cerrarla.",
    "Cost of refining its copper.": "Costo de refinar su cobre.",
    "Cost of the arsenic fed.": "Costo del arsénico alimentado.",
    "Furnaces, existing and candidate.": "Hornos existentes y candidatos.",
    "Its technology, which sets its gas.": "Su tecnología, que determina sus gases.",
    "Concentrate it can smelt; 0 for a candidate.": "Concentrado que puede fundir; 0 si es candidato.",
    "Least share of its capacity when it runs.": "Fracción mínima de su capacidad cuando opera.",
    "Share of the copper fed that it recovers.": "Fracción del cobre alimentado que recupera.",
    "Cost of the concentrate smelted.": "Costo del concentrado fundido.",
    "Cost of running.": "Costo de operar.",
    "The gas that each technology gives, by stage.": "Los gases de cada tecnología, por etapa.",
    "The technology's name.": "El nombre de la tecnología.",
    "The stage's name.": "El nombre de la etapa.",
    "Gas per tonne of feed.": "Gases por tonelada alimentada.",
    "Share of the feed's sulfur in this gas.": "Fracción del azufre alimentado que sale en estos gases.",
    "Share of the feed's arsenic in this gas.": "Fracción del arsénico alimentado que sale en estos gases.",
    "Dust per tonne of feed.": "Polvo por tonelada alimentada.",
    "Whether the gas can be treated. If not, it vents.": "Si los gases pueden tratarse. Si no, salen al aire.",
    "Electrostatic precipitators: one row for each smelter.": "Precipitadores electrostáticos: una fila por fundición.",
    "Gas it can treat; 0 for a candidate.": "Gases que puede tratar; 0 si aún no existe.",
    "Share of the entering dust that it removes.": "Fracción del polvo entrante que remueve.",
    "Share of the entering arsenic that it removes.": "Fracción del arsénico entrante que remueve.",
    "Cost of the gas treated.": "Costo de los gases tratados.",
    "Acid plants, existing and candidate.": "Plantas de ácido existentes y candidatas.",
    "Weakest gas it takes, as SO2 by volume.": "Gas más diluido que admite, como SO2 en volumen.",
    "Strongest gas it takes, as SO2 by volume.": "Gas más concentrado que admite, como SO2 en volumen.",
    "Share of the entering sulfur that becomes acid.": "Fracción del azufre entrante que se convierte en ácido.",
    "Cost of the acid made.": "Costo del ácido producido.",
    "Investments that the plan may make, each at most once.":
        "Inversiones que el plan puede hacer, cada una a lo más una vez.",
    "The furnace, precipitator or acid plant that it adds to.": "El horno, precipitador o planta de ácido que amplía.",
    "Least size, in the unit's capacity unit.": "Tamaño mínimo, en la unidad de capacidad del equipo.",
    "Greatest size.": "Tamaño máximo.",
    "The part of its cost that size does not change.": "La parte de su costo que no depende del tamaño.",
    "The rest of its cost.": "El resto de su costo.",
    "The first year it could be in service.": "El primer año en que podría operar.",
    "Years from payment to service.": "Años entre el pago y la puesta en marcha.",
    "Years over which it depreciates.": "Años en que se deprecia.",
    "Limits on the grades of each smelter's blend.": "Límites a las leyes de la mezcla de cada fundición.",
    "The element.": "El elemento.",
    "Lowest grade.": "Ley mínima.",
    "Highest grade.": "Ley máxima.",
    "Emission standards. In each year the latest row in force applies.":
        "Normas de emisión. En cada año rige la última fila vigente.",
    "The pollutant.": "El contaminante.",
    "The first year it applies.": "El primer año en que rige.",
    "Most that may be emitted.": "Lo máximo que puede emitirse.",
    "Least share of the amount fed that is kept; not for dust.":
        "Fracción mínima de lo alimentado que se captura; no aplica al polvo.",
    "Taxes on emissions, and the harm that they do. In each year the latest row in force applies, as a whole.":
        "Impuestos a las emisiones, y el daño que causan. Cada año rige, completa, la última fila vigente.",
    "What the smelter pays on a tonne emitted.": "Lo que la fundición paga por tonelada emitida.",
    "The harm that a tonne does. Only the national value counts it.":
        "El daño que causa una tonelada. Solo cuenta en el valor nacional.",
    "Whether a smelter still open at the end is charged its closure then. No, if empty.":
        "Si a una fundición abierta al final se le carga su cierre entonces. No, si se deja vacío.",
    "Earned on a tonne smelted: gold and silver that an export is not paid for.":
        "Se gana por tonelada fundida: oro y plata que no se pagan al exportar.",
    "The most the site takes, whatever is built.": "Lo máximo que admite el sitio, se construya lo que se construya.",
    "Cost of a year idle, in place of all fixed costs. If empty, it cannot idle.":
        "Costo de un año inactiva, en lugar de todo costo fijo. Si se deja vacío, no puede estar inactiva.",
    "Paid when it operates after an idle year.": "Se paga cuando opera tras un año inactiva.",
    "A further cost of running, for each tonne of its whole capacity.":
        "Otro costo de operar, por cada tonelada de toda su capacidad.",
    "The furnace or acid plant, of the same kind, that then stops.":
        "El horno o la planta de ácido, del mismo tipo, que deja de operar.",
    "Share of its size that counts in its first year; all, if empty.":
        "Fracción de su tamaño que cuenta en su primer año; todo, si se deja vacío.",
    "Limits on what is paid for projects. Their years may overlap.":
        "Límites a lo que se paga por proyectos. Sus años pueden traslaparse.",
    "The last year it applies.": "El último año en que rige.",
    "The most paid in those years, undiscounted.": "Lo máximo pagado en esos años, sin descontar.",
    "Shutdowns, overhauls and sustaining investment.":
        "Detenciones, mantenciones mayores e inversión de continuidad.",
    "Share of the year in which it can run; all, if empty.":
        "Fracción del año en que puede operar; todo, si se deja vacío.",
    "Paid in that year if it operates.": "Se paga ese año si opera.",
    "Added to the price of the copper that smelters recover.":
        "Se suma al precio del cobre que recuperan las fundiciones.",
    "Price forecasts.": "Proyecciones de precios.",
    "Copper price.": "Precio del cobre.",
    "Treatment charge on concentrate.": "Cargo de tratamiento del concentrado.",
    "Refining charge.": "Cargo de refinación.",
    "Price of imported acid.": "Precio del ácido importado.",
    "Price of exported acid.": "Precio del ácido exportado.",
    "The places where acid is made or used.": "Los lugares donde se produce o se consume ácido.",
    "What it is. Exactly one node is international.": "Qué es. Un nodo, y solo uno, es internacional.",
    "Its region; empty for the international node only.": "Su región; vacía solo para el nodo internacional.",
    "Acid demand and supply in each year.": "Demanda y oferta de ácido en cada año.",
    "The node.": "El nodo.",
    "Acid used.": "Ácido consumido.",
    "Acid made, apart from what the plan makes.": "Ácido producido, aparte del que produce el plan.",
    "The part of the demand that is the state's own.": "La parte de la demanda que es de empresas del Estado.",
    "The lanes that acid may take, each one way.": "Las rutas que puede seguir el ácido, cada una en un sentido.",
    "The node it leaves.": "El nodo del que sale.",
    "The node it reaches.": "El nodo al que llega.",
    "Cost of the haul.": "Costo del flete.",
    "Past acid contracts, for the price regressions.": "Contratos de ácido pasados, para las regresiones de precios.",
    "Its identifier.": "Su identificador.",
    "Its date.": "Su fecha.",
    "Acid sold.": "Ácido vendido.",
    "Its price.": "Su precio.",
    "Past acid balances, for the price regressions.": "Balances de ácido pasados, para las regresiones de precios.",
    "Acid made, by all producers.": "Ácido producido por todos los productores.",
    "Past international acid prices.": "Precios internacionales pasados del ácido.",
    "The international price.": "El precio internacional.",
    "What is already decided or done.": "Lo que ya está decidido o hecho.",
    "The commitment.": "El compromiso.",
    "The project, smelter or furnace.": "El proyecto, la fundición o el horno.",
    "A project's first year in service; the last year kept, or the first closed.":
        "Primer año de operación de un proyecto; último año abierta, o primero cerrada.",
    "A project's size.": "El tamaño de un proyecto.",
    "Named sets of changes to the case, one row a step.":
        "Conjuntos de cambios al caso, con nombre, una fila por paso.",
    "The order in which its steps apply.": "El orden en que se aplican sus pasos.",
    "What the step does.": "Lo que hace el paso.",
    "The table that it changes.": "La tabla que modifica.",
    "The column that it changes.": "La columna que modifica.",
    "The rows or names that it applies to.": "Las filas o los nombres a los que se aplica.",
    "The first year it applies to.": "El primer año al que se aplica.",
    "The last year it applies to.": "El último año al que se aplica.",
    "The number to set, scale by or add.": "El número que se fija, por el que se multiplica o que se suma.",
    "The value, when it is not a number.": "El valor, cuando no es un número.",
    "Which blocks of a publisher's workbook feed which figures.":
        "Qué bloques de un libro publicado alimentan qué cifras.",
    "How a title of its sheets starts.": "Cómo empieza un título de sus hojas.",
    "How its corner cell starts. If empty, it is the sheet's first block.":
        "Cómo empieza la celda de su esquina. Si queda vacía, es el primer bloque de la hoja.",
    "The table that it feeds. If empty, it is not read.": "La tabla que alimenta. Si queda vacía, no se lee.",
    "The column that it feeds.": "La columna que alimenta.",
    "The unit of its figures, if the sheet states none.": "La unidad de sus cifras, si la hoja no la indica.",
    "The first year that it feeds.": "El primer año que alimenta.",
    "For nominal prices: the year of the case's money.": "Para precios nominales: el año de la moneda del caso.",
    "The yearly inflation that brings them to that year.": "La inflación anual que los lleva a ese año.",
    "What a publisher's names are in the case. Parts of one name add up.":
        "Qué son en el caso los nombres publicados. Las partes de un nombre se suman.",
    "The block.": "El bloque.",
    "The publisher's name, or * for all those not listed.": "El nombre publicado, o * para todos los no listados.",
    "The case's name; in a table of prices, any word. If empty, it is left out.":
        "El nombre en el caso; en una tabla de precios, cualquier palabra. Si queda vacío, se omite.",
    "The part of the published figure that is taken; all, if empty.":
        "La parte de la cifra publicada que se toma; toda, si queda vacía.",
    "Later years get the mean of this many of its last years.":
        "Los años posteriores reciben el promedio de esta cantidad de sus últimos años.",
}
# fmt: on

UNITS = {
    "US$/year per t": "US$/año por t",
    "US$/1,000 Nm3": "US$/1.000 Nm3",
    "fraction": "fracción",
    "percent": "porcentaje",
    "t/year": "t/año",
    "dry t": "t secas",
    "dry t/year": "t secas/año",
    "year": "año",
    "years": "años",
    "US$/t per point": "US$/t por punto",
    "h/year": "h/año",
    "t/year or Nm3/h": "t/año o Nm3/h",
    "US$/year": "US$/año",
    "US$ per unit of size": "US$ por unidad de tamaño",
}
WORDS = {
    "may be empty": "puede quedar vacía",
    "setting": "parámetro",
    "value": "valor",
    "unit": "unidad",
    "meaning": "significado",
    "Give a value from {} to {}.": "Ingrese un valor entre {} y {}.",
    "Give a value of {} or more.": "Ingrese un valor de {} o más.",
}
