import pytest

from smelterplan.app.questions import QUESTIONS
from smelterplan.inputs.reading.load import load_case, shipped_case
from smelterplan.inputs.scenarios.apply import scenario_names
from smelterplan.studies import questions as studies
from tests.support.app import Desk


@pytest.fixture(scope="module")
def chile(tmp_path_factory):
    return Desk(tmp_path_factory.mktemp("chile"), load_case(shipped_case()))


def asked(desk, study, typed=None):
    page = desk.open(f"/cases/1/questions/{study}").press("Answer it", typed)
    assert page.error == ""
    return desk.asked()


def test_every_study_has_a_question():
    assert set(QUESTIONS) == set(studies.QUESTIONS)


@pytest.mark.parametrize("study", QUESTIONS)
def test_each_form_as_it_starts_is_a_command_that_the_study_takes(chile, study):
    args, case = asked(chile, study)
    assert args.study == study and studies.views_of(study, args.objective, None)
    assert bool(scenario_names(case)) == (study in ("hedge", "scenarios", "regret"))


def test_percentages_become_the_studies_fractions_and_factors(chile):
    args, _ = asked(chile, "standard", {"levels": "97; 98.5", "damage": "3,000", "scenario": "keep-all"})
    assert (args.capture, args.damage, args.scenario, args.scale) == ([0.97, 0.985], 3000, ["keep-all"], None)
    assert "Level: 97 and 98.5; Damage avoided, US$/t: 3,000" in chile.jobs.all()[-1].title
    assert asked(chile, "standard", {"measure": "max-t", "levels": "20000"})[0].max_t == [20_000]
    assert asked(chile, "sensitivity", {"scale": "-10; 30"})[0].scale == [0.9, 1.3]
    futures = asked(chile, "hedge", {"future base": "30", "future keep-all": "10"})[0].futures
    assert {"base=0.3", "keep-all=0.1", "low-charges=0.15"} < set(futures)


@pytest.mark.parametrize(
    ("study", "typed", "told"),
    [
        ("standard", {"levels": "0.98"}, "looks like a fraction"),
        ("standard", {"levels": "101"}, "cannot be over 100%"),
        ("standard", {"levels": ""}, "it is empty"),
        ("hedge", {"future base": "50"}, "add up to 110%"),
        ("scenarios", {"compare": ["keep-all", "--out"]}, "starts with a dash"),
    ],
)
def test_a_form_that_cannot_be_asked_says_why(chile, study, typed, told):
    before = chile.jobs.all()
    assert told in chile.open(f"/cases/1/questions/{study}").press("Answer it", typed).error
    assert chile.jobs.all() == before


def test_a_question_with_nothing_to_ask_about_has_no_form(desk):
    assert "nothing to choose from for: Candidate" in desk.open("/cases/1/questions/new-smelter").text


def test_the_queue_is_read_back_as_it_was_and_takes_a_repeated_click_once(desk):
    for _ in range(2):
        asked(desk, "keep")
    asked(desk, "joint")
    desk.open("/answers/1").press("Cancel")
    again = Desk(desk.workspace, desk.case).jobs.all()
    assert [job.state for job in again] == ["cancelled", "waiting"] and again == desk.jobs.all()
    assert again[1].title.render("es").startswith("¿Cuánto se gana")
