"""The workspace: the folder with the warehouse, Prefect's state, the inbox and the runs."""

import os
from pathlib import Path

from smelterplan.errors import UsageError


def workspace_path(given: Path | None = None) -> Path:
    """`given`, else SMELTERPLAN_HOME, else ./smelterplan-workspace. The folder need not exist yet."""
    path = Path(given or os.environ.get("SMELTERPLAN_HOME") or "smelterplan-workspace").expanduser().resolve()
    if path.exists() and not path.is_dir():
        raise UsageError(f"The workspace {path} is a file. Name a folder with --workspace or SMELTERPLAN_HOME.")
    return path
