"""Whether a plan meets a capture rule by dilution: a furnace that cannot meet it runs on, beside a cleaner one."""

from typing import NamedTuple

from smelterplan.inputs.case.pollutants import POLLUTANTS
from smelterplan.model.data import VENT, Data
from smelterplan.studies.points import Result

_ROUNDING = 1e-6


class Dilution(NamedTuple):
    smelter: str
    furnace: str
    best_capture: float
    """The most that this furnace could capture by itself."""
    cleaner_furnaces: list[str]
    year: int
    """The first in which it happens."""


def dilutions(standard: Result, pollutant: str) -> list[Dilution]:
    """Each furnace that is fed in a year in which, on its cleanest routes, it would still miss the capture rule."""
    data = Data(standard.point.case)
    feeds = standard.run.plan["furnace_years"].query("feed_t > 1")
    fed = set(zip(feeds.furnace, feeds.year, strict=True))
    found: dict[str, Dilution] = {}
    for j, t in data.smelter_years:
        if not (rule := data.limit(j, pollutant, t)) or not rule.min_capture > 0:
            continue
        running = [k for k in data.furnaces[j] if (k.furnace, t) in fed]
        captures = {k.furnace: _best_capture(data, j, k.technology, pollutant, t) for k in running}
        cleaner = [name for name, capture in captures.items() if capture >= rule.min_capture - _ROUNDING]
        for name, capture in captures.items():
            if name not in cleaner:
                found.setdefault(name, Dilution(j, name, capture, cleaner, t))
    return list(found.values())


def _best_capture(data: Data, j: str, technology: str, pollutant: str, t: int) -> float:
    escaping = 0.0
    for stage in data.stages[technology]:
        routes = data.routes(j, t) if stage.capturable else [VENT]
        least_to_air = min(data.to_air(j, pollutant, route) for route in routes)
        escaping += getattr(stage, POLLUTANTS[pollutant].stage_column) * least_to_air
    return 1 - escaping
