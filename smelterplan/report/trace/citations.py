"""Which rows and columns of the case the terms of a figure use."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from smelterplan.audit.books import Books, Key
from smelterplan.audit.money import Entry
from smelterplan.inputs.case.long_run import CALENDAR_YEARS
from smelterplan.inputs.case.pollutants import POLLUTANTS
from smelterplan.report.trace.items import ITEMS


@dataclass
class Cited:
    """The part of one table that is used. Each row is given by its keys."""

    rows: set[Key] = field(default_factory=set)
    columns: set[str] = field(default_factory=set)


def citations(books: Books, entries: Iterable[Entry]) -> dict[str, Cited]:
    """By table. `case` stands for the settings, and `grades` for the means of the assays."""
    in_use = _in_use(books)
    cited: dict[str, Cited] = defaultdict(Cited)
    cited["case"].columns.add("discount_rate")
    if books.case.long_run is not None:
        cited["case"].columns.add("years_after_horizon")
    for entry in entries:
        for table, columns in _uses(entry).items():
            cited[table].columns.update(columns.split())
            cited[table].rows.update(_rows(books, entry, table, in_use))
    return dict(cited)


def _uses(entry: Entry) -> Mapping[str, str]:
    uses = dict(ITEMS[entry.item].uses)
    if entry.item == "emitted":
        pollutant = POLLUTANTS[entry.subject]
        uses |= {"gas_stages": pollutant.stage_column, "acid_plants": pollutant.removal_column or "conversion"}
        uses |= {"precipitators": pollutant.removal_column} if pollutant.removal_column else {}
        uses |= {"grades": f"{pollutant.element}_pct"} if pollutant.element else {}
    return uses


def _rows(books: Books, entry: Entry, table: str, in_use: Mapping[Key, set[Key]]) -> Iterable[Key]:
    """The keys of the rows of `table` that the entry uses."""
    about = ITEMS[entry.item].about
    if table == about or (table, about) == ("grades", "concentrators"):
        return [(entry.subject,)]
    forecast_year = min(entry.year, books.horizon[-1])
    match table:
        case "case":
            return []
        case "smelters":
            return [(entry.smelter,)]
        case "prices":
            return [(forecast_year,)]
        case "concentrate_forecast":
            return [(entry.subject, forecast_year)]
        case "concentrate_freight":
            return [(entry.subject, entry.smelter)]
        case "emission_prices":
            row = books.in_force(table, entry.year, smelter=entry.smelter, pollutant=entry.subject)
            return [(row.smelter, row.pollutant, row.from_year)]
        case "smelter_calendar":
            return _calendar_rows(books, entry)
    return in_use[table, entry.smelter, entry.year]


def _calendar_rows(books: Books, entry: Entry) -> list[Key]:
    """The row of the entry's year. For the long run, the rows that its mean is taken over."""
    if entry.year != books.case.long_run:
        return [(entry.smelter, entry.year)]
    rows = books.inputs("smelter_calendar", "smelter", "year")
    last = max([*books.horizon, *(year for _, year in rows)])
    return [(smelter, year) for smelter, year in rows if smelter == entry.smelter and year > last - CALENDAR_YEARS]


def _in_use(books: Books) -> dict[Key, set[Key]]:
    """The concentrates, furnaces, stages and gas plants that the plan uses, by their table, smelter and year."""
    used: dict[Key, set[Key]] = defaultdict(set)
    for concentrator, smelter, year in books.stated["shipments"]:
        used["grades", smelter, year].add((concentrator,))
    precipitators = {row.smelter: name for name, row in books.precipitators.items()}
    for name, stage, route, year in books.stated["gas_routing"]:
        furnace = books.furnaces[name]
        used["furnaces", furnace.smelter, year].add((name,))
        used["gas_stages", furnace.smelter, year].add((furnace.technology, stage))
        if route != "vent":
            used["precipitators", furnace.smelter, year].add((precipitators[furnace.smelter],))
        if route in books.acid_plants:
            used["acid_plants", furnace.smelter, year].add((route,))
    return used
