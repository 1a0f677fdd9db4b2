"""An explanation in sentences."""

from collections import Counter
from collections.abc import Iterator

from smelterplan.language.shipped import as_written
from smelterplan.language.text import Text, Words
from smelterplan.report import periods
from smelterplan.report.decision_changes import decision_changes
from smelterplan.report.memo.input_names import INPUT_NAMES
from smelterplan.studies.explain.changes import HORIZON, SETTINGS, Change, Step
from smelterplan.studies.explain.explanation import Explanation, Part
from smelterplan.studies.explain.horizon import forecasts_fall_short, horizon_moves
from smelterplan.studies.explain.steps import MOST_STEPS

_MOST_NAMED = 3


def name_of(change: Change, plainly: bool = False) -> Words:
    """An input's name in the case or, `plainly`, what planners call it if they have a name for it."""
    if plainly and (name := INPUT_NAMES.get((change.table, change.column or ""))):
        return name
    if change == HORIZON:
        return Text("moving the horizon")
    if change.column is None:
        return Text("rows of {table}")(table=as_written(change.table))
    return as_written(change.column if change.table == SETTINGS else f"{change.table}.{change.column}")


def label_of(step: Step, plainly: bool = False) -> Words:
    """A step's short name. A table with more than two changes is named once."""
    if plainly and len(step) > 2 and (first := INPUT_NAMES.get((step[0].table, step[0].column or ""))):
        return Text("{first}, with {count} more inputs")(first=first, count=len(step) - 1)
    counts = Counter(change.table for change in step if change != HORIZON)
    several = Text("{table} ({count} changes)")
    names = [
        name_of(change, plainly)
        if change == HORIZON or counts[change.table] <= 2
        else several(table=as_written(change.table), count=counts[change.table])
        for change in step
    ]
    return Text("{names}")(names=_first_few(list(dict.fromkeys(names))))


def _first_few(items: list[Words]) -> list[Words]:
    if len(items) <= _MOST_NAMED + 1:
        return items
    return [*items[:_MOST_NAMED], Text("{count} others")(count=len(items) - _MOST_NAMED)]


def lead(explanation: Explanation, plainly: bool = False) -> list[Words]:
    """Two or three short sentences: the change in value, its largest parts, and where the decisions flipped."""
    a, b = explanation.a, explanation.b
    total = Text("Value added goes from {old} to {new}.")
    if b.point.national:
        total = Text("The national value goes from {old} to {new}.")
    amount = Text("{value:musd} ({years})") if horizon_moves(a.run.case, b.run.case) else Text("{value:musd}")
    old, new = (amount(value=end.value, years=periods.covered(end.run.case)) for end in (a, b))
    lines: list[Words] = [total(old=old, new=new)]
    if not explanation.parts:
        same = Text(
            "No input that a plan depends on changed. Any difference comes from the solving alone: its gap, its "
            "starting point or its version."
        )
        return [*lines, same]
    # The horizon's part is always named, since without it the total would be read as a gain or a loss.
    ranked = sorted(explanation.parts, key=lambda part: (not part.moves_horizon, -abs(part.amount.change)))
    causes = Text("That is {parts}.")
    if len(ranked) > 1:
        causes = Text("That is {parts}; in another order of the steps, the parts could differ.")
    shares = [_share(part, plainly) for part in ranked]
    if len(ranked) > _MOST_NAMED + 1:
        rest = ranked[_MOST_NAMED:]
        others = Text("{change:+musd} from {count} other steps")
        shares[_MOST_NAMED:] = [others(change=sum(part.amount.change for part in rest), count=len(rest))]
    return [*lines, causes(parts=shares), _flips(explanation, plainly)]


def _share(part: Part, plainly: bool) -> Text:
    share = Text("{change:+musd} from {input}")
    if part.moves_horizon:
        share = Text("{change:+musd} from {input} (which compares different years, and is no gain or loss)")
    elif not part.amount.decided:
        share = Text("{change:+musd} from {input} (which the gaps cannot tell from zero)")
    return share(change=part.amount.change, input=label_of(part.changes, plainly))


def _flips(explanation: Explanation, plainly: bool) -> Text:
    """The decisions that differ between the two runs, by the steps at which they change."""
    differing = dict.fromkeys(change.name for change in decision_changes(explanation.a.run, explanation.b.run))
    if not differing:
        return Text("The investments and closures are the same.")
    flipped = [
        (part, [name for name in differing if any(flip.name == name for flip in part.flips)])
        for part in explanation.parts
    ]
    clauses: list[Words] = [
        Text("with {input} ({names})")(input=label_of(part.changes, plainly), names=_first_few([*names]))
        for part, names in flipped
        if names
    ]
    # A size can drift by too little to count at any one step.
    if drifted := [name for name in differing if not any(name in names for _, names in flipped)]:
        clauses.append(Text("little by little ({names})")(names=_first_few([*drifted])))
    return Text("Decisions change {clauses}.")(clauses=clauses)


def reading_notes(explanation: Explanation) -> Iterator[Words]:
    """What a reader must know before quoting a part."""
    parts = explanation.parts
    if len(parts) > 1:
        yield Text(
            "The order matters. Each part is the effect of its inputs once those above it have been taken in. Where "
            "two inputs act together, the later one gets the joint effect, and the decision that takes both. In any "
            "order, the parts add up to the whole change."
        )
    if parts and parts[0].moves_horizon:
        yield from _horizon_notes(explanation)
    if explanation.is_shortened:
        yield Text(
            "So much changed that inputs were grouped, by table first, to keep within {most} steps. The inputs of "
            "one step are not told apart."
        )(most=MOST_STEPS)
    elif any(len(part.changes) > 1 and not part.passed for part in parts):
        yield Text("Inputs share a step where they describe one thing, or where one is not valid without the other.")
    for changes, result in (passed for part in parts for passed in part.passed):
        no_plan = Text("After taking in {input}, no plan is feasible, so that step is joined to the next.")
        if result.status == "failed":
            no_plan = Text("After taking in {input}, planning failed, so that step is joined to the next.")
        yield Text("{sentence} See {path}.")(sentence=no_plan(input=label_of(changes)), path=result.run.path)
    yield Text(
        "Each range is what the proven gaps of the plans before and after the step allow. The ranges do not add up. "
        "A decision that is a close call can flip within a gap, whatever the input."
    )
    a, b = explanation.a.run, explanation.b.run
    if not b.is_national and b.options.acid_price is None:
        yield Text("In the market, each plan's bound holds at its own acid prices.")
    if any(getattr(a.options, name) != getattr(b.options, name) for name in ("gap", "solver", "start_price")):
        yield Text("A and B differ in --gap, --solver or --start-price. Any plans between them are solved as B was.")
    made_by = {result.run.manifest["versions"].get("smelterplan") for p in parts for result in (p.before, p.after)}
    if len(made_by) > 1:
        yield Text(
            "Warning: these plans were made by different versions of smelterplan. Whatever that changes is counted "
            "in the first step or the last."
        )
    yield from explanation.caveats


def _horizon_notes(explanation: Explanation) -> Iterator[Text]:
    old, new = explanation.a.run.case, explanation.b.run.case
    yield Text(
        "Moving the horizon is no gain or loss, because it compares different years. Before it, the value covers "
        "{old}. After it, the value covers {new}, as it does at every later step."
    )(old=periods.horizon(old), new=periods.horizon(new))
    if new.years[0] > old.years[0]:
        yield Text(
            "That step takes A's plan as carried out before {new}, with the commitments and the spent budgets that "
            "follow. What was earned and paid before then drops out, and the rest is discounted to {new} in place "
            "of {old}."
        )(old=old.years[0], new=new.years[0])
    if forecasts_fall_short(old, new):
        yield Text(
            "A's forecasts do not reach {year}, so that step repeats their last year. B's figures for the added "
            "years come in with their own columns."
        )(year=new.years[-1])
