"""What an iteration leaves for the next, stored as its checkpoint's `state` tables."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np
import pandas as pd

from smelterplan.records import Tables
from smelterplan.solve.pieces import Cuts, merge_cuts

# The table in which each array is stored. The tables' names are part of the run format.
_ARRAYS = {"x": "x", "duals": "duals", "next_candidate": "rival"}


@dataclass(frozen=True)
class SolverState:
    x: np.ndarray
    """The iteration's plan, as the model's variables."""
    duals: np.ndarray
    """The prices of concentrate that gave the least bound."""
    pool: list[tuple[int, bytes]]
    """Every smelter pattern met so far."""
    active: list[tuple[int, bytes]]
    """The patterns of the pool that the master problem was using."""
    cuts: Cuts = field(default_factory=dict)
    """Where the grades' ranges have been cut."""
    next_candidate: np.ndarray = field(default_factory=lambda: np.zeros(0))
    """After a failed proof: a plan that may be nearer to equilibrium, to be tried next."""
    flips: tuple[str, ...] = ()
    """After a failed proof: the projects, smelters or furnaces that the best response decides differently."""
    response: np.ndarray | None = None
    """A best response that gains more than the gap. It is stored as a plan, and not among these tables."""
    stop_reason: str = ""
    """Empty while the loop goes on."""
    cut_short: bool = False
    """Whether the time limit has cut any work short so far."""

    def tables(self) -> Tables:
        patterns = [(j, pattern.hex(), (j, pattern) in self.active) for j, pattern in self.pool]
        cuts = [(*level, point) for level, points in self.cuts.items() for point in points]
        return {
            **{table: pd.DataFrame({"value": getattr(self, name)}) for name, table in _ARRAYS.items()},
            "patterns": pd.DataFrame(patterns, columns=["smelter", "pattern", "active"]),
            "cuts": pd.DataFrame(cuts, columns=["smelter", "element", "year", "level"]),
            "flips": pd.DataFrame({"name": pd.Series(self.flips, dtype="str")}),
            "verdict": pd.DataFrame({"stop_reason": [self.stop_reason], "cut_short": [self.cut_short]}),
        }

    @classmethod
    def from_tables(cls, state: Tables) -> Self:
        rows = [(int(j), bytes.fromhex(text), active) for j, text, active in state["patterns"].itertuples(index=False)]
        cuts: Cuts = {}
        if "cuts" in state:  # The oldest stored runs have no such table.
            for j, element, year, point in state["cuts"].itertuples(index=False):
                cuts = merge_cuts(cuts, {(j, element, int(year)): (point,)})
        return cls(
            cuts=cuts,
            **{name: state[table]["value"].to_numpy(float) for name, table in _ARRAYS.items()},
            pool=[(j, pattern) for j, pattern, _ in rows],
            active=[(j, pattern) for j, pattern, active in rows if active],
            flips=tuple(state["flips"]["name"]),
            stop_reason=str(state["verdict"].stop_reason[0]),
            cut_short=bool(state["verdict"].cut_short[0]),
        )
