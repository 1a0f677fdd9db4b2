"""Synthetic cases drawn around the reference cases. No figure in them is an observation.

python benchmarks/generate.py FOLDER --seed 101 [--arsenic 0.6] [--concentrators 10] [--records 10]
"""

import argparse
import shutil
from pathlib import Path

import numpy as np
import pandas as pd

CASES = Path(__file__).parent / "cases"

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


def generate(
    folder: Path, seed: int, base: str = "ten-years", arsenic: float = 1, concentrators: int = 1, records: int = 1
) -> Path:
    """Write a case. `arsenic` scales its arsenic caps; the last two multiply its concentrators, or its records."""
    random = np.random.default_rng(seed)
    tables = {file.stem: pd.read_csv(file) for file in sorted((CASES / base).glob("*.csv"))}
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
    folder.mkdir(parents=True)
    shutil.copyfile(CASES / base / "case.toml", folder / "case.toml")
    for name, table in tables.items():
        table.assign(source="synthetic").to_csv(folder / f"{name}.csv", index=False)
    return folder


def _copies(table: pd.DataFrame, key: str, count: int) -> pd.DataFrame:
    return pd.concat([table.assign(**{key: table[key] + f"-{n}" * bool(n)}) for n in range(count)], ignore_index=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, required=True)
    parser.add_argument("--base", choices=["ten-years", "twenty-years"], default="ten-years")
    parser.add_argument("--arsenic", type=float, default=1)
    parser.add_argument("--concentrators", type=int, default=1)
    parser.add_argument("--records", type=int, default=1)
    generate(**vars(parser.parse_args()))
