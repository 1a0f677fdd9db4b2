"""Synthetic cases drawn around the reference cases. No figure in them is an observation.

python benchmarks/generate.py FOLDER --seed 101 [--arsenic 0.6] [--concentrators 10] [--records 10]
python benchmarks/generate.py FOLDER --seed 101 --districts 10 [--linked]
"""

import argparse
import shutil
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

CASES = Path(__file__).parent / "cases"
BASES = {
    "small": CASES.parents[1] / "tests" / "cases" / "small",
    "ten-years": CASES / "ten-years",
    "twenty-years": CASES / "twenty-years",
}

# By table: the column whose rows move together, and each figure's spread as a share of itself.
SPREADS = {
    "concentrate_assays": ("concentrator", {"cu_pct": 0.04, "s_pct": 0.02, "as_pct": 0.25}),
    "concentrate_forecast": ("concentrator", {"production_t": 0.2}),
    "concentrate_freight": (None, {"cost_usd_t": 0.2}),
    "concentrators": (None, {"export_cost_usd_t": 0.1}),
    "smelters": (None, {"fixed_cost_usd": 0.15, "closure_cost_usd": 0.25}),
    "furnaces": (None, {"capacity_t": 0.1, "cost_usd_t": 0.08, "fixed_cost_usd": 0.15}),
    "acid_plants": (None, {"capacity_nm3_h": 0.15}),
    "precipitators": (None, {"capacity_nm3_h": 0.15}),
    "projects": (None, {"fixed_capex_usd": 0.2, "capex_usd_per_size": 0.15}),
    "emission_limits": ("smelter", {"max_t": 0.15}),
    "prices": (None, {"copper_usd_t": 0.08, "treatment_usd_t": 0.08}),
    "acid_forecast": ("node", {"demand_t": 0.15, "supply_t": 0.15}),
}
BY_CONCENTRATOR = ("concentrators", "concentrate_assays", "concentrate_forecast", "concentrate_freight")
# For districts: the tables that define their names, with the column of each, and the figures that differ among them.
NAMED_IN = {
    f"{kind}s": kind for kind in ("concentrator", "smelter", "furnace", "precipitator", "acid_plant", "project")
}
DISTRICT_FIGURES = {
    "concentrate_forecast": ["production_t"],
    "concentrate_freight": ["cost_usd_t"],
    "smelters": ["fixed_cost_usd"],
    "furnaces": ["cost_usd_t", "fixed_cost_usd"],
    "acid_plants": ["cost_usd_t"],
    "projects": ["fixed_capex_usd"],
    "emission_limits": ["max_t"],
}
DISTRICT_SPREAD = 0.08
LINK_USD_T = 6
"""What it costs more to carry concentrate to the next district."""


def generate(
    folder: Path,
    seed: int,
    base: str = "ten-years",
    arsenic: float = 1,
    concentrators: int = 1,
    records: int = 1,
    steepness: float = 1,
) -> Path:
    """Write a case. `arsenic` scales its arsenic caps, and the next two multiply its concentrators, or its records.

    `steepness` multiplies how far the national acid price falls for each tonne more.
    """
    random = np.random.default_rng(seed)
    tables = _read(base)
    tables["acid_history"][["demand_t", "supply_t"]] /= steepness
    for name in BY_CONCENTRATOR:
        tables[name] = _copies(tables[name], "concentrator", concentrators)
    tables["acid_contracts"] = _copies(tables["acid_contracts"], "contract", records)
    tables["concentrate_assays"] = pd.concat([tables["concentrate_assays"]] * records, ignore_index=True)
    for name, (key, spreads) in SPREADS.items():
        table = tables[name]
        groups = pd.factorize(table[key])[0] if key else np.arange(len(table))
        for column, spread in spreads.items():
            table[column] = (table[column] * random.uniform(1 - spread, 1 + spread, groups.max() + 1)[groups]).round(4)
    forecast, limits, assays = tables["concentrate_forecast"], tables["emission_limits"], tables["concentrate_assays"]
    forecast["production_t"] /= concentrators
    forecast["min_smelted_t"] = np.minimum(forecast.min_smelted_t / concentrators, forecast.production_t)
    limits.loc[limits.pollutant == "arsenic", "max_t"] *= arsenic
    assays["dry_t"] = (assays.dry_t * random.uniform(0.9, 1.1, len(assays))).round()
    return _write(folder, base, tables)


def generate_districts(folder: Path, seed: int, districts: int, linked: bool = False, base: str = "ten-years") -> Path:
    """Write a case that has the base's mines and smelters once in each district, at costs of that district's own.

    All sell in one acid market, which is as many times larger. If they are `linked`, each district's mines can also
    supply the next district's smelters.
    """
    random = np.random.default_rng(seed)
    tables = _read(base)
    names = {name for table, column in NAMED_IN.items() for name in tables[table][column]}
    forecast = tables["acid_forecast"]
    forecast.loc[~forecast.node.isin(names), ["demand_t", "supply_t"]] *= districts
    tables["acid_history"][["demand_t", "supply_t"]] *= districts
    renamed = [{name: f"{name}-{number + 1}" for name in names} for number in range(districts)]
    lanes = tables["concentrate_freight"]
    for name, table in tables.items():
        is_local = table.isin(names).any(axis=1)
        local = pd.concat([table[is_local].replace(new_names) for new_names in renamed], ignore_index=True)
        for column in DISTRICT_FIGURES.get(name, []):
            local[column] = (local[column] * (1 + DISTRICT_SPREAD * random.uniform(-1, 1, len(local)))).round(4)
        tables[name] = pd.concat([table[~is_local], local], ignore_index=True)
    if linked:
        dearer = lanes.assign(cost_usd_t=lanes.cost_usd_t + LINK_USD_T)
        links = [dearer.replace({"concentrator": here, "smelter": there}) for here, there in pairwise(renamed)]
        tables["concentrate_freight"] = pd.concat([tables["concentrate_freight"], *links], ignore_index=True)
    return _write(folder, base, tables)


def _read(base: str) -> dict[str, pd.DataFrame]:
    return {file.stem: pd.read_csv(file) for file in sorted(BASES[base].glob("*.csv"))}


def _write(folder: Path, base: str, tables: dict[str, pd.DataFrame]) -> Path:
    folder.mkdir(parents=True)
    shutil.copyfile(BASES[base] / "case.toml", folder / "case.toml")
    for name, table in tables.items():
        table.assign(source="synthetic").to_csv(folder / f"{name}.csv", index=False)
    return folder


def _copies(table: pd.DataFrame, key: str, count: int) -> pd.DataFrame:
    return pd.concat([table.assign(**{key: table[key] + f"-{n}" * bool(n)}) for n in range(count)], ignore_index=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, required=True)
    parser.add_argument("--base", choices=list(BASES), default="ten-years")
    parser.add_argument("--arsenic", type=float, default=1)
    parser.add_argument("--concentrators", type=int, default=1)
    parser.add_argument("--records", type=int, default=1)
    parser.add_argument("--steepness", type=float, default=1)
    parser.add_argument("--districts", type=int, help="repeat the base's mines and smelters, and change nothing else")
    parser.add_argument("--linked", action="store_true", help="let concentrate go to the next district")
    args = parser.parse_args()
    if args.districts:
        generate_districts(args.folder, args.seed, args.districts, args.linked, args.base)
    else:
        generate(args.folder, args.seed, args.base, args.arsenic, args.concentrators, args.records, args.steepness)
