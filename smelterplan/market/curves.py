"""The two tables of Samuelson's model, from files or frames, checked."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from smelterplan.errors import Fault, InputError
from smelterplan.inputs.case.columns import LARGEST, Table, label, signed, table
from smelterplan.inputs.case.fault_lists import MOST_LISTED, and_more
from smelterplan.inputs.case.frames import FILE, ROW, loose_frame, placed
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.case.settings import out_of_range
from smelterplan.inputs.case.spelling import did_you_mean, fold, quoted
from smelterplan.inputs.reading.batch import typed_table
from smelterplan.inputs.reading.cells import Style
from smelterplan.inputs.reading.files import read_grid
from smelterplan.inputs.reading.layout import RawTable, lay_out
from smelterplan.inputs.reading.numbers import SETTLE_MARK

Given: TypeAlias = pd.DataFrame | Path | str

MAX_REGIONS, MAX_LANES = 100, 2500
CURVES = table(
    "curves",
    "curvas",
    "Each region's demand and supply: quantity = intercept + slope × price.",
    "region",
    label("region", "región", "Its name."),
    signed("demand_intercept", "intercepto_demanda", "t", "Demand at a price of 0."),
    signed("demand_slope", "pendiente_demanda", "t per US$/t", "0 or less."),
    signed("supply_intercept", "intercepto_oferta", "t", "Supply at a price of 0."),
    signed("supply_slope", "pendiente_oferta", "t per US$/t", "0 or more."),
)
FREIGHT = replace(TABLES["acid_freight"], name="freight", spanish="fletes")


@dataclass(frozen=True, eq=False)
class Regions:
    curves: pd.DataFrame
    """Sorted by region."""
    lanes: pd.DataFrame
    """Sorted, with each region spelt as in `curves`."""
    warnings: tuple[Fault, ...]


def read_regions(curves: Given, freight: Given, decimal_mark: str | None = None) -> Regions:
    """Raises InputError with every fault."""
    faults: list[Fault] = []
    raws: dict[str, RawTable] = {}
    regions, lanes = (
        _read(*given, Style(decimal_mark), faults, raws) for given in ((CURVES, curves), (FREIGHT, freight))
    )
    found = [] if regions is None else [*_row_faults(CURVES, regions), *_curve_faults(regions)]
    names = {} if regions is None else {fold(name): name for name in regions.region.dropna()}
    if lanes is not None:
        found += [*_row_faults(FREIGHT, lanes), *(_lane_faults(lanes, names) if names else ())]
    # A cell that could not be read is empty here, and has its fault already.
    unread = {(fault.file, fault.row, fault.column) for fault in faults}
    faults += [fault for fault in found if (fault.file, fault.row, fault.column) not in unread]
    if faults or regions is None or lanes is None:
        told = [raws[fault.file].relocate(fault) if fault.file in raws else fault for fault in faults]
        mark = "give --decimal-mark point or --decimal-mark comma"
        told = [replace(fault, fix=mark) if fault.fix == SETTLE_MARK else fault for fault in told]
        raise InputError(sorted(told, key=lambda fault: (fault.file, fault.row or 0)))
    lanes = lanes.assign(**{end: [names[fold(name)] for name in lanes[end]] for end in FREIGHT.keys})
    return Regions(
        regions.sort_values("region", ignore_index=True),
        lanes[lanes.origin != lanes.destination].sort_values(list(FREIGHT.keys), ignore_index=True),
        tuple(warning for raw in raws.values() for warning in raw.warnings),
    )


def _read(
    declared: Table, given: Given, style: Style, faults: list[Fault], raws: dict[str, RawTable]
) -> pd.DataFrame | None:
    if isinstance(given, pd.DataFrame):
        known = len(faults)
        frame = loose_frame(declared, given, faults)
        return placed(frame, declared.name) if len(faults) == known else None
    try:
        raw = lay_out(declared, read_grid(Path(given).expanduser(), declared), faults)
        warnings: list[Fault] = []
        frame = typed_table(raw, style, faults, warnings)
    except InputError as error:
        faults += error.faults
        return None
    raws[raw.file] = replace(raw, warnings=tuple(warnings))
    return frame


def _at(rows: pd.DataFrame, column: str, problems: list[tuple[str, str]]) -> list[Fault]:
    places = zip(rows[FILE][:MOST_LISTED], rows[ROW], problems, strict=False)
    return and_more([Fault(file, problem, fix, row, column) for file, row, (problem, fix) in places], len(rows))


def _row_faults(declared: Table, frame: pd.DataFrame) -> Iterator[Fault]:
    for column in declared.columns:
        cells = frame[column.name]
        if not column.optional:
            fix = "fill it in, with 0 if there is none" if column.kind == "number" else "fill it in"
            yield from _at(frame[cells.isna()], column.name, [("the cell is empty", fix)] * MOST_LISTED)
        if column.low is not None:
            wrong = frame[(cells < column.low) | (cells > LARGEST)]
            yield from _at(wrong, column.name, [out_of_range(column, value) for value in wrong[column.name]])
    keys = frame[list(declared.keys)].dropna()
    twice = keys[keys.map(fold).duplicated()]
    problems = [(f"{' to '.join(key)} is there twice", "keep one row") for key in twice.itertuples(index=False)]
    yield from _at(frame.loc[twice.index], declared.keys[0], problems)


def _curve_faults(curves: pd.DataFrame) -> Iterator[Fault]:
    if not 0 < len(curves) <= MAX_REGIONS:
        yield Fault(CURVES.name, f"there are {len(curves):,} regions", f"give from 1 to {MAX_REGIONS}")
    for column, sign, problem, allowed in (
        ("demand_slope", 1, "demand would rise with the price", "0 or less"),
        ("supply_slope", -1, "supply would fall as the price rises", "0 or more"),
    ):
        fix = f"give a slope of {allowed}, where quantity = intercept + slope × price"
        yield from _at(curves[sign * curves[column] > 0], column, [(problem, fix)] * MOST_LISTED)


def _lane_faults(lanes: pd.DataFrame, names: dict[str, str]) -> Iterator[Fault]:
    if len(lanes) > MAX_LANES:
        fix = "list only the lanes between neighbours: goods may pass through a region"
        yield Fault(FREIGHT.name, f"there are {len(lanes):,} lanes, above the limit of {MAX_LANES:,}", fix)
    ends = lanes[list(FREIGHT.keys)].map(fold, na_action="ignore")
    for end in FREIGHT.keys:
        unknown = lanes[ends[end].notna() & ~ends[end].isin(names)]
        fix = "correct the name, or add it to the curves, with zeros if it only passes goods on"
        listed = unknown[end][:MOST_LISTED]
        yield from _at(
            unknown, end, [(f"unknown region {quoted(n)}{did_you_mean(n, names.values())}", fix) for n in listed]
        )
    loops = lanes[(ends.origin == ends.destination) & (lanes.cost_usd_t > 0)]
    problem = "the lane leads from a region to itself", "remove it: a region serves its own demand at no cost"
    yield from _at(loops, "destination", [problem] * MOST_LISTED)
