"""A study's memo, on a case that is worked on paper."""

import argparse

import pytest

import smelterplan as sp
from smelterplan.cli import study as command
from smelterplan.studies.folder import MEMO
from tests.support.memos import caption, prose, rows
from tests.support.studies import ACID_PRICE, case_of


@pytest.mark.slow
def test_a_standards_memo_weighs_it_in_both_views_and_leads_its_assumptions_with_the_damage(solver_here, tmp_path):
    case = case_of(emission_limits=[{"max_t": 2000}])
    flags = {"pollutant": "so2", "max_t": 500, "damage": 3000, "acid_price": ACID_PRICE, "objective": "both"}
    done = sp.study(case, "standard", out=tmp_path / "study", gap=1e-6, workers=1, **flags)
    memo = done.path / MEMO
    assert prose(memo).index("For the country") < prose(memo).index("For the smelters")
    assert "smelted abroad, and its emissions are not counted" in prose(memo)
    assert caption(memo).startswith("Country · Cost against benefit")
    table = rows(memo)
    first_assumption = table[table.index(["Input", "Value", "Source"]) + 1]
    assert first_assumption == ["Damage from SO₂ (US$/t)", "Smelter: 3,000", "assumed"]
    assert {path.name for path in (done.path / "points").iterdir()} <= {row[1] for row in table}


def test_asking_for_the_charts_does_not_rename_the_study():
    command.configure(parser := argparse.ArgumentParser())
    plain, with_charts = (parser.parse_args(["joint", *flags]) for flags in ([], ["--charts", "there"]))
    assert command._naming_flags(plain) == command._naming_flags(with_charts)
    assert "charts" not in command._naming_flags(plain)
