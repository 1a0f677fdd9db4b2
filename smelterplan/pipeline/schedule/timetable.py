"""The jobs of a workspace: the deployments in its prefect.yaml, each with when it falls due.

We time a deployment ourselves if we understand all of it. Any other is left, whole, to Prefect's scheduler. No
deployment is timed by both.
"""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from importlib.resources import files
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import yaml
from cronsim import CronSim, CronSimError

from smelterplan.errors import Fault, InputError
from smelterplan.language.text import Text
from smelterplan.system.clock import CHILE
from smelterplan.system.files import write_whole
from smelterplan.system.settings import workspace_settings

DEPLOYMENTS_FILE = "prefect.yaml"
POOL = "smelterplan"
POLL_MINUTES = 5
"""How often the computer's scheduler asks what is due."""
FOLLOWS_SETTING = "replan_every"
"""The tag of a deployment that needs no schedule, because it follows the setting of that name."""

# In the order of work. A re-plan comes before the inbox so that, in a new year, the horizon moves on before new
# figures can change the decisions of a year that is over.
_FLOWS = ("replan", "refresh", "audit")
_KEYS = {"name", "entrypoint", "parameters", "work_pool", "schedules", "tags", "description", "version"}


@dataclass(frozen=True)
class Cron:
    line: str
    zone: str

    def fell_due(self, since: datetime, now: datetime) -> bool:
        following = next(CronSim(self.line, since.astimezone(ZoneInfo(self.zone))), None)
        return following is not None and following.astimezone(UTC) <= now


@dataclass(frozen=True)
class Interval:
    length: timedelta

    def fell_due(self, since: datetime, now: datetime) -> bool:
        return self.length <= timedelta(minutes=POLL_MINUTES) or since + self.length <= now


Schedules = tuple[Cron | Interval, ...]

_REPLANS: dict[str, Schedules] = {
    "month": (Cron("0 6 1 * *", CHILE),),
    "quarter": (Cron("0 6 1 1,4,7,10 *", CHILE),),
    "never": (),
}


@dataclass(frozen=True)
class Job:
    flow: str
    deployment: str
    parameters: dict[str, Any]
    schedules: Schedules

    @property
    def name(self) -> str:
        return f"{self.flow}/{self.deployment}"


@dataclass(frozen=True)
class Timetable:
    jobs: list[Job]
    left_to_prefect: list[str]
    """The names of the deployments whose schedules only a running `serve` follows."""
    for_prefect: dict[str, Any]
    """The content of prefect.yaml, without the schedules of the `jobs`."""


def read_timetable(workspace: Path) -> Timetable:
    """Read the workspace's prefect.yaml, which is copied there if it has none, and its settings."""
    replan_every = workspace_settings(workspace).replan_every
    content = _read_deployments(workspace / DEPLOYMENTS_FILE)
    jobs, left, deployments = [], [], []
    for deployment in content["deployments"]:
        if job := _job_of(deployment, workspace, replan_every):
            jobs.append(job)
        elif deployment.get("schedules") or deployment.get("schedule") or _follows_setting(deployment):
            left.append(str(deployment.get("name")))
        deployments.append({**deployment, "schedules": []} if job else deployment)
    jobs.sort(key=lambda job: _FLOWS.index(job.flow))
    return Timetable(jobs, left, {**content, "deployments": deployments})


def _read_deployments(path: Path) -> dict[str, Any]:
    if not path.exists():
        write_whole(path, files("smelterplan.flows").joinpath(DEPLOYMENTS_FILE).read_bytes())
    fix = Text("correct it, or remove it to get a new one")
    try:
        content = yaml.safe_load(path.read_bytes())
    except (yaml.YAMLError, ValueError) as error:
        problem = Text("it cannot be read ({reason})")(reason=" ".join(str(error).split()))
        raise InputError([Fault(str(path), problem, fix)]) from None
    listed = content.get("deployments") if isinstance(content, dict) else None
    if not (isinstance(listed, list) and all(isinstance(deployment, dict) for deployment in listed)):
        raise InputError([Fault(str(path), Text("it has no list of deployments"), fix)])
    return content


def _follows_setting(deployment: dict[str, Any]) -> bool:
    return isinstance(tags := deployment.get("tags"), list) and FOLLOWS_SETTING in tags


def _job_of(deployment: dict[str, Any], workspace: Path, replan_every: str | None) -> Job | None:
    """The deployment as a job of ours, or None if any of it is beyond us."""
    module, _, flow = str(deployment.get("entrypoint")).replace(":", ".").rpartition(".")
    parameters = deployment.get("parameters") or {}
    is_plain = (
        module == "smelterplan.flows.unattended"
        and flow in _FLOWS
        and set(deployment) <= _KEYS
        and deployment.get("work_pool") == {"name": POOL}
        and isinstance(parameters, dict)
        and "{{" not in str(parameters)
        and not parameters.get("files")
        and (workspace / str(parameters.get("workspace") or "")).resolve() == workspace.resolve()
    )
    if not is_plain:
        return None
    name = str(deployment.get("name"))
    written = deployment.get("schedules") or []
    if flow == "replan" and replan_every and (written or name == "monthly" or _follows_setting(deployment)):
        return Job(flow, name, parameters, _REPLANS[replan_every])
    if flow == "replan" and not written and _follows_setting(deployment):
        return Job(flow, name, parameters, _REPLANS["month"])
    try:
        return Job(flow, name, parameters, tuple(_schedule_of(one) for one in written if one.get("active", True)))
    except (CronSimError, ValueError, LookupError, TypeError, AttributeError, OverflowError, OSError):
        return None


def _schedule_of(written: dict[str, Any]) -> Cron | Interval:
    """Read a plain cron line or a number of seconds, as Prefect does. Raises if it is anything else."""
    kind = set(written) - {"slug", "active", "timezone"}
    if kind == {"interval"}:
        return Interval(timedelta(seconds=written["interval"]))
    if kind == {"cron"} and len(written["cron"].split()) == 5:
        cron = Cron(written["cron"], written.get("timezone") or "UTC")
        CronSim(cron.line, datetime.now(ZoneInfo(cron.zone)))
        return cron
    raise ValueError(kind)
