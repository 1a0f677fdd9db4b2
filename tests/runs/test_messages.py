"""A run's warnings and causes are stored in English, and can be shown later in any language."""

import json

import pytest

from smelterplan.errors import Fault
from smelterplan.language.phrases import styled, verbatim
from smelterplan.language.text import show
from smelterplan.records import Options
from smelterplan.runs.audit import audit_run
from smelterplan.runs.folder import MANIFEST, open_run
from smelterplan.runs.messages import message_entries, read_messages
from smelterplan.runs.resume import reopen
from smelterplan.runs.summary import summary_of_failure
from smelterplan.runs.writing import end_run, write_sealed
from tests.support.runs import start_run
from tests.support.studies import case_of

WARNING = Fault("prices.csv", styled(1234.5, "1"), verbatim("{x}"), row=2)
ENGLISH = "prices.csv, row 2: 1,234.5. Fix: {x}."
SPANISH = "prices.csv, fila 2: 1.234,5. Solución: {x}."


def stored(**lists):
    return json.loads(json.dumps(message_entries(**lists), allow_nan=False))


def in_spanish(messages):
    return [show(message, "es") for message in messages]


def test_a_list_is_stored_in_english_and_read_back_as_messages():
    content = stored(warnings=[WARNING, "plain {words}"])
    assert content["warnings"] == read_messages(content, "warnings") == [ENGLISH, "plain {words}"]
    assert in_spanish(read_messages(content, "warnings")) == [SPANISH, "plain {words}"]


@pytest.mark.parametrize("english", [["edited by hand"], [ENGLISH, "added by hand"], []])
def test_a_record_is_never_shown_in_place_of_other_english(english):
    content = {**stored(warnings=[WARNING]), "warnings": english}
    assert in_spanish(read_messages(content, "warnings")) == english


@pytest.mark.parametrize("messages", [None, 3, [], {}, {"warnings": "x"}, {"warnings": []}])
def test_missing_records_leave_the_english(messages):
    assert in_spanish(read_messages({"warnings": [ENGLISH], "messages": messages}, "warnings")) == [ENGLISH]


@pytest.mark.parametrize(
    "record",
    [
        None,
        [],
        {},
        {"id": 3},
        {"id": "{"},
        {"id": "{n:no style}", "fields": {"n": 1}},
        {"id": "{n:1}", "fields": {"n": 10**400}},
        {"id": "words", "fields": []},
        {"id": "a_name", "names": 3},
    ],
)
def test_a_damaged_record_leaves_the_english(record):
    content = {"warnings": ["words"], "messages": {"warnings": [record]}}
    assert in_spanish(read_messages(content, "warnings")) == ["words"]


def test_a_resumed_older_run_gains_its_messages_and_passes_them_to_its_summary(tmp_path):
    run = start_run(tmp_path, case_of(), Options())
    older = {key: value for key, value in run.manifest.items() if key != "messages"}
    write_sealed(tmp_path / MANIFEST, {**older, "warnings": [ENGLISH]})
    reopen(open_run(tmp_path), [WARNING.message])

    run = open_run(tmp_path)
    run = end_run(run, summary_of_failure(run, "infeasible", [styled(0.5, "1")]))
    assert (run.summary["warnings"], run.summary["causes"]) == ([ENGLISH], ["0.5"])
    assert (in_spanish(run.warnings), in_spanish(run.causes)) == ([SPANISH], ["0,5"])
    assert audit_run(tmp_path).findings == ()
