"""Whether each smelter is open, idle or closed. One that is open and not idle operates."""

import math

import pyomo.environ as pyo

from smelterplan.language.text import Text
from smelterplan.model.data import Data
from smelterplan.model.projects import enters
from smelterplan.model.rules import Expression, Limit, Model, Rows, add_families, variable


def add_variables(model: Model, data: Data) -> None:
    model.open = variable(dict.fromkeys(data.smelter_years, 1), pyo.Binary)
    model.closure = variable(dict.fromkeys(data.smelter_years, 1))
    model.idle = variable({(j, t): 1 for j, t in data.smelter_years if data.may_idle(j)}, pyo.Binary)
    after_idle = ((j, t) for j, t in data.smelter_years if (j, t - 1) in model.idle or _idle_at_start(data, j, t))
    model.restart = variable({(j, t): 1 for j, t in after_idle if data.smelters[j].restart_cost_usd})


def add(model: Model, data: Data) -> None:
    add_families(model, data, open_when_running, closing, stay_open, stay_closed, no_entry_while_idle, restarting)


def idle(model: Model, j: str, t: int) -> Expression:
    if (j, t) not in model.idle:
        return 0
    return model.idle[j, t]


def operating(model: Model, j: str, t: int) -> Expression:
    return model.open[j, t] - idle(model, j, t)


def _idle_at_start(data: Data, j: str, t: int) -> bool:
    return t == data.years[0] and j in data.start.idle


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
    """No closure without `may_close`. A smelter that is to be kept is open in the year named, and not idle up to it."""
    for j, smelter in data.smelters.items():
        close = data.commitments.get(("close", j))
        keep = data.commitments.get(("keep", j))
        kept = Limit(j, Text("drop the commitment to keep it open"), role="commitment")
        if not smelter.may_close and (not close or close.year > data.years[-1]):
            for t in data.years:
                permission = Limit(j, Text("let it close (may_close in smelters)"), role="may not close")
                yield (j, "may_close", t), model.closure[j, t] <= 0, permission
        # A candidate that is to be open only after the horizon need not open within it.
        if keep and (j in data.start.open or not keep.year > data.years[-1]):
            t = data.years[-1] if math.isnan(keep.year) else min(int(keep.year), data.years[-1])
            if t in data.years:
                yield (j, "keep", t), model.open[j, t] >= 1, kept
        for t in data.years:
            # An empty year is NaN, which no year is greater than.
            if keep and not t > keep.year:
                yield (j, "operate", t), idle(model, j, t) <= 0, kept


def stay_closed(model: Model, data: Data) -> Rows:
    """A smelter that is to close is not open from the year named."""
    for j, t in data.smelter_years:
        close = data.commitments.get(("close", j))
        if close and not t < close.year:
            yield (
                (j, t),
                model.open[j, t] <= 0,
                Limit(j, Text("drop the commitment to close it"), role="commitment"),
            )


def no_entry_while_idle(model: Model, data: Data) -> Rows:
    """None of a smelter's projects enters service in a year in which it is idle."""
    for p in data.projects:
        for t in p.years if data.may_idle(p.smelter) else ():
            yield (p.smelter, p.name, t), enters(model, p, t) + model.idle[p.smelter, t] <= 1


def restarting(model: Model, data: Data) -> Rows:
    """After an idle year a smelter stays idle, closes or restarts."""
    for (j, t), restart in model.restart.items():
        before = 1 if _idle_at_start(data, j, t) else model.idle[j, t - 1]
        yield (j, t), restart >= before - idle(model, j, t) - model.closure[j, t]
