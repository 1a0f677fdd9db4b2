import pandas as pd
import pytest

from smelterplan.report.chapters.corridor import regional_balances
from smelterplan.report.chapters.geography import north_to_south


def case_of(kilometres):
    """What the order is made from: a node in each region, and freight that grows with distance."""
    nodes = pd.DataFrame({"node": [*kilometres, "World"], "region": [*kilometres, None]})
    lanes = [(a, b, abs(x - y) / 50) for a, x in kilometres.items() for b, y in kilometres.items() if a != b]
    lanes += [("World", name, 1.0) for name in kilometres]
    return {"acid_nodes": nodes, "acid_freight": pd.DataFrame(lanes, columns=["origin", "destination", "cost_usd_t"])}


@pytest.mark.parametrize(
    "names",
    [
        ["XV", "I", "II", "III", "Centre", "VI", "IX"],
        ["Arica y Parinacota", "Tarapacá", "Región de Antofagasta", "ATACAMA", "Valparaíso", "O'Higgins", "Biobío"],
    ],
)
def test_chilean_names_give_the_order(names):
    assert north_to_south(case_of(dict.fromkeys(names, 0))) == (names, True)


def test_other_names_are_lined_up_by_freight():
    order, by_name = north_to_south(case_of({"b": 0, "d": 300, "a": 900, "c": 1000}))
    assert "".join(order) in ("bdac", "cadb")
    assert not by_name


def test_two_known_names_say_which_end_is_north():
    assert north_to_south(case_of({"Tarapacá": 0, "Pampa": 300, "Atacama": 900}))[0] == ["Tarapacá", "Pampa", "Atacama"]


def test_a_flow_counts_at_each_border_it_crosses_and_every_region_balances():
    nodes = pd.DataFrame(
        [("n", "N", 0, 100), ("m", "M", 20, 5), ("m2", "M", 0, 5), ("s", "S", 70, 10)],
        columns=["node", "region", "supply_t", "demand_t"],
    )
    flows = pd.DataFrame(
        [("s", "n", 60), ("m", "n", 10), ("m", "m2", 5), ("World", "n", 30)],
        columns=["origin", "destination", "acid_t"],
    )
    balances = regional_balances(nodes.assign(year=2031), flows.assign(year=2031), [2030, 2031], ["N", "M", "S"])
    assert not balances.loc[2030].to_numpy().any()
    table = balances.loc[2031]
    assert table.north_t.tolist() == [70, 60, 0]
    assert table.imports_t.tolist() == [30, 0, 0]
    assert not table.south_t.any()
    assert not table.exports_t.any()
    arriving = table.north_t - table.north_t.shift(fill_value=0)
    assert (table.supply_t + table.imports_t + arriving).tolist() == table.demand_t.tolist()
