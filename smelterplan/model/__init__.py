"""The smelter model in Pyomo, one module a topic. docs/model.md has the equations.

Units are kt, million Nm3 and million US$; gas capacity is in thousand Nm3/h and grades in percent.
Every variable's index starts with its smelter, so that the solver can split the model, and ends with its year.
Those of `acid_network` belong to no smelter.
"""
