"""Each figure of the money table is traced to terms that add up to it, and to the inputs that move it."""

import re
import shutil
import tarfile
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import pytest

from smelterplan.audit.books import Books
from smelterplan.audit.money import entries_of, present_value
from smelterplan.errors import AuditError, UsageError
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.schema import TABLES
from smelterplan.records import MONEY_LINES, Options
from smelterplan.report.rendering.blocks import Table
from smelterplan.report.rendering.page import write_page
from smelterplan.report.trace import money_table, trace
from smelterplan.report.trace.citations import citations
from smelterplan.report.trace.items import ITEMS
from smelterplan.runs.folder import open_run
from tests.support.builder import tiny_case
from tests.support.runs import write_run

RELEASED = sorted((Path(__file__).parents[1] / "released").glob("*/files.tar.xz"))
MARKUP = "<img src=x> {subject}"


def build(project, year):
    return {"action": "build", "name": project, "year": year, "size": 20_000}


# fmt: off
EVERY_LINE = {
    "last_year": 2031, "closure_at_horizon": True, "arsenic_penalty_usd_t_per_pct": 30,
    "concentrators": [{"smelting_credit_usd_t": 9}, {"concentrator": "Toll", "owner": "private"}],
    "concentrate_assays": [{"source": "published: a laboratory"}, {"date": "2010-01-01", "source": "synthetic: old"},
                           {"concentrator": "Toll", "cu_pct": 25, "as_pct": 0.6}],
    "concentrate_forecast": [{"production_t": 400_000, "min_smelted_t": 20_000},
                             {"concentrator": "Toll", "min_smelted_t": 10_000}],
    "concentrate_freight": [{"cost_usd_t": 2, "source": f"derived: {MARKUP}"},
                            {"concentrator": "Toll", "cost_usd_t": 7}],
    "prices": [{"cathode_premium_usd_t": 60}],
    "smelters": [{"fixed_cost_usd": 3e5, "arsenic_cost_usd_t_as": 900, "closure_cost_usd": 2e6,
                  "restart_cost_usd": 4e5},
                 {"smelter": "Old", "fixed_cost_usd": 9e6, "closure_cost_usd": 4e6, "idle_cost_usd": 5e4}],
    "furnaces": [{"fixed_cost_usd": 2e4, "fixed_cost_usd_per_t": 3},
                 {"furnace": "New", "capacity_t": 0, "cost_usd_t": 40},
                 {"furnace": "Reverb", "smelter": "Old", "min_utilisation": 0}],
    "precipitators": [{"cost_usd_knm3": 2}, {"precipitator": "OldFilter", "smelter": "Old"}],
    "acid_plants": [{"cost_usd_knm3": 3}, {"acid_plant": "OldPlant", "smelter": "Old"}],
    "projects": [{"project": "Upgrade", "unit": "New", "fixed_capex_usd": 1e6, "lead_years": 1, "replaces": "Furnace"},
                 {"project": "Larger", "unit": "Furnace"},
                 {"project": "Filter", "unit": "Precipitator", "life_years": 0.5},
                 {"project": "Train", "unit": "AcidPlant"}],
    "smelter_calendar": [{"extra_cost_usd": 6e5}],
    "emission_prices": [{"tax_usd_t": 200}, {"from_year": 2031, "tax_usd_t": 300},
                        {"pollutant": "dust", "tax_usd_t": 50}, {"pollutant": "arsenic", "tax_usd_t": 900}],
    "commitments": [build("Upgrade", 2031) | {"size": 90_000}, build("Larger", 2030), build("Filter", 2030),
                    build("Train", 2031), {"action": "idle", "name": "Smelter"},
                    {"action": "close", "name": "Old", "year": 2031}],
}
# fmt: on
KINDS = {
    "fixed price": ({}, Options(acid_price=30, threads=1)),
    "market": ({"years_after_horizon": 10}, Options(threads=1)),
    "national": ({"years_after_horizon": 10}, Options(objective="national", threads=1)),
}


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("traced")
    return {
        kind: write_run(folder / kind, tiny_case(validate=False, **EVERY_LINE, **settings), options)
        for kind, (settings, options) in KINDS.items()
    }


def tables_of(document):
    blocks = [block for section in document.sections for block in section.blocks]
    return {str(block.title): block for block in blocks if isinstance(block, Table)}


def records(table):
    return [dict(zip((column.title for column in table.columns), row, strict=True)) for row in table.rows]


def assert_adds_up(run, totals_only=False):
    """Work out each figure from the numbers that its trace shows, as a reader with a calculator would."""
    figures = money_table(run)
    for (row, column), address in figures.addresses.items():
        if totals_only and address.smelter:
            continue
        figure = pytest.approx(figures.table.rows[row][column], abs=1)
        document = trace(run, *address)
        assert sum(part[-1] for part in document.answer.rows[:-1]) == figure
        if address.line not in ("npv", "value_added"):
            terms = records(tables_of(document)["Quantity times price, year by year"])[:-1]
            amounts = [term["Quantity"] * term["× Price (US$)"] for term in terms]
            assert amounts == [term["= Amount (US$ million)"] for term in terms]
            factors = [term["× Discount factor"] * term.get("× Times counted", 1) for term in terms]
            assert sum(amount * factor for amount, factor in zip(amounts, factors, strict=True)) == figure


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_every_line_of_the_pages_table_adds_up(runs, kind):
    run = runs[kind]
    figures = money_table(run)
    numbers = {
        (r, c) for r, row in enumerate(figures.table.rows) for c, cell in enumerate(row) if isinstance(cell, float)
    }
    assert set(figures.addresses) == numbers
    assert {line for line, _ in figures.addresses.values()} == {*MONEY_LINES, "npv", "baseline", "value_added"}
    assert {entry.item for entry in entries_of(Books(run.case, run.plan, run.options)) if entry.usd} == set(ITEMS)
    assert_adds_up(run)


@pytest.mark.slow
@pytest.mark.parametrize("archive", RELEASED, ids=lambda path: path.parent.name)
def test_the_runs_of_earlier_releases_add_up(archive, tmp_path):
    with tarfile.open(archive) as files:
        files.extractall(tmp_path, filter="data")
    summaries = [path for path in tmp_path.glob("**/summary.json") if path.with_name("manifest.json").exists()]
    summary = min(summaries, key=lambda path: (len(path.parts), path))
    assert_adds_up(open_run(summary.parent), totals_only=True)


@pytest.mark.slow
def test_every_input_that_moves_a_line_is_cited_for_it(runs):
    """Change each figure of the case in turn, with the plan's decisions held, and see which lines move."""
    run = runs["market"]
    tables = {name: run.case[name] for name in (*TABLES, "grades", "contract_prices")}

    def lines_of(case):
        books = Books(case, run.plan, run.options)
        lines = defaultdict(list)
        for entry in entries_of(books):
            lines[entry.line] += [entry] if entry.usd else []
        return books, lines

    books, lines = lines_of(run.case)
    cited = {line: citations(books, entries) for line, entries in lines.items()}

    def moved_by(case):
        other, changed = lines_of(case)
        return [
            line
            for line in lines
            if abs(present_value(other, changed[line]) - present_value(books, lines[line])) > 0.01
        ]

    checked = set()
    for name in ("grades", *(name for name in TABLES if not name.startswith("acid_") or name == "acid_plants")):
        frame = tables[name]
        keys = TABLES[name].keys if name in TABLES else ("concentrator",)
        for column in frame.select_dtypes("float"):
            for index in frame.index[frame[column] > 0] if name != "commitments" else ():
                changed = frame.copy()
                changed.loc[index, column] *= 0.9
                for line in moved_by(Case(run.case.settings, tables | {name: changed})):
                    assert column in cited[line][name].columns, (line, name, column)
                    assert tuple(frame.loc[index, list(keys)]) in cited[line][name].rows, (line, name, index)
                    checked.add(line)
    for setting in ("discount_rate", "payable_copper", "arsenic_free_pct", "arsenic_penalty_usd_t_per_pct"):
        settings = replace(run.case.settings, **{setting: 0.9 * getattr(run.case.settings, setting)})
        assert all(setting in cited[line]["case"].columns for line in moved_by(Case(settings, tables)))
    assert checked == set(MONEY_LINES)


@pytest.mark.slow
def test_a_trace_shows_the_rows_used_with_their_sources(runs):
    run = runs["market"]
    overhauls = records(tables_of(trace(run, "overhauls", "Smelter"))["Quantity times price, year by year"])
    # The long run pays the mean of 600,000 in 2030 and nothing in 2031, for ten years from 2032.
    assert [(row["Year"], row["× Price (US$)"]) for row in overhauls[:-1]] == [(2030, -6e5), (2032, -3e5)]
    assert overhauls[1]["× Times counted"] == pytest.approx(sum(1.1**-year for year in range(10)))

    freight = trace(run, "concentrate_freight")
    assert tables_of(freight)["The table concentrate_freight"].rows == [
        ["Mine", "Smelter", 2, "derived", f"derived: {MARKUP}"],
        ["Toll", "Smelter", 7, "no source", ""],
    ]
    assert freight.paragraphs[-1].endswith("Derived, 1; No source given, 1.")

    # The lot of 2010 is too old to count, and the private mine's concentrate is in another line.
    (grades,) = [table for title, table in tables_of(trace(run, "copper_sales")).items() if title.startswith("Grades")]
    assert grades.rows == [["Mine", 30, 1, "published", "published: a laboratory"]]

    tolls = tables_of(trace(run, "tolls"))
    price = tolls["The price of a tonne of concentrate (US$ per tonne)"].rows[0]
    assert price[2:] == pytest.approx([0.24 * 8000, -0.24 * 180, -80, -12, 1784.8])


@pytest.mark.slow
def test_the_price_of_acid_is_traced_to_where_it_came_from(runs):
    market, fixed = (trace(runs[kind], "acid_sales") for kind in ("market", "fixed price"))
    assert "acid_contracts" in [row[0] for row in tables_of(market)["What the market's price of acid rests on"].rows]
    assert "fixed that price at US$30.00/t" in fixed.paragraphs[1]
    assert not any("market" in title for title in tables_of(fixed))
    assert "in the smelters' accounts" in trace(runs["national"], "acid_sales").paragraphs[1]


@pytest.mark.slow
def test_a_trace_is_a_page_in_spanish_with_the_users_text_as_text(runs, tmp_path):
    write_page(trace(runs["market"], "concentrate_freight"), tmp_path / "trace.html", "es")
    page = (tmp_path / "trace.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("La tabla fletes_concentrado", "costo_usd_t", "&lt;img src=x&gt; {subject}"))
    assert not re.search("<img|Quantity|Kind of source", page)


@pytest.mark.slow
def test_what_cannot_be_traced_is_refused(runs, tmp_path):
    run = open_run(shutil.copytree(runs["market"].path, tmp_path / "run"))
    for address in (("smelting", "Nowhere"), ("npv", "Smelter"), ("profit",)):
        with pytest.raises(UsageError, match="has no figure"):
            trace(run, *address)
    stored = run.plan["money"]
    stored.loc[stored.line == "smelting", "discounted_usd"] *= 1.001
    with pytest.raises(AuditError, match="its parts add up to"):
        trace(run, "smelting")
    run.summary["value_added_usd"] += 1000
    with pytest.raises(AuditError, match="its parts add up to"):
        trace(run, "value_added")
    (run.path / "plan" / "money.parquet").write_bytes(b"")
    with pytest.raises(AuditError, match="has changed"):
        trace(run, "tolls")
