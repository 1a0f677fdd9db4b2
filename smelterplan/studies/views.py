"""One view of a study: its plans, its answer, and who pays for each finding."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from smelterplan.market.who_pays import who_pays
from smelterplan.studies.answer import Answer, Finding
from smelterplan.studies.sweep import Sweep


@dataclass(frozen=True)
class View:
    sweep: Sweep
    answer: Answer

    @property
    def objective(self) -> str:
        return self.sweep.options.objective

    @cached_property
    def gains(self) -> list[tuple[Finding, pd.Series]]:
        """Each party's gain, for the findings that compare two plans which have national values."""
        found = []
        for finding in self.answer.findings:
            if (plans := finding.compared_plans) is None:
                continue
            before, after = plans
            if (gains := who_pays(before.valued, after.valued)) is not None:
                found.append((finding, gains))
        return found
