"""The Python API. docs/python.md has examples."""

from smelterplan.api.cases import change, load
from smelterplan.api.plans import Plan, open_plan, plan
from smelterplan.api.studies import Study, open_study, study
from smelterplan.inputs.case.case import Case

__all__ = ["Case", "Plan", "Study", "change", "load", "open_plan", "open_study", "plan", "study"]
