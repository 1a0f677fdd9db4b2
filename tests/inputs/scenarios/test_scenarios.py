"""Scenarios change what they name and nothing else, and a bad one is refused with its cause."""

import re

import pytest

from smelterplan.errors import InputError
from smelterplan.inputs.case.sources import source_counts
from smelterplan.inputs.reading.load import load_case
from smelterplan.inputs.scenarios.apply import apply_scenarios, apply_steps, check_scenarios, makes_decisions
from smelterplan.inputs.scenarios.steps import Step
from tests.support.builder import tiny_case
from tests.support.runs import fault_case

INPUTS = {
    "last_year": 2033,
    "smelters": [{}, {"smelter": "Ñuble"}],
    "projects": [{}, {"project": "A|B"}],
    "emission_limits": [
        {"max_t": 1000, "min_capture": 0.9, "source": "published: a decree"},
        {"max_t": 600, "from_year": 2033},
        {"pollutant": "arsenic", "min_capture": 0.5},
    ],
}


@pytest.fixture(scope="module")
def case():
    return tiny_case(validate=False, **INPUTS)


def with_scenarios(**scenarios):
    rows = [
        {"scenario": name, "step": number, **vars(step)}
        for name, steps in scenarios.items()
        for number, step in enumerate(steps, 1)
    ]
    return tiny_case(validate=False, scenarios=rows, **INPUTS)


def changed(case, *steps):
    return apply_steps(case, steps, "test")


def in_force(case, smelter, pollutant, column):
    """By year, with -1 for no limit."""
    rows = case["emission_limits"].query("smelter == @smelter and pollutant == @pollutant")
    return rows.set_index("from_year")[column].reindex(case.years, method="ffill").fillna(-1).tolist()


def test_a_step_changes_only_its_cells(case):
    after = changed(case, Step("scale", "prices", "copper_usd_t", from_year=2031, to_year=2032, value=1.5))
    assert after["prices"].copper_usd_t.tolist() == [8000, 12000, 12000, 8000]
    assert after["prices"].treatment_usd_t.equals(case["prices"].treatment_usd_t)
    assert after["furnaces"].equals(case["furnaces"])
    assert case["prices"].copper_usd_t.tolist() == [8000] * 4


def test_spanish_names_and_any_letter_case(case):
    after = changed(
        case,
        Step("set", "Fundiciones", "Puede cerrar", "nuble", text="NO"),
        Step("add", "límites_emisión", "captura_mínima", "contaminante=Arsénico; fundición=SMELTER", value=0.25),
        Step("set", "concentrators", "home_smelter", "owner=estatal", text="NUBLE"),
    )
    assert after["smelters"].set_index("smelter").may_close.to_dict() == {"Smelter": True, "Ñuble": False}
    assert in_force(after, "Smelter", "arsenic", "min_capture") == [0.75] * 4
    assert after["concentrators"].home_smelter.tolist() == ["Ñuble"]


def test_settings_change_and_grades_follow_assays(case):
    after = changed(
        case,
        Step("set", "case", "last_year", value=2031),
        Step("add", "case", "discount_rate", value=0.02),
        Step("scale", "concentrate_assays", "as_pct", from_year=2025, value=3),
    )
    assert (list(after.years), after.settings.discount_rate) == ([2030, 2031], pytest.approx(0.12))
    assert after["grades"].as_pct.tolist() == pytest.approx([0.3])


def test_a_limit_changes_in_exactly_the_years_named(case):
    after = changed(case, Step("scale", "emission_limits", "max_t", "pollutant=so2", 2031, 2031, 0.5))
    assert in_force(after, "Smelter", "so2", "max_t") == [1000, 500, 1000, 600]
    assert in_force(after, "Smelter", "so2", "min_capture") == [0.9, 0.9, 0.9, -1]
    after = changed(case, Step("scale", "emission_limits", "max_t", from_year=2032, value=0.5))
    assert in_force(after, "Smelter", "so2", "max_t") == [1000, 1000, 500, 300]


def test_a_new_standard_reaches_smelters_that_had_no_limit(case):
    after = changed(case, Step("set", "emission_limits", "min_capture", from_year=2031, to_year=2032, value=0.98))
    assert in_force(after, "Ñuble", "arsenic", "min_capture") == [-1, 0.98, 0.98, -1]
    assert in_force(after, "Smelter", "so2", "min_capture") == [0.9, 0.98, 0.98, -1]
    assert "dust" not in set(after["emission_limits"].pollutant)


def test_a_limit_is_lifted_only_by_name(case):
    after = changed(case, Step("set", "emission_limits", "max_t", "Smelter; pollutant=so2", 2032, text="none"))
    assert in_force(after, "Smelter", "so2", "max_t") == [1000, 1000, -1, -1]


def test_a_changed_figure_no_longer_counts_as_published(case):
    def published(case):
        return source_counts(case).query("kind == 'published'").rows.sum()

    assert published(changed(case, Step("scale", "emission_limits", "max_t", value=1))) == 1
    assert published(changed(case, Step("scale", "emission_limits", "max_t", value=0.5))) == 0


def test_decisions_become_commitments_and_the_later_one_wins(case):
    after = changed(
        case,
        Step("forbid", rows="A|B"),
        Step("forbid", rows="project"),
        Step("force", rows="Project", from_year=2031, value=20_000),
        Step("keep", rows="Smelter|Ñuble", to_year=2031),
        Step("close", rows="Smelter", from_year=2032),
        Step("close", rows="Ñuble", from_year=2031),
    )
    assert after["commitments"][["action", "name", "year", "size"]].fillna(0).to_numpy().tolist() == [
        ["build", "Project", 2031, 20_000],
        ["close", "Smelter", 2032, 0],
        ["close", "Ñuble", 2031, 0],
        ["forbid", "A|B", 0, 0],
        ["keep", "Smelter", 2031, 0],
    ]


def test_scenarios_compose_in_order():
    case = with_scenarios(
        double=[Step("scale", "prices", "treatment_usd_t", value=2)],
        plus=[Step("add", "prices", "treatment_usd_t", value=10)],
        both=[Step("include", rows="plus|double"), Step("keep", rows="Smelter")],
    )
    charges = [apply_scenarios(case, names)["prices"].treatment_usd_t[0] for names in (["Double", "plus"], ["both"])]
    assert charges == [170, 180]
    assert [makes_decisions(case, name) for name in ("plus", "both")] == [False, True]
    with pytest.raises(InputError, match=r"unknown scenario 'doble' \(did you mean 'double'\?\)"):
        apply_scenarios(case, ["doble"])


BAD = [
    (Step("set", "price", "copper_usd_t", value=1), "column table: unknown table 'price' (did you mean 'prices'?)"),
    (Step("set", "prices", "coper_usd_t", value=1), "did you mean 'copper_usd_t'?"),
    (Step("set", "smelters", "fixed_cost_usd", "Smelter|Nubel", value=1), "did you mean 'Ñuble'?"),
    (Step("set", "prices", "copper_usd_t", from_year=2040, value=1), "no row of prices matches"),
    (Step("set", "prices", "copper_usd_t", from_year=2032, to_year=2031, value=1), "2031 is before from_year"),
    (Step("set", "prices", "copper_usd_t", "year=soon", value=1), "'soon' is not a value of year"),
    (Step("scale", "emission_limits", "max_t", "Ñuble", value=0.5), "no row of emission_limits matches"),
    (Step("scale", "emission_limits", "max_t", "pollutant=arsenic", value=0.5), "max_t is empty in every row"),
    (Step("set", "emission_limits", "max_t"), "there is nothing to set max_t to"),
    (Step("set", "smelters", "fixed_cost_usd", from_year=2031, value=1), "smelters has no years"),
    (Step("scale", "smelters", "region", value=2), "region is not a number"),
    (Step("scale", "prices", "copper_usd_t"), "scale needs a number"),
    (Step("scale", "case", "assay_years", value=0.5), "assay_years would be 1.5"),
    (Step("set", "case", "discount_rate", value=8), "8 looks like a percentage"),
    (Step("set", "furnaces", "copper_recovery", "Furnace", value=98), "in furnaces (Furnace), column copper_recovery"),
    (Step("set", "case", "last_year", value=2040), "in prices"),
    (Step("force", rows="Projet"), "unknown project 'Projet' (did you mean 'Project'?)"),
    (Step("force", rows="Project", value=5), "5 is outside the sizes of Project"),
    (Step("forbid", rows="Project", from_year=2031), "forbid takes no from_year"),
    (Step("close"), "close needs a smelter"),
    (Step("include", rows="bad"), "it includes itself: bad → bad"),
]


@pytest.mark.parametrize(("step", "message"), BAD, ids=[message for _, message in BAD])
def test_a_bad_step_is_refused_with_its_cause(step, message):
    with pytest.raises(InputError) as raised:
        apply_scenarios(with_scenarios(bad=[step]), ["bad"])
    assert message in str(raised.value)
    assert "scenario 'bad'" in str(raised.value)
    spanish = raised.value.message.render("es")
    assert "escenario 'bad'" in spanish and not re.search(r"\b(the|is|of|in|it|unknown|needs|step)\b|\{", spanish)


def test_every_scenarios_faults_are_told_at_once():
    case = with_scenarios(a=[BAD[0][0], BAD[1][0]], b=[Step("include", rows="a"), BAD[2][0]])
    with pytest.raises(InputError) as raised:
        check_scenarios(case)
    places = [fault.file.removeprefix("scenarios, scenario ") for fault in raised.value.faults]
    assert places == ["'a', step 1", "'a', step 2", "'b', step 2"]


def test_a_step_makes_the_shutdowns_and_the_budget_that_it_sets(case):
    shut = changed(case, Step("set", "smelter_calendar", "availability", "smelter=Ñuble", 2031, 2032, 0.5))
    rows = shut["smelter_calendar"][["smelter", "year", "availability"]]
    assert rows.to_numpy().tolist() == [["Ñuble", 2031, 0.5], ["Ñuble", 2032, 0.5]]
    capped = changed(case, Step("set", "budgets", "max_capex_usd", None, 2030, 2032, 5e6))
    assert capped["budgets"][["from_year", "to_year", "max_capex_usd"]].to_numpy().tolist() == [[2030, 2032, 5e6]]


def test_a_scenario_that_two_others_include_is_applied_once(tmp_path):
    case = load_case(fault_case("scenario-included-twice", tmp_path / "case"))
    together = apply_scenarios(case, ["glut", "strict"])
    in_turn = apply_scenarios(apply_scenarios(case, ["glut"]), ["strict"], applied=["glut"])
    assert [each["prices"].copper_usd_t[0] for each in (together, in_turn)] == pytest.approx([1944, 1944])
