"""The keys that name what a study stores: its folder, its runs and its jobs' checkpoints.

A key is a hash of sorted JSON that holds `VERSION` and the values listed here. No name of a class or a field goes into
it, so renaming one changes no key. An option that is at its default is left out, so adding one changes no key either.
`old_keys` finds what was stored before this form.
"""

import hashlib
import json
from collections.abc import Collection, Mapping, Sequence
from numbers import Real
from typing import Any

from smelterplan.planning.robustness.hedge import Hedge
from smelterplan.planning.robustness.margins import BestPlan, Decision, OtherSide
from smelterplan.planning.robustness.setting import Setting
from smelterplan.records import Options

VERSION = 1
"""Raise it when the same values come to mean something else. Everything stored under an earlier one is solved again."""

OPTION_DEFAULTS = {
    "gap": 0.01,
    "time_limit": 900.0,
    "start_price": None,
    "acid_price": None,
    "independent": False,
    "solver": "highs",
    "objective": "market",
}
"""Every option that can change a plan, with the value at which it is left out of a key. Add a new option here.

These values stay as they are even if a default of `Options` changes. Otherwise a run solved with the old default would
be taken for one with the new.
"""

FLAG_DEFAULTS = {
    "gap": 0.01,
    "time_limit": 900.0,
    "solver": "highs",
    "break_even": "both",
    "rounds": 2,
    "vary": "prices.copper_usd_t",
    "capital": [0.5],
    "confirm": 2,
}
"""The studies' flags whose default is neither None nor an empty list. Add such a flag here."""

Versions = Sequence[str | None]
"""The versions of the packages that can change a plan."""


def study_key(fingerprint: str, study: str, flags: Mapping[str, Any]) -> str:
    given = {flag: value for flag, value in _as_json(flags).items() if value not in (None, [], FLAG_DEFAULTS.get(flag))}
    return _key("study", {"case": fingerprint, "study": study, "flags": given})[:8]


def point_key(fingerprint: str, options: Options, versions: Versions) -> str:
    return _key("point", {"case": fingerprint, "options": options, "versions": versions})


def hedged_run_key(point_key: str, scenarios: Sequence[str], value_usd: float, investments: list[list[Any]]) -> str:
    values = {"point": point_key, "scenarios": scenarios, "value_usd": value_usd, "investments": investments}
    return _key("hedged run", values)


def job_key(job: object, versions: Versions) -> str:
    return _key("job", {"job": _job(job), "versions": versions})


def decision_key(decision: Decision) -> str:
    return _key("decision", _decision(decision))


def changed_options(options: Options) -> dict[str, Any]:
    """The options that are not at their defaults."""
    values = {name: getattr(options, name) for name in OPTION_DEFAULTS}
    return {name: value for name, value in values.items() if value != OPTION_DEFAULTS[name]}


def _job(job: object) -> dict[str, Any]:
    """What a job asks. The plans and bounds that it starts from are too large to list, and its `origin` names them."""
    if isinstance(job, BestPlan):
        return {"kind": "best plan", "setting": _setting(job.setting), "finer_gap": job.finer_gap, "origin": job.origin}
    if isinstance(job, OtherSide):
        return {
            "kind": "other side",
            "best": _job(job.best),
            "decision": _decision(job.decision),
            "taken": job.taken,
            "timing": job.timing,
        }
    if isinstance(job, Hedge):
        return {
            "kind": "hedge",
            "futures": [_setting(future) for future in job.futures],
            "weights": job.weights,
            "learn_in": job.learn_in,
            "origin": job.origin,
        }
    raise TypeError(f"A job of type {type(job).__name__} has no key. List its values in studies/keys.py.")


def _setting(setting: Setting) -> dict[str, Any]:
    return {
        "case": setting.case.fingerprint,
        "options": setting.options,
        "acid_prices": setting.prices,
        "sizes": dict(setting.sizes),
    }


def _decision(decision: Decision) -> dict[str, Any]:
    return {"name": decision.name, "smelter": decision.smelter, "is_project": decision.is_project, "by": decision.by}


def _key(kind: str, values: Mapping[str, Any]) -> str:
    text = json.dumps({"version": VERSION, "kind": kind, "values": _as_json(values)}, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def _as_json(value: Any) -> Any:
    """A value in JSON's types. Equal numbers come out alike, whether they are integers, floats or NumPy's."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, Real):
        return float(value) + 0.0  # Adding zero turns −0.0 into 0.0.
    if isinstance(value, Options):
        return _as_json(changed_options(value))
    if isinstance(value, Mapping):
        return {str(name): _as_json(item) for name, item in value.items()}
    if isinstance(value, Collection):
        return [_as_json(item) for item in value]
    return str(value)
