"""How a refresh's table is merged into the one in force."""

import pandas as pd

from smelterplan.case.columns import Table
from smelterplan.case.frames import FILE
from smelterplan.case.spelling import fold
from smelterplan.errors import Fault

FORECASTS = ("concentrate_forecast", "acid_forecast", "prices", "acid_history", "acid_price_history")
HISTORIES = ("acid_contracts", "concentrate_assays")

_LOT = ["concentrator", "date", "dry_t"]


def merge(table: Table, old: pd.DataFrame, new: pd.DataFrame) -> tuple[pd.DataFrame, list[Fault]]:
    """The merged rows, and warnings. In a forecast or a history a new row replaces its match; the rest stay.

    Any other table is replaced whole.
    """
    if table.name not in (*FORECASTS, *HISTORIES):
        return new, []
    if not len(new):
        return old, []
    before, after = _identities(table, old), _identities(table, new)
    kept, file = old[~before.isin(after)], new[FILE].iloc[0]
    replaced = old[before.isin(after)]
    warnings = []
    if table.name in FORECASTS and len(left := kept[kept.year.isin(new.year)]):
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
    return pd.concat([kept, _with_old_cells(table, new, after, old.set_axis(before))], ignore_index=True), warnings


def _identities(table: Table, frame: pd.DataFrame) -> pd.MultiIndex:
    if table.name == "acid_contracts":
        return pd.MultiIndex.from_arrays([frame.contract.map(fold, na_action="ignore")])
    if table.keys:
        return pd.MultiIndex.from_frame(frame[list(table.keys)])
    # Lots have no key, and two may be alike. The second of its kind in the file is the second in the warehouse.
    figures = [name for name in table.names if name not in ("source", "note")]
    return pd.MultiIndex.from_frame(frame[figures].assign(copy=frame.groupby(figures, dropna=False).cumcount()))


def _with_old_cells(table: Table, new: pd.DataFrame, identities: pd.MultiIndex, old: pd.DataFrame) -> pd.DataFrame:
    """An optional figure that the file nowhere gives stays. So do the source and note of figures sent again."""
    match = old[~old.index.duplicated()].reindex(identities).set_axis(new.index)
    figures = [name for name in table.names if name not in ("source", "note")]
    new = new.assign(**{name: match[name] for name in figures if table[name].optional and new[name].isna().all()})
    same = ((match[figures] == new[figures]) | (match[figures].isna() & new[figures].isna())).all(axis=1)
    return new.assign(**{name: new[name].mask(same & new[name].isna(), match[name]) for name in ("source", "note")})
