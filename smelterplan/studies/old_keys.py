"""The keys that earlier releases gave to what a study stores, so that it is still found. `keys` gives today's.

Those keys hashed the `repr` of our classes. This module writes that text out by hand, and takes `repr` only of numbers,
strings and their lists. It is frozen: follow a renamed attribute, but never change the text.
"""

import hashlib
from collections.abc import Mapping, Sequence
from typing import Any

from smelterplan.planning.robustness.hedge import Hedge
from smelterplan.planning.robustness.margins import BestPlan, Decision, OtherSide
from smelterplan.planning.robustness.setting import Setting
from smelterplan.records import Options
from smelterplan.studies.keys import Versions, changed_options

_OPTIONS = ("gap", "time_limit", "start_price", "acid_price", "independent", "solver")
_COMMAND_FLAGS = (
    "study", "scenario", "gap", "tighten_to", "time_limit", "acid_price", "solver", "smelter", "year", "project",
    "size", "pollutant", "scale", "max_t", "capture", "from_year", "break_even", "rounds", "vary", "add", "set", "rows",
    "technology", "capital", "compare", "confirm", "futures", "learn_in", "version",
)  # fmt: skip
"""A command's key held these flags even when they were not given. It held any other only if it was."""


class Origin(str):
    """A job's `origin`, which may hold keys. `old` is the same text with the old keys in their places."""

    old: str


def study_key(fingerprint: str, flags: Mapping[str, Any]) -> str:
    """From Python, the flags include `solving`: the options, the objective and the finer gap."""
    if "solving" in flags:
        options, objective, finer_gap = flags["solving"]
        texts = {flag: repr(value) for flag, value in flags.items() if flag != "solving"}
        texts["solving"] = f"({_options(options, threads=2)}, {objective!r}, {finer_gap!r})"
    else:
        texts = {flag: repr(value) for flag, value in flags.items() if flag in _COMMAND_FLAGS or value}
    pairs = ", ".join(f"({flag!r}, {texts[flag]})" for flag in sorted(texts))
    return _key(f"([{pairs}], {fingerprint!r})")[:8]


def point_key(fingerprint: str, options: Options, versions: Versions) -> str:
    view = "national" if options.objective == "national" else ""
    return _key(f"({fingerprint!r}, {_options(options)}, {list(versions)!r}){view}")


def hedged_run_key(
    point_key: str, scenarios: Sequence[str], value_usd: float, investments: list[list[Any]], versions: Versions
) -> str:
    return _key(f"(({point_key!r}, {tuple(scenarios)!r}, {value_usd!r}, {investments!r}), {list(versions)!r})")


def job_key(job: object, versions: Versions) -> str:
    return _key(f"({_job(job)}, {list(versions)!r})")


def decision_text(decision: Decision) -> str:
    by = "" if decision.by is None else f", by={decision.by}"
    return f"Decision(name={decision.name!r}, smelter={decision.smelter!r}, is_project={decision.is_project}{by})"


def _job(job: object) -> str:
    if isinstance(job, BestPlan):
        return f"BestPlan(setting={_setting(job.setting)}, finer={job.finer_gap!r}, origin={_origin(job.origin)})"
    if isinstance(job, OtherSide):
        decision = decision_text(job.decision)
        return f"OtherSide(best={_job(job.best)}, decision={decision}, taken={job.taken!r}, manner={job.timing!r})"
    if isinstance(job, Hedge):
        futures, origin = ", ".join(map(_setting, job.futures)), _origin(job.origin)
        return f"Hedge(futures=[{futures}], weights={job.weights!r}, learn_in={job.learn_in!r}, origin={origin})"
    return ""  # No release stored a job of another kind, so this finds nothing.


def _origin(origin: str) -> str:
    return repr(origin.old if isinstance(origin, Origin) else origin)


def _setting(setting: Setting) -> str:
    prices = None if setting.prices is None else setting.prices.tolist()
    parts = [repr(setting.case.fingerprint), _options(setting.options), repr(prices), *map(repr, setting.sizes)]
    return f"({', '.join(parts)})"


def _options(options: Options, threads: int = 1) -> str:
    """A newer option is added unless it is at its default, so that a run solved without it is not found."""
    newer = [name for name in changed_options(options) if name not in (*_OPTIONS, "objective")]
    values = ", ".join(f"{name}={getattr(options, name)!r}" for name in (*_OPTIONS, *newer))
    return f"Options({values}, threads={threads})"


def _key(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]
