"""Valid inequalities: rows that every plan already obeys, but that make the relaxation, and so the bound, tighter."""

import math
from collections import defaultdict
from collections.abc import Iterator

from smelterplan.inputs.case.pollutants import POLLUTANTS, SO2_PER_S, Pollutant
from smelterplan.model.concentrate import TOTAL, Stream
from smelterplan.model.data import Data
from smelterplan.model.gas import splits
from smelterplan.model.projects import in_service, paid
from smelterplan.model.rules import Model, Rows, add_families
from smelterplan.model.smelters import operating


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
    """shipment ≤ production × operating."""
    for (j, m, t), shipment in model.shipment.items():
        if data.production_kt(m, t) < model.total_feed[j, t].ub:
            yield (j, m, t), shipment <= data.production_kt(m, t) * operating(model, j, t)


def gas_needs_plant(model: Model, data: Data) -> Rows:
    """A candidate acid plant takes a stage's gas only once one of its projects is in service."""
    for (j, technology, stage, route, t), routed in model.routed.items():
        if (j, route, t) in model.volume and data.start.capacity[route] == 0:
            if not any(s.stage == stage and s.gas_nm3_t > 0 for s in data.stages[technology]):
                continue
            built = sum(in_service(model, p, t) for p in data.projects_by(route, t))
            furnaces = [k.furnace for k in data.technologies(j, t)[technology]]
            listed = sum(model.big_m.listed[k] for k in furnaces) / 1e3
            new = sum(model.added_running[j, k, t] for k in furnaces if (j, k, t) in model.added_running)
            if listed:
                yield (j, technology, stage, route, t), routed <= listed * built + new


def _release_limits(model: Model, data: Data, j: str, t: int) -> Iterator[tuple[str, dict[Stream, float], float]]:
    """Limits on a weighted sum of streams that hold whatever the blend: (name, weights, the most that it can be)."""

    def weights(pollutant: Pollutant, factor: float) -> dict[Stream, float]:
        found: dict[Stream, float] = defaultdict(float)
        for stage, route, stream in splits(data, j, t):
            found[stream] += factor * getattr(stage, pollutant.stage_column) * data.to_air(j, pollutant.name, route)
        return found

    def cap(pollutant: Pollutant) -> float | None:
        """The tighter of the smelter's own cap and what the shared limits allow it, in the model's unit."""
        cap_t = data.shared_allowance(j, pollutant.name, t)
        if (own := data.limit(j, pollutant.name, t)) and own.max_t < cap_t:
            cap_t = own.max_t
        if cap_t == math.inf:
            return None
        return model.big_m.emission_cap(j, pollutant.name, cap_t, t) / pollutant.model_unit_t

    so2 = POLLUTANTS["so2"]
    least_sulfur = model.ranges[j, "s", t][0] / 100
    if (most := cap(so2)) is not None:
        yield so2.name, weights(so2, SO2_PER_S * least_sulfur), most
    # The grade cancels out of a capture rule, unless a blend can have no sulfur at all.
    limit = data.limit(j, so2.name, t)
    if limit and not math.isnan(limit.min_capture) and least_sulfur > 0:
        yield "capture", weights(so2, 1) | {TOTAL: limit.min_capture - 1}, 0.0
    for pollutant in data.pollutants:
        if not pollutant.element and (most := cap(pollutant)) is not None:
            yield pollutant.name, weights(pollutant, 1 / pollutant.model_unit_t), most


def release_keeps_blend(model: Model, data: Data) -> Rows:
    """Each limit on released gas, multiplied by the arsenic level and by one minus it (reformulation-linearisation).

    The relaxation likes to release gas as if it came from the cleanest concentrate. With these rows, the nearer a
    smelter is to its SO2 or dust limit, the nearer its released gas must be to the true blend.
    """
    for j, t in data.smelter_years:
        if (j, "arsenic", t) in model.emission:
            level = model.level[j, "as", t]
            for name, weights, most in _release_limits(model, data, j, t):
                tonnes = sum(w * model.streams[j, "as", *stream, t] for stream, w in weights.items())
                excess = sum(w * model.excess[j, "as", *stream, t] for stream, w in weights.items())
                yield (j, name, "high", t), excess <= most * level
                yield (j, name, "low", t), tonnes - excess <= most * (1 - level)


def own_budget(model: Model, data: Data) -> Rows:
    """No one smelter spends more than a budget. A price on the budget alone would not tell its MILP that."""
    for (first, last), row in data.budgets.items():
        for j in data.smelters:
            own = [p for p in data.projects if p.smelter == j]
            yield (j, first, last), paid(model, own, first, last) <= model.big_m.budget(row) / 1e6


def own_share(model: Model, data: Data) -> Rows:
    """No one smelter emits more than a shared limit allows all of them, and none emits unless it operates."""
    for (j, name, t), emission in model.emission.items():
        if (allowance_t := data.shared_allowance(j, name, t)) < math.inf:
            most = model.big_m.emission_cap(j, name, allowance_t, t) / POLLUTANTS[name].model_unit_t
            yield (j, name, t), emission <= most * operating(model, j, t)


FAMILIES = (element_balance, shipment_needs_open, gas_needs_plant, release_keeps_blend, own_budget, own_share)
REPEATING_LIMITS = (release_keeps_blend, own_budget, own_share)
"""These restate a user's limit, so they are dropped when limits may be broken."""


def add(model: Model, data: Data) -> None:
    add_families(model, data, *FAMILIES)
