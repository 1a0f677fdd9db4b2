"""The tables and charts that several studies share, and the frame of every study's document."""

from collections.abc import Iterable, Sequence
from typing import Any

from smelterplan.documents.blocks import Bars, Block, Bullets, Column, Document, Section, Series, Table
from smelterplan.language import terms
from smelterplan.language.terms import MILLION_USD, with_unit
from smelterplan.language.text import Text, Words
from smelterplan.studies import attribution
from smelterplan.studies.folder import POINTS
from smelterplan.studies.points import Difference, Result, difference
from smelterplan.studies.sentences import caveats, joined
from smelterplan.studies.sweep import Sweep

PLAN = Column(Text("Plan", "Plan"))
DIFFERENCE = Text("Difference", "Diferencia")
RANGE = [Column(Text("At least", "Como mínimo"), "+m"), Column(Text("At most", "Como máximo"), "+m")]
DECIDED = Column(Text("Decided", "Decidido"))
DISCOUNTED = Text("US$ million, discounted", "Millones de US$ descontados")


def document(
    sweep: Sweep, title: Words, conclusion: Sequence[Words], sections: Sequence[Section], shown: Sequence[Result]
) -> Document:
    """`shown` are the results that the conclusion rests on."""
    settings, options = sweep.case.settings, sweep.options
    about: list[Words] = [settings.name, terms.year_spans(list(sweep.case.years)), *sweep.scenarios]
    if options.acid_price is not None:
        about.append(Text("acid at {price:usd_t}", "ácido a {price:usd_t}")(price=options.acid_price))
    if options.independent:
        about.append(Text("independent planning", "planificación independiente"))
    notes = list(caveats(sweep, shown))
    return Document(
        title,
        [*conclusion, *([joined(notes)] if notes else [])],
        [*(section for section in sections if section.blocks), *_causes(sweep), _runs(sweep)],
        joined(about, " · "),
    )


def millions(values: Iterable[float | None]) -> list[float | None]:
    return [None if usd is None else usd / 1e6 for usd in values]


def cells(found: Difference | None) -> list[Any]:
    """For a column of differences, then `RANGE` and `DECIDED`."""
    return [found.change, found.low, found.high, found.decided] if found else [None] * 4


def ranged_series(name: Words, found: Sequence[Difference], **more: Any) -> Series:
    low, high = millions(each.low for each in found), millions(each.high for each in found)
    return Series(name, millions(each.change for each in found), low=low, high=high, **more)


def named(result: Result) -> Words:
    """Its label and, if it has no plan, why."""
    return result.label if result.has_plan else with_unit(result.label, terms.STATUSES[result.status])


def values(reference: Result, others: Sequence[Result], *, npv: bool = False) -> Table:
    """Each plan's value, and its difference from the first."""
    key, name = ("npv_usd", terms.NPV) if npv else ("value_added_usd", terms.VALUE_ADDED)
    rows = [
        [named(r), r.run.summary[key], r.run.summary["gap"], *cells(difference(reference, r, npv=npv) if i else None)]
        for i, r in enumerate([reference, *others])
    ]
    columns = [PLAN, Column(name, "m"), Column(terms.GAP, "pct2"), Column(DIFFERENCE, "+m"), *RANGE, DECIDED]
    return Table(columns, rows, with_unit(name, MILLION_USD))


def decisions(results: Sequence[Result]) -> Section:
    """Investments and closures, side by side."""
    planned = [result for result in results if result.has_plan]
    closure, sized = Text("{name} closes", "Cierre de {name}"), Text("{year}: {size:0}", "{year}: {size:0}")
    rows: list[list[Any]] = [
        [closure(name=name), *(result.closes.get(name) for result in planned)]
        for name in sorted({name for result in planned for name in result.closes})
    ]
    tables = [result.run.plan["investments"].set_index("project") for result in planned]
    kinds = {name: kind for table in tables for name, kind in table["kind"].items()}
    for name in sorted(kinds):
        built = [sized(year=t.year[name], size=t["size"][name]) if name in t.index else None for t in tables]
        rows.append([with_unit(name, terms.SIZE_UNITS[kinds[name]]), *built])
    columns = [Column(Text("Decision", "Decisión")), *(Column(result.label, "year") for result in planned)]
    block: Block = Table(columns, rows, Text("Year, and a project's size", "Año, y tamaño de cada proyecto"))
    if not rows:
        block = Text("No plan builds or closes anything.", "Ningún plan construye ni cierra nada.")
    return Section(Text("Investments and closures", "Inversiones y cierres"), [block] if planned else [])


def pair(a: Result, b: Result) -> list[Section]:
    """Two plans side by side, and where their difference comes from."""
    sections = [Section(Text("The two plans", "Los dos planes"), [values(a, [b])])]
    if found := difference(a, b):
        sections += [_by_source(a, b, found), _by_smelter(a, b)]
    return [*sections, decisions([a, b]), emissions([a, b])]


def emissions(results: Sequence[Result]) -> Section:
    totals = {"copper_t": Text("Copper", "Cobre"), "acid_t": Text("Acid", "Ácido")}
    totals |= {f"{pollutant}_t": name for pollutant, name in terms.POLLUTANTS.items()}
    rows = [
        [result.label, *(result.run.plan["smelter_years"][list(totals)].sum() / len(result.run.case.years))]
        for result in results
        if result.has_plan
    ]
    title = Text("All smelters, mean tonnes a year", "Todas las fundiciones, toneladas medias al año")
    table = Table([PLAN, *(Column(name, "0") for name in totals.values())], rows, title)
    return Section(Text("Output and emissions", "Producción y emisiones"), [table] if rows else [])


def _by_source(a: Result, b: Result, total: Difference) -> Section:
    change = attribution.change_by_source(a, b)
    names = [attribution.SOURCES[source] for source in change.index]
    title = Text("“{b}” less “{a}”", "«{b}» menos «{a}»")(a=a.label, b=b.label)
    blank = [None] * len(names)
    series = Series(
        DIFFERENCE,
        millions([*change, total.change]),
        low=millions([*blank, total.low]),
        high=millions([*blank, total.high]),
    )
    rows = [*zip(names, change, strict=True), (terms.TOTAL, total.change)]
    columns = [Column(Text("Source", "Origen")), Column(with_unit(DIFFERENCE, MILLION_USD), "+m")]
    note = Text(
        "Only the total has a proven range. The parts are those of the two plans found: other plans of nearly the same "
        "value could divide it otherwise.",
        "Solo el total tiene un rango demostrado. Las partes son las de los dos planes hallados: otros planes de casi "
        "igual valor podrían repartirlo de otro modo.",
    )
    heading = Text("The difference by source", "La diferencia según su origen")
    chart = Bars(title, DISCOUNTED, [*names, terms.TOTAL], [series], "+1")
    return Section(heading, [chart, Table(columns, rows, strong=[len(names)]), note])


def _by_smelter(a: Result, b: Result) -> Section:
    before, after = attribution.by_smelter(a), attribution.by_smelter(b)
    names = [name for name in before.index if before[name] or after[name]]
    rows: list[list[Any]] = [[name, before[name], after[name], after[name] - before[name]] for name in names]
    rows.append([terms.TOTAL, a.value, b.value, b.value - a.value])
    columns = [Column(terms.SMELTER), Column(a.label, "m"), Column(b.label, "m"), Column(DIFFERENCE, "+m")]
    series = [Series(a.label, millions(before[names])), Series(b.label, millions(after[names]))]
    table = Table(columns, rows, with_unit(terms.VALUE_ADDED, MILLION_USD), strong=[len(names)])
    return Section(Text("By smelter", "Por fundición"), [Bars(terms.VALUE_ADDED, DISCOUNTED, names, series), table])


def _causes(sweep: Sweep) -> list[Section]:
    line = Text("{label}: {cause}", "{label}: {cause}")
    items = [line(label=named(r), cause=cause) for r in sweep.results.values() for cause in r.run.summary["causes"]]
    return [Section(Text("Why there is no plan", "Por qué no hay plan (en inglés)"), [Bullets(items)])] if items else []


def _runs(sweep: Sweep) -> Section:
    columns = [
        PLAN,
        Column(Text("Status", "Estado")),
        Column(with_unit(terms.VALUE_ADDED, MILLION_USD), "m"),
        Column(with_unit(terms.BOUND, MILLION_USD), "m"),
        Column(terms.GAP, "pct2"),
        Column(Text("Gap asked for", "Brecha pedida"), "pct2"),
        Column(Text("Folder", "Carpeta")),
    ]
    rows = [
        [
            result.label,
            terms.STATUSES[result.status],
            *(result.run.summary[key] for key in ("value_added_usd", "bound_usd", "gap")),
            result.run.options.gap,
            f"{POINTS}/{result.run.name}",
        ]
        for result in sweep.results.values()
    ]
    blocks: list[Block] = [
        Text(
            "Value added is the present value of smelting, over exporting all the state's concentrate. Each plan "
            "passed its audit. The best plan at its acid prices is worth between its value and its proven bound, "
            "and each range follows from those two figures.",
            "El valor agregado es el valor presente de fundir, sobre el de exportar todo el concentrado público. Cada "
            "plan aprobó su auditoría. A sus precios del ácido, el mejor plan vale entre su valor y su cota "
            "demostrada, y cada rango sale de esas dos cifras.",
        ),
        Table(columns, rows, Text("The runs", "Las corridas"), folded=True),
    ]
    return Section(Text("How to read this", "Cómo leer esto"), blocks)
