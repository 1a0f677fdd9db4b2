"""Samuelson's model: published answers, corners worked out on paper, random economies, and the command."""

import json
import math

import numpy as np
import pandas as pd
import pytest

from smelterplan.cli import main
from smelterplan.errors import InputError
from smelterplan.market.spatial import spatial_equilibrium
from tests.support.reader import workbook

CURVES = ["region", "demand_intercept", "demand_slope", "supply_intercept", "supply_slope"]
FREIGHT = ["origin", "destination", "cost_usd_t"]
HEADER = ",".join(CURVES)


def solved(curves, lanes=()):
    result = spatial_equilibrium(pd.DataFrame(curves, columns=CURVES), pd.DataFrame(lanes, columns=FREIGHT))
    flows = {(lane.origin, lane.destination): lane.quantity_t for lane in result.flows.itertuples()}
    return result.prices.set_index("region"), flows


@pytest.mark.parametrize("name", ["spe_miranda_fackler", "spe_spatequ_com1"])
def test_published_prices(shared, name):
    problem = json.loads((shared / "reference" / f"{name}.json").read_text())
    data, published, names = problem["data"], problem["published"], problem["data"]["regions"]
    curves = pd.DataFrame({"region": names} | {column: data[column] for column in CURVES[1:]})
    if data["form"] == "price":
        for side in ("demand", "supply"):
            curves[f"{side}_slope"] = 1 / curves[f"{side}_slope"]
            curves[f"{side}_intercept"] *= -curves[f"{side}_slope"]
    lanes = [(a, b, data["cost"][i][j]) for i, a in enumerate(names) for j, b in enumerate(names)]
    prices, flows = solved(curves, lanes)
    assert list(prices.price_usd_t) == pytest.approx(published["prices"], abs=1e-8)
    traded = np.array(published["flows"])
    exports = traded.sum(axis=1) - traded.sum(axis=0)
    assert list(prices.net_exports_t) == pytest.approx(exports, abs=problem["check"]["tolerance"])
    if problem["check"]["flows_unique"]:
        assert flows == pytest.approx({("Reg2", "Reg1"): traded[1, 0], ("Reg2", "Reg3"): traded[1, 2]})
    else:
        assert list(solved(curves)[0].price_usd_t) == pytest.approx(published["autarky_prices"])


def test_a_region_that_stops_producing():
    # B would supply only above 50. So 4p = (100 − p) + (100 − (p + 2)).
    prices, flows = solved([("A", 100, -1, 0, 4), ("B", 100, -1, -50, 1)], [("A", "B", 2)])
    assert list(prices.price_usd_t) == [33, 35]
    assert list(prices.supply_t) == [132, 0]
    assert flows == {("A", "B"): 65}


def test_a_region_that_stops_consuming():
    # A would buy only below 10. So p = 100 − (p + 2).
    prices, _ = solved([("A", 10, -1, 0, 1), ("B", 100, -1, 0, 0)], [("A", "B", 2)])
    assert list(prices.price_usd_t) == [49, 51]
    assert list(prices.demand_t) == [0, 49]


def test_a_region_with_no_trade_at_all_has_a_range_of_prices():
    prices, flows = solved([("A", 60, -1, 0, 1), ("B", 10, -1, -90, 1)], [("A", "B", 5), ("B", "A", 7)])
    assert flows == {}
    columns = ["lowest_price_usd_t", "price_usd_t", "highest_price_usd_t"]
    assert prices[columns].to_numpy().tolist() == [[30, 30, 30], [23, 35, 35]]


def test_a_buyer_that_nothing_reaches_is_priced_where_its_demand_ends():
    prices, _ = solved([("A", 80, -2, 0, 0), ("Empty", 0, 0, 0, 0)])
    assert prices.price_usd_t["A"] == 40
    assert math.isnan(prices.highest_price_usd_t["A"])
    assert math.isnan(prices.price_usd_t["Empty"])


def test_goods_pass_through_a_port_and_a_glut_has_a_negative_price():
    prices, flows = solved(
        [("A", 0, 0, 90, 0), ("B", 100, -1, 0, 0), ("Port", 0, 0, 0, 0)], [("A", "Port", 9), ("Port", "B", 6)]
    )
    assert list(prices.price_usd_t) == [-5, 10, 4]
    assert flows == {("A", "Port"): 90, ("Port", "B"): 90}


def test_fixed_quantities_that_no_price_can_clear():
    with pytest.raises(InputError) as raised:
        solved([("A", 0, 0, 90, 0), ("B", 100, 0, 0, 0), ("C", 5, -1, 0, 1)], [("B", "C", 1)])
    assert "fixed demand in B at any price" in str(raised.value)
    assert "fixed supply in A at any price" in str(raised.value)


def random_economy(seed, decades=3):
    """Round figures on a line, so that ties and corners are the rule. World keeps every economy solvable."""
    random = np.random.default_rng(seed)
    count = int(random.integers(1, 12))
    size = 10 ** random.uniform(-1, 4) * 10 ** random.uniform(0, decades, count)
    curves = pd.DataFrame({"region": [f"R{i:02d}" for i in range(count)]})
    for side, sign, lowest in (("demand", -1, 10), ("supply", 1, -20)):
        slope = sign * size * random.integers(0, 4, count)
        fixed = 20 * size * random.integers(0, 3, count)
        curves[f"{side}_intercept"] = np.where(slope, -slope * random.integers(lowest, 120, count), fixed)
        curves[f"{side}_slope"] = slope
    place = dict(zip(curves.region, random.integers(0, 15, count), strict=True))
    lanes = [(a, b, 2.0 * abs(place[a] - place[b])) for a in place for b in place if a != b and random.random() < 0.6]
    lanes += [lane for a in place for lane in ((a, "World", 40.0), ("World", a, 40.0))]
    curves.loc[count] = ["World", 50 * size.max(), -size.max(), -60 * size.max(), size.max()]
    return curves, lanes


def assert_equilibrium(curves, lanes):
    prices, flows = solved(curves, lanes)
    curves, price = curves.set_index("region"), prices.price_usd_t
    tonnes = 1e-7 * curves.abs().max().max()
    for side in ("demand", "supply"):
        on_curve = (curves[f"{side}_intercept"] + curves[f"{side}_slope"] * price).clip(lower=0)
        assert list(prices[f"{side}_t"]) == pytest.approx(list(on_curve), abs=tonnes)
    for region, row in prices.iterrows():
        exports = sum(flow * ((a == region) - (b == region)) for (a, b), flow in flows.items())
        assert row.supply_t - row.demand_t == pytest.approx(exports, abs=tonnes)
    for a, b, cost in lanes:
        assert price[b] - price[a] <= cost + 1e-6
        assert (a, b) not in flows or price[b] - price[a] >= cost - 1e-6
    return prices, flows


@pytest.mark.parametrize("seed", range(20))
def test_random_economies_are_in_equilibrium_in_any_row_order(seed):
    curves, lanes = random_economy(seed)
    prices, flows = assert_equilibrium(curves, lanes)
    reversed_prices, reversed_flows = solved(curves[::-1], lanes[::-1])
    assert reversed_prices.equals(prices)
    assert reversed_flows == flows


def command(tmp_path, curves, freight, *flags, encoding="utf-8"):
    (tmp_path / "a.csv").write_text(curves, encoding)
    (tmp_path / "b.csv").write_text(freight, encoding)
    return main(["spatial", str(tmp_path / "a.csv"), str(tmp_path / "b.csv"), "--out", str(tmp_path / "out"), *flags])


def test_the_command_reads_spanish_files_and_writes_names_as_text(tmp_path, capsys):
    curves = (
        "Curvas de ácido\n\nRegión;Intercepto demanda;Pendiente demanda;Intercepto oferta;Pendiente oferta\n"
        "Tarapacá;1.000;-10,0;0;40\n=B;1.000;-10;-500;10\n"
    )
    assert command(tmp_path, curves, "Origen;Destino;Costo (US$/t)\nTARAPACA ;=b;2\n", encoding="cp1252") == 0
    prices, flows = (pd.read_csv(tmp_path / "out" / name) for name in ("prices.csv", "flows.csv"))
    assert dict(zip(prices.region, prices.price_usd_t, strict=True)) == {" =B": 35, "Tarapacá": 33}
    assert flows.to_numpy().tolist() == [["Tarapacá", " =B", 650, 2]]
    assert "33.00" in capsys.readouterr().out


def test_both_tables_in_one_workbook(tmp_path):
    sheets = {"Curvas": [CURVES, ["A", 60, -1, 0, 1.5]], "freight": [FREIGHT]}
    path = workbook(tmp_path / "market.xlsx", sheets)
    assert list(spatial_equilibrium(path, path).prices.price_usd_t) == [24]


def test_every_fault_is_named_at_once(tmp_path, capsys):
    curves = f"{HEADER}\nNorte,100,1,0,-1\nSur,,-1,mucho,1\nnorte,1,-1,0,1\n"
    assert command(tmp_path, curves, "origin,destination,cost_usd_t\nSur,Nrote,-2\nSur,Sur,3\n") == 2
    told = capsys.readouterr().err
    for fault in (
        "8 faults",
        "a.csv, row 2, column demand_slope: demand would rise",
        "a.csv, row 2, column supply_slope: supply would fall",
        "a.csv, row 3, column demand_intercept: the cell is empty",
        "a.csv, row 3, column supply_intercept: 'mucho' is not a number",
        "a.csv, row 4, column region: norte is there twice",
        "b.csv, row 2, column destination: unknown region 'Nrote' (did you mean",
        "b.csv, row 2, column cost_usd_t: -2 is out of range",
        "b.csv, row 3, column destination: the lane leads from a region to itself",
    ):
        assert fault in told
    assert not (tmp_path / "out").exists()


def test_an_ambiguous_number_is_settled_by_a_flag(tmp_path, capsys):
    files = f"{HEADER}\nA,1.200,-1,0,1\n", ",".join(FREIGHT)
    assert command(tmp_path, *files) == 2
    assert "--decimal-mark" in capsys.readouterr().err
    assert command(tmp_path, *files, "--decimal-mark", "comma") == 0
    assert list(pd.read_csv(tmp_path / "out" / "prices.csv").price_usd_t) == [600]


def test_an_input_is_never_overwritten(tmp_path, capsys):
    (tmp_path / "flows.csv").write_text(",".join(FREIGHT))
    assert main(["spatial", str(tmp_path / "a.csv"), str(tmp_path / "flows.csv"), "--out", str(tmp_path)]) == 2
    assert "would be overwritten" in capsys.readouterr().err
