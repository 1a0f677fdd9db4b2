"""Projects, furnaces, and the opening and closing of smelters."""

import math

import pyomo.environ as pyo

from smelterplan.model.data import Data, Project
from smelterplan.model.rules import Expression, Model, Rows, add_families, variable


def add(model: Model, data: Data) -> None:
    furnaces = [(j, k.furnace, t) for j, t in data.smelter_years for k in data.usable_furnaces(j, t)]
    entries = {(p.smelter, p.name, t): p.max_size / 1e3 for p in data.projects for t in p.years}
    # "In service by t" rather than "enters in t": a branch on it splits the years in two.
    model.in_service = variable(dict.fromkeys(entries, 1), pyo.Binary)
    model.size = variable(dict(entries))
    model.running = variable(dict.fromkeys(furnaces, 1), pyo.Binary)
    model.feed = variable({(j, k, t): data.max_capacity(k, t) for j, k, t in furnaces})
    model.added_running = variable({(j, k, t): None for j, k, t in furnaces if data.projects_by(k, t)})
    model.open = variable(dict.fromkeys(data.smelter_years, 1), pyo.Binary)
    model.closure = variable(dict.fromkeys(data.smelter_years, 1))
    add_families(
        model,
        data,
        project_size,
        project_stays,
        project_committed,
        added_capacity,
        furnace_capacity,
        min_utilisation,
        no_restart,
        replacement,
        open_when_running,
        closing,
        stay_open,
        stay_closed,
    )


def in_service(model: Model, p: Project, t: int) -> Expression:
    return model.in_service[p.smelter, p.name, min(t, p.years[-1])] if t >= p.years[0] else 0


def enters(model: Model, p: Project, t: int) -> Expression:
    return in_service(model, p, t) - in_service(model, p, t - 1) if t in p.years else 0


def added(model: Model, data: Data, unit: str, t: int) -> Expression:
    """The sizes of a unit's projects in service in year t."""
    return sum(model.size[p.smelter, p.name, u] for p in data.unit_projects[unit] for u in p.years if u <= t)


def running_capacity(model: Model, data: Data, j: str, k: str, t: int) -> Expression:
    """A furnace's capacity if it runs, and 0 if not."""
    listed = data.start.capacity[k] / 1e3 * model.running[j, k, t]
    return listed + model.added_running[j, k, t] if (j, k, t) in model.added_running else listed


def project_size(model: Model, data: Data) -> Rows:
    """min_size × enters ≤ size ≤ max_size × enters."""
    for p in data.projects:
        for t in p.years:
            size = model.size[p.smelter, p.name, t]
            yield (p.smelter, p.name, "min", t), size >= p.min_size / 1e3 * enters(model, p, t)
            yield (p.smelter, p.name, "max", t), size <= p.max_size / 1e3 * enters(model, p, t)


def project_stays(model: Model, data: Data) -> Rows:
    """in_service[t] ≥ in_service[t − 1]: a project is built at most once, and does not expire."""
    for p in data.projects:
        for t in p.years[1:]:
            yield (p.smelter, p.name, t), enters(model, p, t) >= 0


def project_committed(model: Model, data: Data) -> Rows:
    """A committed project is built."""
    for p in data.projects:
        if p.forced:
            yield (p.smelter, p.name, p.years[-1]), in_service(model, p, p.years[-1]) >= 1


def added_capacity(model: Model, data: Data) -> Rows:
    """added_running = running × the sizes in service, written without the product."""
    for (j, k, t), active in model.added_running.items():
        most = data.max_capacity(k, t) - data.start.capacity[k] / 1e3
        idle = added(model, data, k, t) - active
        yield (j, k, "built", t), idle >= 0
        yield (j, k, "on", t), active <= most * model.running[j, k, t]
        # A furnace that needs its one project to run at all is idle only when that project is in service.
        only = data.projects_by(k, t)
        present = in_service(model, only[0], t) if len(only) == 1 and k not in data.start.ran else 1
        yield (j, k, "off", t), idle <= most * (present - model.running[j, k, t])


def furnace_capacity(model: Model, data: Data) -> Rows:
    """feed ≤ capacity when running, else 0."""
    for (j, k, t), feed in model.feed.items():
        yield (j, k, t), feed <= running_capacity(model, data, j, k, t)


def min_utilisation(model: Model, data: Data) -> Rows:
    """feed ≥ min_utilisation × capacity when running."""
    for j, t in data.smelter_years:
        for k in data.usable_furnaces(j, t):
            least = k.min_utilisation * running_capacity(model, data, j, k.furnace, t)
            yield (j, k.furnace, t), model.feed[j, k.furnace, t] >= least


def no_restart(model: Model, data: Data) -> Rows:
    """running[t] ≤ running[t − 1] + its projects that enter service in t."""
    for (j, k, t), running in model.running.items():
        before = model.running[j, k, t - 1] if (j, k, t - 1) in model.running else int(k in data.start.ran)
        yield (j, k, t), running <= before + sum(enters(model, p, t) for p in data.unit_projects[k])


def replacement(model: Model, data: Data) -> Rows:
    """A replaced furnace cannot run once its upgrade is in service."""
    for p in data.projects:
        for t in data.years:
            if t >= p.years[0] and (p.smelter, p.replaces, t) in model.running:
                yield (p.smelter, p.name, t), model.running[p.smelter, p.replaces, t] + in_service(model, p, t) <= 1


def open_when_running(model: Model, data: Data) -> Rows:
    """A smelter is open exactly when one of its furnaces runs."""
    for j, t in data.smelter_years:
        running = {k.furnace: model.running[j, k.furnace, t] for k in data.usable_furnaces(j, t)}
        yield (j, "", t), model.open[j, t] <= sum(running.values())
        for k, runs in running.items():
            yield (j, k, t), runs <= model.open[j, t]


def closing(model: Model, data: Data) -> Rows:
    """closure[t] = open[t − 1] × (1 − open[t]), and a smelter that has closed never opens again."""
    for j, t in data.smelter_years:
        before = model.open[j, t - 1] if t > data.years[0] else int(j in data.start.open)
        if j in data.start.open:
            yield (j, "is", t), model.closure[j, t] == before - model.open[j, t]
        else:
            so_far = sum(model.closure[j, u] for u in data.years if u <= t)
            yield (j, "is", t), model.closure[j, t] >= before - model.open[j, t]
            yield (j, "was_open", t), model.closure[j, t] <= before
            yield (j, "final", t), model.open[j, t] + so_far <= 1


def stay_open(model: Model, data: Data) -> Rows:
    """No closure without `may_close`; and a smelter that is to be kept is open in the year named."""
    for j, smelter in data.smelters.items():
        close, keep = data.commitments.get(("close", j)), data.commitments.get(("keep", j))
        if not smelter.may_close and (not close or close.year > data.years[-1]):
            for t in data.years:
                yield (j, "may_close", t), model.closure[j, t] <= 0
        # A candidate that is to be open only after the horizon need not open within it.
        if keep and (j in data.start.open or not keep.year > data.years[-1]):
            t = data.years[-1] if math.isnan(keep.year) else min(int(keep.year), data.years[-1])
            if t in data.years:
                yield (j, "keep", t), model.open[j, t] >= 1


def stay_closed(model: Model, data: Data) -> Rows:
    """A smelter that is to close is not open from the year named."""
    for j, t in data.smelter_years:
        close = data.commitments.get(("close", j))
        if close and not t < close.year:
            yield (j, t), model.open[j, t] <= 0
