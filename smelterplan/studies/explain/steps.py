"""Putting the changes into steps: few enough to plan, and each ending in a valid case."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

from smelterplan.errors import InputError
from smelterplan.inputs.case.case import Case
from smelterplan.market.national_value import cost_without_smelters
from smelterplan.market.regression import estimate
from smelterplan.studies.explain.changes import HORIZON, Between, Change, Step

MOST_STEPS = 8
"""An explanation takes one plan fewer than it has steps."""


class Route(NamedTuple):
    steps: list[Step]
    cases: list[Case]
    """The case after each step but the last, which ends in the new case itself."""
    is_shortened: bool
    """Whether changes were grouped only to keep within `MOST_STEPS`."""


def route(between: Between, *, horizon: bool, national: bool) -> Route:
    """The steps from the old case to the new. If the `horizon` moves, that is the first."""

    @cache
    def case_with(taken: frozenset[Change]) -> Case | None:
        try:
            case = between.case_with(taken)
            estimate(case)
            if national:
                cost_without_smelters(case)
        except InputError:
            return None
        return case

    first: list[Step] = [(HORIZON,)] if horizon else []
    apart = _joined_by_names(between)
    waiting = [*first, *_shortened(apart, MOST_STEPS - len(first))]
    is_shortened = len(waiting) < len(first) + len(apart)
    steps: list[Step] = []
    cases: list[Case] = []

    def case_after(more: Sequence[Step]) -> Case | None:
        return case_with(frozenset(_flat([*steps, *more])))

    while waiting:
        together = _with_what_it_needs(waiting, lambda more: case_after(more) is not None)
        waiting = [step for step in waiting if step not in together]
        if waiting and (case := case_after(together)):
            cases.append(case)
        steps.append(_flat(together))
    return Route(steps, cases, is_shortened)


def _flat(steps: Sequence[Step]) -> Step:
    return tuple(change for step in steps for change in step)


def _merged(steps: list[Step], chosen: Sequence[Step]) -> list[Step]:
    """The steps, with the chosen ones made one, in the place of the first of them."""
    return [_flat(chosen) if step == chosen[0] else step for step in steps if step not in chosen[1:]]


def _joined_by_names(between: Between) -> list[Step]:
    """A step for each change, but one for all the rows of a smelter, or of any other thing, that comes or goes."""
    names = {change: between.passing_names(change) for change in between.changes}
    steps: list[Step] = [(change,) for change in names]
    for name in sorted(set().union(*names.values())):
        steps = _merged(steps, [step for step in steps if any(name in names[change] for change in step)])
    return steps


def _shortened(steps: list[Step], most: int) -> list[Step]:
    """At most this many steps. The tables with the most are made one step each, and then the smallest neighbours."""
    for table, _ in Counter(step[0].table for step in steps).most_common():
        if len(steps) > most:
            steps = _merged(steps, [step for step in steps if step[0].table == table])
    while len(steps) > most:
        pairs = [steps[index : index + 2] for index in range(len(steps) - 1)]
        steps = _merged(steps, min(pairs, key=lambda pair: len({change.table for change in _flat(pair)})))
    return steps


def _with_what_it_needs(waiting: list[Step], is_valid: Callable[[Sequence[Step]], bool]) -> list[Step]:
    """The first of the waiting steps, and those of the others without which it would give an invalid case.

    All of them together give the new case, which is valid. So others are left out for as long as the case stays valid:
    a table's at a time, since they may need each other, and then singly, the last first.
    """
    first, *others = waiting
    if not others or is_valid([first]):
        return [first]
    tables = dict.fromkeys(step[0].table for step in reversed(others))
    by_table = [[step for step in others if step[0].table == table] for table in tables]
    for left_out in (*by_table, *([step] for step in reversed(others))):
        rest = [step for step in others if step not in left_out]
        if rest != others and is_valid([first, *rest]):
            others = rest
    return [first, *others]
