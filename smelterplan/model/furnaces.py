"""Furnaces: whether each runs, and what it can smelt.

A furnace of an idle smelter still counts as running, so that it may work again. It *works* if its smelter operates too.
"""

import math

import pyomo.environ as pyo

from smelterplan.model.data import Data
from smelterplan.model.projects import added, enters, in_service, not_ready
from smelterplan.model.rules import Expression, Model, Rows, add_families, variable
from smelterplan.model.smelters import operating


def add_variables(model: Model, data: Data, within_limits: bool) -> None:
    furnaces = [(j, k.furnace, t) for j, t in data.smelter_years for k in data.usable_furnaces(j, t)]
    site = {j: smelter.max_feed_t / 1e3 if within_limits else math.inf for j, smelter in data.smelters.items()}
    most = {
        (j, k, t): min(data.availability(j, t) * (model.big_m.capacity(k, t) / 1e3), site[j]) for j, k, t in furnaces
    }
    model.running = variable(dict.fromkeys(furnaces, 1), pyo.Binary)
    model.feed = variable(dict(most))
    model.added_running = variable({(j, k, t): None for j, k, t in furnaces if data.projects_by(k, t)})
    model.not_ready_running = variable({(j, k, t): None for j, k, t in furnaces if data.ramping(k, t)})
    model.working = variable({(j, k, t): 1 for j, k, t in furnaces if data.may_idle(j)})


def add(model: Model, data: Data) -> None:
    families = added_capacity, furnace_capacity, min_utilisation, no_restart, replacement, ramp_up, idle_furnaces
    add_families(model, data, *families)


def works(model: Model, j: str, k: str, t: int) -> Expression:
    return (model.working if (j, k, t) in model.working else model.running)[j, k, t]


def whole_capacity(model: Model, data: Data, j: str, k: str, t: int) -> Expression:
    """A furnace's listed capacity and the full size of its projects, if it works; and 0 if not."""
    listed = model.big_m.listed[k] / 1e3 * works(model, j, k, t)
    return listed + model.added_running[j, k, t] if (j, k, t) in model.added_running else listed


def usable_capacity(model: Model, data: Data, j: str, k: str, t: int) -> Expression:
    """The whole capacity, less what is not ready yet, times the share of the year in which the smelter is available."""
    whole = whole_capacity(model, data, j, k, t)
    ready = whole - model.not_ready_running[j, k, t] if (j, k, t) in model.not_ready_running else whole
    return data.availability(j, t) * ready


def added_capacity(model: Model, data: Data) -> Rows:
    """added_running = works × the sizes in service, written without the product."""
    for (j, k, t), active in model.added_running.items():
        most = model.big_m.capacity(k, t) / 1e3 - model.big_m.listed[k] / 1e3
        unused = added(model, data, k, t) - active
        yield (j, k, "built", t), unused >= 0
        yield (j, k, "on", t), active <= most * works(model, j, k, t)
        # A furnace that needs its one project to run at all is unused only when that project is in service.
        only = data.projects_by(k, t)
        present = in_service(model, only[0], t) if len(only) == 1 and k not in data.start.ran else 1
        yield (j, k, "off", t), unused <= most * (present - works(model, j, k, t))


def ramp_up(model: Model, data: Data) -> Rows:
    """not_ready_running = works × the sizes not yet ready, written without the product.

    The sizes not yet ready are split in two. One part lies within added_running, and the other within the unused sizes.
    """
    for (j, k, t), active in model.not_ready_running.items():
        most = 1 - min(p.first_year_share for p in data.ramping(k, t))
        unused = not_ready(model, data, k, t) - active
        yield (j, k, "built", t), unused >= 0
        yield (j, k, "on", t), active <= most * model.added_running[j, k, t]
        yield (j, k, "off", t), unused <= most * (added(model, data, k, t) - model.added_running[j, k, t])


def furnace_capacity(model: Model, data: Data) -> Rows:
    """feed ≤ capacity when it works, else 0."""
    for (j, k, t), feed in model.feed.items():
        yield (j, k, t), feed <= usable_capacity(model, data, j, k, t)


def min_utilisation(model: Model, data: Data) -> Rows:
    """feed ≥ min_utilisation × capacity when it works."""
    for j, t in data.smelter_years:
        for k in data.usable_furnaces(j, t):
            least = k.min_utilisation * usable_capacity(model, data, j, k.furnace, t)
            yield (j, k.furnace, t), model.feed[j, k.furnace, t] >= least


def _ran(model: Model, data: Data, j: str, k: str, t: int) -> Expression:
    """1 if the furnace ran in the year before t, and 0 if not."""
    return model.running[j, k, t - 1] if (j, k, t - 1) in model.running else int(k in data.start.ran)


def no_restart(model: Model, data: Data) -> Rows:
    """running[t] ≤ running[t − 1] + its projects that enter service in t."""
    for (j, k, t), running in model.running.items():
        yield (j, k, t), running <= _ran(model, data, j, k, t) + sum(enters(model, p, t) for p in data.unit_projects[k])


def replacement(model: Model, data: Data) -> Rows:
    """A replaced furnace cannot run once its upgrade is in service."""
    for p in data.projects:
        for t in data.years:
            if t >= p.years[0] and (p.smelter, p.replaces, t) in model.running:
                yield (p.smelter, p.name, t), model.running[p.smelter, p.replaces, t] + in_service(model, p, t) <= 1


def idle_furnaces(model: Model, data: Data) -> Rows:
    """working = running × (1 − idle). No furnace stops in an idle year: that saves nothing, and is final."""
    for (j, t), idle in model.idle.items():
        names = [k.furnace for k in data.usable_furnaces(j, t)]
        yield (j, "", "some", t), operating(model, j, t) <= sum(model.working[j, k, t] for k in names)
        yield (j, "", "open", t), idle <= model.open[j, t]
        for k in names:
            working, running = model.working[j, k, t], model.running[j, k, t]
            yield (j, k, "runs", t), working <= running
            yield (j, k, "operates", t), working <= operating(model, j, t)
            yield (j, k, "waits", t), running - working <= idle
            yield (j, k, "stays", t), running - working >= _ran(model, data, j, k, t) + idle - 1
