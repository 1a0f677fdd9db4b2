"""The trace of one figure: its terms as the audit recomputes them, checked against the figure and put in words."""

from smelterplan.audit.books import Books, agree
from smelterplan.audit.money import BASELINE_ITEM, Entry, entries_of
from smelterplan.errors import AuditError, UsageError
from smelterplan.inputs.case.spelling import quoted
from smelterplan.language import terms
from smelterplan.language.phrases import joined
from smelterplan.language.text import Text, Words
from smelterplan.report import periods
from smelterplan.report.rendering.blocks import Block, Document, Section, Table
from smelterplan.report.trace import amounts, input_rows
from smelterplan.report.trace.citations import citations
from smelterplan.report.trace.figures import BASELINE, LINE_NAMES, NPV, VALUE_ADDED, Address, figures_of
from smelterplan.report.trace.formulas import discounting, formula
from smelterplan.runs.folder import Run
from smelterplan.system.files import changed_files

_ROUNDING_USD = 100.0
"""How far a sum may be from its figure, beyond the audit's relative tolerance. The table shows US$100,000."""
_LEAST_TERM_USD = 0.001
"""A smaller term is the solver's noise, or has no price, and is not shown."""

_INPUTS = Text("The inputs behind it")


def trace(run: Run, line: str, smelter: str = "") -> Document:
    """Explain a figure of `money_table`: its formula, the terms that add up to it, and the input rows that they use."""
    _refuse_changed_files(run)
    figure = figures_of(run).get(Address(line, smelter))
    if figure is None:
        problem = Text("The money table of {run} has no figure {address}. Choose one that it shows.")
        raise UsageError(problem(run=run.name, address=quoted(f"{line} {smelter}".strip())))
    books = Books(run.case, run.plan, run.options)
    entries = _entries_behind(books, line, smelter)
    items = {entry.item for entry in entries}
    cited = citations(books, entries)
    used = input_rows.used_rows(run.case, cited)
    market = input_rows.market_rows(run.case) if "acid_sold" in items and run.options.acid_price is None else {}
    all_rows = input_rows.together(used, market)
    name = terms.with_unit(LINE_NAMES[line], smelter) if smelter else LINE_NAMES[line]

    if line in (NPV, VALUE_ADDED):
        answer = amounts.by_line(books, entries, less_baseline=line == VALUE_ADDED)
        sections = [Section(_INPUTS, [input_rows.counts_table(all_rows, Text("By table and kind of source"))])]
    else:
        answer = amounts.by_item(books, entries)
        inputs = input_rows.row_tables(run.case, cited, used)
        if market:
            inputs.append(input_rows.counts_table(market, Text("What the market's price of acid rests on")))
        sections = [Section(Text("How it adds up"), _terms(run, books, entries)), Section(_INPUTS, inputs)]
    _refuse_other_sum(run, name, figure, answer)

    stated = Text("{name}: {usd:musd}, discounted to {year}.")(name=name, usd=figure, year=run.case.years[0])
    paragraphs = [stated, joined(formula(run, line, items))]
    paragraphs += [input_rows.kinds_sentence(all_rows)] if all_rows else []
    subtitle = joined([run.case.settings.name, run.name, periods.horizon(run.case), periods.money_of(run.case)], " · ")
    return Document(name, paragraphs, sections, subtitle, answer)


def _entries_behind(books: Books, line: str, smelter: str) -> list[Entry]:
    entries = [entry for entry in entries_of(books) if abs(entry.usd) >= _LEAST_TERM_USD]
    if line in (NPV, VALUE_ADDED):
        return entries
    if line == BASELINE:
        return [entry._replace(quantity=-entry.quantity) for entry in entries if entry.item == BASELINE_ITEM]
    return [entry for entry in entries if entry.line == line and smelter in ("", entry.smelter)]


def _terms(run: Run, books: Books, entries: list[Entry]) -> list[Block]:
    reaches_long_run = any(entry.year == run.case.long_run for entry in entries)
    blocks: list[Block] = [*discounting(run, reaches_long_run), amounts.by_term(books, entries)]
    prices = amounts.concentrate_prices(books, entries)
    return [*blocks, prices] if prices else blocks


def _refuse_changed_files(run: Run) -> None:
    """The sources shown must be those that the plan was made from. The iterations play no part, and are not read."""
    hashes = {
        name: digest for name, digest in run.manifest.get("files", {}).items() if not name.startswith("iterations")
    }
    for name, problem in changed_files(run.path, hashes).items():
        refusal = Text("No figure can be traced: {path} {problem}. `smelterplan audit` says more.")
        raise AuditError(refusal(path=run.path / name, problem=problem))


def _refuse_other_sum(run: Run, name: Words, figure: float, parts: Table) -> None:
    total = parts.rows[-1][-1]
    if not agree(float(figure), total, _ROUNDING_USD):
        problem = Text(
            "{name} is {figure:usd} in the run {run}, but its parts add up to {total:usd}. Do not quote it. "
            "`smelterplan audit` says more."
        )
        raise AuditError(problem(name=name, figure=figure, run=run.name, total=total))
