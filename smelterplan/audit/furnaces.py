"""Which furnaces run and how hard, and which smelters are open, idle or closed."""

import pandas as pd

from smelterplan.audit.books import Books, Key, its
from smelterplan.audit.investments import Capacity, Investment
from smelterplan.language.text import Text


def check_furnaces(books: Books, investments: list[Investment], capacity: Capacity) -> None:
    for name, furnace in books.furnaces.items():
        entries = {built.year for built in investments if built.project.unit == name}
        upgrades = [built for built in investments if built.project.replaces == name]
        ran = name in books.start.ran
        for year in books.years:
            key = name, year
            row = books.stated["furnace_years"][key]
            books.expect("furnace_years", key, capacity_t=capacity.whole[key])
            if row.running:
                idle = books.is_idle(furnace.smelter, year)
                most = 0.0 if idle else capacity.usable[key]
                limit = Text("the feed of an idle smelter") if idle else Text("its capacity")
                books.at_most("furnace_years", key, "feed_t", row.feed_t, most, limit)
                least = furnace.min_utilisation * most
                books.at_least("furnace_years", key, "feed_t", row.feed_t, least, its("min_utilisation"))
                if name in books.start.retired:
                    problem = Text("runs, but was replaced, or its smelter closed, before the horizon")
                    books.report("furnace_years", key, "running", problem)
                elif not ran and year not in entries:
                    problem = Text("runs, but did not run the year before, and none of its projects enters service")
                    books.report("furnace_years", key, "running", problem)
                for built in upgrades:
                    if built.year <= year:
                        problem = Text("runs, but {project} replaced it in {year}")(
                            project=built.project.project, year=built.year
                        )
                        books.report("furnace_years", key, "running", problem)
            else:
                books.at_most(
                    "furnace_years",
                    key,
                    "feed_t",
                    row.feed_t,
                    0.0,
                    Text("the feed of a furnace that does not run"),
                )
            ran = row.running


def check_smelters(books: Books) -> tuple[set[Key], set[Key]]:
    """Check openings, closures and idle years. Returns the smelter-years that are open, and those of a closure."""
    running = books.stated["furnace_years"].values()
    opened = {(books.furnaces[row.furnace].smelter, row.year) for row in running if row.running}
    closures = set()
    for name, smelter in books.smelters.items():
        kept, shut = _committed_years(books, name)
        was_open = name in books.start.open
        closed_in = None
        for year in books.years:
            key = name, year
            is_open = key in opened
            books.expect("smelter_years", key, open=is_open)
            if was_open and not is_open:
                closures.add(key)
                closed_in = year
                if not smelter.may_close and not shut:
                    books.report("smelter_years", key, "open", Text("closes, but may_close is false"))
            if is_open and closed_in is not None:
                books.report(
                    "smelter_years",
                    key,
                    "open",
                    Text("is open again, but its closure in {year} is final")(year=closed_in),
                )
            if is_open and year in shut:
                books.report("smelter_years", key, "open", Text("is open, against the commitment `close`"))
            if not is_open and year in kept:
                books.report("smelter_years", key, "open", Text("is not open, against the commitment `keep`"))
            if books.is_idle(name, year):
                _check_idle(books, key, is_open)
            was_open = is_open
    return opened, closures


def _check_idle(books: Books, key: Key, is_open: bool) -> None:
    name, year = key
    if not is_open:
        books.report("smelter_years", key, "idle", Text("is idle, but is not open"))
    if pd.isna(books.smelters[name].idle_cost_usd):
        books.report("smelter_years", key, "idle", Text("is idle, but has no idle_cost_usd"))
    if (keep := books.commitments.get(("keep", name))) and (pd.isna(keep.year) or year <= keep.year):
        books.report("smelter_years", key, "idle", Text("is idle, against the commitment `keep`"))


def _committed_years(books: Books, smelter: str) -> tuple[range, range]:
    """The years in which it must be open, and those in which it must not."""
    kept = shut = range(0)
    if keep := books.commitments.get(("keep", smelter)):
        last = books.years[-1] if pd.isna(keep.year) else int(keep.year)
        kept = range(books.years.start if smelter in books.start.open else last, last + 1)
    if close := books.commitments.get(("close", smelter)):
        shut = range(books.years.start if pd.isna(close.year) else int(close.year), books.years.stop)
    return kept, shut
