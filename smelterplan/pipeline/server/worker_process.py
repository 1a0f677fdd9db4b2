"""The worker of `smelterplan serve`, as a child process: it deploys a prefect.yaml, then runs what is scheduled."""

import asyncio
import os
import subprocess
import sys
from pathlib import Path

from smelterplan.language.text import Text
from smelterplan.pipeline.server.connection import refuse
from smelterplan.system.children import die_with_parent, send_line, take_pipes

POOL = "smelterplan"
DEPLOYMENTS_LIMIT = 3
"""The most flow runs at a time. After a long stop many are overdue, and they must not all start together."""


def main(deployments: Path) -> None:
    from_parent, to_parent = take_pipes()
    die_with_parent(from_parent)
    os.chdir(deployments.parent)
    # These slow imports come after `die_with_parent`, so that this process ends with its parent even during them.
    from prefect.client.orchestration import get_client
    from prefect.client.schemas.actions import WorkPoolCreate
    from prefect.workers.process import ProcessWorker

    async def work() -> None:
        await ProcessWorker(POOL, limit=DEPLOYMENTS_LIMIT).start()

    pool = WorkPoolCreate(name=POOL, type="process", base_job_template=ProcessWorker.get_default_base_job_template())
    deploy = ["--no-prompt", "deploy", "--all", "--prefect-file", deployments.name]
    with get_client(sync_client=True) as client:
        client.create_work_pool(pool, overwrite=True)
        subprocess.run([sys.executable, "-P", "-m", "prefect", *deploy], check=True)
        names = sorted(f"{client.read_flow(d.flow_id).name}/{d.name}" for d in client.read_deployments())
    if names:
        send_line(to_parent, ", ".join(names))
    else:
        refuse(to_parent, Text("Nothing was deployed from {path}.")(path=deployments))
    asyncio.run(work())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
