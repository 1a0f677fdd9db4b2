import pytest

from smelterplan.app import drafts
from smelterplan.app.edits import EDITABLE
from smelterplan.inputs.case.build import with_tables
from tests.support.app import Desk
from tests.support.builder import awkward_case

SMELTERS = "/cases/1/tables/smelters"


@pytest.mark.parametrize("lang", ["en", "es"])
def test_saving_a_table_untouched_changes_nothing(tmp_path, lang):
    desk = Desk(tmp_path, awkward_case())
    for name in ("case", "concentrators", "concentrate_assays", "furnaces", "smelters", "commitments", "scenarios"):
        assert name in EDITABLE
        page = desk.open(f"/cases/1/tables/{name}?lang={lang}").press("Save" if lang == "en" else "Guardar")
        assert page.error == ""
    assert desk.drafts.get(1).revision == 1


@pytest.mark.parametrize(("lang", "typed", "read"), [("en", "1.500", 1.5), ("es", "1.500", 1500), ("es", "0.25", 0.25)])
def test_the_pages_language_settles_an_ambiguous_number(desk, lang, typed, read):
    page = desk.open(f"{SMELTERS}?lang={lang}")
    desk.open("/cases/1?lang=" + ("es" if lang == "en" else "en"))
    page.press("Save" if lang == "en" else "Guardar", {"cell smelters 0 fixed_cost_usd": typed})
    assert desk.case["smelters"].fixed_cost_usd[0] == read


def test_a_changed_row_is_no_longer_called_published(tmp_path, small):
    desk = Desk(tmp_path, with_tables(small, smelters=small["smelters"].assign(source="published: a report")))
    desk.open(SMELTERS).press("Save", {"cell smelters 1 may_close": "false"})
    assert list(desk.case["smelters"].source) == [
        "published: a report",
        "assumed: set in the app; it was published: a report",
    ]
    assumed = desk.open(f"{SMELTERS}?kind=assumed")
    assert assumed.tree.xpath("//input[contains(@name, ' smelter')][@value='Alfa' or @value='Carla']/@value") == [
        "Carla"
    ]


def test_rows_are_added_and_removed_and_a_fault_stays_at_its_own_row(desk, small):
    new = len(small["emission_limits"])
    cells = {"smelter": "Carla", "pollutant": "so2", "from_year": "2002", "min_capture": "95"}
    typed = {f"cell emission_limits {new} {column}": text for column, text in cells.items()}
    page = desk.open("/cases/1/tables/emission_limits").press("Save", typed | {"cell emission_limits 0 remove": "on"})
    assert "looks like a percentage" in page.error and desk.drafts.get(1).revision == 1
    assert page.tree.xpath("//*[@aria-invalid]/@name") == [f"cell emission_limits {new} min_capture"]
    page.press("Save", {f"cell emission_limits {new} min_capture": "95%"})
    limits = desk.case["emission_limits"]
    assert len(limits) == new and limits.query("from_year == 2002").min_capture.item() == 0.95


@pytest.mark.parametrize(("text", "told"), [("", "it is empty"), ("2001.5", "whole number"), ("1990", "is before")])
def test_a_setting_is_checked(desk, text, told):
    page = desk.open("/cases/1/tables/case").press("Save", {"cell case 0 last_year": text})
    assert told in page.error and page.field("cell case 0 last_year").value == text


def test_a_second_tab_is_shown_the_first_tabs_edit_and_keeps_its_own(desk, small):
    first, second = (desk.open("/cases/1/tables/emission_limits") for _ in range(2))
    first.press("Save", {"cell emission_limits 0 remove": "on", "cell emission_limits 5 max_t": "111"})
    refused = second.press("Save", {"cell emission_limits 5 max_t": "222", "cell emission_limits 0 max_t": "333"})
    assert "perhaps in another tab" in refused.error and "you typed '333'" in refused.error
    assert "It holds: 111" in refused.text and desk.case["emission_limits"].max_t[4] == 111
    refused.press("Save")
    assert desk.case["emission_limits"].max_t[4] == 222

    desk.open("/cases/1").press("Go back to this")
    assert desk.case["emission_limits"].max_t[4] == 111 and desk.drafts.get(1).revision == 4


def test_a_question_is_not_asked_of_figures_that_its_tab_has_not_seen(desk):
    question = desk.open("/cases/1/questions/joint")
    desk.open(SMELTERS).press("Save", {"cell smelters 0 fixed_cost_usd": "1"})
    assert "another tab" in question.press("Answer it").error and desk.jobs.all() == []


def test_a_full_disk_loses_no_edit(desk, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(drafts, "store_case", full)
    page = desk.open(SMELTERS).press("Save", {"cell smelters 0 fixed_cost_usd": "7"})
    assert "The disk is full" in page.error and page.field("cell smelters 0 fixed_cost_usd").value == "7"
