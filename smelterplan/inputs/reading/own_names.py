"""A fault in the user's own words: tables and columns are called what their files call them."""

import re
from collections.abc import Iterable
from dataclasses import replace

from smelterplan.errors import Fault
from smelterplan.inputs.case.spelling import slug
from smelterplan.inputs.reading.layout import RawTable

# Quoted text is the user's own. A name of one word is taken for a table's only after "to", "in" or "table".
_NAME = re.compile(r"'[^']*'|\b[a-z][a-z0-9]*(?:_[a-z0-9]+)+\b|(?:(?<=\bto )|(?<=\bin )|(?<=table ))[a-z]+s\b")


def in_own_names(fault: Fault, raws: Iterable[RawTable]) -> Fault:
    """Where two of `raws` spell a column differently, the later wins."""
    names = {}
    for raw in raws:
        if slug(raw.table.spanish) in slug(raw.file.lower()):
            names[raw.table.name] = raw.table.spanish
        names |= {name: text for name, text in raw.headers.items() if slug(text) == slug(raw.table[name].spanish)}

    def renamed(text: str) -> str:
        return _NAME.sub(lambda found: names.get(found[0], found[0]), text)

    return replace(fault, problem=renamed(fault.problem), fix=renamed(fault.fix))
