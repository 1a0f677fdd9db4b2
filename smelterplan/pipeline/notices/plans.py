"""Whether a re-plan has changed the plan, and the notice that says how."""

import math
from collections.abc import Sequence
from pathlib import Path

from smelterplan.inputs.case.long_run import same_periods
from smelterplan.language.text import Text, Words
from smelterplan.pipeline.notices import outbox
from smelterplan.report.decision_changes import decision_changes
from smelterplan.report.facts import proof_of
from smelterplan.report.value_changes import verdicts
from smelterplan.runs.folder import Run

LEAST_CHANGE = 0.005
"""The change of value that is worth a notice by itself, as a fraction of what the earlier plan maximised."""
LEAST_RESIZING = 0.05
"""The same for a project's size, which solving again can move a little."""


def has_changed(before: Run, after: Run) -> bool:
    """Whether the horizon or a decision differs, or value added or the national value does by `LEAST_CHANGE`."""
    decided = [c for c in decision_changes(before, after) if not _is_hardly_resized(c.name, before, after)]
    if decided or not same_periods(before.case, after.case):
        return True
    least = LEAST_CHANGE * abs(proof_of(before)[0])
    values = [(before.summary.get(key), after.summary.get(key)) for key in ("value_added_usd", "national_value_usd")]
    return any(abs(new - old) > least for old, new in values if old is not None and new is not None)


def _is_hardly_resized(project: str, before: Run, after: Run) -> bool:
    """Whether both plans build the project in the same year, at nearly the same size."""
    old, new = (run.plan["investments"].set_index("project") for run in (before, after))
    if project not in old.index or project not in new.index or old.year[project] != new.year[project]:
        return False
    return math.isclose(old["size"][project], new["size"][project], rel_tol=LEAST_RESIZING)


def record_plan(workspace: Path, before: Run | None, after: Run, explanation: Sequence[Words] = ()) -> None:
    """Record the notice of a changed plan, or of one with none to compare it with. The `explanation` leads it."""
    name = after.manifest["case"]
    events = [f"plan:{after.manifest['run_id']}"]
    if before is None:
        value = Text("Its value added is {value:musd}.")(value=after.summary["value_added_usd"])
        title = Text("{case} has a new plan")(case=name)
        outbox.record(workspace, "plan", events, title, [value], after.path / "report.html")
        return
    body = list(explanation or verdicts(before, after)[:2])
    if not same_periods(before.case, after.case):
        years = after.case.years
        body.append(Text("The new plan covers {first} to {last}.")(first=years[0], last=years[-1]))
    changes = decision_changes(before, after)
    body += [Text("{name}: {new} (before: {old}).")(name=c.name, old=c.before, new=c.after) for c in changes]
    if not (changes or explanation):
        body.append(Text("The investments and closures are the same."))
    title = Text("The plan of {case} has changed")(case=name)
    outbox.record(workspace, "plan", events, title, body, after.path / "diff.html")
