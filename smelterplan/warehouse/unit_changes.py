"""Detecting a refresh whose figures look like the old ones in another unit.

Each new figure is divided by a comparable old one. A real revision seldom changes a figure by as large a factor as a
change of unit does.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from smelterplan.errors import Fault
from smelterplan.inputs.case.columns import Table
from smelterplan.inputs.case.frames import FILE, ROW
from smelterplan.inputs.case.spelling import fold
from smelterplan.language.text import Text

_DEFAULT_FACTOR = 200
"""A figure that is multiplied or divided by this much is suspect. Thousands, kilograms, pounds and pesos all differ by
more, and a mine that nearly stops differs by less."""
_SMALLER_FACTORS = {
    **dict.fromkeys(("copper_usd_t", "acid_import_usd_t", "international_usd_t", "price_usd_t", "cu_pct", "s_pct"), 15),
    "as_pct": 30,
}
"""For prices and grades. A price in cents a pound differs by a factor of 22, and a grade as a fraction by 100."""
_MAY_VANISH = ("treatment_usd_t", "refining_usd_t_cu", "acid_export_usd_t", "cathode_premium_usd_t")
"""These can really fall to nearly zero, or change sign, so one large ratio proves nothing."""
_FIX = Text(
    "state the unit in the file, or convert the figures; if they are right, run `smelterplan refresh` with --accept"
)


def unit_changes(table: Table, old: pd.DataFrame, merged: pd.DataFrame) -> Iterator[Fault]:
    """Yield a fault for each column that seems to have changed its unit, with a typical old and new figure."""
    new = merged[~merged[FILE].isin(old[FILE].unique())]
    if table.name in ("scenarios", "futures", "published_blocks", "published_names") or new.empty:
        return
    for name in (column.name for column in table.columns if column.kind == "number"):
        before = _reference_figures(table, old, new, name)
        ratios = new[name] / before
        # A change of unit never changes a sign. Where a figure cannot be negative, the range checks refuse it.
        ratios = ratios.abs() if name in _MAY_VANISH else ratios[ratios > 0]
        ratios = ratios.replace([0, np.inf], np.nan).dropna()
        suspect = _suspect_ratios(table, name, new, old, ratios[ratios != 1])
        if len(suspect):
            row = suspect.sort_values().index[len(suspect) // 2]
            keys = new.loc[row, _label_columns(table)]
            label = ", ".join(f"{key:g}" if isinstance(key, float) else str(key) for key in keys)
            problem = Text(
                "{column} looks like a change of unit: {label} would go from {old:=,.10g} to {new:=,.10g} "
                "(figures like it: {count:0})"
            )(column=name, label=label, old=before[row], new=new[name][row], count=len(suspect))
            yield Fault(new[FILE][row], problem, _FIX, int(new[ROW][row]), name)


def _label_columns(table: Table) -> list[str]:
    """The columns that say what a row is about. Assays have no key, and are told apart by their concentrator."""
    return list(table.keys or ["concentrator"])


def _reference_figures(table: Table, old: pd.DataFrame, new: pd.DataFrame, name: str) -> pd.Series:
    """For each new row, the old figure of the column `name` to compare it with. Old zeros are ignored.

    That is the figure that it replaces, or else the median for the same owner, such as a mine or a region. In a table
    that has no owners, the fallback is the median of the whole column.
    """
    old = old[old[name].fillna(0) != 0]
    references = pd.Series(np.nan, new.index)
    owners = [key for key in _label_columns(table) if table[key].kind != "integer" and key != "contract"]
    for keys in (table.keys, owners):
        if keys:
            medians = old[name].groupby(_group_keys(old, list(keys))).median()
            references = references.fillna(_group_keys(new, list(keys)).map(medians))
    return references if owners else references.fillna(old[name].median())


def _group_keys(rows: pd.DataFrame, keys: list[str]) -> pd.Series:
    """Each row's `keys` as one string, without regard to case or accents."""
    parts = [rows[key].astype("str").fillna("") for key in keys]
    joined = parts[0].str.cat(parts[1:], sep="|") if parts[1:] else parts[0]
    return joined.map({text: fold(text) for text in joined.unique()})


def _suspect_ratios(table: Table, name: str, new: pd.DataFrame, old: pd.DataFrame, ratios: pd.Series) -> pd.Series:
    """Those of a column's `ratios`, of new figure to old, that suggest a change of unit."""
    log_factors = np.abs(np.log(ratios))
    if name == "refining_usd_t_cu":
        # A refining charge in cents a pound falls 22-fold, while the treatment charge stays.
        treatment = (new.treatment_usd_t / _reference_figures(table, old, new, "treatment_usd_t"))[ratios.index]
        return ratios[(treatment > 0.5) & (ratios / treatment < 0.1)]
    if name in _MAY_VANISH:
        all_are_far = len(ratios) and log_factors.min() > np.log(_DEFAULT_FACTOR)
        return ratios if all_are_far else ratios[:0]
    far = ratios[log_factors >= np.log(_SMALLER_FACTORS.get(name, _DEFAULT_FACTOR))]
    if table.name in ("acid_contracts", "concentrate_assays"):
        # Most rows must be far off. A single odd lot or contract gets a warning elsewhere, as an outlier.
        return far if len(far) > len(ratios) / 2 else far[:0]
    if name == "production_t" and not len(far):
        # If fine copper is given in place of concentrate, every mine's ratio is about its copper grade.
        like_grades = ratios.groupby(new.concentrator).median().between(0.15, 0.45)
        return ratios if like_grades.sum() >= max(3, 0.8 * new.concentrator.nunique()) else far
    return far
