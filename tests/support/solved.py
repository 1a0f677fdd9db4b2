"""Solve a case, and audit every iteration before any test looks at it."""

from dataclasses import dataclass

from smelterplan.audit.plan import audit_plan
from smelterplan.inputs.case.case import Case
from smelterplan.planning.equilibrium.certificate import is_last
from smelterplan.planning.outcome import conclude
from smelterplan.planning.views import step
from smelterplan.records import Options, Outcome
from tests.support.builder import tiny_case

SO2, ACID, NM3 = 64.066 / 32.065, 98.079 / 32.065, 22414 / 32.065
# The builder's case, for each tonne of concentrate: its copper less the export given up and the furnace's cost;
# its acid when all the gas is treated; and the two together, with acid at US$30/t less US$5/t to make it.
COPPER_MARGIN = 0.98 * 0.3 * 7900 - (0.3 * 0.96 * 7820 - 80 - 50) - 50
ACID_T = 0.3 * 0.9 * 0.98 * ACID
MARGIN = COPPER_MARGIN + 25 * ACID_T


@dataclass
class Solved:
    case: Case
    options: Options
    outcome: Outcome
    history: list

    @property
    def plan(self):
        return self.history[self.outcome.iteration - 1].plan

    @property
    def value(self):
        return self.outcome.value_added_usd

    @property
    def national_value(self):
        return self.outcome.national_value_usd

    def column(self, table, column, **keys):
        rows = self.plan[table]
        for key, value in keys.items():
            rows = rows[rows[key] == value]
        return rows[column].tolist()

    def built(self):
        return {r.project: (r.year, round(r.size)) for r in self.plan["investments"].itertuples()}


def solve(case, options, previous=None):
    """Iterate to the end, in memory. The delivered plan is that of `history[outcome.iteration - 1]`."""
    history = [step(case, options, [], previous)]
    while not is_last(history[-1]):
        history.append(step(case, options, history, previous))
    return conclude(case, options, history), history


def solved(case, previous=None, **options):
    options = Options(**options)
    outcome, history = solve(case, options, previous)
    for iteration in history:
        figures = {
            name: getattr(iteration.record, name) for name in ("value_added_usd", "baseline_usd", "national_value_usd")
        }
        assert [str(finding) for finding in audit_plan(case, iteration.plan, options, **figures)] == []
    return Solved(case, options, outcome, history)


def tiny(acid_price=30, independent=False, objective="market", **overrides):
    case = tiny_case(validate=False, **overrides)
    return solved(case, acid_price=acid_price, independent=independent, objective=objective, gap=0, threads=1)


def mines(**grades):
    """Overrides for the builder's Mine, and a second concentrator, Other, with these assays."""
    return {
        "concentrators": [{}, {"concentrator": "Other", "export_cost_usd_t": 100}],
        "concentrate_assays": [{}, {"concentrator": "Other", **grades}],
    }
