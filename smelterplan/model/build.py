"""Assemble the model."""

import pyomo.environ as pyo

from smelterplan.model import acid_network, capacity, concentrate, economics, emissions, gas, tightening
from smelterplan.model.data import Data
from smelterplan.model.rules import Model


def build_model(data: Data, within_blend_limits: bool = True) -> Model:
    """The exact MINLP.

    Blend limits narrow each grade's range, which tightens the relaxation. With `within_blend_limits` off they are
    rows instead, which can be given slack.
    """
    model = pyo.ConcreteModel(data.settings.name)
    capacity.add(model, data)
    concentrate.add(model, data, within_blend_limits)
    concentrate.add_blend(model, data, gas.add_variables(model, data))
    gas.add(model, data)
    emissions.add(model, data)
    economics.add(model, data)
    tightening.add(model, data)
    if data.national:
        acid_network.add(model, data)
    return model
