"""Reading and checking the two tables of Samuelson's model, the curves and the freight, from files or frames."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import repeat
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from smelterplan.errors import Fault, InputError
from smelterplan.inputs.case.columns import LARGEST, Table, label, signed, table
from smelterplan.inputs.case.fault_lists import MOST_LISTED, and_more
from smelterplan.inputs.case.frames import FILE, ROW, loose_frame, placed
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.case.settings import out_of_range
from smelterplan.inputs.case.spelling import fold
from smelterplan.inputs.reading.batch import typed_table
from smelterplan.inputs.reading.cells import Style
from smelterplan.inputs.reading.files import read_grid
from smelterplan.inputs.reading.layout import RawTable, lay_out
from smelterplan.inputs.reading.numbers import SETTLE_MARK
from smelterplan.inputs.validation.unknown_names import unknown_name
from smelterplan.language.text import Text

Given: TypeAlias = pd.DataFrame | Path | str

MAX_REGIONS = 100
MAX_LANES = 2500
CURVES = table(
    "curves",
    "curvas",
    Text("Each region's demand and supply: quantity = intercept + slope × price."),
    "region",
    label("region", "región", Text("Its name.")),
    signed("demand_intercept", "intercepto_demanda", "t", Text("Demand at a price of 0.")),
    signed("demand_slope", "pendiente_demanda", Text("t per US$/t"), Text("0 or less.")),
    signed("supply_intercept", "intercepto_oferta", "t", Text("Supply at a price of 0.")),
    signed("supply_slope", "pendiente_oferta", Text("t per US$/t"), Text("0 or more.")),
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
    """Read and check both tables. Raises InputError with every fault."""
    faults: list[Fault] = []
    raws: dict[str, RawTable] = {}
    regions = _read(CURVES, curves, Style(decimal_mark), faults, raws)
    lanes = _read(FREIGHT, freight, Style(decimal_mark), faults, raws)
    found = [] if regions is None else [*_row_faults(CURVES, regions), *_curve_faults(regions)]
    names = {} if regions is None else {fold(name): name for name in regions.region.dropna()}
    if lanes is not None:
        found += [*_row_faults(FREIGHT, lanes), *(_lane_faults(lanes, names) if names else ())]
    # A cell that could not be read is empty here, and has its fault already.
    unread = {(fault.file, fault.row, fault.column) for fault in faults}
    faults += [fault for fault in found if (fault.file, fault.row, fault.column) not in unread]
    if faults or regions is None or lanes is None:
        located = [_as_shown(fault, raws) for fault in faults]
        raise InputError(sorted(located, key=lambda fault: (fault.file, fault.row or 0)))
    lanes = lanes.assign(**{end: [names[fold(name)] for name in lanes[end]] for end in FREIGHT.keys})
    return Regions(
        regions.sort_values("region", ignore_index=True),
        lanes[lanes.origin != lanes.destination].sort_values(list(FREIGHT.keys), ignore_index=True),
        tuple(warning for raw in raws.values() for warning in raw.warnings),
    )


def _as_shown(fault: Fault, raws: dict[str, RawTable]) -> Fault:
    """The fault with the place that it has in the user's file, and a fix that does not speak of a case's settings."""
    if fault.file in raws:
        raw = raws[fault.file]
        # The file's name may be a message, of which a frame keeps only the English.
        fault = raw.relocate(replace(fault, file=raw.file))
    if fault.fix == SETTLE_MARK:
        fault = replace(fault, fix=Text("give --decimal-mark point or --decimal-mark comma"))
    return fault


def _read(
    declared: Table, given: Given, style: Style, faults: list[Fault], raws: dict[str, RawTable]
) -> pd.DataFrame | None:
    """One table, or None if it cannot be read. Its faults are added to `faults`, and a file's layout to `raws`."""
    if isinstance(given, pd.DataFrame):
        faults_before = len(faults)
        frame = loose_frame(declared, given, faults)
        return placed(frame, declared.name) if len(faults) == faults_before else None
    try:
        raw = lay_out(declared, read_grid(Path(given).expanduser(), declared), faults)
        warnings: list[Fault] = []
        frame = typed_table(raw, style, faults, warnings)
    except InputError as error:
        faults += error.faults
        return None
    raws[raw.file] = replace(raw, warnings=tuple(warnings))
    return frame


def _faults_at(rows: pd.DataFrame, column: str, messages: Iterable[tuple[Text, Text]]) -> list[Fault]:
    """A fault in this column of each row. `messages` gives each row's problem and fix."""
    listed = zip(rows[FILE][:MOST_LISTED], rows[ROW], messages, strict=False)
    return and_more([Fault(file, problem, fix, row, column) for file, row, (problem, fix) in listed], len(rows))


def _row_faults(declared: Table, frame: pd.DataFrame) -> Iterator[Fault]:
    """Empty cells, figures out of range, and repeated keys."""
    for column in declared.columns:
        cells = frame[column.name]
        if not column.optional:
            fix = Text("fill it in, with 0 if there is none") if column.kind == "number" else Text("fill it in")
            yield from _faults_at(frame[cells.isna()], column.name, repeat((Text("the cell is empty"), fix)))
        if column.low is not None:
            wrong = frame[(cells < column.low) | (cells > LARGEST)]
            yield from _faults_at(wrong, column.name, (out_of_range(column, value) for value in wrong[column.name]))
    keys = frame[list(declared.keys)].dropna()
    repeated = keys[keys.map(fold).duplicated()]
    problem = (
        Text("{origin} to {destination} is there twice") if declared is FREIGHT else Text("{region} is there twice")
    )
    messages = ((problem(**key), Text("keep one row")) for key in repeated.to_dict("records"))
    yield from _faults_at(frame.loc[repeated.index], declared.keys[0], messages)


def _curve_faults(curves: pd.DataFrame) -> Iterator[Fault]:
    if not 0 < len(curves) <= MAX_REGIONS:
        problem = Text("there are {count:0} regions")(count=len(curves))
        yield Fault(CURVES.name, problem, Text("give from 1 to {most}")(most=MAX_REGIONS))
    problem = Text("demand would rise with the price")
    fix = Text("give a slope of 0 or less, where quantity = intercept + slope × price")
    yield from _faults_at(curves[curves.demand_slope > 0], "demand_slope", repeat((problem, fix)))
    problem = Text("supply would fall as the price rises")
    fix = Text("give a slope of 0 or more, where quantity = intercept + slope × price")
    yield from _faults_at(curves[curves.supply_slope < 0], "supply_slope", repeat((problem, fix)))


def _lane_faults(lanes: pd.DataFrame, names: dict[str, str]) -> Iterator[Fault]:
    """`names` maps each region's folded name to its spelling in the curves."""
    if len(lanes) > MAX_LANES:
        problem = Text("there are {count:0} lanes, above the limit of {most:0}")(count=len(lanes), most=MAX_LANES)
        fix = Text("list only the lanes between neighbours: goods may pass through a region")
        yield Fault(FREIGHT.name, problem, fix)
    ends = lanes[list(FREIGHT.keys)].map(fold, na_action="ignore")
    for end in FREIGHT.keys:
        unknown = lanes[ends[end].notna() & ~ends[end].isin(names)]
        fix = Text("correct the name, or add it to the curves, with zeros if it only passes goods on")
        messages = ((unknown_name("region", name, names.values()), fix) for name in unknown[end])
        yield from _faults_at(unknown, end, messages)
    loops = lanes[(ends.origin == ends.destination) & (lanes.cost_usd_t > 0)]
    problem = Text("the lane leads from a region to itself")
    fix = Text("remove it: a region serves its own demand at no cost")
    yield from _faults_at(loops, "destination", repeat((problem, fix)))
