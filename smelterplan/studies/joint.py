"""Joint against independent planning."""

from dataclasses import replace

from smelterplan.language.text import Text
from smelterplan.studies import attribution, blocks
from smelterplan.studies.answer import Answer
from smelterplan.studies.four_gains import four_gains
from smelterplan.studies.points import difference
from smelterplan.studies.sentences import verdict
from smelterplan.studies.sweep import Sweep


def joint(sweep: Sweep) -> Answer:
    """Compare joint planning with independent planning, in which a concentrator may ship only to its home smelter."""
    points = [
        sweep.point(Text("Independent planning"), independent=True),
        sweep.point(Text("Joint planning")),
    ]
    apart, together = sweep.compare(points, within=lambda _, other: not other.options.independent)
    conclusion = verdict(
        apart,
        together,
        b_wins=Text("Planning the smelters together gains {amount} on each taking only its own mines' concentrate."),
        a_wins=Text(
            "The smelters earn {amount} more when planned independently, which only a change in acid prices can cause."
        ),
    )
    if (gain := difference(apart, together)) and gain.decided and gain.change > 0:
        sources = attribution.change_by_source(apart, together)
        most = Text("The largest gain is in “{gain}”, {gained:+musd}, and the largest loss in “{loss}”, {lost:+musd}.")
        extremes = {"gain": attribution.SOURCES[sources.idxmax()], "loss": attribution.SOURCES[sources.idxmin()]}
        conclusion.append(most(**extremes, gained=sources.max(), lost=sources.min()))
        if not sweep.national:
            smelters = attribution.by_smelter(together) - attribution.by_smelter(apart)
            winner = Text("Of the smelters, {name} gains most: {usd:+musd}.")
            conclusion.append(winner(name=smelters.idxmax(), usd=smelters.max()))
    title = Text("Joint against independent planning")
    return replace(blocks.choice(title, "joint", conclusion, apart, together), across_views=four_gains)
