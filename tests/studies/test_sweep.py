"""Ranges, tightening, and what a sweep keeps."""

from dataclasses import replace
from functools import partial

import pytest

from smelterplan.errors import SolveError
from smelterplan.inputs.scenarios.steps import Step
from smelterplan.records import GAP_FLOOR_USD
from smelterplan.runs.audit import audit_run
from smelterplan.runs.folder import open_run
from smelterplan.studies import workers
from smelterplan.studies.attribution import at_prices_of, by_smelter, change_by_source
from smelterplan.studies.keep import keep
from smelterplan.studies.points import difference
from smelterplan.studies.sensitivity import sensitivity
from smelterplan.studies.study import conduct
from tests.support.studies import ACID_PER_T, MARGIN, SolverHere, case_of, said, table, told


class WeakProof(SolverHere):
    """Proves no more than it is asked to."""

    def answer(self, work, path, number, seconds):
        found = super().answer(work, path, number, seconds)
        gap = open_run(path).options.gap * 0.999
        bound = found.record.value_added_usd + gap * GAP_FLOOR_USD
        return replace(found, record=replace(found.record, gap=gap, bound_usd=bound))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("gain", "finer_gap", "runs", "words"),
    [
        (0.5e6, None, 2, "undecided, since “Keep Smelter” less “Close Smelter in 2030” is +US$0.5 million "
         "(between −0.5 and +1.5)"),
        (0.5e6, 0.002, 4, "by US$0.5 million (between 0.3 and 0.7)"),
        (0.05e6, 0.002, 2, "It is undecided"),
    ],
)  # fmt: skip
def test_a_range_that_includes_zero_is_tightened_or_undecided(sweep_of, monkeypatch, gain, finer_gap, runs, words):
    monkeypatch.setattr(workers, "Solver", WeakProof)
    sweep = sweep_of(case_of(smelters=[{"fixed_cost_usd": 1e5 * MARGIN - gain}]), gap=0.01, finer_gap=finer_gap)
    assert words in said(keep(sweep, "Smelter"))
    assert len(sweep.results) == runs


@pytest.mark.slow
def test_the_parts_of_a_difference_add_up_and_tell_price_from_volume(sweep_of):
    case = case_of(
        last_year=2031,
        arsenic_penalty_usd_t_per_pct=30,
        concentrators=[{}, {"concentrator": "Private", "owner": "private"}],
        concentrate_assays=[{"as_pct": 0.5}, {"concentrator": "Private", "as_pct": 0.5}],
        projects=[{}],
    )
    sweep = sweep_of(case, acid_price=None, gap=0.01)
    small, large = sweep.plan([sweep.point("small", [Step("forbid", rows="Project")]), sweep.point()])
    parts = change_by_source(small, large)
    assert parts.sum() == pytest.approx(difference(small, large).change)
    assert by_smelter(large).sum() == pytest.approx(large.value)
    before, after = (result.run.plan["smelter_years"].acid_price_usd_t[0] for result in (small, large))
    assert parts["acid_price"] == pytest.approx((after - before) * 1e5 * ACID_PER_T * (1 + 1 / 1.1), rel=1e-4)
    assert at_prices_of(small, large) == pytest.approx(small.value + parts["acid_price"])
    assert parts["acid_price"] < 0 < parts["tolls"]


@pytest.mark.slow
def test_a_failed_point_sinks_no_other_and_alone_is_solved_again(sweep_of, monkeypatch):
    solved, broken = [], {"0-5": SolveError("The solver gave up."), "0-75": ZeroDivisionError()}

    class Fragile(SolverHere):
        def answer(self, work, path, number, seconds):
            for name, error in broken.items():
                if name in path.name[:-12]:
                    raise error
            solved.extend([path.name[:-13]] * (work == "step" and number == 1))
            return super().answer(work, path, number, seconds)

    monkeypatch.setattr(workers, "Solver", Fragile)
    question = partial(sensitivity, values=[0.5, 0.75, 2])
    study = conduct(question, sweep_of(case_of()), "market")
    assert "these plans failed: Copper price × 0.5 and Copper price × 0.75" in told(study)
    assert table(study.document, "Value")["Copper price × 2"][-1] is True

    solved.clear()
    broken.clear()
    sweep = sweep_of(case_of())
    assert "failed" not in told(conduct(question, sweep, "market"))
    assert solved == ["copper-price-0-5", "copper-price-0-75"]
    assert [audit_run(result.run.path).findings for result in sweep.results.values()] == [()] * 4


def test_a_point_is_shared_between_studies_unless_it_is_damaged_or_differs(sweep_of):
    def planned(folder, **options):
        sweep = sweep_of(case_of(), folder, **options)
        return sweep.plan([sweep.point()])[0].run

    first = planned("first")
    assert planned("second").manifest["run_id"] == first.manifest["run_id"]
    assert planned("second", gap=0.01).manifest["run_id"] != first.manifest["run_id"]
    summary = first.path / "summary.json"
    summary.write_text(summary.read_text().replace('"value_added_usd": 1', '"value_added_usd": 9'))
    assert planned("first").summary["value_added_usd"] == pytest.approx(1e5 * MARGIN)
