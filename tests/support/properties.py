"""What must hold of any case's proof, with no second solver. Each check gives its ending: a fault is in capitals."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from smelterplan.errors import InfeasibleError, InputError, SolveError
from smelterplan.inputs.case.build import input_tables
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.validation.validate import build_case
from smelterplan.records import scale_of
from tests.support.random_cases import random_case
from tests.support.solved import solved

ACID_PRICE = 30
REFUSED = "refused by name"
LIMITS = [
    ("projects", "max_size"),
    ("emission_limits", "max_t"),
    ("smelters", "max_feed_t"),
    ("budgets", "max_capex_usd"),
    ("precipitators", "capacity_nm3_h"),
    ("acid_plants", "capacity_nm3_h"),
]
_HISTORY = ("acid_contracts", "acid_history", "acid_price_history")
AMOUNTS = [
    (name, column.name)
    for name, table in TABLES.items()
    for column in table.columns
    if column.high and column.high > 1e4 and name not in (*_HISTORY, "scenarios", "published_names")
]


def raising_a_limit(seed):
    """Raising a size or a cap, or adding a project, never puts the bound below the old plan."""
    random = np.random.default_rng([seed, 1])
    case = _drawn(seed, random)
    if case is None:
        return REFUSED
    old = _planned(case, seed)
    if isinstance(old, str):
        return old
    tables = _copies(case)
    for name, column in LIMITS:
        raised = np.maximum(tables[name][column], [_magnitude(random, 13) for _ in tables[name].index])
        tables[name][column] = tables[name][column].mask(random.random(len(raised)) < 0.5, raised)
    if random.random() < 0.5:
        sizes, unit = sorted(_magnitude(random) for _ in range(2)), random.choice(["Anew", "Bold", "Besp", "Bacid"])
        project = {"project": "More", "unit": unit, "min_size": sizes[0], "max_size": sizes[1], "earliest_year": 2000}
        costs = {"fixed_capex_usd": _magnitude(random), "capex_usd_per_size": 200, "lead_years": 0, "life_years": 9}
        tables["projects"] = pd.concat([tables["projects"], pd.DataFrame([project | costs])], ignore_index=True)
    freer = _valid(case.settings, tables)
    if freer is None:
        return REFUSED
    new = _planned(freer, seed)
    if isinstance(new, str):
        return "FALSE INFEASIBLE" if new == "no plan" else new
    return _compared(old, new, 1)


def another_currency(seed):
    """Stating all money in another unit scales the value: each plan is within the other's bound."""
    random = np.random.default_rng([seed, 2])
    case, factor = _small(seed), 10 ** random.uniform(-3, 7)
    tables = _copies(case)
    for frame in tables.values():
        frame[[column for column in frame if "_usd" in column]] *= factor
    penalty = case.settings.arsenic_penalty_usd_t_per_pct * factor
    restated = _valid(replace(case.settings, arsenic_penalty_usd_t_per_pct=penalty), tables)
    if restated is None:
        return REFUSED
    old, new = _planned(case, seed), _planned(restated, seed, ACID_PRICE * factor)
    if isinstance(old, str) or isinstance(new, str):
        return old if old == new else new if str(new).isupper() else "FALSE INFEASIBLE"
    return next(filter(str.isupper, [_compared(old, new, factor), _compared(new, old, 1 / factor)]), "holds")


def following_a_remedy(seed):
    """Each remedy of a case with no plan gives a plan."""
    random = np.random.default_rng([seed, 3])
    case = _overconstrained(_small(seed), random)
    if case is None:
        return REFUSED
    try:
        solved(case, **_view(seed))
    except InfeasibleError as error:
        first = [cause for cause in error.causes if not cause.startswith("Or instead")]
        others = [re.split(r"(?<=\.) ", cause.removeprefix("Or instead: ")) for cause in error.causes[len(first) :]]
        endings = [_planned(followed(case, remedy), seed) for remedy in (first, *others)]
        return "FAILED REMEDY" if any(isinstance(ending, str) for ending in endings) else "holds"
    except SolveError:
        return "UNDECIDED"
    return "needs no remedy"


def followed(case, remedy):
    """The case with the changes that these lines ask for, made as a reader would make them."""
    tables = _copies(case)
    for line in remedy:
        owner, years, change = re.fullmatch(r"(.+?)(?:, (\d{4}(?: to \d{4})?))?: (.+)\.", line).groups()
        if found := re.fullmatch(r"\w+ (?:the (\w+) limit )?(\w+) in (\w+) from (\S+) to (\S+)", change):
            what, column, name, *figures = found.groups()
            frame, (stated, needed) = tables[name], (float(figure.replace(",", "")) for figure in figures)
            rows = np.isclose(frame[column], stated, rtol=1e-8, atol=0)
            rows &= True if name == "budgets" else frame.iloc[:, 0] == owner
            rows &= frame.iloc[:, 1] == what if what else True
            rows &= frame.year.between(int(years[:4]), int(years[-4:])) if "year" in frame else True
            frame.loc[rows, column] = needed
        elif change.startswith("let it close"):
            tables["smelters"].loc[tables["smelters"].smelter == owner, "may_close"] = True
        elif found := re.fullmatch(r"drop the commitment to (keep|close|build) (.+)", change):
            action, name = found[1], found[2] if found[1] == "build" else owner
            tables["commitments"] = tables["commitments"].query("action != @action or name != @name", local_dict={
                "action": action, "name": name
            })  # fmt: skip
        else:
            assert owner == "The cause", line
    return build_case(case.settings, tables, validate=False)


def _small(seed):
    case = random_case(seed, years=1 + seed // 8 % 2, further=seed // 2 % 2, tight=seed // 4 % 2)
    return build_case(replace(case.settings, years_after_horizon=10 * (seed % 5 == 0)), _copies(case), validate=False)


def _drawn(seed, random):
    """A small case, in which up to two amounts have any magnitude."""
    case = _small(seed)
    tables = _copies(case)
    amounts = [(name, column) for name, column in AMOUNTS if len(tables[name])]
    for _ in range(random.integers(3)):
        name, column = amounts[random.integers(len(amounts))]
        tables[name].loc[random.integers(len(tables[name])), column] = _magnitude(random)
    return _valid(case.settings, tables)


def _overconstrained(case, random):
    tables = _copies(case)
    tables["smelters"]["may_close"] = random.random(2) < 0.2
    for name, column in (("emission_limits", "max_t"), ("budgets", "max_capex_usd"), ("smelters", "max_feed_t")):
        tables[name][column] *= [
            10 ** random.uniform(-8, 0) if random.random() < 0.3 else 1 for _ in tables[name].index
        ]
    limits, forecast = tables["emission_limits"], tables["concentrate_forecast"]
    limits["min_capture"] = limits.min_capture.mask(limits.min_capture.notna(), random.uniform(0.5, 1, len(limits)))
    forecast["min_smelted_t"] = forecast.production_t * random.random(len(forecast)) * (random.random() < 0.4)
    promises = [("keep", "B"), *(("build", project) for project in tables["projects"].project)]
    made = [{"action": action, "name": name} for action, name in promises if random.random() < 0.1]
    tables["commitments"] = pd.concat([tables["commitments"], pd.DataFrame(made)], ignore_index=True)
    return _valid(case.settings, tables)


def _magnitude(random, greatest=15):
    return 10 ** random.uniform(-3, greatest)


def _copies(case):
    return {name: frame.copy() for name, frame in input_tables(case).items()}


def _valid(settings, tables):
    try:
        return build_case(settings, tables)
    except InputError as error:
        assert all(fault.column for fault in error.faults)
        return None


def _view(seed, acid_price=ACID_PRICE):
    view = {"objective": "national"} if seed % 2 else {"acid_price": acid_price}
    return view | {"threads": 1, "time_limit": 20}


def _planned(case, seed, acid_price=ACID_PRICE):
    """Its value and its bound, or why it has none."""
    try:
        outcome = solved(case, **_view(seed, acid_price)).outcome
    except InfeasibleError:
        return "no plan"
    except SolveError:
        return "UNDECIDED"
    if seed % 2:
        value, bound = outcome.national_value_usd, outcome.national_bound_usd
    else:
        value, bound = outcome.value_added_usd, outcome.bound_usd
    return "NO BOUND" if bound is None else (value, bound)


def _compared(old, new, factor):
    """The old plan, with its value times this factor, is a plan of the new case."""
    rounding = 1e-5 * max(scale_of(new[0]), factor * scale_of(old[0]))
    return "FALSE BOUND" if new[1] < factor * old[0] - rounding else "holds"


PROPERTIES = (raising_a_limit, another_currency, following_a_remedy)
