"""The short account of a run that the terminal and Prefect's artifacts show."""

import pandas as pd

from smelterplan.language.phrases import joined
from smelterplan.language.shipped import as_written
from smelterplan.language.terms import (
    SIZE_UNITS,
    SMELTER,
    STATUS_CODES,
    STOP_REASONS,
    with_unit,
    year_spans,
)
from smelterplan.language.text import Text, Words
from smelterplan.report import periods, shared_limits
from smelterplan.report.alternatives import NO_EQUILIBRIUM, ONLY_A, alternatives_table, plan_name
from smelterplan.report.close_calls import close_call_lines, marked
from smelterplan.report.country import country_lines, horizon_lines
from smelterplan.report.facts import event_years, idle_years, operating, proof_of
from smelterplan.report.rendering.blocks import Block, Bullets, Column, Document, Section, Table
from smelterplan.runs.folder import NATIONAL, Run
from smelterplan.system.paths import ordinary

_EMISSIONS = Text("Emissions against limits, each in its tightest year")


def digest(run: Run) -> Document:
    """Summarise a run: what it builds and closes, its emissions and prices, and its proof. The run must have a plan."""
    settings = run.case.settings
    title = Text("Plan for {name}, {years}")
    scenarios = list(map(as_written, run.summary["scenarios"]))
    if run.is_national:
        title = Text("National plan for {name}, {years}")
    view = plan_name(0) if run.alternatives else ""
    shared = shared_limits.summary_table(run)
    return Document(
        title(name=settings.name, years=periods.horizon(run.case)),
        [*_verdict(run), *_close_calls(run), *country_lines(run), *horizon_lines(run), *_caveats(run), _files(run)],
        [
            Section(Text("Investments"), _investments(run), view),
            Section(Text("Closures"), _closures(run), view),
            Section(_EMISSIONS, _emissions(run), view),
            *([Section(shared_limits.TITLE, [shared], view)] if shared else []),
            Section(Text("Acid price at the smelter"), _prices(run), view),
        ],
        answer=alternatives_table(run) if run.alternatives else None,
        subtitle=Text("Scenarios: {names}")(names=scenarios) if scenarios else "",
    )


def _verdict(run: Run) -> list[Words]:
    summary = run.summary
    status = Text("Status: {status} ({why}). Iterations: {iterations}.")(
        status=STATUS_CODES[summary["status"]],
        why=STOP_REASONS.get(summary["stop_reason"], summary["stop_reason"]),
        iterations=summary["iterations"],
    )
    if run.alternatives:
        audited = Text("Audit: passed, by every plan shown.")
        return [status, NO_EQUILIBRIUM, ONLY_A, _proof(run), audited]
    values = Text("Value added: {value_added_usd:musd}. NPV: {npv_usd:musd}. Audit: passed.")(
        value_added_usd=summary["value_added_usd"], npv_usd=summary["npv_usd"]
    )
    if run.is_national:
        national = Text("National value: {usd:musd}. {others}")
        values = national(usd=summary["national_value_usd"], others=values)
    lines: list[Words] = [status, values, _proof(run)]
    if summary["flips"]:
        flips = Text("Unsettled decisions, which flip between iterations: {names}.")
        lines.append(flips(names=summary["flips"]))
    return lines


def _close_calls(run: Run) -> list[Words]:
    return [Text("Close call: {what}")(what=line) for line in close_call_lines(run)]


def _proof(run: Run) -> Text:
    summary = run.summary
    value, bound = proof_of(run)
    if summary["proven"] and run.is_national:
        proof = Text("Gap: {gap:pct2}. No plan gives the country over {room:musd} more.")
    elif summary["proven"]:
        proof = Text("Gap: {gap:pct2}. At these acid prices, no plan adds over {room:musd} more.")
    elif summary["gap"] is None:
        proof = Text(
            "Warning: the plan is sound, but nothing is proven of how near the best it is. Raise --time-limit."
        )
    else:
        proof = Text(
            "Warning: the plan is sound, but proven only within {gap:pct2} of the best, not the {asked:pct2} asked."
        )
    return proof(gap=summary["gap"], asked=run.options.gap, room=None if bound is None else bound - value)


def _caveats(run: Run) -> list[Words]:
    lines: list[Words] = []
    if run.case.settings.money:
        lines.append(Text("Money: {money}.")(money=periods.money_of(run.case)))
    if run.summary["synthetic_contracts"] and run.options.acid_price is None:
        synthetic = Text(
            "The acid contracts behind these prices are synthetic ({n:0} rows). To use your own: `smelterplan init "
            "mycase`, replace mycase/acid_contracts.csv, then `smelterplan plan mycase`."
        )
        lines.append(synthetic(n=run.summary["synthetic_contracts"]))
        if run.summary.get("national_value_usd") is not None:
            unaffected = Text("The national value does not rest on them.")
            lines[-1] = joined([lines[-1], unaffected])
    if run.summary["warnings"]:
        warned = Text("Warnings: {n}, listed in summary.json.")
        lines.append(warned(n=len(run.summary["warnings"])))
    return lines


def _files(run: Run) -> Text:
    written = ("report.html", "plan.xlsx", "memo.docx", "diff.html", "summary.json", f"{NATIONAL}/report.html")
    names = [name for name in written if (run.path / name).exists()]
    return Text("Files in {path}: {names}")(names=", ".join(names), path=ordinary(str(run.path)))


def _investments(run: Run) -> list[Block]:
    built = run.plan["investments"].sort_values(["year", "smelter", "project"])
    if built.empty:
        return [Text("Nothing is built.")]
    columns = [
        Column(Text("Project")),
        Column(SMELTER),
        Column(Text("From", "a first year"), "year"),
        Column(Text("Size"), "0"),
        Column(Text("US$ million", "in a narrow column"), "m"),
    ]
    size = Text("{size:0}\u00a0{unit}")
    rows = [
        [
            marked(run, r.project, "project", r.project),
            r.smelter,
            r.year,
            size(size=r.size, unit=SIZE_UNITS[r.kind]),
            r.capex_usd,
        ]
        for r in built.itertuples()
    ]
    return [Table(columns, rows)]


def _closures(run: Run) -> list[Block]:
    closes = Text("{smelter} is closed from {year}")
    items = [
        marked(run, closes(smelter=name, year=year), "closure", name)
        for name, year in event_years(run.case, run.plan, "closes").items()
    ]
    idles = Text("{smelter} is idle in {years}")
    idle = [
        marked(run, idles(smelter=name, years=year_spans(years)), "idle", name)
        for name, years in idle_years(run.case, run.plan).items()
    ]
    none: list[Block] = [] if items else [Text("No smelter closes.")]
    return [*none, Bullets([*items, *idle])] if items or idle else none


def _emissions(run: Run) -> list[Block]:
    """Each operating smelter's emissions in the year nearest to its limit or, with no limit, in its highest year."""
    emissions = run.plan["emissions"].merge(operating(run.plan)[["smelter", "year"]])
    if emissions.empty:
        return [Text("No smelter runs.")]
    emissions["used"] = (emissions.emission_t / emissions.limit_t.where(emissions.limit_t > 0)).round(4)
    worst = emissions.sort_values(["used", "emission_t"], ascending=False).drop_duplicates(["smelter", "pollutant"])
    limited = Text("{t} of {limit}")
    unlimited = Text("{t}, no limit")
    cells = {
        (r.smelter, r.pollutant): (unlimited if pd.isna(r.limit_t) else limited)(t=r.emission_t, limit=r.limit_t)
        for r in worst.itertuples()
    }
    pollutants = run.case.pollutants
    rows = [[name, *(cells[name, pollutant.name] for pollutant in pollutants)] for name in sorted(set(worst.smelter))]
    # A terminal is narrow, and some cannot show a subscript.
    short_titles: dict[str, Words] = {"so2": "SO2", "dust": Text("Dust", "in a narrow column")}
    titles = [with_unit(short_titles.get(pollutant.name, pollutant.title), "t") for pollutant in pollutants]
    return [Table([Column(SMELTER), *map(Column, titles)], rows)]


def _prices(run: Run) -> list[Block]:
    if run.options.acid_price is not None:
        return [Text("Fixed at {price:usd_t}.")(price=run.options.acid_price)]
    prices = operating(run.plan).groupby("smelter").acid_price_usd_t.agg(["min", "mean", "max"])
    columns = [
        Column(SMELTER),
        Column(Text("Lowest (US$/t)"), "1"),
        Column(Text("Mean (US$/t)"), "1"),
        Column(Text("Highest (US$/t)"), "1"),
    ]
    return [Table(columns, [list(row) for row in prices.itertuples()])] if len(prices) else []


def convergence(run: Run) -> list[dict[str, object]]:
    """A row of figures for each iteration, which shows how the run converged."""
    values = ("value_added_usd", "bound_usd", "national_value_usd", "national_bound_usd")
    names = ("number", "kind", "price_change_usd_t", *values, "gap", "seconds")
    return [{name: getattr(record, name) for name in names} for record in run.records]
