"""Tables whose rows are in force from a year until a later row replaces them."""

import pandas as pd

from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.schema import TABLES


def in_force(case: Case, name: str) -> pd.DataFrame:
    """The row that applies in each period, indexed by the table's other keys and then by `year`."""
    keys = [*(key for key in TABLES[name].keys if key != "from_year"), "year"]
    rows = case[name].merge(pd.DataFrame({"year": case.periods}), how="cross").query("from_year <= year")
    return rows.sort_values("from_year").drop_duplicates(keys, keep="last").set_index(keys).sort_index()
