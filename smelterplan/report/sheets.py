"""The workbook's sheets: what each plan table and column is called, with its unit and number format."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from smelterplan.inputs.case.pollutants import POLLUTANTS
from smelterplan.inputs.case.schema import TABLES
from smelterplan.language import terms
from smelterplan.language.terms import with_unit
from smelterplan.language.text import Text, Words

# Excel shows these with the reader's own decimal and thousands marks.
WHOLE, TENTHS, CENTS, FINE, PERCENT, PLAIN = "#,##0", "#,##0.0", "#,##0.00", "#,##0.0000", "0.00%", "0"
BY_SIZE = "[<10]0.0#####;#,##0.0"
"""One decimal, or more for a small amount."""


@dataclass(frozen=True)
class Field:
    """How a column of a plan's table is headed and formatted."""

    title: Words
    format: str = "General"
    codes: Mapping[str, Text] = field(default_factory=dict)
    """For a column that holds codes, such as `acid_plant`: the words to show for each."""


def _amount(name: Text, unit: Words, number_format: str = WHOLE) -> Field:
    return Field(with_unit(name, unit), number_format)


_POLLUTANT_TITLES = {name: pollutant.title for name, pollutant in POLLUTANTS.items()}
_KINDS = {
    # A rule that has a table of its own may give that table's name as the kind of its shadow price.
    **{name: table.description for name, table in TABLES.items()},
    **terms.KINDS,
    **terms.STEPS,
    **_POLLUTANT_TITLES,
    "concentrate": Text("Concentrate"),
    "site": Text("Site limit"),
    "budget": Text("Budget"),
    "shared_limit": Text("Shared limit"),
}
# A limit's shadow price is named by its pollutant's code. The codes that are English words are translated.
_POLLUTANT_CODES = {
    name: pollutant.in_sentence for name, pollutant in POLLUTANTS.items() if pollutant.in_sentence == name
}

SHEETS = {
    "investments": Text("Investments"),
    "smelter_years": Text("Smelters"),
    "emissions": Text("Emissions"),
    "shadow_prices": Text("Shadow prices"),
    "shipments": Text("Shipments"),
    "furnace_years": Text("Furnaces"),
    "gas_routing": Text("Gas routing"),
    "acid_plant_years": Text("Acid plants"),
    "acid_flows": Text("Acid flows"),
    "acid_prices": Text("Regional prices"),
    "prices": Text("Smelter prices"),
    "money": Text("Money"),
    "iterations": Text("Iterations"),
    "national_lines": terms.NATIONAL_VALUE,
    "shared_limits": Text("Shared limits"),
    "limit_use": Text("Use of shared limits"),
    "acid_worth": Text("Worth of acid"),
}

FIELDS = {
    "project": Field(terms.PROJECT),
    "smelter": Field(terms.SMELTER),
    "concentrator": Field(terms.CONCENTRATOR),
    "furnace": Field(terms.FURNACE),
    "acid_plant": Field(terms.KINDS["acid_plant"]),
    "stage": Field(terms.STAGE),
    "region": Field(terms.REGION),
    "origin": Field(terms.ORIGIN),
    "destination": Field(terms.DESTINATION),
    "unit": Field(Text("Unit", "a furnace or plant")),
    "name": Field(Text("Name"), codes=_POLLUTANT_CODES),
    "kind": Field(Text("Kind"), codes=_KINDS),
    "route": Field(Text("Route"), codes=terms.ROUTES),
    "pollutant": Field(terms.POLLUTANT, codes=_POLLUTANT_TITLES),
    "line": Field(Text("Line"), codes=terms.MONEY_LINES),
    "national_line": Field(Text("Added to value added"), codes=terms.NATIONAL_LINES),
    "plan": Field(Text("Plan")),
    "changes": Field(Text("Unlike plan A, it")),
    "node": Field(Text("Node")),
    "year": Field(terms.YEAR, PLAIN),
    "service_year": Field(Text("Year in service"), PLAIN),
    "paid_year": Field(Text("Year paid"), PLAIN),
    "open": Field(Text("Open")),
    "idle": Field(Text("Idle")),
    "running": Field(Text("Running")),
    "size": Field(Text("Size"), WHOLE),
    "size_unit": Field(Text("Size's unit"), codes=terms.SIZE_UNITS),
    "per": Field(Text("Per"), codes={"unit": Text("unit of the limit")}),
    "limit": Field(Text("Limit")),
    "weight": Field(Text("Weight")),
    "use": Field(Text("Weighted emission")),
    "maximum": Field(Text("Maximum")),
    "share": Field(Text("Share of the stage's gas"), PERCENT),
    "capex_usd": _amount(Text("Cost"), "US$"),
    "usd": _amount(Text("Amount"), "US$"),
    "discounted_usd": _amount(Text("Discounted"), "US$"),
    "value_usd": _amount(Text("Shadow price, undiscounted"), "US$", CENTS),
    "dry_t": _amount(Text("Concentrate"), Text("dry t")),
    "feed_t": _amount(Text("Smelted"), Text("dry t")),
    "capacity_t": _amount(Text("Capacity"), terms.SIZE_UNITS["furnace"]),
    "capacity_nm3_h": _amount(Text("Capacity"), "Nm³/h"),
    "gas_nm3": _amount(Text("Gas"), "Nm³"),
    "air_nm3": _amount(Text("Dilution air"), "Nm³"),
    "volume_nm3": _amount(Text("Gas and air"), "Nm³"),
    "acid_t": _amount(Text("Acid"), "t"),
    "copper_t": _amount(Text("Copper"), "t"),
    "so2_t": _amount(Text("SO₂ emitted"), "t"),
    "arsenic_t": _amount(Text("Arsenic emitted"), "t", TENTHS),
    "dust_t": _amount(Text("Dust emitted"), "t", TENTHS),
    "emission_t": _amount(Text("Emission"), "t", BY_SIZE),
    "limit_t": _amount(Text("Limit"), "t", BY_SIZE),
    "cu_pct": _amount(Text("Copper in the blend"), "%", CENTS),
    "s_pct": _amount(Text("Sulfur in the blend"), "%", CENTS),
    "as_pct": _amount(Text("Arsenic in the blend"), "%", FINE),
    "acid_price_usd_t": _amount(Text("Acid price"), "US$/t", CENTS),
    "price_usd_t": _amount(Text("Acid price"), "US$/t", CENTS),
    "price_in_usd_t": _amount(Text("Price planned at"), "US$/t", CENTS),
    "price_out_usd_t": _amount(Text("Price the plan is valued at"), "US$/t", CENTS),
    "worth_usd_t": _amount(Text("One more tonne saves"), "US$/t", CENTS),
    "replacement_usd_t": _amount(Text("One tonne less costs"), "US$/t", CENTS),
    "number": Field(terms.ITERATION, PLAIN),
    "price_change_usd_t": _amount(Text("Mean price change"), "US$/t", CENTS),
    "value_added_usd": Field(with_unit(terms.VALUE_ADDED, "US$"), WHOLE),
    "bound_usd": Field(with_unit(terms.BOUND, "US$"), WHOLE),
    "national_value_usd": Field(with_unit(terms.NATIONAL_VALUE, "US$"), WHOLE),
    "national_bound_usd": Field(with_unit(terms.NATIONAL_BOUND, "US$"), WHOLE),
    "gap": Field(terms.GAP, PERCENT),
    "seconds": _amount(Text("Time"), "s", TENTHS),
}
