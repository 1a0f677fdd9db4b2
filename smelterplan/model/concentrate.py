"""Shipments and the blend: the model's one nonlinearity.

A smelter-year's grade of an element is `low + (high − low) × level`, with `level` in [0, 1]. A stream of y tonnes
then holds `low × y + (high − low) × excess`, where `excess = level × y`. Those products are the only nonlinear rows.
"""

import math
from functools import partial
from statistics import fmean
from typing import Any

from smelterplan.language.text import Text
from smelterplan.model.data import ELEMENTS, Data
from smelterplan.model.rules import Expression, Limit, Model, Rows, ShadowPrice, add_families, entered_in, variable
from smelterplan.model.smelters import operating

Stream = tuple[str, str, str]
"""A part of a smelter's feed. It is (technology, stage, route) for the feed whose gas takes a route, and
(technology, "", "") for all of a technology's feed. `TOTAL` and `furnace_stream` give the other two kinds."""

TOTAL: Stream = ("", "", "")


def furnace_stream(furnace: str) -> Stream:
    return "", furnace, ""


def grade_range(data: Data, j: str, e: str, t: int, within_limits: bool) -> tuple[float, float]:
    """The least and most that a blend can hold, in percent."""
    grades = [data.grade[lane.concentrator, e] for lane in data.sources(j, t)] or [0.0]
    low, high = min(grades), max(grades)
    limit = data.blend_limits.get((j, e))
    if limit and within_limits:
        least = -math.inf if math.isnan(limit.min_pct) else limit.min_pct
        most = math.inf if math.isnan(limit.max_pct) else limit.max_pct
        low, high = min(max(low, least), most), max(min(high, most), least)
    return low, high


def add(model: Model, data: Data, within_limits: bool) -> None:
    model.shipment = variable(
        {(j, lane.concentrator, t): None for j, t in data.smelter_years for lane in data.sources(j, t)}
    )
    model.total_feed = variable(
        {
            (j, t): min(
                sum(model.feed[j, k.furnace, t].ub for k in data.usable_furnaces(j, t)),
                data.smelters[j].max_feed_t / 1e3 if within_limits else math.inf,
                sum(data.production_kt(lane.concentrator, t) for lane in data.sources(j, t)),
            )
            for j, t in data.smelter_years
        }
    )
    model.ranges = {
        (j, e, t): grade_range(data, j, e, t, within_limits) for j, t in data.smelter_years for e in ELEMENTS
    }
    model.level = variable(dict.fromkeys(model.ranges, 1))
    add_families(model, data, supply, feed_balance, site_limit)


def add_blend(model: Model, data: Data, streams: dict[tuple[Any, ...], Any]) -> None:
    """Tie the feeds and these streams, indexed (smelter, element, *stream, year), to their smelter's one blend."""
    totals = {(j, e, *TOTAL, t): model.total_feed[j, t] for j, e, t in model.ranges}
    feeds = {(j, e, *furnace_stream(k), t): feed for (j, k, t), feed in model.feed.items() for e in ELEMENTS}
    model.streams = totals | feeds | streams
    model.excess = variable(dict.fromkeys(model.streams))
    add_families(model, data, blend_grade, blend_limit, same_blend)


def content(model: Model, j: str, e: str, stream: Stream, t: int) -> Expression:
    """The kt of an element in a stream."""
    low, high = model.ranges[j, e, t]
    index = (j, e, *stream, t)
    return low / 100 * model.streams[index] + (high - low) / 100 * model.excess[index]


def usual_content(model: Model, data: Data, j: str, e: str, t: int) -> float:
    """About the kt of an element in a smelter's greatest feed. It is the scale of a limit on that element."""
    grades = [data.grade[lane.concentrator, e] for lane in data.sources(j, t)] or [0.0]
    return model.total_feed[j, t].ub * fmean(grades) / 100


def supply(model: Model, data: Data) -> Rows:
    """min_smelted_t ≤ Σ shipments ≤ production_t. These rows join smelters."""
    shipped: dict[tuple[str, int], list[Any]] = {(m, t): [] for m in data.concentrators for t in data.years}
    for (_, m, t), shipment in model.shipment.items():
        shipped[m, t].append(shipment)
    for (m, t), shipments in shipped.items():
        yield (m, "production", t), sum(shipments) <= model.big_m.production(m, t) / 1e3
        if (least := data.forecast[m, t].min_smelted_t) > 0:
            # With no lane the row must still stand, so that it can be named as the cause.
            smelted = sum(shipments) if shipments else 0 * next(iter(model.total_feed.values()))
            words = entered_in("concentrate_forecast", "min_smelted_t")
            limit = Limit(m, words, least, is_maximum=False, per_unit=1e3, role="commitment")
            yield (m, "min_smelted", t), smelted >= least / 1e3, limit


def feed_balance(model: Model, data: Data) -> Rows:
    """Σ shipments = total feed = Σ furnaces' feed."""
    for j, t in data.smelter_years:
        total = model.total_feed[j, t]
        yield (j, "in", t), total == sum(model.shipment[j, lane.concentrator, t] for lane in data.sources(j, t))
        yield (j, "out", t), total == sum(model.feed[j, k.furnace, t] for k in data.usable_furnaces(j, t))


def site_limit(model: Model, data: Data) -> Rows:
    """total feed ≤ max_feed_t, whatever is built."""
    for (j, t), feed in model.total_feed.items():
        if math.isfinite(most := data.smelters[j].max_feed_t):
            price = ShadowPrice("site", j, j, t, "t")
            words = entered_in("smelters", "max_feed_t")
            limit = Limit(j, words, most, per_unit=1e3, size=max(most / 1e3, 1.0), price=price)
            yield (j, t), feed <= model.big_m.site_limit(j, t) / 1e3 * operating(model, j, t), limit


def blend_grade(model: Model, data: Data) -> Rows:
    """The feed holds what was shipped: Σ (grade − low) × shipment = (high − low) × excess."""
    for (j, e, t), (low, high) in model.ranges.items():
        shipped = sum(
            (data.grade[lane.concentrator, e] - low) * model.shipment[j, lane.concentrator, t]
            for lane in data.sources(j, t)
        )
        yield (j, e, t), shipped == (high - low) * model.excess[j, e, *TOTAL, t]


def blend_limit(model: Model, data: Data) -> Rows:
    """min_pct ≤ grade ≤ max_pct. No row is needed where the grade's range already lies inside the limit."""
    for (j, e, t), (low, high) in model.ranges.items():
        if not (row := data.blend_limits.get((j, e))):
            continue
        feed = model.total_feed[j, t]
        held = 100 * content(model, j, e, TOTAL, t)
        words = Text("the {element} limit {column} in blend_limits")(element=e)
        limit = partial(Limit, j, share_of=feed, size=100 * usual_content(model, data, j, e, t))
        if row.min_pct > low:
            least = limit(words(column="min_pct"), row.min_pct, is_maximum=False)
            yield (j, e, "min_pct", t), held >= row.min_pct * feed, least
        if row.max_pct < high:
            most = limit(words(column="max_pct"), row.max_pct)
            yield (j, e, "max_pct", t), held <= row.max_pct * feed, most


def same_blend(model: Model, data: Data) -> Rows:
    """excess = level × tonnes: every furnace and every gas split sees the smelter's one blend."""
    for index, tonnes in model.streams.items():
        j, e, *_, t = index
        yield index, model.excess[index] == model.level[j, e, t] * tonnes
