"""The one record of each pollutant. The schema, the model, the audit, the checks and the reports all follow it."""

from dataclasses import dataclass

from smelterplan.language.text import Text, Words

SO2_PER_S = 64.066 / 32.065
"""Tonnes of SO2 from a tonne of sulfur."""


@dataclass(frozen=True)
class Pollutant:
    """A pollutant is of one of two kinds.

    If it has an `element`, it comes from that element of the concentrate, and so depends on the blend. Its
    `stage_column` is then the share of the element that leaves in a stage's gas. Otherwise a stage gives a fixed amount
    for each tonne of feed, as with dust, and its `stage_column` is in kg/t.
    """

    name: str
    spellings: str
    """What else a case may call it, with the Spanish name first."""
    title: Text
    in_sentence: Text
    stage_column: str
    """Its column in `gas_stages`."""
    removal_column: str | None
    """Its column in `precipitators` and `acid_plants`. SO2 has none: only an acid plant's conversion removes it."""
    element: str | None = None
    tonnes_per_tonne_of_element: float = 1.0
    model_unit_t: float = 1.0
    """The tonnes in one unit of the model. Choose it so that a usual limit is far above the solvers' tolerances."""

    @property
    def as_entered(self) -> Words:
        """For a message that points to a row of the case: a name that its column `pollutant` may hold."""
        return self.in_sentence if self.in_sentence == self.name else self.name


_POLLUTANTS = (
    Pollutant(
        name="so2",
        spellings="dióxido de azufre",
        title=Text("Sulfur dioxide (SO₂)"),
        in_sentence=Text("SO₂"),
        stage_column="sulfur_share",
        removal_column=None,
        element="s",
        tonnes_per_tonne_of_element=SO2_PER_S,
        model_unit_t=1e3,
    ),
    Pollutant(
        name="arsenic",
        spellings="arsénico, as",
        title=Text("Arsenic"),
        in_sentence=Text("arsenic"),
        stage_column="arsenic_share",
        removal_column="arsenic_removal",
        element="as",
    ),
    Pollutant(
        name="dust",
        spellings="polvo, material particulado, mp",
        title=Text("Dust"),
        in_sentence=Text("dust"),
        stage_column="dust_kg_t",
        removal_column="dust_removal",
    ),
)

POLLUTANTS = {pollutant.name: pollutant for pollutant in _POLLUTANTS}
