"""A warning where the end of the horizon, and not the case, may decide a plan or an answer."""

import math
from collections.abc import Sequence

from smelterplan.inputs.case.case import Case
from smelterplan.language.text import Text, Words
from smelterplan.records import Tables, scale_of
from smelterplan.report.facts import event_years

MOST_LAST_YEARS = 5
"""A decision is late if it falls in the last quarter of the horizon, or in this many last years if that is fewer."""
LARGE_SHARE = 0.1
"""Residual value counts as a large part of a figure if it is at least this share of it."""


def horizon_warning(case: Case, plans: Sequence[Tables], value_usd: float, residual_usd: float = 0) -> list[Text]:
    """One warning for these plans, or none. A case with a long run needs none.

    `value_usd` is what the plans are worth. `residual_usd` is residual value that the caller already knows to be a
    large part of its answer.
    """
    if case.long_run is not None:
        return []
    residual = max(map(residual_value_usd, plans), default=0.0)
    if residual < LARGE_SHARE * scale_of(value_usd):
        residual = 0.0
    signs = _late_decisions(case, plans)
    if residual_usd or residual:
        large = Text("{usd:musd} of the figures is residual value")
        signs.append(large(usd=residual_usd or residual))
    warning = Text(
        "Warning: the plan stops in {last}, and that may decide the answer: {signs}. Set years_after_horizon in the "
        "case, say to 30, so that later years count too."
    )
    return [warning(last=case.years[-1], signs=signs)] if signs else []


def residual_value_usd(plan: Tables) -> float:
    """The plan's residual value, discounted."""
    money = plan["money"]
    return float(money.discounted_usd[money.line == "residual_value"].sum())


def _late_decisions(case: Case, plans: Sequence[Tables]) -> list[Words]:
    """Clauses for up to three decisions that the end of the horizon may have caused.

    These are late closures and projects that the case did not impose, and projects that keep a residual value at a
    smelter that closes.
    """
    late = case.years[-min(math.ceil(len(case.years) / 4), MOST_LAST_YEARS) :]
    dated = case["commitments"].dropna(subset="year")
    imposed = set(zip(dated["name"], dated.year, strict=True))
    closes = Text("{name} closes in {year}")
    enters = Text("{name} enters service in {year}")
    stranded = Text("{name} keeps a residual value though its smelter closes")
    lives = case["projects"].set_index("project").life_years
    found: dict[str, Words] = {}
    for plan in plans:
        closures = event_years(case, plan, "closes")
        for name, year in closures.items():
            if year in late and (name, year) not in imposed:
                found.setdefault(name, closes(name=name, year=year))
        for row in plan["investments"].query("capex_usd > 0").itertuples():
            if row.smelter in closures and row.year + lives[row.project] > case.end_year:
                found.setdefault(row.project, stranded(name=row.project))
            elif row.year in late and (row.project, row.year) not in imposed:
                found.setdefault(row.project, enters(name=row.project, year=row.year))
    return list(found.values())[:3]
