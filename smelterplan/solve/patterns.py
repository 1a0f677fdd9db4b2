"""A pattern is one smelter's integer decisions over the whole horizon: what it builds, runs, idles and closes."""

from collections.abc import Callable

import numpy as np

from smelterplan.model.data import Data
from smelterplan.records import Tables
from smelterplan.solve.linear import Floats
from smelterplan.solve.problem import Problem

Pattern = bytes
"""One byte, 0 or 1, for each of a smelter's binaries, in the order of `Problem.integer_columns`. It is hashable."""
Combination = tuple[Pattern, ...]
"""A pattern for each smelter."""


def pattern_of(values: Floats) -> Pattern:
    return (values > 0.5).astype(np.uint8).tobytes()


def values_of(pattern: Pattern) -> Floats:
    return np.frombuffer(pattern, dtype=np.uint8).astype(float)


def pattern_position(problem: Problem, column: int) -> tuple[int, int]:
    """Return the smelter that a binary belongs to, and the binary's position in that smelter's pattern."""
    smelter = int(problem.column_smelter[column])
    return smelter, int(np.searchsorted(problem.integer_columns[smelter], column))


def combination_of(problem: Problem, x: Floats) -> Combination:
    """Return the decisions of a solution, rounded."""
    return tuple(pattern_of(x[columns]) for columns in problem.integer_columns)


def combination_where(problem: Problem, chosen: Callable[[str, tuple], bool]) -> Combination:
    """Return the combination in which a binary is 1 exactly when `chosen(family, index)` is true."""
    return tuple(bytes(bool(chosen(*problem.columns[c])) for c in columns) for columns in problem.integer_columns)


def combination_in(problem: Problem, plan: Tables) -> Combination:
    """Return the decisions of a stored plan. If the problem has later years, they repeat the plan's last."""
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
    """Return the problem with every integer fixed as in this combination."""
    columns = np.concatenate(problem.integer_columns)
    return problem.with_linear(problem.linear.fixed(columns, values_of(b"".join(combination))))


def swapped(combination: Combination, smelter: int, pattern: Pattern) -> Combination:
    """Return the combination with one smelter's pattern replaced."""
    return (*combination[:smelter], pattern, *combination[smelter + 1 :])


def halfway(problem: Problem, one: Combination, other: Combination) -> list[Combination]:
    """Return `one` with part of a smelter's change to `other`: that of one project, or that before or from some year.

    Some of these break the model's rules, and so have no plan.
    """
    found = []
    for j, columns in enumerate(problem.integer_columns):
        if one[j] == other[j]:
            continue
        names = [problem.columns[c] for c in columns]
        years = np.array([index[-1] for _, index in names])
        projects = np.array([index[-2] if family == "in_service" else "" for family, index in names])
        parts = [*(years >= year for year in np.unique(years)), *(projects == name for name in np.unique(projects))]
        for part in (*parts, *np.logical_not(parts)):
            found.append(swapped(one, j, pattern_of(np.where(part, values_of(other[j]), values_of(one[j])))))
    return [combination for combination in dict.fromkeys(found) if combination not in (one, other)]


def differing_decisions(problem: Problem, one: Combination, other: Combination) -> list[str]:
    """Name the projects, furnaces and smelters that two combinations decide differently."""
    columns = np.concatenate(problem.integer_columns)
    differing = columns[values_of(b"".join(one)) != values_of(b"".join(other))]
    names = {problem.columns[c] for c in differing}
    # Furnaces start and stop with projects and closures, so they are named only when nothing else differs.
    major = {index[-2] for family, index in names if family != "running"}
    return sorted(major or {index[-2] for _, index in names})


def simple_combinations(problem: Problem, data: Data, relaxed_x: Floats | None = None) -> list[Combination]:
    """Return decisions that need no MILP, for when time is short.

    They are: leave everything as it is; close every smelter that may close; idle every smelter, if the case allows
    idling; and two roundings of `relaxed_x`, a solution of the LP relaxation.
    """

    def as_it_is(family: str, index: tuple) -> bool:
        active_at_start = {"running": data.start.ran, "open": data.start.open}
        return index[-2] in active_at_start.get(family, ())

    def closed_where_allowed(family: str, index: tuple) -> bool:
        return as_it_is(family, index) and not data.smelters[index[0]].may_close

    def all_idle(family: str, index: tuple) -> bool:
        return as_it_is("open" if family == "idle" else family, index)

    combinations = [combination_where(problem, as_it_is), combination_where(problem, closed_where_allowed)]
    if problem.family("idle"):
        combinations.append(combination_where(problem, all_idle))
    if relaxed_x is not None:

        def rounded_towards_building(family: str, index: tuple) -> bool:
            return relaxed_x[problem.family(family)[index]] > (0.15 if family == "in_service" else 0.5)

        combinations += [combination_of(problem, relaxed_x), combination_where(problem, rounded_towards_building)]
    return combinations
