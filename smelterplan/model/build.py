"""Assemble the model."""

from collections.abc import Mapping

import pyomo.environ as pyo

from smelterplan.model import (
    acid_network,
    concentrate,
    economics,
    emissions,
    furnaces,
    gas,
    projects,
    smelters,
    tightening,
)
from smelterplan.model.big_m import BigM
from smelterplan.model.data import Data
from smelterplan.model.rules import Model


def build_model(data: Data, within_limits: bool = True, sizes: Mapping[str, float] | None = None) -> Model:
    """The exact MINLP.

    By default, blend limits and site limits also narrow the bounds of the grades and feeds, which tightens the
    relaxation. With `within_limits` off they are only rows, so that they can be broken at a cost, or priced.
    `sizes` gives sizes of projects that must stay possible, even if this case has no use for them.
    """
    model = pyo.ConcreteModel(data.settings.name)
    model.limits = {}
    model.big_m = BigM(data, sizes)
    projects.add_variables(model, data)
    furnaces.add_variables(model, data, within_limits)
    smelters.add_variables(model, data)
    for topic in (projects, furnaces, smelters):
        topic.add(model, data)
    concentrate.add(model, data, within_limits)
    concentrate.add_blend(model, data, gas.add_variables(model, data))
    gas.add(model, data)
    emissions.add(model, data)
    economics.add(model, data)
    tightening.add(model, data)
    if data.national:
        acid_network.add(model, data)
    return model
