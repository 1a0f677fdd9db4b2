"""What each numeric column measures, and so which units fit it."""

from dataclasses import replace

from smelterplan.inputs.case.columns import Column, Table
from smelterplan.inputs.reading.units import Unit

_MEASURES = {
    **dict.fromkeys(("t", "dry t", "t/year", "dry t/year"), "mass"),
    **dict.fromkeys(("US$", "US$/year"), "money"),
    **dict.fromkeys(("US$/t", "US$/t Cu", "US$/t As", "US$/year per t"), "price"),
    "percent": "grade",
    "fraction": "fraction",
    "kg/t": "ratio",
    "Nm3/h": "flow",
    "Nm3/t": "gas",
    "US$/1,000 Nm3": "gas price",
    "t/year or Nm3/h": "size",
    "US$ per unit of size": "size price",
}
_ALSO_TAKES: dict[str, dict[str, float]] = {
    "grade": {"ratio": 1},
    "fraction": {"grade": 0.01},
    "ratio": {"ratio": 10},
    "mass": {"scale": 1},
    "money": {"scale": 1},
    "flow": {"scale": 1},
    "size": {"scale": 1, "mass": 1, "flow": 1},
    "size price": {"price": 1, "flow price": 1},
}
"""For a column's measure: the other kinds of unit that fit it, each with the factor to the column's own unit."""
MONEY = ("money", "price", "gas price", "flow price", "size price")


def measure_of(column: Column) -> str | None:
    """What a numeric column measures, such as `mass` or `price`. None if its unit is never converted."""
    return _MEASURES.get(column.unit) if column.kind == "number" else None


def is_yearly(table: Table, column: Column) -> bool:
    """Whether the column holds an amount per year."""
    amount_of_a_year = "year" in table.keys and measure_of(column) in ("mass", "money")
    return "year" in column.unit or amount_of_a_year or measure_of(column) == "size price"


def _substances(table: Table, column: Column) -> tuple[str, ...]:
    """The substances that the column's tonnes may be of. A mine's output may be given as the copper in it."""
    if substance := {"Cu": "copper", "As": "arsenic"}.get(column.unit.split()[-1]):
        return (substance,)
    if table.name.startswith("emission"):
        return "so2", "arsenic"
    if "acid" in table.name or "acid" in column.name:
        return ("acid",)
    return ("concentrate", "copper") if table.name == "concentrate_forecast" else ("concentrate",)


def fitted(unit: Unit, table: Table, column: Column) -> Unit | None:
    """`unit` with the factor that converts it to the column's unit, or None if it does not fit the column.

    Its kind, its period, its substance and its basis must all fit.
    """
    kind = measure_of(column) or ""
    factor = {kind: 1, **_ALSO_TAKES.get(kind, {})}.get(unit.kind)
    if factor is None or (unit.yearly and not is_yearly(table, column)):
        return None
    if unit.of and unit.kind in ("mass", "price", "gas") and unit.of not in _substances(table, column):
        return None
    if unit.basis and not (kind == "mass" and column.unit.startswith("dry")):
        return None
    return replace(unit, factor=float(f"{unit.factor * factor:.15g}"))
