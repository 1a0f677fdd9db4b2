"""The worker of `smelterplan serve`, as a child process: it deploys a prefect.yaml, then runs what Prefect asks for.

The jobs of the timetable are deployed without their schedules, so Prefect starts one only when a person asks.
"""

import asyncio
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import yaml

from smelterplan.language.text import Text
from smelterplan.pipeline.schedule.timetable import POOL, read_timetable
from smelterplan.pipeline.server.connection import refuse
from smelterplan.system.children import die_with_parent, send_line, take_pipes
from smelterplan.system.logs import keep_own_log_short

DEPLOYMENTS_LIMIT = 3
"""The most flow runs at a time. After a long stop many are overdue, and they must not all start together."""


def main(deployments: Path) -> None:
    from_parent, to_parent = take_pipes()
    die_with_parent(from_parent)
    keep_own_log_short()
    os.chdir(deployments.parent)
    # These slow imports come after `die_with_parent`, so that this process ends with its parent even during them.
    from prefect.client.orchestration import get_client
    from prefect.client.schemas.actions import WorkPoolCreate
    from prefect.workers.process import ProcessWorker

    async def work() -> None:
        await ProcessWorker(POOL, limit=DEPLOYMENTS_LIMIT).start()

    pool = WorkPoolCreate(name=POOL, type="process", base_job_template=ProcessWorker.get_default_base_job_template())
    timetable = read_timetable(deployments.parent)
    deployed = Path(".deployed.yaml")
    deployed.write_text(yaml.safe_dump(timetable.for_prefect, sort_keys=False))
    deploy = ["--no-prompt", "deploy", "--all", "--prefect-file", deployed.name]
    with get_client(sync_client=True) as client:

        def by_name() -> dict[str, Any]:
            return {f"{client.read_flow(d.flow_id).name}/{d.name}": d for d in client.read_deployments()}

        # The server may hold a job's schedule from an earlier start, and its overdue runs, which deploying would keep.
        earlier = by_name()
        for ours in (earlier[job.name] for job in timetable.jobs if job.name in earlier):
            for schedule in ours.schedules:
                client.delete_deployment_schedule(ours.id, schedule.id)
        client.create_work_pool(pool, overwrite=True)
        subprocess.run([sys.executable, "-P", "-m", "prefect", *deploy], check=True)
        names = sorted(by_name())
    deployed.unlink()
    if names:
        send_line(to_parent, ", ".join(names))
    else:
        refuse(to_parent, Text("Nothing was deployed from {path}.")(path=deployments))
    asyncio.run(work())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
