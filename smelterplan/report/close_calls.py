"""Marking a run's close calls: the decisions that another plan, of nearly the same value, takes differently."""

from smelterplan.language.text import Text, Words
from smelterplan.records import CloseCall
from smelterplan.report import periods
from smelterplan.runs.folder import Run

_MARKED = Text("{decision} (a close call)")


def marked(run: Run, decision: Words, kind: str, *names: str) -> Words:
    """The words of a decision, with a mark if it is a close call for any of these names."""
    is_close = any(call.kind == kind and call.name in names for call in run.close_calls)
    return _MARKED(decision=decision) if is_close else decision


def close_call_lines(run: Run) -> list[Text]:
    """A sentence for each close call: what the other plan does, and how much less or more it is worth."""
    worse = Text("A plan that {does} is worth only {usd:musd} less.")
    better = Text("A plan that {does} is worth {usd:musd} more.")
    return [
        (worse if call.loss_usd >= 0 else better)(does=_what_the_other_plan_does(run, call), usd=abs(call.loss_usd))
        for call in run.close_calls
    ]


def _what_the_other_plan_does(run: Run, call: CloseCall) -> Text:
    if call.kind == "project":
        return Text("does without {name}")(name=call.name)
    if call.kind == "idle":
        return Text("does not idle {name} then")(name=call.name)
    if call.closes_instead is None:
        return Text("keeps {name} open")(name=call.name)
    when = periods.when(periods.named(run.case, call.closes_instead))
    return Text("closes {name} {when}")(name=call.name, when=when)
