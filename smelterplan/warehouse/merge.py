"""Merging one table of a refresh into the same table of the vintage in force."""

from collections.abc import Collection

import pandas as pd

from smelterplan.errors import Fault
from smelterplan.inputs.case.columns import Table
from smelterplan.inputs.case.frames import FILE
from smelterplan.inputs.case.sources import source_kind
from smelterplan.inputs.case.spelling import fold
from smelterplan.language.text import Text, Words

FORECASTS = ("concentrate_forecast", "acid_forecast", "prices", "acid_history", "acid_price_history")
HISTORIES = ("acid_contracts", "concentrate_assays")

ROWS_NAMED = 20

_LOT = ["concentrator", "date", "dry_t"]


def merge(
    table: Table, old: pd.DataFrame, new: pd.DataFrame, not_given: Collection[str] = (), by_row: bool = False
) -> tuple[pd.DataFrame, list[Fault]]:
    """Merge the `new` rows of a table into the `old` ones. Returns the merged rows, and warnings.

    In a forecast or a history, a new row replaces the old row with the same key, and the other old rows stay. Any
    other table is replaced whole, unless `by_row` is set or the file gives only some columns. `not_given` names the
    columns that the file does not give in full: their empty cells keep the stored figures.
    """
    if table.name not in (*FORECASTS, *HISTORIES) and not (by_row or not_given):
        return new, []
    if not len(new):
        return old, []
    old_keys = _row_keys(table, old)
    new_keys = _row_keys(table, new)
    kept = old[~old_keys.isin(new_keys)]
    replaced = old[old_keys.isin(new_keys)]
    file = new[FILE].iloc[0]
    new = _with_old_cells(table, new, new_keys, old.set_axis(old_keys), not_given)
    warnings = []
    if table.name in FORECASTS and not by_row:
        warnings += _warn_of_omitted_rows(table, file, kept, new)
    if table.name == "concentrate_assays":
        warnings += _warn_of_repeated_lots(file, kept, added=new[~new_keys.isin(old_keys)])
    if table.name == "acid_contracts":
        warnings += _warn_of_replaced_contracts(file, replaced, new)
    return pd.concat([kept, new], ignore_index=True), warnings


def warn_of_losses(table: Table, file: Words, old: pd.DataFrame, merged: pd.DataFrame) -> list[Fault]:
    """Warn of the rows that a file removes by replacing its table, and of the figures that it empties."""
    if table.name in HISTORIES:
        return []
    old_keys, new_keys = _row_keys(table, old), _row_keys(table, merged)
    stays = old_keys.isin(new_keys)
    warnings = []
    if not stays.all():
        problem = Text("it replaces the whole table, so these rows go: {rows}")(rows=_named(table, old[~stays]))
        warnings.append(Fault(file, problem, Text("if they should stay, refresh again with them in the file")))
    for name in (column.name for column in table.columns if column.optional and column.name not in ("source", "note")):
        emptied = stays & old[name].notna() & old_keys.isin(new_keys[merged[name].isna().to_numpy()])
        if emptied.any():
            problem = Text("it empties {column} in these rows: {rows}")(column=name, rows=_named(table, old[emptied]))
            warnings.append(Fault(file, problem, Text("if they should stay, refresh again with them in the file")))
    return warnings


def _named(table: Table, rows: pd.DataFrame) -> Words:
    """The keys of the first rows, and how many more there are."""
    keys = rows[list(table.keys)].head(ROWS_NAMED).itertuples(index=False)
    names = "; ".join(", ".join(f"{part:g}" if isinstance(part, float) else str(part) for part in key) for key in keys)
    more = len(rows) - ROWS_NAMED
    return Text("{rows}; and {count:0} more")(rows=names, count=more) if more > 0 else names


def _warn_of_omitted_rows(table: Table, file: Words, kept: pd.DataFrame, new: pd.DataFrame) -> list[Fault]:
    omitted = kept[kept.year.isin(new.year)]
    if not len(omitted):
        return []
    (key,) = set(table.keys) - {"year"}
    names = ", ".join(sorted(set(omitted[key]))[:10])
    problem = Text("it leaves out {names} in years that it covers, so older figures stay")
    fix = Text("add their rows if they have changed, with 0 if they have stopped")
    return [Fault(file, problem(names=names), fix)]


def _warn_of_repeated_lots(file: Words, kept: pd.DataFrame, added: pd.DataFrame) -> list[Fault]:
    count = len(added.merge(kept, on=_LOT))
    if not count:
        return []
    if count == 1:
        problem = Text("1 of its lots matches a stored lot in all but its grades, and both now count")
    else:
        problem = Text("{count:0} of its lots match a stored lot in all but their grades, and both now count")(
            count=count
        )
    fix = Text("to correct an assay, correct it in the case and plan that")
    return [Fault(file, problem, fix)]


def _warn_of_replaced_contracts(file: Words, replaced: pd.DataFrame, new: pd.DataFrame) -> list[Fault]:
    figures = ["contract", "date", "region", "quantity_t", "price_usd_t"]
    unchanged = replaced[figures].merge(new[figures].drop_duplicates())
    count = len(replaced) - len(unchanged)
    if not count:
        return []
    if count == 1:
        problem = Text("1 of its contracts replaces a stored one that has the same identifier")
    else:
        problem = Text("{count:0} of its contracts replace a stored one that has the same identifier")(count=count)
    fix = Text("if they are other contracts, give them identifiers of their own")
    return [Fault(file, problem, fix)]


def _row_keys(table: Table, frame: pd.DataFrame) -> pd.MultiIndex:
    """The key by which each row is matched. Names are compared without regard to case or accents."""
    if table.keys:
        names = [key for key in table.keys if table[key].kind == "name"]
        folded = {key: frame[key].map(fold, na_action="ignore") for key in names}
        return pd.MultiIndex.from_frame(frame[list(table.keys)].assign(**folded))
    # Lots have no key, so they are matched by all their figures. Identical lots are numbered, so that the second copy
    # in the file matches the second copy in the warehouse.
    figures = [name for name in table.names if name not in ("source", "note")]
    return pd.MultiIndex.from_frame(frame[figures].assign(copy=frame.groupby(figures, dropna=False).cumcount()))


def _with_old_cells(
    table: Table, new: pd.DataFrame, new_keys: pd.MultiIndex, old: pd.DataFrame, not_given: Collection[str]
) -> pd.DataFrame:
    """Fill empty cells of the new rows from the old rows that they replace. `old` is indexed by its row keys.

    The columns `not_given` are filled, and so is an optional column that is empty throughout the file. A row that is
    sent again with the same figures keeps its source and note. A row that mixes new and old figures says so in its
    source.
    """
    match = old[~old.index.duplicated()].reindex(new_keys).set_axis(new.index)
    figures = [name for name in table.names if name not in ("source", "note")]
    given = new[[name for name in figures if name not in table.keys]].notna()
    only_in_old = ~given & match[given.columns].notna()
    is_mixed = only_in_old.any(axis=1) & bool(not_given)

    to_fill = [name for name in figures if name in not_given or (table[name].optional and new[name].isna().all())]
    new = new.assign(**{name: new[name].fillna(match[name]) for name in to_fill})
    if not_given:  # The keys keep their stored spelling.
        new = new.assign(**{key: match[key].fillna(new[key]) for key in table.keys})

    equal = (match[figures] == new[figures]).fillna(False)
    both_empty = match[figures].isna() & new[figures].isna()
    is_unchanged = (equal | both_empty).all(axis=1)
    remarks = {}
    for name in ("source", "note"):
        keeps_old_remark = is_unchanged & (new[name].isna() | is_mixed)
        remarks[name] = new[name].mask(keeps_old_remark, match[name])
    for row in new.index[is_mixed & ~is_unchanged]:
        columns = ", ".join(given.columns[given.loc[row]])
        remarks["source"][row] = _mixed_source(columns, new.source[row], new[FILE][row], match.source[row])
    return new.assign(**remarks)


def _mixed_source(columns: str, new: object, file: str, old: object) -> str:
    """The `source` of a row whose `columns` come from the source `new`, and whose other figures come from `old`.

    The row takes the weaker of the two kinds of source. A source of no stated kind is weaker than a published one.
    """
    kinds = {source_kind(str(new)), source_kind(str(old))}
    weakest = next(kind for kind in ("synthetic", "assumed", "unlabelled", "derived", "published") if kind in kinds)
    origin = (new.partition(": ")[2] or new) if isinstance(new, str) else file
    return f"{weakest}: {columns} from {origin}; the rest as in the vintage before".removeprefix("unlabelled: ")


def drop_incomplete_rows(
    table: Table, rows: pd.DataFrame, given: Collection[str], horizon: range
) -> tuple[pd.DataFrame, list[Fault]]:
    """After a refresh of only the columns `given`, drop the rows outside the horizon that lack a required figure.

    Returns the remaining rows, and a warning if any were dropped. Such rows inside the horizon are left for
    validation to refuse.
    """
    if table.name == "concentrate_forecast" and "min_smelted_t" not in given:
        rows = rows.assign(min_smelted_t=rows.min_smelted_t.fillna(0.0))
    needed = [
        column.name for column in table.columns if not column.optional and column.name not in (*given, *table.keys)
    ]
    if "year" not in table.keys or not needed:
        return rows, []
    incomplete = rows[needed].isna().any(axis=1)
    outside_horizon = rows.year.notna() & ~rows.year.isin(horizon)
    to_drop = incomplete & outside_horizon
    if not to_drop.any():
        return rows, []
    return rows[~to_drop], [_warn_of_dropped_rows(rows[to_drop], needed)]


def _warn_of_dropped_rows(dropped: pd.DataFrame, needed: list[str]) -> Fault:
    columns = ", ".join(name for name in needed if dropped[name].isna().any())
    # The years have not been validated yet, so they are floats.
    first, last = f"{dropped.year.min():g}", f"{dropped.year.max():g}"
    years = first if first == last else Text("{first} to {last}")(first=first, last=last)
    if len(dropped) == 1:
        problem = Text("1 of its rows, for {years}, is left out: the case has no {columns} for it")
    else:
        problem = Text("{count:0} of its rows, for {years}, are left out: the case has no {columns} for them")(
            count=len(dropped)
        )
    fix = Text("give those figures too, if the years matter")
    return Fault(dropped[FILE].iloc[0], problem(years=years, columns=columns), fix)
