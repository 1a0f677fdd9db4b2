"""What a run's page, workbook and summary say of a national cap and of a limit on the air."""

import openpyxl
import pytest
from pytest import approx

import smelterplan as sp
from smelterplan.language.text import show
from smelterplan.report.digest import digest
from smelterplan.runs.folder import open_run
from tests.report.test_first_screen import page_of
from tests.support.studies import MARGIN, SO2_PER_T, case_of, table


@pytest.mark.slow
def test_each_limit_is_shown_with_its_use_by_smelter_and_its_price():
    cap_t = 150_000 * SO2_PER_T
    case = case_of(
        smelters=[{}, {"smelter": "Far"}],
        concentrate_forecast=[{"production_t": 2e5}],
        concentrate_freight=[{}, {"smelter": "Far", "cost_usd_t": 10}],
        shared_limits=[{"maximum": cap_t}, {"limit": "<Town>", "pollutant": "arsenic", "maximum": 0.016}],
        limit_weights=[{"limit": "<Town>", "weight": 0.01}],
    )
    run = open_run(sp.plan(case, acid_price=30).path)
    permit = (MARGIN - 10) / SO2_PER_T
    rows = {name: [show(cell, "en") for cell in row] for name, row in table(digest(run), "Shared limits").items()}
    assert rows == {
        "<Town>": ["arsenic", "2030", "0.004 of 0.016", "US$0.00 for 1% more"],
        "Cap": ["SO₂", "2030", "1,618 of 1,618 t", f"US${permit:,.0f}/t"],
    }
    page = page_of(run)
    assert "Yearly limits in force: 2. Reached with no margin: 1." in page and "No limit is set" not in page
    assert f"Year Far Smelter Total Limit Price of a permit (US$/t) 2030 539 1,079 1,618 1,618 {permit:,.0f}" in page
    book = openpyxl.load_workbook(run.path / "plan.xlsx")
    assert list(book["Shared limits"].values)[-1][3:] == approx((cap_t, cap_t, permit))
    assert [row[-1] for row in book["Use of shared limits"].values][1:] == approx([0.004, cap_t / 3, cap_t * 2 / 3])
    assert "Precio de un permiso" in page_of(run, "es")
