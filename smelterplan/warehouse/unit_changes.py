"""Whether new figures look like the old ones in another unit. News is seldom as large as that."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from smelterplan.errors import Fault
from smelterplan.inputs.case.columns import Table
from smelterplan.inputs.case.frames import FILE, ROW
from smelterplan.inputs.case.spelling import fold

ANY_FIGURE = 200
"""Thousands, kilograms, pounds and pesos are all further off than this. A mine that nearly stops is not."""
_SMALLER_STEPS = {
    **dict.fromkeys(("copper_usd_t", "acid_import_usd_t", "international_usd_t", "price_usd_t", "cu_pct", "s_pct"), 15),
    "as_pct": 30,
}
"""Cents a pound are 22 times off, and a fraction 100 times."""
_MAY_VANISH = ("treatment_usd_t", "refining_usd_t_cu", "acid_export_usd_t", "cathode_premium_usd_t")
_FIX = "state the unit in the file, or convert the figures; if they are right, run `smelterplan refresh` with --accept"


def unit_changes(table: Table, old: pd.DataFrame, merged: pd.DataFrame) -> Iterator[Fault]:
    """A fault for each column that looks so, with an old figure beside its new one."""
    new = merged[~merged[FILE].isin(old[FILE].unique())]
    if table.name in ("scenarios", "futures", "published_blocks", "published_names") or new.empty:
        return
    for name in (column.name for column in table.columns if column.kind == "number"):
        before = _references(table, old, new, name)
        ratios = new[name] / before
        # No unit turns a sign, so that is left to the range checks, where a figure cannot be negative.
        ratios = ratios.abs() if name in _MAY_VANISH else ratios[ratios > 0]
        ratios = ratios.replace([0, np.inf], np.nan).dropna()
        if len(odd := _odd(table, name, new, old, ratios[ratios != 1])):
            row = odd.sort_values().index[len(odd) // 2]
            who = ", ".join(f"{v:g}" if isinstance(v, float) else str(v) for v in new.loc[row, _names(table)])
            problem = (
                f"{name} looks like a change of unit: {who} would go from {before[row]:,.10g} to {new[name][row]:,.10g}"
                f" (figures like it: {len(odd):,})"
            )
            yield Fault(new[FILE][row], problem, _FIX, int(new[ROW][row]), name)


def _names(table: Table) -> list[str]:
    return list(table.keys or ["concentrator"])


def _references(table: Table, old: pd.DataFrame, new: pd.DataFrame, name: str) -> pd.Series:
    """For each new row, the figure that it replaces; or the usual one of the same name; or of the whole column."""
    old, found = old[old[name].fillna(0) != 0], pd.Series(np.nan, new.index)
    owners = [key for key in _names(table) if table[key].kind != "integer" and key != "contract"]
    for keys in (table.keys, owners):
        if keys:
            usual = old[name].groupby(_identity(old, list(keys))).median()
            found = found.fillna(_identity(new, list(keys)).map(usual))
    return found if owners else found.fillna(old[name].median())


def _identity(rows: pd.DataFrame, keys: list[str]) -> pd.Series:
    parts = [rows[key].astype("str").fillna("") for key in keys]
    joined = parts[0].str.cat(parts[1:], sep="|") if parts[1:] else parts[0]
    return joined.map({text: fold(text) for text in joined.unique()})


def _odd(table: Table, name: str, new: pd.DataFrame, old: pd.DataFrame, ratios: pd.Series) -> pd.Series:
    steps = np.abs(np.log(ratios))
    if name == "refining_usd_t_cu":
        # In cents a pound it falls 22-fold, while the treatment charge stays.
        treatment = (new.treatment_usd_t / _references(table, old, new, "treatment_usd_t"))[ratios.index]
        return ratios[(treatment > 0.5) & (ratios / treatment < 0.1)]
    if name in _MAY_VANISH:
        return ratios if len(ratios) and steps.min() > np.log(ANY_FIGURE) else ratios[:0]
    far = ratios[steps >= np.log(_SMALLER_STEPS.get(name, ANY_FIGURE))]
    if table.name in ("acid_contracts", "concentrate_assays"):
        # One odd lot or contract is warned of as an outlier.
        return far if len(far) > len(ratios) / 2 else far[:0]
    if name == "production_t" and not len(far):
        # Every mine falls to its copper grade when fine copper is taken for concentrate.
        like_grades = ratios.groupby(new.concentrator).median().between(0.15, 0.45)
        return ratios if like_grades.sum() >= max(3, 0.8 * new.concentrator.nunique()) else far
    return far
