"""A plan's years as the reader sees them. The long run is named by its span, and never as one year."""

import re

from smelterplan.inputs.case.case import Case
from smelterplan.language.text import Text, Words, YearSpan


def named(case: Case, year: float) -> int:
    """A year of a plan's tables, ready to be shown: the long run's year becomes a `YearSpan`."""
    return YearSpan.of(int(year), case.end_year - 1) if year == case.long_run else int(year)


def periods(case: Case) -> list[int]:
    """The case's years, followed by its long run if it has one, ready to be shown."""
    return [named(case, year) for year in case.periods]


def heading(year: int) -> Words:
    """A period as the title of a column."""
    return year.words if isinstance(year, YearSpan) else str(year)


def horizon(case: Case) -> Text:
    """All the years that a plan's value covers."""
    text = Text("{first} to {last}")
    if case.long_run is not None:
        text = Text("{first} to {last}, and a long run of {long_run}")(long_run=named(case, case.long_run))
    return text(first=case.years[0], last=case.years[-1])


def covered(case: Case) -> Words:
    """The first and last year that a plan's value covers, without setting the long run apart as `horizon` does."""
    first, last = case.years[0], case.end_year - 1
    return str(first) if first == last else Text("{first} to {last}")(first=first, last=last)


def when(year: int) -> Text:
    """The words that date an event, such as a closure."""
    if isinstance(year, YearSpan):
        return Text("for the long run, {year}")(year=year)
    return Text("in {year}")(year=year)


def long_run_note(case: Case) -> list[Text]:
    """How to read the long run's figures, if there is one."""
    if case.long_run is None:
        return []
    note = Text(
        "The long run, {years}, is planned as one period of like years, with the prices and forecasts of {last}. Its "
        "figures are those of one of its years, but for a closure or a restart, which is paid once. Discounted sums "
        "count all its years."
    )
    return [note(years=named(case, case.long_run), last=case.years[-1])]


def money_of(case: Case) -> Words:
    """The money that values are in, as the case words it. Only the usual wording, "real 2024 US$", is translated."""
    money = case.settings.money
    if not money:
        return Text("US$, of a year that the case does not state")
    if usual := re.fullmatch(r"real (\d{4}) US\$", money):
        return Text("real {year} US$")(year=usual[1])
    return money
