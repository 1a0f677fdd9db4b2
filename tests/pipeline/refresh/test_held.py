"""Held files: seeing them, naming them, accepting them, and retiring those that are superseded."""

import io
import shutil
import sys

import pytest

from smelterplan.cli import main
from smelterplan.cli import refresh as command
from smelterplan.errors import HeldError, UsageError
from smelterplan.inputs.reading.contents import tables_in
from smelterplan.pipeline.refresh import inbox
from smelterplan.pipeline.refresh.loading import load_files, load_inbox
from smelterplan.pipeline.refresh.replan import vintage_in_force
from smelterplan.warehouse.vintages import ingest, load_vintage, refresh
from tests.support.builder import tiny_case
from tests.support.reader import csv_files, workbook
from tests.support.runs import FAULTS

pytestmark = pytest.mark.slow

STALE, CORRECTED, NEWS = sorted((FAULTS / "accept-loads-stale-held").glob("*/*.csv"))
SO2_ALONE = FAULTS / "refresh-drops-limits" / "emission_limits.csv"


@pytest.fixture(scope="module")
def loaded(tmp_path_factory, small_path):
    folder = tmp_path_factory.mktemp("loaded")
    ingest(folder, small_path)
    return folder


@pytest.fixture
def home(loaded, tmp_path):
    return shutil.copytree(loaded, tmp_path / "home")


@pytest.fixture
def refreshing(home, monkeypatch, capsys):
    """Run `refresh`, up to the loading and without the re-plan. Gives its exit code and what it printed."""

    def load(args, workspace, files, **choices):
        if files:
            load_files(workspace, args.case, files, **choices)
        else:
            load_inbox(workspace, args.case, 0, **choices)
        return 0

    def run(*arguments):
        code = main(["refresh", *map(str, arguments), "--workspace", str(home)])
        return code, " ".join("".join(capsys.readouterr()).split())

    monkeypatch.setattr(command, "_refresh", load)
    return run


def drop(home, file):
    shutil.copy(file, inbox.inbox_of(home))
    return load_inbox(home, None, 0)


def in_force(home, table):
    return load_vintage(home, vintage_in_force(home)[1])[table]


def kept(home, folder):
    return [path.name for path in sorted(home.glob(f"inbox/{folder}/*/*.csv"))]


def test_accept_shows_and_loads_the_file_last_held_and_never_a_superseded_one(home, refreshing):
    intake = drop(home, STALE)
    assert (len(intake.held), intake.rejected) == (1, ())
    assert "superseded" in load_files(home, None, [CORRECTED]).lines()[0]
    assert refreshing(NEWS)[0] == 2 and NEWS.exists()
    code, printed = refreshing("--accept")
    assert code == 0 and "concentrate_forecast.csv" in printed and "In force" in printed
    assert in_force(home, "prices").copper_usd_t[0] == 2470
    assert 300 in in_force(home, "concentrate_forecast").production_t.tolist()
    (retired,) = home.glob("inbox/superseded/*/prices.csv")
    assert retired.read_bytes() == STALE.read_bytes() and not any((home / "inbox" / "held").iterdir())
    code, printed = refreshing("--accept", retired)
    assert (code, "has been superseded" in printed) == (2, True)


@pytest.mark.parametrize("copper", ["2430", "113", "many"], ids=["nothing new", "held", "rejected"])
def test_any_newer_file_for_the_table_retires_a_held_one(home, tmp_path, copper):
    with pytest.raises(HeldError):
        load_files(home, None, [STALE])
    (newer,) = csv_files(tmp_path, precios=f"year,copper_usd_t\n1998,{copper}")
    assert len(drop(home, newer).superseded) == 1
    assert (kept(home, "superseded"), kept(home, "held")) == (["prices.csv"], ["precios.csv"] * (copper == "113"))


@pytest.mark.parametrize("recorded", [True, False], ids=["recorded", "of an earlier release"])
def test_a_table_that_has_changed_in_another_way_supersedes_a_held_file(home, recorded):
    drop(home, STALE)
    (file,) = home.glob("inbox/held/*/prices.csv")
    if not recorded:
        file.with_name(inbox.RECORD).unlink()
        file = file.parent.rename(file.parent.with_name("20200101-120000-000000")) / file.name
    refresh(home, 1, [CORRECTED])
    with pytest.raises(UsageError, match="superseded"):
        load_files(home, None, [file], accept=True)
    assert not load_inbox(home, None, 0, accept=True).loaded and kept(home, "superseded") == ["prices.csv"]


def test_a_held_file_is_named_and_the_others_stay(home, refreshing, small):
    drop(home, SO2_ALONE)
    drop(home, STALE)
    code, printed = refreshing("--partial", "emission_limits.csv")
    limits = in_force(home, "emission_limits")
    assert (code, len(limits), 170_000 in limits.max_t.tolist()) == (0, len(small["emission_limits"]), True)
    assert (kept(home, "held"), kept(home, "loaded")) == (["prices.csv"], ["emission_limits.csv"])
    code, printed = refreshing("--accept", "--dry-run")
    assert "2,430" in printed and "112" in printed and kept(home, "held") == ["prices.csv"]


def test_a_file_is_accepted_as_partial_if_it_was_given_so(home, refreshing, tmp_path, small):
    files = csv_files(tmp_path, emission_limits="smelter,pollutant,from_year,max_t\nCarla,so2,1998,170")
    assert refreshing("--partial", *files)[0] == 2
    assert refreshing("--accept", "emission_limits.csv")[0] == 0
    assert len(in_force(home, "emission_limits")) == len(small["emission_limits"])


def test_someone_at_a_terminal_is_asked(home, refreshing, monkeypatch):
    drop(home, SO2_ALONE)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    for answer, expected, vintage in (("\n", 2, 1), ("Sí\n", 0, 2)):
        monkeypatch.setattr(sys, "stdin", type("Terminal", (io.StringIO,), {"isatty": lambda _: True})(answer))
        code, printed = refreshing("--accept")
        assert (code, vintage_in_force(home)[1]) == (expected, vintage)
        assert printed.index("these limits would go") < printed.index("Put this into force?")


def test_the_tables_of_a_workbook_and_of_a_publishers(tmp_path):
    blocks = tiny_case(validate=False)["published_blocks"].reindex([0])
    blocks = blocks.assign(block="mines", title="Producción", table="concentrate_forecast")
    own = workbook(tmp_path / "datos.xlsx", {"precios": [["año"], [1998]], "budgets": [["from_year"], [1998]]})
    theirs = workbook(tmp_path / "anuario.xlsx", {"Tabla 7": [["PRODUCCIÓN POR FAENA"], [], [None, 1998, 1999]]})
    assert (tables_in(own, blocks), tables_in(theirs, blocks)) == ({"prices", "budgets"}, {"concentrate_forecast"})
