"""Rows that every plan already obeys. They are stated because they make the relaxation, and so the bound, tighter."""

from collections import defaultdict

from smelterplan.model.capacity import in_service
from smelterplan.model.concentrate import TOTAL
from smelterplan.model.data import Data
from smelterplan.model.rules import Model, Rows, add_families


def element_balance(model: Model, data: Data) -> Rows:
    """Each element is conserved where the feed is split: over furnaces, and from a technology over a stage's routes."""
    technology = {k.furnace: k.technology for furnaces in data.furnaces.values() for k in furnaces}
    parts = defaultdict(list)
    for (j, e, group, name, route, t), excess in model.excess.items():
        if route:
            parts[j, e, (group, "", ""), name, t].append(excess)
        elif name:
            parts[j, e, TOTAL, "", t].append(excess)
            if e != "cu":
                parts[j, e, (technology[name], "", ""), "", t].append(excess)
    for (j, e, whole, stage, t), excesses in parts.items():
        yield (j, e, whole[0], stage, t), sum(excesses) == model.excess[j, e, *whole, t]


def shipment_needs_open(model: Model, data: Data) -> Rows:
    """shipment ≤ production × open."""
    for (j, m, t), shipment in model.shipment.items():
        if data.production_kt(m, t) < model.total_feed[j, t].ub:
            yield (j, m, t), shipment <= data.production_kt(m, t) * model.open[j, t]


def gas_needs_plant(model: Model, data: Data) -> Rows:
    """A candidate acid plant takes a stage's gas only once one of its projects is in service."""
    for (j, technology, stage, route, t), routed in model.routed.items():
        if (j, route, t) in model.volume and data.start.capacity[route] == 0:
            if not any(s.stage == stage and s.gas_nm3_t > 0 for s in data.stages[technology]):
                continue
            built = sum(in_service(model, p, t) for p in data.projects_by(route, t))
            furnaces = [k.furnace for k in data.technologies(j, t)[technology]]
            listed = sum(data.start.capacity[k] for k in furnaces) / 1e3
            new = sum(model.added_running[j, k, t] for k in furnaces if (j, k, t) in model.added_running)
            if listed:
                yield (j, technology, stage, route, t), routed <= listed * built + new


FAMILIES = (element_balance, shipment_needs_open, gas_needs_plant)


def add(model: Model, data: Data) -> None:
    add_families(model, data, *FAMILIES)
