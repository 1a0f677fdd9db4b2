"""`smelterplan spatial`: Samuelson's spatial price equilibrium, from two tables."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from smelterplan.cli.flags import add_lang
from smelterplan.errors import UsageError
from smelterplan.language import terms
from smelterplan.language.text import Text, Words

if TYPE_CHECKING:
    from smelterplan.market.spatial import SpatialEquilibrium
    from smelterplan.report.rendering.blocks import Document

_WRITTEN = ("prices.csv", "flows.csv")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "curves",
        type=Path,
        metavar=Text("CURVES"),
        help=Text(
            "a table of region, demand_intercept, demand_slope, supply_intercept and supply_slope, where "
            "quantity = intercept + slope × price"
        ),
    )
    parser.add_argument(
        "freight",
        type=Path,
        metavar=Text("FREIGHT"),
        help=Text("a table of one-way lanes: origin, destination and cost_usd_t"),
    )
    parser.add_argument(
        "--out",
        type=Path,
        metavar=Text("DIR"),
        help=Text("write prices.csv and flows.csv in this folder"),
    )
    parser.add_argument(
        "--decimal-mark",
        choices=("point", "comma"),
        help=Text("settles a file whose numbers could be read either way"),
    )
    add_lang(parser)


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
    print_document(_document(result, paths), args.lang)
    return 0


def _check_out(paths: list[Path], inputs: list[Path]) -> None:
    """Refuse output paths that cannot be written, or that would overwrite an input."""
    for path in paths:
        if path.parent.is_file():
            raise UsageError(Text("{path} is a file. Name a folder for --out.")(path=path.parent))
        if path.resolve() in [given.expanduser().resolve() for given in inputs]:
            raise UsageError(
                Text("{path} is an input, and would be overwritten. Name another folder for --out.")(path=path)
            )


def _document(result: "SpatialEquilibrium", paths: list[Path]) -> "Document":
    from smelterplan.language.shipped import as_written
    from smelterplan.report.rendering.blocks import Bullets, Column, Document, Section, Table

    prices, flows = result.prices, result.flows
    region_columns = [
        Column(terms.REGION),
        Column(Text("Price (US$/t)"), "2"),
        Column(Text("Demand (t)"), "2"),
        Column(Text("Supply (t)"), "2"),
        Column(Text("Net exports (t)"), "2"),
    ]
    lane_columns = [
        Column(terms.ORIGIN),
        Column(terms.DESTINATION),
        Column(Text("Quantity (t)"), "2"),
        Column(Text("Freight (US$/t)"), "2"),
    ]
    regions = Table(region_columns, list(prices.iloc[:, : len(region_columns)].itertuples(index=False)))
    lanes = Table(lane_columns, list(flows.itertuples(index=False)))
    sections = [
        Section(Text("Regions"), [regions]),
        Section(Text("Flows"), [lanes if len(flows) else Text("No trade pays.")]),
    ]
    if result.warnings:
        sections.append(
            Section(Text("Warnings"), [Bullets([as_written(warning.message) for warning in result.warnings])])
        )
    conclusion: list[Words] = []
    if with_price_range := list(prices.region[prices.lowest_price_usd_t != prices.highest_price_usd_t]):
        conclusion.append(
            Text(
                "More than one price clears the market in {regions}, where no sloping curve is in use. prices.csv"
                " gives the range."
            )(regions=with_price_range)
        )
    if paths:
        conclusion.append(Text("Wrote {paths}.")(paths=paths))
    else:
        conclusion.append(Text("Add --out DIR to write these tables."))
    return Document(Text("Spatial price equilibrium"), conclusion, sections)
