"""The regions from north to south. Cases hold no coordinates, so the order comes from names, or else from freight."""

import re
import unicodedata

import numpy as np

from smelterplan.inputs.case.case import Case

# Chile's regions from north to south, by their names and numerals, with the paper's "Centre" and a "South".
_PLACES = (
    "arica parinacota xv", "tarapaca i", "antofagasta ii", "atacama iii", "coquimbo iv", "valparaiso v",
    "metropolitana metropolitan santiago rm xiii centre center centro central", "ohiggins higgins vi", "maule vii",
    "nuble xvi", "biobio bio viii", "araucania ix sur south", "rios xiv", "lagos x", "aysen aisen xi", "magallanes xii",
)  # fmt: skip
_RANKS = {word: rank for rank, words in enumerate(_PLACES) for word in words.split()}


def north_to_south(case: Case) -> tuple[list[str], bool]:
    """The regions in order, and whether their names gave that order. If they did not, north may be at either end."""
    regions = sorted(case["acid_nodes"].region.dropna().unique())
    ranks = {region: rank for region in regions if (rank := _rank(region)) is not None}
    if len(ranks) == len(regions):
        return sorted(regions, key=ranks.__getitem__), True
    line = _along_freight(case, regions)
    known = [ranks[region] for region in line if region in ranks]
    runs_northwards = len(known) > 1 and known[0] > known[-1]
    return (line[::-1] if runs_northwards else line), False


def _rank(name: str) -> float | None:
    """A region's place from the north: the mean rank of the known words in its name, or None if it has none."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    ranks = [_RANKS[word] for word in re.findall("[a-z]+", plain) if word in _RANKS]
    return float(np.mean(ranks)) if ranks else None


def _along_freight(case: Case, regions: list[str]) -> list[str]:
    """Order the regions by distance from one end of the longest haul, with mean freight standing for distance."""
    from scipy.sparse.csgraph import shortest_path

    index = case["acid_nodes"].dropna(subset="region").set_index("node").region.map(regions.index)
    lanes = case["acid_freight"]
    lanes = lanes.assign(a=lanes.origin.map(index), b=lanes.destination.map(index)).dropna(subset=["a", "b"])
    costs = np.zeros((len(regions), len(regions)))
    for (a, b), cost in lanes.groupby(["a", "b"]).cost_usd_t.mean().items():
        costs[int(a), int(b)] = max(cost, 1e-6)
    distance = shortest_path(costs, directed=False)
    end = int(np.where(np.isfinite(distance), distance, -1).max(axis=1).round(6).argmax())
    return [regions[i] for i in np.argsort(distance[end], kind="stable")]
