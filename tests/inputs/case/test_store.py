from smelterplan.inputs.case.store import open_case, store_case
from smelterplan.inputs.reading.load import load_case
from tests.support.builder import awkward_case


def test_a_stored_case_is_the_same_case(tmp_path):
    awkward = awkward_case()
    store_case(awkward, tmp_path)
    assert open_case(tmp_path).fingerprint == load_case(tmp_path).fingerprint == awkward.fingerprint


def test_a_stored_case_that_changes_is_read_again(small, tmp_path):
    for case in (awkward_case(), small):
        store_case(case, tmp_path)
        assert open_case(tmp_path).fingerprint == case.fingerprint
    assert open_case(tmp_path) is open_case(tmp_path)
