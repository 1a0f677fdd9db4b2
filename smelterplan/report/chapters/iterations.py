"""How the plan and the prices came to agree, and which decisions did not settle."""

from smelterplan.language import terms
from smelterplan.language.text import Text, Words
from smelterplan.records import Record
from smelterplan.report.rendering import canvas, charts
from smelterplan.report.rendering.blocks import Column, Lines, Series, Table
from smelterplan.report.rendering.layout import Chapter, Panels, Part
from smelterplan.runs.folder import Run

_CHANGE = Text("Mean price change")
_COMPARED = 6
"""How many of the last iterations the table of unsettled decisions shows."""


def chapter(run: Run, lang: str) -> Chapter:
    records = run.records
    summary = run.summary
    intro = Text("The plan is that of iteration {chosen} of {count}. The search stopped because {reason}.")
    reason = terms.STOP_REASONS.get(summary["stop_reason"], summary["stop_reason"])
    blocks: list[Part] = [intro(chosen=summary["iteration"], count=len(records), reason=reason)]
    in_market = run.options.acid_price is None and not run.is_national
    if in_market:
        blocks.append(
            Text(
                "A search plans at trial acid prices, and the market then prices that plan's acid. Each plan is valued "
                "at its own market prices, so a higher value in another iteration does not make it an equilibrium. A "
                "proof bounds what any plan could add at those prices, and holds for no others."
            )
        )
    if len(records) > 1:
        blocks.append(_charts(run, in_market, lang))
    return Chapter(Text("Iterations"), [*blocks, _table(run), *_flips(run)])


def _value_and_bound(run: Run, record: Record) -> tuple[float | None, float | None]:
    if run.is_national:
        return record.national_value_usd, record.national_bound_usd
    return record.value_added_usd, record.bound_usd


def _charts(run: Run, market: bool, lang: str) -> Panels:
    """Charts by iteration of the value and its bound and, if acid was priced by the market, of the price change."""
    records = run.records
    name = terms.NATIONAL_VALUE if run.is_national else terms.VALUE_ADDED
    x = [record.number for record in records]
    values, bounds = zip(*(_value_and_bound(run, record) for record in records), strict=True)
    series = [
        Series(title, [None if usd is None else usd / 1e6 for usd in figures], x)
        for title, figures in ((name, values), (terms.BOUND, bounds))
        if any(usd is not None for usd in figures)
    ]
    drawn = [Lines(name, terms.ITERATION, terms.MILLION_USD, series, from_zero=False)]
    if market:
        changes = Series(_CHANGE, [record.price_change_usd_t for record in records], x)
        drawn.append(Lines(_CHANGE, terms.ITERATION, terms.USD_T, [changes]))
    return Panels([charts.picture_of(chart, lang, [canvas.HALF, canvas.NARROW]) for chart in drawn], halves=True)


def _table(run: Run) -> Table:
    records = run.records
    columns = [
        Column(terms.ITERATION),
        Column(Text("Kind")),
        Column(terms.with_unit(_CHANGE, "US$/t"), "2"),
        Column(terms.with_unit(terms.NATIONAL_VALUE if run.is_national else terms.VALUE_ADDED, terms.MILLION_USD), "m"),
        Column(terms.with_unit(terms.BOUND, terms.MILLION_USD), "m"),
        Column(terms.GAP, "pct2"),
        Column(Text("Seconds"), "1"),
    ]
    rows = [
        [
            r.number,
            terms.STEPS.get(r.kind, r.kind),
            None if run.is_national else r.price_change_usd_t,
            *_value_and_bound(run, r),
            r.gap,
            r.seconds,
        ]
        for r in records
    ]
    chosen = [index for index, record in enumerate(records) if record.number == run.summary["iteration"]]
    return Table(columns, rows, Text("Every iteration"), strong=chosen)


def _flips(run: Run) -> list[Part]:
    """A table of the decisions that differ between the last iterations, with what each iteration decided."""
    names = run.summary["flips"]
    if not names:
        settled = Text("No decision is flagged as flipping.")
        return [settled] if len(run.numbers) > 1 and not run.is_national else []
    chosen = run.summary["iteration"]
    numbers = sorted({*run.numbers[-_COMPARED:], chosen})
    plans = [run.iteration(number).plan for number in numbers]
    projects, smelters = set(run.case["projects"].project), set(run.case["smelters"].smelter)
    rows = []
    for name in names:
        cells: list[Words] = []
        for plan in plans:
            built, years = plan["investments"], plan["smelter_years"]
            if name in projects:
                cells.append(terms.year_spans(list(built.year[built.project == name])) or Text("not built"))
            elif name in smelters:
                open_years = list(years.year[(years.smelter == name) & years.open & ~years.idle])
                cells.append(terms.year_spans(open_years) or Text("not open"))
            else:
                cells.append("")
        rows.append([name, *cells])
    titles = [Text("{n} (the plan)")(n=n) if n == chosen else str(n) for n in numbers]
    note = Text(
        "These decisions differ between the last iterations, so treat them as open. The table gives, by iteration, a "
        "project's year in service or a smelter's years operating."
    )
    columns = [Column(Text("Project or smelter")), *map(Column, titles)]
    return [Table(columns, rows, Text("Decisions that flip")), note]
