"""How a refresh's table is merged into the one in force."""

from collections.abc import Collection

import pandas as pd

from smelterplan.errors import Fault
from smelterplan.inputs.case.columns import Table
from smelterplan.inputs.case.frames import FILE
from smelterplan.inputs.case.sources import source_kind
from smelterplan.inputs.case.spelling import fold

FORECASTS = ("concentrate_forecast", "acid_forecast", "prices", "acid_history", "acid_price_history")
HISTORIES = ("acid_contracts", "concentrate_assays")

_LOT = ["concentrator", "date", "dry_t"]


def merge(
    table: Table, old: pd.DataFrame, new: pd.DataFrame, not_given: Collection[str] = (), by_row: bool = False
) -> tuple[pd.DataFrame, list[Fault]]:
    """The merged rows, and warnings. In a forecast or a history a new row replaces its match; the rest stay.

    Any other table is replaced whole, unless it is to go `by_row` or gives only some columns. Empty cells of the
    columns `not_given` keep the stored figures.
    """
    if table.name not in (*FORECASTS, *HISTORIES) and not (by_row or not_given):
        return new, []
    if not len(new):
        return old, []
    before, after = _identities(table, old), _identities(table, new)
    kept, file = old[~before.isin(after)], new[FILE].iloc[0]
    replaced = old[before.isin(after)]
    new, warnings = _with_old_cells(table, new, after, old.set_axis(before), not_given), []
    if table.name in FORECASTS and not by_row and len(left := kept[kept.year.isin(new.year)]):
        (key,) = set(table.keys) - {"year"}
        problem = (
            f"it leaves out {', '.join(sorted(set(left[key]))[:10])} in years that it covers, so older figures stay"
        )
        warnings.append(Fault(file, problem, "add their rows if they have changed, with 0 if they have stopped"))
    if table.name == "concentrate_assays" and len(twins := new[~after.isin(before)].merge(kept, on=_LOT)):
        problem = f"{len(twins):,} of its lots match a stored lot in all but their grades, and both now count"
        warnings.append(Fault(file, problem, "to correct an assay, correct it in the case and plan that"))
    if table.name == "acid_contracts":
        figures = ["contract", "date", "region", "quantity_t", "price_usd_t"]
        if changed := len(replaced) - len(replaced[figures].merge(new[figures].drop_duplicates())):
            problem = f"{changed:,} of its contracts replace a stored one that has the same identifier"
            warnings.append(Fault(file, problem, "if they are other contracts, give them identifiers of their own"))
    return pd.concat([kept, new], ignore_index=True), warnings


def _identities(table: Table, frame: pd.DataFrame) -> pd.MultiIndex:
    if table.keys:
        names = [key for key in table.keys if table[key].kind == "name"]
        folded = {key: frame[key].map(fold, na_action="ignore") for key in names}
        return pd.MultiIndex.from_frame(frame[list(table.keys)].assign(**folded))
    # Lots have no key, and two may be alike. The second of its kind in the file is the second in the warehouse.
    figures = [name for name in table.names if name not in ("source", "note")]
    return pd.MultiIndex.from_frame(frame[figures].assign(copy=frame.groupby(figures, dropna=False).cumcount()))


def _with_old_cells(
    table: Table, new: pd.DataFrame, identities: pd.MultiIndex, old: pd.DataFrame, not_given: Collection[str]
) -> pd.DataFrame:
    """An optional figure that the file nowhere gives stays. So do the source and note of figures sent again."""
    match = old[~old.index.duplicated()].reindex(identities).set_axis(new.index)
    figures = [name for name in table.names if name not in ("source", "note")]
    given = new[[name for name in figures if name not in table.keys]].notna()
    mixed = (~given & match[given.columns].notna()).any(axis=1) & bool(not_given)
    kept = [name for name in figures if name in not_given or (table[name].optional and new[name].isna().all())]
    new = new.assign(**{name: new[name].fillna(match[name]) for name in kept})
    if not_given:
        new = new.assign(**{key: match[key].fillna(new[key]) for key in table.keys})
    same = ((match[figures] == new[figures]).fillna(False) | (match[figures].isna() & new[figures].isna())).all(axis=1)
    remarks = {name: new[name].mask(same & (new[name].isna() | mixed), match[name]) for name in ("source", "note")}
    for row in new.index[mixed & ~same]:
        columns = ", ".join(given.columns[given.loc[row]])
        remarks["source"][row] = _mixed_source(columns, new.source[row], new[FILE][row], match.source[row])
    return new.assign(**remarks)


def _mixed_source(columns: str, new: object, file: str, old: object) -> str:
    """A row takes the weakest kind among its figures. One of no stated kind is weaker than a published one."""
    kinds = {source_kind(str(new)), source_kind(str(old))}
    weakest = next(kind for kind in ("synthetic", "assumed", "unlabelled", "derived", "published") if kind in kinds)
    origin = new.partition(": ")[2] or new if isinstance(new, str) else file
    return f"{weakest}: {columns} from {origin}; the rest as in the vintage before".removeprefix("unlabelled: ")


def completed(
    table: Table, rows: pd.DataFrame, given: Collection[str], horizon: range
) -> tuple[pd.DataFrame, list[Fault]]:
    """After a refresh of some columns: without the new rows that still lack a figure, if no plan needs their year."""
    if table.name == "concentrate_forecast" and "min_smelted_t" not in given:
        rows = rows.assign(min_smelted_t=rows.min_smelted_t.fillna(0.0))
    needed = [
        column.name for column in table.columns if not column.optional and column.name not in (*given, *table.keys)
    ]
    if "year" not in table.keys or not needed:
        return rows, []
    lacking = rows[needed].isna().any(axis=1) & rows.year.notna() & ~rows.year.isin(horizon)
    if not lacking.any():
        return rows, []
    years, absent = rows.year[lacking], ", ".join(name for name in needed if rows[name][lacking].isna().any())
    span = " to ".join(f"{year:g}" for year in sorted({years.min(), years.max()}))
    problem = f"{lacking.sum():,} of its rows, for {span}, are left out: the case has no {absent} for them"
    return rows[~lacking], [Fault(rows[FILE][lacking].iloc[0], problem, "give those figures too, if the years matter")]
