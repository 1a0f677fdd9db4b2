"""Joint against independent planning."""

from smelterplan.documents.blocks import Document
from smelterplan.language.text import Text
from smelterplan.studies import attribution, blocks
from smelterplan.studies.points import difference
from smelterplan.studies.sentences import verdict
from smelterplan.studies.sweep import Sweep


def joint(sweep: Sweep) -> Document:
    """Independently, each concentrator may ship only to its home smelter."""
    points = [
        sweep.point(Text("Independent planning", "Planificación independiente"), independent=True),
        sweep.point(Text("Joint planning", "Planificación conjunta")),
    ]
    apart, *rest = sweep.plan(points)
    apart, together = sweep.tighten(apart, rest)
    conclusion = verdict(
        apart,
        together,
        b_wins=Text(
            "Planning the smelters together gains {amount}.", "Planificar las fundiciones en conjunto gana {amount}."
        ),
        a_wins=Text(
            "The smelters earn {amount} more when planned independently. Only a change in acid prices can do that.",
            "Las fundiciones ganan {amount} más si se planifican por separado. Solo un cambio en los precios del "
            "ácido puede causarlo.",
        ),
    )
    if (gain := difference(apart, together)) and gain.decided and gain.change > 0:
        sources, smelters = (
            attribution.change_by_source(apart, together),
            attribution.by_smelter(together) - attribution.by_smelter(apart),
        )
        most = Text(
            "The largest gain is in “{gain}”, {gained:+musd}, and the largest loss in “{loss}”, {lost:+musd}. Of the "
            "smelters, {smelter} gains most: {own:+musd}.",
            "La mayor ganancia está en «{gain}», {gained:+musd}, y la mayor pérdida en «{loss}», {lost:+musd}. De las "
            "fundiciones, {smelter} es la que más gana: {own:+musd}.",
        )
        extremes = {"gain": attribution.SOURCES[sources.idxmax()], "loss": attribution.SOURCES[sources.idxmin()]}
        figures = {"gained": sources.max(), "lost": sources.min(), "own": smelters.max()}
        conclusion.append(most(**extremes, **figures, smelter=smelters.idxmax()))
    title = Text("Joint against independent planning", "Planificación conjunta frente a independiente")
    return blocks.document(sweep, title, conclusion, blocks.pair(apart, together), [apart, together])
