"""What a run says of the country: its plan's national value, and how the country's best plan differs."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from smelterplan.errors import SmelterplanError
from smelterplan.inputs.case.case import Case
from smelterplan.language import terms
from smelterplan.language.phrases import joined
from smelterplan.language.shipped import as_written
from smelterplan.language.text import Text, Words
from smelterplan.market.national_value import national_tables
from smelterplan.report.decisions import changes, decisions_of
from smelterplan.report.horizon_warning import horizon_warning
from smelterplan.report.rendering.blocks import Block, Column, Table
from smelterplan.report.two_views import differ_in_value, why_they_differ
from smelterplan.runs.folder import NATIONAL, Run
from smelterplan.runs.resume import damaged_files

COUNTRYS_BEST = Text("The country's best")


def national_run(run: Run) -> Run | None:
    """The run of the country's best plan that was made beside this one. None unless it has a plan and is undamaged."""
    try:
        best = run.national
        return best if best and best.finished and best.has_plan and not damaged_files(best) else None
    except SmelterplanError:
        return None


def country_lines(run: Run) -> list[Text]:
    """Sentences on the plan's national value, and on how the country's best plan differs. The run must have a plan.

    There are none for a run from a release that did not compute the national value.
    """
    if "national_value_usd" not in run.summary:
        return []
    value = run.summary["national_value_usd"]
    if value is None:
        none = Text("The plan has no national value. {why}")
        return [none(why=as_written(joined(national_tables(run.case, run.plan)[1])))]
    if run.is_national:
        return []
    worth = Text("To the country, this plan is worth {usd:musd}.")
    lines = [] if run.alternatives else [worth(usd=value)]
    if best := national_run(run):
        return [*lines, _against_best(run, best), *why_they_differ(run, best)]
    if (run.path / NATIONAL).exists():
        missing = Text(
            "The country's best plan is not known: its run, in {path}, failed, is unfinished or has been changed."
        )
        lines.append(missing(path=f"{NATIONAL}/"))
    return lines


def horizon_lines(run: Run) -> list[Text]:
    """The warning about the horizon, if the run's plan or the country's best needs it. The run must have a plan."""
    plans = [plan_run.plan for plan_run in (run, national_run(run)) if plan_run]
    return horizon_warning(run.case, plans, run.summary["value_added_usd"])


def _against_best(run: Run, best: Run) -> Text:
    """A sentence on how much more the country's best plan is worth than the run's, and what it does differently."""
    value = run.summary["national_value_usd"]
    gain = best.summary["national_value_usd"] - value
    bound = best.summary["national_bound_usd"]
    more: Words = Text("{gain:musd} more (with no proven limit)")(gain=gain)
    if bound is not None:
        more = Text("{gain:musd} more (at most {most:musd})")(gain=gain, most=bound - value)
    if run.alternatives:
        more = Text("{more} than plan A")(more=more)
    if differs := changes(decisions_of(run.case, run.plan), decisions_of(best.case, best.plan)):
        return Text("The country's best plan is worth {more}: it {changes}.")(more=more, changes=differs)
    if bound is not None and not run.alternatives and not differ_in_value(run, best):
        return Text("The two views agree: no plan can give the country over {most:musd} more.")(most=bound - value)
    return Text("The country's best plan has the same investments and closures, and is worth {more}.")(more=more)


def who_pays_blocks(case: Case, columns: Sequence[tuple[Words, pd.Series]], title: Words) -> list[Block]:
    """A table of each party's gain, with a column for each change, and how to read it."""
    rows: list[list[Any]] = [[name, *(gains[party] for _, gains in columns)] for party, name in terms.PARTIES.items()]
    rows.append([Text("The country"), *(gains.sum() for _, gains in columns)])
    header = [Column(Text("Who")), *(Column(name, "+m") for name, _ in columns)]
    note = Text(
        "A loss is negative. The total rests on no acid contract, but its split rests on the market's prices, and has "
        "no proven range."
    )
    blocks: list[Block] = [Table(header, rows, terms.with_unit(title, terms.MILLION_USD), strong=[len(rows) - 1]), note]
    if case["acid_forecast"].state_demand_t.isna().all():
        blocks.append(Text("The case gives no state_demand_t, so all buyers count as private."))
    return blocks
