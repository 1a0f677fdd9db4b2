"""A study's page with every kind of block, and names that would be markup if they were not kept as text."""

from smelterplan.language.phrases import styled
from smelterplan.language.text import Text
from smelterplan.report.rendering.blocks import (
    Bars,
    Bullets,
    Column,
    Document,
    Lines,
    Section,
    Series,
    Table,
    Waterfall,
)

MARKUP = '</text></svg><img src=x onerror="document.title=1"> [bold]$x^2$ {y}'
FORMULA = "=SUM(1,2)"
RICH = "<r><t>broken</r>"
LONG = "Fundición y Refinería de Cobre del Norte Grande, Sociedad Contractual Minera " * 3 + "Uno"


def study():
    curve = Series(
        "cost",
        [0, 20, None, 900],
        x=[1900.0, 1500.0, 800.0, 500.0],
        low=[0, 5, None, 850],
        high=[0, 35, None, 960],
        marks=[None, Text("builds {names}")(names=MARKUP), "infeasible", "closes Carla"],
    )
    both = [Series("joint", [1200.5, -300]), Series(MARKUP, [900, None], low=[800, None], high=[1000, None])]
    blocks = [
        Bullets([MARKUP]),
        Table([Column("Plan"), Column("Low", "m")], [[MARKUP, 0.0], ["b\x1b[2J", 1234.5e6]], heat=True, strong=[0]),
        Table([Column("Detail")], [["folded away"]], folded=True),
        Lines("Curve", "t a year", "US$ million", [curve]),
        Bars("Gain", "US$ million", [MARKUP, LONG], both),
        Lines("Nothing known", "t", "US$", [Series("none", [None], x=[1.0])]),
        Bars("No bars", "US$", [], []),
        Waterfall("Steps", "US$", ["A", MARKUP, LONG, "B"], 100.0, Series("", [5, -9], low=[1, None], high=[7, None])),
    ]
    conclusion = Text("The treasury gains {usd}.")(usd=styled(1234.5e6, "musd"))
    return Document("A study", conclusion, [Section(MARKUP, blocks)])
