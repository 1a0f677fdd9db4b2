import pytest

from smelterplan.inputs.case.in_force import in_force
from smelterplan.inputs.scenarios.apply import apply_scenarios, scenario_names
from smelterplan.warehouse.vintages import list_vintages

GO = "See what changes"


def changed_by(desk, typed, lang="en"):
    page = desk.open(f"/cases/1/what-if?lang={lang}").press(GO if lang == "en" else "Ver qué cambia", typed)
    assert page.error == ""
    args, case = desk.asked()
    return apply_scenarios(case, args.compare)


def test_a_cost_changes_at_that_smelter_only_and_nothing_is_saved(desk, small):
    case = changed_by(desk, {"operating Carla": "15", "capital Alfa": "-10%"})
    for table, column in [("smelters", "fixed_cost_usd"), ("furnaces", "cost_usd_t"), ("acid_plants", "cost_usd_t")]:
        factors = (case[table][column] / small[table][column]).groupby(small[table].smelter).mean()
        assert factors.to_dict() == pytest.approx({"Alfa": 1, "Carla": 1.15})
    factors = case["projects"].fixed_capex_usd / small["projects"].fixed_capex_usd
    assert list(factors) == pytest.approx([0.9] * 5 + [1] * 5)
    assert desk.jobs.all()[0].title == "What if: Alfa: capital cost -10%; Carla: operating cost +15%"
    assert desk.asked()[0].objective == "national"
    assert desk.drafts.get(1).revision == 1 and list_vintages(desk.workspace).empty


def test_a_path_joins_its_points_and_exported_acid_follows_imported(desk, small):
    points = {"year 0": "2002", "price 0": "100", "year 1": "2000", "price 1": "60"}
    prices = changed_by(desk, {f"acid_import_usd_t {field}": text for field, text in points.items()})["prices"]
    assert list(prices.acid_import_usd_t) == [54.4, 55.9, 60, 80, 100, 100]
    assert list(prices.acid_import_usd_t - prices.acid_export_usd_t) == pytest.approx([42] * 6)


def test_rules_and_decisions_become_the_rows_that_a_user_would_write(desk):
    typed = {
        "standard capture": "97,5",
        "standard smelter": "Carla",
        "standard year": "2002",
        "cap tonnes": "150.000",
        "cap year": "2001",
        "decide Alfa": "keep 2001",
        "decide Carla": "close 2003",
        "build Alfa-upgrade": "force 2000",
        "build Carla-upgrade": "forbid",
    }
    case = changed_by(desk, typed, "es")
    limits = in_force(case, "emission_limits").query("pollutant == 'so2' and year >= 2001")
    assert list(limits.sort_values(["smelter", "year"]).min_capture.fillna(0)) == [0, 0, 0.85, 0, 0.975, 0.975]
    assert case["shared_limits"][["from_year", "pollutant", "maximum"]].to_numpy().tolist() == [[2001, "so2", 150_000]]
    assert case["commitments"][["action", "name", "year"]].fillna(0).to_numpy().tolist() == [
        ["build", "Alfa-upgrade", 2000],
        ["close", "Carla", 2003],
        ["forbid", "Carla-upgrade", 0],
        ["keep", "Alfa", 2001],
    ]


def test_a_job_leads_back_to_its_form_as_it_was_filled_in(desk):
    changed_by(desk, {"operating Alfa": "7,5", "tax amount": "1.500"}, "es")
    form = desk.open(desk.jobs.all()[0].form)
    assert form.field("operating Alfa").value == "7,5" and form.tree.xpath("//details[@open]//*[@name='tax amount']")
    form.press("Ver qué cambia")
    assert len(desk.jobs.all()) == 1 and form.tree.xpath("//a[@lang='en']/@href") == ["?lang=en"]


def test_a_tax_is_always_planned_in_the_market_too(desk):
    assert set(changed_by(desk, {"tax amount": "50"})["emission_prices"].tax_usd_t) == {50}
    assert desk.asked()[0].objective == "both"


def test_a_named_scenario_is_saved_and_can_be_built_on(desk, small):
    page = desk.open("/cases/1/what-if").press("Only save", {"operating Alfa": "10", "name": "-dear"})
    assert scenario_names(desk.case) == ["-dear"] and desk.jobs.all() == []
    page.press(GO)
    assert desk.asked()[0].compare == ["-dear"] and scenario_names(desk.asked()[1]) == ["-dear"]
    case = changed_by(desk, {"scenario": "-dear", "operating Alfa": "10"})
    assert case["smelters"].fixed_cost_usd[0] == pytest.approx(1.21 * small["smelters"].fixed_cost_usd[0])
    assert "already named" in page.press(GO, {"name": "-DEAR"}).error


@pytest.mark.parametrize(
    ("typed", "told"),
    [
        ({}, "No lever was moved"),
        ({"operating Alfa": "a lot"}, "Alfa, Operating cost, change in %: 'a lot' is not a number. Fix: write"),
        ({"operating Alfa": "-120"}, "-120 is out of range"),
        ({"standard capture": "0.98"}, "looks like a fraction, and this is a percentage. Fix: write 98."),
        ({"copper_usd_t price 0": "-5"}, "copper_usd_t"),
        ({"copper_usd_t price 0": "1", "copper_usd_t price 1": "2", "copper_usd_t year 1": "1998"}, "given twice"),
    ],
)
def test_an_error_says_how_to_mend_it_and_keeps_what_was_typed(desk, typed, told):
    page = desk.open("/cases/1/what-if").press(GO, typed | {"name": "mine"})
    assert told in page.error
    assert all(page.field(name).value == text for name, text in (typed | {"name": "mine"}).items())
    assert desk.jobs.all() == [] and desk.drafts.get(1).revision == 1
