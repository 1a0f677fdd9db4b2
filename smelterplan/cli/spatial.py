"""`smelterplan spatial`: Samuelson's spatial price equilibrium, from two tables."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from smelterplan.errors import UsageError

if TYPE_CHECKING:
    from smelterplan.market.spatial import SpatialEquilibrium
    from smelterplan.report.rendering.blocks import Document

_WRITTEN = ("prices.csv", "flows.csv")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "curves",
        type=Path,
        metavar="CURVES",
        help="a table of region, demand_intercept, demand_slope, supply_intercept and supply_slope, "
        "where quantity = intercept + slope × price",
    )
    parser.add_argument(
        "freight", type=Path, metavar="FREIGHT", help="a table of one-way lanes: origin, destination and cost_usd_t"
    )
    parser.add_argument("--out", type=Path, metavar="DIR", help="write prices.csv and flows.csv in this folder")
    parser.add_argument(
        "--decimal-mark", choices=("point", "comma"), help="settles a file whose numbers could be read either way"
    )


def run(args: argparse.Namespace) -> int:
    from smelterplan.inputs.case.spelling import as_csv_text
    from smelterplan.market.spatial import spatial_equilibrium
    from smelterplan.report.rendering.terminal import print_document

    paths = [args.out.expanduser() / name for name in _WRITTEN] if args.out else []
    _check_out(paths, [args.curves, args.freight])
    result = spatial_equilibrium(args.curves, args.freight, decimal_mark=args.decimal_mark)
    for path, table in zip(paths, (result.prices, result.flows), strict=False):
        path.parent.mkdir(parents=True, exist_ok=True)
        names = {name: table[name].map(as_csv_text) for name in ("region", "origin", "destination") if name in table}
        table.assign(**names).to_csv(path, index=False, lineterminator="\n")
    print_document(_document(result, paths))
    return 0


def _check_out(paths: list[Path], inputs: list[Path]) -> None:
    for path in paths:
        if path.parent.is_file():
            raise UsageError(f"{path.parent} is a file. Name a folder for --out.")
        if path.resolve() in [given.expanduser().resolve() for given in inputs]:
            raise UsageError(f"{path} is an input, and would be overwritten. Name another folder for --out.")


def _document(result: "SpatialEquilibrium", paths: list[Path]) -> "Document":
    from smelterplan.report.rendering.blocks import Bullets, Column, Document, Section, Table

    prices, flows = result.prices, result.flows
    titles = ("Price (US$/t)", "Demand (t)", "Supply (t)", "Net exports (t)")
    regions = Table(
        [Column("Region"), *(Column(title, "2") for title in titles)], list(prices.iloc[:, :5].itertuples(index=False))
    )
    lanes = Table(
        [Column("From"), Column("To"), Column("Quantity (t)", "2"), Column("Freight (US$/t)", "2")],
        list(flows.itertuples(index=False)),
    )
    sections = [Section("Regions", [regions]), Section("Flows", [lanes if len(flows) else "No trade pays."])]
    if result.warnings:
        sections.append(Section("Warnings", [Bullets([str(warning) for warning in result.warnings])]))
    conclusion = []
    if several := list(prices.region[prices.lowest_price_usd_t != prices.highest_price_usd_t]):
        conclusion.append(
            f"More than one price clears the market in {', '.join(several)}, where no sloping curve is in use. "
            "prices.csv gives the range."
        )
    conclusion.append(f"Wrote {paths[0]} and {paths[1]}." if paths else "Add --out DIR to write these tables.")
    return Document("Spatial price equilibrium", conclusion, sections)
