"""A pattern is one smelter's integer decisions over the whole horizon: what it builds, runs, idles and closes."""

from collections.abc import Callable

import numpy as np

from smelterplan.model.data import Data
from smelterplan.records import Tables
from smelterplan.solve.linear import Floats, Ints
from smelterplan.solve.problem import Problem

Pattern = bytes
Combination = tuple[Pattern, ...]
"""A pattern for each smelter."""


def pattern_of(values: Floats) -> Pattern:
    return (values > 0.5).astype(np.uint8).tobytes()


def values_of(pattern: Pattern) -> Floats:
    return np.frombuffer(pattern, dtype=np.uint8).astype(float)


def integer_columns(problem: Problem) -> list[Ints]:
    """By smelter, the columns that its pattern fixes."""
    integer = np.sort(np.concatenate([problem.numbers(name) for name in ("in_service", "running", "open", "idle")]))
    return [integer[problem.column_smelter[integer] == j] for j in range(problem.column_smelter.max() + 1)]


def combination_of(problem: Problem, x: Floats) -> Combination:
    return tuple(pattern_of(x[columns]) for columns in integer_columns(problem))


def combination_where(problem: Problem, chosen: Callable[[str, tuple], bool]) -> Combination:
    """The decisions for which `chosen(family, index)` holds."""
    return tuple(bytes(bool(chosen(*problem.columns[c])) for c in columns) for columns in integer_columns(problem))


def combination_in(problem: Problem, plan: Tables) -> Combination:
    """A stored plan's decisions. Its final year stands for any that follow."""
    built = plan["investments"].set_index("project").year.to_dict()
    running = plan["furnace_years"].set_index(["furnace", "year"]).running.to_dict()
    smelters = plan["smelter_years"].set_index(["smelter", "year"])
    states = {"running": running, "open": smelters.open.to_dict(), "idle": smelters.idle.to_dict()}
    last = plan["smelter_years"].year.max()

    def chosen(family: str, index: tuple) -> bool:
        *_, name, year = index
        if family == "in_service":
            return built.get(name, np.inf) <= year
        return states[family].get((name, min(year, last)), False)

    return combination_where(problem, chosen)


def with_decisions_fixed(problem: Problem, combination: Combination) -> Problem:
    """The problem with every integer fixed."""
    columns = np.concatenate(integer_columns(problem))
    return problem.with_linear(problem.linear.fixed(columns, values_of(b"".join(combination))))


def swapped(combination: Combination, smelter: int, pattern: Pattern) -> Combination:
    return (*combination[:smelter], pattern, *combination[smelter + 1 :])


def differences(problem: Problem, one: Combination, other: Combination) -> list[str]:
    """The projects, furnaces and smelters that two combinations decide differently."""
    columns = np.concatenate(integer_columns(problem))
    differing = columns[values_of(b"".join(one)) != values_of(b"".join(other))]
    names = {problem.columns[c] for c in differing}
    # Furnaces start and stop with projects and closures, so they are named only when nothing else differs.
    major = {index[-2] for family, index in names if family != "running"}
    return sorted(major or {index[-2] for _, index in names})


def simple_combinations(problem: Problem, data: Data, relaxed_x: Floats | None = None) -> list[Combination]:
    """Decisions that need no MILP: all as it is; closing or idling what may; and the relaxation's, rounded."""

    def as_it_is(family: str, index: tuple) -> bool:
        return index[-2] in {"running": data.start.ran, "open": data.start.open}.get(family, ())

    choices = [
        combination_where(problem, as_it_is),
        combination_where(problem, lambda family, i: as_it_is(family, i) and not data.smelters[i[0]].may_close),
    ]
    if problem.family("idle"):
        choices.append(combination_where(problem, lambda f, i: as_it_is("open" if f == "idle" else f, i)))
    if (x := relaxed_x) is not None:
        choices.append(combination_of(problem, x))
        choices.append(
            combination_where(problem, lambda f, i: x[problem.family(f)[i]] > (0.15 if f == "in_service" else 0.5))
        )
    return choices
