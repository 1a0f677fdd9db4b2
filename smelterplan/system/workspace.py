"""The workspace: the folder with the warehouse, Prefect's state, the inbox and the runs."""

import os
from pathlib import Path

from smelterplan.errors import UsageError
from smelterplan.language.text import Text


def workspace_path(given: Path | None = None) -> Path:
    """Return the workspace: `given`, else SMELTERPLAN_HOME, else ./smelterplan-workspace. It need not exist yet."""
    path = Path(given or os.environ.get("SMELTERPLAN_HOME") or "smelterplan-workspace").expanduser().resolve()
    if path.exists() and not path.is_dir():
        raise UsageError(
            Text("The workspace {path} is a file. Name a folder with --workspace or SMELTERPLAN_HOME.")(path=path)
        )
    return path
