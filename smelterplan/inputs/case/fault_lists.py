"""Keeping a list of faults readable when one mistake repeats down a long file."""

from dataclasses import replace

from smelterplan.errors import Fault

MOST_LISTED = 50
"""Faults of one kind in one column that are listed row by row. The rest are counted."""


def and_more(listed: list[Fault], count: int) -> list[Fault]:
    """`listed`, with the last one saying how many of `count` are left out."""
    if count <= len(listed):
        return listed
    last = listed[-1]
    return [*listed[:-1], replace(last, problem=f"{last.problem}; {count - len(listed):,} more rows are like it")]
