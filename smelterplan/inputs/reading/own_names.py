"""A fault in the user's own words: tables and columns are called what their files call them."""

from collections.abc import Iterable
from dataclasses import replace

from smelterplan.errors import Fault
from smelterplan.inputs.case.spelling import slug
from smelterplan.inputs.reading.layout import RawTable


def in_own_names(fault: Fault, raws: Iterable[RawTable]) -> Fault:
    """The fault with Spanish names for the tables and columns that have them in the user's files.

    Where two of `raws` spell a column differently, the later one wins.
    """
    names = {}
    for raw in raws:
        if slug(raw.table.spanish) in slug(raw.file.lower()):
            names[raw.table.name] = raw.table.spanish
        names |= {name: text for name, text in raw.headers.items() if slug(text) == slug(raw.table[name].spanish)}
    return replace(fault, problem=fault.problem.with_names(names), fix=fault.fix.with_names(names))
