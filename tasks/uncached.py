"""The `task` decorator that all our tasks use."""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import prefect
from prefect.cache_policies import NO_CACHE

P = ParamSpec("P")
R = TypeVar("R")


def task(name: str, **options: Any) -> Callable[[Callable[P, R]], prefect.Task[P, R]]:
    """A run resumes from the checkpoints in its folder, so Prefect need neither hash inputs nor store results."""
    return prefect.task(name=name, cache_policy=NO_CACHE, persist_result=False, **options)
