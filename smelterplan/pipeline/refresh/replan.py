"""What an unattended re-plan starts from: the vintage in force, and the last plan of the same case."""

from dataclasses import replace
from pathlib import Path

from smelterplan.errors import UsageError
from smelterplan.language.text import Text
from smelterplan.pipeline.request import Request
from smelterplan.records import Options
from smelterplan.runs.folder import Run
from smelterplan.system import clock
from smelterplan.warehouse.runs import is_what_if, list_runs, run_of
from smelterplan.warehouse.vintages import list_vintages, load_vintage


def vintage_in_force(workspace: Path, case_name: str | None = None) -> tuple[str, int]:
    """A case's name and its newest vintage. The name may be left out when the workspace holds only one case."""
    newest = list_vintages(workspace).groupby("case_name").vintage.max()
    names = ", ".join(newest.index)
    if newest.empty:
        message = Text("The workspace {workspace} holds no case yet. Run `smelterplan plan` on yours first.")
        raise UsageError(message(workspace=workspace))
    if case_name is None and len(newest) > 1:
        message = Text(
            "The workspace holds several cases ({names}). Name one with --case, or with case_name in its prefect.yaml."
        )
        raise UsageError(message(names=names))
    name = newest.index[0] if case_name is None else case_name
    if name not in newest.index:
        message = Text("The workspace holds no case named {name}. It holds: {names}.")
        raise UsageError(message(name=repr(name), names=names))
    return name, int(newest[name])


def last_plan(workspace: Path, case_name: str) -> Run | None:
    """The case's newest plan that is not a what-if: no scenario, no fixed acid price, not independent.

    A national plan counts only while the case has no equilibrium.
    """
    rows = sorted(list_runs(workspace), key=lambda row: (row["status"] != "national", row["started_utc"]), reverse=True)
    for row in rows:
        is_candidate = row["status"] in ("equilibrium", "near_equilibrium", "national") and not is_what_if(row)
        if is_candidate and row["case_name"] == case_name and (run := run_of(row)):
            return run
    return None


def replan_request(
    workspace: Path, case_name: str | None = None, *, year: int | None = None, lang: str | None = None
) -> Request:
    """The request to plan the vintage in force, starting from the last plan and with that plan's options.

    If `year` is after the horizon's first year, the horizon moves on to start in it.
    """
    name, vintage = vintage_in_force(workspace, case_name)
    last = last_plan(workspace, name)
    if last is None:
        return Request(workspace, vintage=vintage, options=Options(), lang=lang or "en", both_views=True)
    return Request(
        workspace,
        vintage=vintage,
        options=replace(last.options, start_price=None),
        previous=last.path,
        first_year=year if year is not None and year > _first_year(workspace, vintage, last) else None,
        lang=lang or last.manifest.get("lang", "en"),
        both_views=last.manifest.get("both_views", True),
    )


def _first_year(workspace: Path, vintage: int, last: Run) -> int:
    return max(load_vintage(workspace, vintage).settings.first_year, last.case.settings.first_year)


def this_year() -> int:
    """The current year in Chile."""
    return clock.now().year
