"""Keeping a list of faults readable when one mistake repeats down a long file."""

from dataclasses import replace

from smelterplan.errors import Fault
from smelterplan.language.text import Text

MOST_LISTED = 50
"""Faults of one kind in one column that are listed row by row. The rest are counted."""


def and_more(listed: list[Fault], count: int) -> list[Fault]:
    """`listed`, with the last one saying how many of `count` are left out."""
    if count <= len(listed):
        return listed
    last = listed[-1]
    problem = Text("{problem}; {count:0} more rows are like it")
    return [*listed[:-1], replace(last, problem=problem(problem=last.problem, count=count - len(listed)))]
