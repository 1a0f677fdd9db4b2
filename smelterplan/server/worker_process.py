"""The worker of `smelterplan serve`, as a child process: it deploys a prefect.yaml, then runs what is scheduled."""

import asyncio
import os
import subprocess
import sys
from pathlib import Path

from smelterplan.system.children import die_with_parent, take_pipes

POOL = "smelterplan"
DEPLOYMENTS_LIMIT = 3
"""Flow runs at once. After a long stop many are late, and they must not all start together."""


def main(deployments: Path) -> None:
    from_parent, to_parent = take_pipes()
    die_with_parent(from_parent)
    os.chdir(deployments.parent)
    _make_pool()
    deploy = [
        sys.executable,
        "-P",
        "-m",
        "prefect",
        "--no-prompt",
        "deploy",
        "--all",
        "--prefect-file",
        deployments.name,
    ]
    subprocess.run(deploy, check=True)
    names = _deployed()
    to_parent.write(f"{', '.join(names) or 'refused: nothing was deployed'}\n".encode())
    to_parent.flush()
    asyncio.run(_work())


def _make_pool() -> None:
    from prefect.client.orchestration import get_client
    from prefect.client.schemas.actions import WorkPoolCreate
    from prefect.workers.process import ProcessWorker

    pool = WorkPoolCreate(name=POOL, type="process", base_job_template=ProcessWorker.get_default_base_job_template())
    with get_client(sync_client=True) as client:
        client.create_work_pool(pool, overwrite=True)


def _deployed() -> list[str]:
    from prefect.client.orchestration import get_client

    with get_client(sync_client=True) as client:
        return sorted(f"{client.read_flow(d.flow_id).name}/{d.name}" for d in client.read_deployments())


async def _work() -> None:
    from prefect.workers.process import ProcessWorker

    await ProcessWorker(POOL, limit=DEPLOYMENTS_LIMIT).start()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
